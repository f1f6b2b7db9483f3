/** The entries that name neighbors and prefixes (RFC 1195, 5120, 5305 and 5308). */
import { addressSize, type Family } from '../../net/address.ts';
import { ipv4Prefix, readPrefix } from '../../net/prefix.ts';
import { BadValue, Cursor } from './cursor.ts';
import {
  LARGEST_NARROW_METRIC,
  type NeighborEntry,
  PREFIX_FLAG,
  PREFIX_SUB_TLV,
  type PrefixAttributes,
  type PrefixEntry,
  type RawTlv,
  TLV,
} from './tlvs.ts';

export function readNarrowNeighbor(cursor: Cursor): NeighborEntry {
  const narrow = cursor.take(4);
  return {
    tlv: TLV.narrowNeighbors,
    topology: 0,
    metric: narrow[0]! & LARGEST_NARROW_METRIC,
    node: cursor.hex(7),
    narrow,
  };
}

export function readWideNeighbor(cursor: Cursor, tlv: number, topology: number): NeighborEntry {
  const [node, metric, size] = [cursor.hex(7), cursor.number(3), cursor.number(1)];
  return { tlv, topology, node, metric, subTlvs: size > 0 ? cursor.subTlvs(size) : undefined };
}

/** A mask with gaps, which RFC 1195 allows, gives no prefix that could be routed. */
export function readNarrowPrefix(cursor: Cursor, tlv: number): PrefixEntry[] {
  const [narrow, bits, mask] = [cursor.take(4), cursor.number(4), cursor.number(4)];
  if ((~mask & (~mask + 1)) !== 0) return [];
  const flags = narrow[0]!;
  return [
    {
      tlv,
      topology: 0,
      prefix: ipv4Prefix(bits, Math.clz32(~mask)),
      metric: flags & LARGEST_NARROW_METRIC,
      isDown: (flags & 0x80) > 0,
      isExternal: tlv === TLV.externalPrefixes,
      hasExternalMetric: (flags & 0x40) > 0,
      narrow,
    },
  ];
}

function attributesOf(subTlvs: readonly RawTlv[]): PrefixAttributes {
  const attributes: { -readonly [Name in keyof PrefixAttributes]: PrefixAttributes[Name] } = {};
  for (const subTlv of subTlvs) {
    const { type, value } = subTlv;
    const cursor = new Cursor(value);
    if (type === PREFIX_SUB_TLV.tags && value.length % 4 === 0)
      attributes.tags ??= cursor.all(() => cursor.number(4));
    else if (type === PREFIX_SUB_TLV.tags64 && value.length % 8 === 0)
      attributes.tags64 ??= cursor.all(() => cursor.take(8).readBigUInt64BE());
    else if (type === PREFIX_SUB_TLV.flags) attributes.flags = value[0] ?? 0;
    else if (type === PREFIX_SUB_TLV.ipv4Source && value.length === 4)
      attributes.ipv4Source = cursor.address(4);
    else if (type === PREFIX_SUB_TLV.ipv6Source && value.length === 16)
      attributes.ipv6Source = cursor.address(6);
    else attributes.unknown = [...(attributes.unknown ?? []), subTlv];
  }
  return attributes;
}

export function readWidePrefix(cursor: Cursor, tlv: number, topology: number, family: Family): PrefixEntry {
  const metric = cursor.number(4);
  const control = cursor.number(1);
  const length = family === 4 ? control & 0x3f : cursor.number(1);
  if (length > 8 * addressSize(family)) throw new BadValue(`it has a prefix of length ${length}`);
  const prefix = readPrefix(cursor.bytes, cursor.skip(Math.ceil(length / 8)), family, length);
  const attributes =
    control & (family === 4 ? 0x40 : 0x20) ? attributesOf(cursor.subTlvs(cursor.number(1))) : undefined;
  // RFC 7794 section 2.1: IPv6 has a bit of its own for this.
  const external = family === 4 ? (attributes?.flags ?? 0) & PREFIX_FLAG.external : control & 0x40;
  return {
    tlv,
    topology,
    prefix,
    metric,
    isDown: (control & 0x80) > 0,
    isExternal: external > 0,
    hasExternalMetric: false,
    attributes,
  };
}
