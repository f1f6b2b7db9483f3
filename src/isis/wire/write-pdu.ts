/** Whole PDUs, with their authentication. */
import type { Key } from '../../protocol/keys.ts';
import { fillSeal, sealTlv } from './authentication.ts';
import { setChecksum } from './checksum.ts';
import type { Level } from './ids.ts';
import {
  DISCRIMINATOR,
  type HelloHeader,
  LAYOUTS,
  type LspVersion,
  type PduKind,
  type SnpHeader,
  USUAL_AREAS,
} from './pdu.ts';
import { TLV } from './tlvs.ts';
import { type Bytes, hex, number, packed, padding, versionBytes } from './write-tlvs.ts';

export interface Envelope {
  readonly level: Level;
  readonly maximumAreas: number;
  readonly key?: Key;
}

const LENGTH_TO_COME = [0, 0];
const ENTRY_SIZE = 16;
const ENTRIES_PER_TLV = 15;

function assemble(
  kind: PduKind,
  { level, maximumAreas, key }: Envelope,
  header: Bytes,
  tlvs: Bytes,
  paddedSize: number = 0,
): Buffer {
  const { types, size, lengthAt } = LAYOUTS[kind];
  const common = [
    DISCRIMINATOR,
    size,
    1,
    0,
    types[level - 1] ?? types[0]!,
    1,
    0,
    maximumAreas === USUAL_AREAS ? 0 : maximumAreas,
  ];
  const content = common.concat(header, sealTlv(key), tlvs);
  const bytes = Buffer.from(content.concat(padding(paddedSize - content.length)));
  bytes.writeUInt16BE(bytes.length, lengthAt);
  if (key) fillSeal(key, { kind, bytes });
  return bytes;
}

export function writeHello(envelope: Envelope, hello: HelloHeader, tlvs: Bytes, paddedSize?: number): Buffer {
  const { circuitType, source, holdSeconds, priority = 0, lanId, circuitId = 0 } = hello;
  const tail = lanId ? [priority, ...hex(lanId)] : [circuitId];
  const header = [circuitType, ...hex(source), ...number(holdSeconds, 2), ...LENGTH_TO_COME, ...tail];
  return assemble(lanId ? 'lan-hello' : 'p2p-hello', envelope, header, tlvs, paddedSize);
}

export function writeLsp(
  envelope: Envelope,
  version: Omit<LspVersion, 'checksum'>,
  flags: number,
  tlvs: Bytes,
): Buffer {
  const lsp = assemble(
    'lsp',
    envelope,
    [...LENGTH_TO_COME, ...versionBytes({ ...version, checksum: 0 }), flags],
    tlvs,
  );
  setChecksum(lsp);
  return lsp;
}

/** How many entries fit into an SNP of at most this size. */
export function snpCapacity({ key }: Envelope, size: number): number {
  const room = size - LAYOUTS.csnp.size - sealTlv(key).length;
  return Math.floor((room - 2 * Math.ceil(room / (2 + ENTRIES_PER_TLV * ENTRY_SIZE))) / ENTRY_SIZE);
}

export function writeSnp(
  envelope: Envelope,
  { source, range }: SnpHeader,
  entries: readonly LspVersion[],
): Buffer {
  const header = [...LENGTH_TO_COME, ...hex(source + (range?.join('') ?? ''))];
  return assemble(
    range ? 'csnp' : 'psnp',
    envelope,
    header,
    packed(TLV.lspEntries, entries.map(versionBytes)),
  );
}
