import type { Family } from '../../net/address.ts';
import { MAC_SIZE, readMac } from '../../net/llc.ts';
import { BadValue, Cursor } from './cursor.ts';
import { BadPdu, readVersion } from './pdu.ts';
import {
  readNarrowNeighbor,
  readNarrowPrefix,
  readWideNeighbor,
  readWidePrefix,
} from './read-reachability.ts';
import { HANDSHAKE_STATES, type ThreeWay, TLV, type Tlvs } from './tlvs.ts';

const LONGEST_AREA = 13;
const TOPOLOGY_ID = 0xfff;
const MT_TLVS: readonly number[] = [TLV.mtNeighbors, TLV.mtIpv4Prefixes, TLV.mtIpv6Prefixes];

/** Changes `tlvs` only once the whole value has been read. */
type Reader = (cursor: Cursor, tlvs: Tlvs, type: number) => unknown;

function readArea(cursor: Cursor): string {
  const size = cursor.number(1);
  if (size === 0 || size > LONGEST_AREA) throw new BadValue(`it has an area address of ${size} bytes`);
  return cursor.hex(size);
}

function readThreeWay(cursor: Cursor): ThreeWay {
  const state = HANDSHAKE_STATES[cursor.number(1)];
  if (!state) throw new BadValue('its state is unknown');
  return {
    state,
    circuitId: cursor.left > 0 ? cursor.number(4) : undefined,
    neighbor: cursor.left > 0 ? cursor.hex(6) : undefined,
    neighborCircuitId: cursor.left > 0 ? cursor.number(4) : undefined,
  };
}

const topologyIn = (cursor: Cursor, isNamed: boolean): number =>
  isNamed ? cursor.number(2) & TOPOLOGY_ID : 0;

const wideNeighbors: Reader = (cursor, tlvs, type) => {
  const topology = topologyIn(cursor, type === TLV.mtNeighbors);
  tlvs.neighbors.push(...cursor.all(() => readWideNeighbor(cursor, type, topology)));
};

const narrowPrefixes: Reader = (cursor, tlvs, type) =>
  tlvs.prefixes.push(...cursor.all(() => readNarrowPrefix(cursor, type)).flat());

function widePrefixes(family: Family, namesTopology: boolean): Reader {
  return (cursor, tlvs, type) => {
    const topology = topologyIn(cursor, namesTopology);
    tlvs.prefixes.push(...cursor.all(() => readWidePrefix(cursor, type, topology, family)));
  };
}

