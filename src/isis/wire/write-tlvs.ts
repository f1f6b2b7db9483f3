/** Encodes TLVs as arrays of bytes. */
import { type Address, addressFamily, FAMILIES } from '../../net/address.ts';
import { macBytes } from '../../net/llc.ts';
import { prefixFamily, prefixLength } from '../../net/prefix.ts';
import type { Area, SystemId } from './ids.ts';
import type { LspVersion } from './pdu.ts';
import {
  type Capability,
  HANDSHAKE_STATES,
  isNarrow,
  LONGEST_VALUE,
  type NeighborEntry,
  PREFIX_SUB_TLV,
  type PrefixAttributes,
  type PrefixEntry,
  type Restart,
  type ThreeWay,
  TLV,
  type TopologyEntry,
} from './tlvs.ts';

export type Bytes = readonly number[];

/** One of the entries that share a TLV. */
export interface Entry {
  readonly type: number;
  /** What every TLV of such entries begins with. A TLV that cannot be shared is all lead. */
  readonly lead: Bytes;
  readonly bytes: Bytes;
}

/** The delay, expense and error metrics. */
const UNSUPPORTED_METRICS = [0x80, 0x80, 0x80];

export const hex = (digits: string): number[] => [...Buffer.from(digits, 'hex')];
export const addressBytes = (address: string): number[] => [...Buffer.from(address, 'latin1')];
export const tlv = (type: number, value: Bytes): number[] => [type, value.length, ...value];

export function number(value: number, size: number): number[] {
  return [value >>> 24, (value >>> 16) & 0xff, (value >>> 8) & 0xff, value & 0xff].slice(4 - size);
}

/** As few TLVs as hold the items in their order. */
export function packed(type: number, items: Iterable<Bytes>, lead: Bytes = []): number[] {
  const bytes: number[] = [];
  let lengthAt = -1;
  for (const item of items) {
    if (lengthAt < 0 || bytes[lengthAt]! + item.length > LONGEST_VALUE) {
      lengthAt = bytes.length + 1;
      bytes.push(...tlv(type, lead));
    }
    bytes.push(...item);
    bytes[lengthAt]! += item.length;
  }
  return bytes;
}

/** One byte may be left, as no TLV is that short. */
export function padding(size: number): number[] {
  const bytes = new Array<number>(size < 2 ? 0 : size).fill(0);
  for (let at = 0; at < bytes.length; at += 2 + bytes[at + 1]!) {
    const left = bytes.length - at - 2;
    bytes.splice(
      at,
      2,
      TLV.padding,
      left === LONGEST_VALUE + 1 ? LONGEST_VALUE - 1 : Math.min(left, LONGEST_VALUE),
    );
  }
  return bytes;
}

export const areasTlv = (areas: readonly Area[]): Bytes =>
  packed(
    TLV.areas,
    areas.map((area) => [area.length / 2, ...hex(area)]),
  );
export const hostnameTlv = (name: string): Bytes =>
  tlv(TLV.hostname, [...Buffer.from(name).subarray(0, LONGEST_VALUE)]);
export const purgeOriginatorTlv = (ids: readonly SystemId[]): Bytes =>
  tlv(TLV.purgeOriginator, [ids.length, ...ids.flatMap(hex)]);
export const lanNeighborsTlv = (macs: readonly string[]): Bytes =>
  packed(
    TLV.lanNeighbors,
    macs.map((mac) => [...macBytes(mac)]),
  );

export function addressesTlv(addresses: readonly Address[]): Bytes {
  return FAMILIES.flatMap((family) =>
    packed(
      family === 4 ? TLV.ipv4Addresses : TLV.ipv6Addresses,
      addresses.filter((each) => addressFamily(each) === family).map(addressBytes),
    ),
  );
}

