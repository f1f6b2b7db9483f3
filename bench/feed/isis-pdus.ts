/** Just enough of IS-IS to describe a fabric at level 2, on a point-to-point link (ISO 10589, RFC 5303 and RFC 5305). */
import { type Prefix, prefixLength } from '../../src/net/prefix.ts';
import type { SystemId } from '../../src/net/system-id.ts';

const PDU = { hello: 17, lsp: 20, psnp: 27 };
const TLV = {
  areas: 1,
  lspEntries: 9,
  neighbors: 22,
  protocols: 129,
  address: 132,
  prefixes: 135,
  threeWay: 240,
};
const LEVEL_2 = 2;
const LONG_SECONDS = 1200;
const NEIGHBORS_PER_TLV = 23;
const PREFIXES_PER_TLV = 25;
const TLVS_PER_LSP = 5;
const HEADER_SIZE = { hello: 20, lsp: 27, psnp: 17 };

type Bytes = readonly number[];

const bytesOf = (value: number | bigint, size: number): number[] =>
  Array.from({ length: size }, (_, index) =>
    Number((BigInt(value) >> BigInt(8 * (size - 1 - index))) & 0xffn),
  );
const tlv = (type: number, value: Bytes): number[] => [type, value.length, ...value];
const common = (kind: keyof typeof PDU): number[] => [0x83, HEADER_SIZE[kind], 1, 0, PDU[kind], 1, 0, 0];
const AREA_AND_IPV4 = [...tlv(TLV.areas, [3, 0x49, 0, 1]), ...tlv(TLV.protocols, [0xcc])];

function inGroups<Item>(items: readonly Item[], size: number): Item[][] {
  return Array.from({ length: Math.ceil(items.length / size) }, (_, index) =>
    items.slice(index * size, (index + 1) * size),
  );
}

function* tlvsOf(pdu: Buffer, type: number): Generator<Buffer> {
  for (let at = pdu[1]!; at + 2 <= pdu.length; at += 2 + pdu[at + 1]!)
    if (pdu[at] === type) yield pdu.subarray(at + 2, at + 2 + pdu[at + 1]!);
}

/** The answer to a hello, which takes the adjacency one step further. */
export function answerHello(pdu: Buffer, self: SystemId, address: Bytes): Buffer | undefined {
  if (pdu[4] !== PDU.hello) return undefined;
  const [theirs] = tlvsOf(pdu, TLV.threeWay);
  const [up, initializing, down] = [0, 1, 2];
  const state = theirs![0] === down ? initializing : up;
  const threeWay = [state, ...bytesOf(1, 4), ...pdu.subarray(9, 15), ...theirs!.subarray(1, 5)];
  const tlvs = [...AREA_AND_IPV4, ...tlv(TLV.address, address), ...tlv(TLV.threeWay, threeWay)];
  const length = bytesOf(HEADER_SIZE.hello + tlvs.length, 2);
  return Buffer.from([
    ...common('hello'),
    LEVEL_2,
    ...bytesOf(self, 6),
    ...bytesOf(LONG_SECONDS, 2),
    ...length,
    1,
    ...tlvs,
  ]);
}

/** A router sends these only over an adjacency that is up. */
export const isFlooding = (pdu: Buffer): boolean => pdu[4] !== PDU.hello;

/** The LSP ID and the sequence number. */
export const versionOf = (lsp: Buffer): string => lsp.toString('hex', 12, 24);

export function acknowledgedVersions(pdu: Buffer): string[] {
  const entries =
    pdu[4] === PDU.psnp ? [...tlvsOf(pdu, TLV.lspEntries)].flatMap((value) => inGroups([...value], 16)) : [];
  return entries.map((entry) => Buffer.from(entry).toString('hex', 2, 14));
}

/** Fletcher's, over all that follows the lifetime (ISO 8473 annex C). */
function withChecksum(lsp: Buffer): Buffer {
  let [sum, weighted] = [0, 0];
  for (const byte of lsp.subarray(12)) weighted = (weighted + (sum = (sum + byte) % 255)) % 255;
  const behind = lsp.length - 25;
  const nonzero = (value: number): number => ((value % 255) + 255) % 255 || 255;
  lsp.set([nonzero(behind * sum - weighted), nonzero(weighted - (behind + 1) * sum)], 24);
  return lsp;
}

function reachability(prefix: Prefix): number[] {
  const length = prefixLength(prefix);
  return [...bytesOf(1, 4), length, ...Buffer.from(prefix, 'latin1').subarray(0, Math.ceil(length / 8))];
}

export function lspsOf(
  self: SystemId,
  neighbors: readonly SystemId[],
  prefixes: readonly Prefix[],
  sequence: number,
): Buffer[] {
  const tlvs = [
    AREA_AND_IPV4,
    ...inGroups(neighbors, NEIGHBORS_PER_TLV).map((some) =>
      tlv(
        TLV.neighbors,
        some.flatMap((id) => [...bytesOf(id, 6), 0, ...bytesOf(1, 3), 0]),
      ),
    ),
    ...inGroups(prefixes, PREFIXES_PER_TLV).map((some) => tlv(TLV.prefixes, some.flatMap(reachability))),
  ];
  return inGroups(tlvs, TLVS_PER_LSP).map((some, fragment) => {
    const body = some.flat();
    const lengthAndLifetime = [...bytesOf(HEADER_SIZE.lsp + body.length, 2), ...bytesOf(LONG_SECONDS, 2)];
    const version = [...bytesOf(self, 6), 0, fragment, ...bytesOf(sequence, 4)];
    return withChecksum(
      Buffer.from([...common('lsp'), ...lengthAndLifetime, ...version, 0, 0, LEVEL_2 + 1, ...body]),
    );
  });
}