const READERS: Readonly<Partial<Record<number, Reader>>> = {
  [TLV.padding]: () => {},
  // It may hold a password, so only `authentication.ts` reads it.
  [TLV.authentication]: () => {},
  [TLV.areas]: (cursor, tlvs) => tlvs.areas.push(...cursor.all(readArea)),
  [TLV.lanNeighbors]: (cursor, tlvs) =>
    tlvs.lanNeighbors.push(...cursor.all(() => readMac(cursor.bytes, cursor.skip(MAC_SIZE)))),
  [TLV.lspEntries]: (cursor, tlvs) =>
    tlvs.lspEntries.push(...cursor.all(() => readVersion(cursor.bytes, cursor.skip(16)))),
  [TLV.purgeOriginator]: (cursor, tlvs) =>
    (tlvs.purgers = Array.from({ length: cursor.number(1) }, () => cursor.hex(6))),
  [TLV.bufferSize]: (cursor, tlvs) => (tlvs.bufferSize = cursor.number(2)),
  [TLV.protocols]: (cursor, tlvs) => tlvs.protocols.push(...cursor.take(cursor.left)),
  [TLV.ipv4Addresses]: (cursor, tlvs) => tlvs.addresses.push(...cursor.all(() => cursor.address(4))),
  [TLV.ipv6Addresses]: (cursor, tlvs) => tlvs.addresses.push(...cursor.all(() => cursor.address(6))),
  [TLV.ipv4RouterId]: (cursor, tlvs) => (tlvs.ipv4RouterId = cursor.address(4)),
  [TLV.ipv6RouterId]: (cursor, tlvs) => (tlvs.ipv6RouterId = cursor.address(6)),
  [TLV.hostname]: (cursor, tlvs) => (tlvs.hostname = cursor.take(cursor.left).toString() || undefined),
  [TLV.threeWay]: (cursor, tlvs) => (tlvs.threeWay = readThreeWay(cursor)),
  [TLV.restart]: (cursor, tlvs) =>
    (tlvs.restart = {
      flags: cursor.number(1) & 0x1f,
      remainingSeconds: cursor.left >= 2 ? cursor.number(2) : undefined,
      neighbor: cursor.left >= 6 ? cursor.hex(6) : undefined,
    }),
  [TLV.topologies]: (cursor, tlvs) => {
    for (const word of cursor.all(() => cursor.number(2)))
      tlvs.topologies.push({
        id: word & TOPOLOGY_ID,
        isOverloaded: (word & 0x8000) > 0,
        isAttached: (word & 0x4000) > 0,
      });
  },
  [TLV.capability]: (cursor, tlvs) =>
    tlvs.capabilities.push({
      routerId: cursor.address(4),
      flags: cursor.number(1),
      subTlvs: cursor.subTlvs(cursor.left),
    }),
  [TLV.narrowNeighbors]: (cursor, tlvs) => {
    // The virtual flag is for partition repair.
    cursor.skip(1);
    tlvs.neighbors.push(...cursor.all(readNarrowNeighbor));
  },
  [TLV.wideNeighbors]: wideNeighbors,
  [TLV.mtNeighbors]: wideNeighbors,
  [TLV.internalPrefixes]: narrowPrefixes,
  [TLV.externalPrefixes]: narrowPrefixes,
  [TLV.ipv4Prefixes]: widePrefixes(4, false),
  [TLV.mtIpv4Prefixes]: widePrefixes(4, true),
  [TLV.ipv6Prefixes]: widePrefixes(6, false),
  [TLV.mtIpv6Prefixes]: widePrefixes(6, true),
};

/** RFC 5120 sections 7.2 to 7.4: the standard topology is never named. */
function isToBeIgnored(pdu: Buffer, at: number): boolean {
  return MT_TLVS.includes(pdu[at]!) && pdu[at + 1]! >= 2 && (pdu.readUInt16BE(at + 2) & TOPOLOGY_ID) === 0;
}

/** Where each TLV of a PDU begins. Throws a `BadPdu` if they do not fill it exactly. */
export function tlvOffsets(pdu: Uint8Array): number[] {
  const offsets: number[] = [];
  for (let at = pdu[1]!; at < pdu.length; at += 2 + pdu[at + 1]!) {
    if (at + 2 + (pdu[at + 1] ?? 0) > pdu.length)
      throw new BadPdu('malformed', `TLV ${pdu[at]} runs past its end`, at, pdu[at]);
    offsets.push(at);
  }
  return offsets;
}

/** A TLV with a bad value counts as unknown, and the first such is the `fault`. */
export function readTlvs(pdu: Buffer): Tlvs & { fault?: BadPdu } {
  const tlvs: ReturnType<typeof readTlvs> = {
    areas: [],
    lanNeighbors: [],
    lspEntries: [],
    protocols: [],
    addresses: [],
    topologies: [],
    capabilities: [],
    neighbors: [],
    prefixes: [],
    unknown: [],
  };
  for (const at of tlvOffsets(pdu)) {
    const [type, end] = [pdu[at]!, at + 2 + pdu[at + 1]!];
    const read = isToBeIgnored(pdu, at) ? undefined : READERS[type];
    try {
      read?.(new Cursor(pdu, at + 2, end), tlvs, type);
      if (read) continue;
    } catch (error) {
      if (!(error instanceof BadValue)) throw error;
      tlvs.fault ??= new BadPdu('malformed', `TLV ${type}: ${error.message}`, at, type);
    }
    tlvs.unknown.push({ type, value: pdu.subarray(at + 2, end) });
  }
  return tlvs;
}