export function topologiesTlv(topologies: readonly TopologyEntry[]): Bytes {
  return packed(
    TLV.topologies,
    topologies.map(({ id, isOverloaded, isAttached }) =>
      number(id | (isOverloaded ? 0x8000 : 0) | (isAttached ? 0x4000 : 0), 2),
    ),
  );
}

export function threeWayTlv({ state, circuitId = 0, neighbor, neighborCircuitId }: ThreeWay): Bytes {
  const far =
    neighbor && neighborCircuitId !== undefined ? [...hex(neighbor), ...number(neighborCircuitId, 4)] : [];
  return tlv(TLV.threeWay, [HANDSHAKE_STATES.indexOf(state), ...number(circuitId, 4), ...far]);
}

export function restartTlv({ flags, remainingSeconds, neighbor = '' }: Restart): Bytes {
  return tlv(TLV.restart, [
    flags,
    ...(remainingSeconds === undefined ? [] : number(remainingSeconds, 2)),
    ...hex(neighbor),
  ]);
}

export function capabilityValue({ routerId, flags, subTlvs }: Capability): Bytes {
  return [...addressBytes(routerId), flags, ...subTlvs.flatMap(({ type, value }) => tlv(type, [...value]))];
}

export function versionBytes({ lifetime, id, sequence, checksum }: LspVersion): Bytes {
  return [...number(lifetime, 2), ...hex(id), ...number(sequence, 4), ...number(checksum, 2)];
}

const leadOf = (topology: number): Bytes => (topology === 0 ? [] : number(topology, 2));

export function neighborEntry(entry: NeighborEntry): Entry {
  const { tlv: type, topology, node, metric } = entry;
  return isNarrow(entry)
    ? { type, lead: [0], bytes: [metric, ...UNSUPPORTED_METRICS, ...hex(node)] }
    : { type, lead: leadOf(topology), bytes: [...hex(node), ...number(metric, 3), 0] };
}

function attributeBytes({ flags, tags, tags64, ipv4Source, ipv6Source }: PrefixAttributes = {}): Bytes {
  const subTlv = (name: keyof typeof PREFIX_SUB_TLV, value: Bytes = []): Bytes =>
    value.length > 0 ? tlv(PREFIX_SUB_TLV[name], value) : [];
  return [
    ...subTlv(
      'tags',
      tags?.flatMap((tag) => number(tag, 4)),
    ),
    ...subTlv(
      'tags64',
      tags64?.flatMap((tag) => hex(tag.toString(16).padStart(16, '0'))),
    ),
    ...subTlv('flags', flags ? [flags] : []),
    ...subTlv('ipv4Source', addressBytes(ipv4Source ?? '')),
    ...subTlv('ipv6Source', addressBytes(ipv6Source ?? '')),
  ];
}

export function prefixEntry(entry: PrefixEntry): Entry {
  const { tlv: type, topology, prefix, metric, isDown, isExternal, hasExternalMetric } = entry;
  const [length, address, down] = [prefixLength(prefix), addressBytes(prefix), isDown ? 0x80 : 0];
  if (isNarrow(entry)) {
    const mask = number(2 ** 32 - 2 ** (32 - length), 4);
    return {
      type,
      lead: [],
      bytes: [
        metric | down | (hasExternalMetric ? 0x40 : 0),
        ...UNSUPPORTED_METRICS,
        ...address.slice(0, 4),
        ...mask,
      ],
    };
  }
  const subTlvs = attributeBytes(entry.attributes);
  const tail = subTlvs.length > 0 ? [subTlvs.length, ...subTlvs] : [];
  const control =
    prefixFamily(prefix) === 4
      ? [down | (tail.length > 0 ? 0x40 : 0) | length]
      : [down | (isExternal ? 0x40 : 0) | (tail.length > 0 ? 0x20 : 0), length];
  return {
    type,
    lead: leadOf(topology),
    bytes: [...number(metric, 4), ...control, ...address.slice(0, Math.ceil(length / 8)), ...tail],
  };
}
