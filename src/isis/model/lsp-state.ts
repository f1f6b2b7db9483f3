/** An LSP as the `lsp-entry` of ietf-isis. It is decoded when it is read. */
import { type Address, addressFamily, type Family, formatAddress } from '../../net/address.ts';
import { prefixAddress, prefixLength } from '../../net/prefix.ts';
import { DIGEST_SIZES } from '../../protocol/digests.ts';
import type { StateNode } from '../../protocol/state.ts';
import { withColons } from '../../text/hex.ts';
import { printable } from '../../text/printable.ts';
import type { Database, Lsp } from '../update/database.ts';
import { readSeal, SEAL_TYPE, withoutPassword } from '../wire/authentication.ts';
import { formatId } from '../wire/ids.ts';
import { LSP_FIELD } from '../wire/pdu.ts';
import { readTlvs } from '../wire/read-tlvs.ts';
import {
  type Capability,
  CAPABILITY_SUB_TLV,
  LARGEST_NARROW_METRIC,
  type NeighborEntry,
  PREFIX_FLAG,
  type PrefixEntry,
  type RawTlv,
  TLV,
} from '../wire/tlvs.ts';
import { number, purgeOriginatorTlv } from '../wire/write-tlvs.ts';

/** By bit, from the lowest. */
const LSP_FLAGS = [
  'l1-system',
  'l2-system',
  'overload',
  'attached-default-metric',
  'attached-delay-metric',
  'attached-expense-metric',
  'attached-error-metric',
  'partitioned',
];
const CAPABILITY_FLAGS = ['flooding', 'down'];

const hexString = (bytes: Buffer): string => withColons(bytes.toString('hex'));
const addressText = (address: Address | undefined): string | undefined => address && formatAddress(address);
const flagsOf = (bits: number, kind: string, names: readonly string[]): string[] =>
  names.flatMap((name, bit) => (bits & (1 << bit) ? [`ietf-isis:${kind}-${name}-flag`] : []));

function unknownState(tlvs: readonly RawTlv[] = []): StateNode {
  return {
    'unknown-tlvs': {
      'unknown-tlv': tlvs.map(({ type, value }) => ({ type, length: value.length, value: hexString(value) })),
    },
  };
}

function narrowMetrics(narrow: Buffer): StateNode {
  const optional = (byte: number): StateNode => ({
    metric: byte & LARGEST_NARROW_METRIC,
    supported: byte < 0x80,
  });
  return {
    'i-e': (narrow[0]! & 0x40) > 0,
    'default-metric': { metric: narrow[0]! & LARGEST_NARROW_METRIC },
    'delay-metric': optional(narrow[1]!),
    'expense-metric': optional(narrow[2]!),
    'error-metric': optional(narrow[3]!),
  };
}

function neighborsState(all: readonly NeighborEntry[], tlv: number): StateNode {
  const groups = new Map<string, NeighborEntry[]>();
  for (const entry of all)
    if (entry.tlv === tlv && !groups.get(entry.node + entry.topology)?.push(entry))
      groups.set(entry.node + entry.topology, [entry]);
  return {
    neighbor: Array.from(groups.values(), (entries) => ({
      'mt-id': tlv === TLV.mtNeighbors ? entries[0]!.topology : undefined,
      'neighbor-id': formatId(entries[0]!.node),
      instances: {
        instance: entries.map(({ narrow, metric, subTlvs }, id) => ({
          id,
          ...(narrow ? narrowMetrics(narrow) : { metric, ...unknownState(subTlvs) }),
        })),
      },
    })),
  };
}

function prefixState({
  tlv,
  topology,
  prefix,
  metric,
  isDown,
  isExternal,
  narrow,
  attributes = {},
}: PrefixEntry): StateNode {
  const place = { 'ip-prefix': formatAddress(prefixAddress(prefix)), 'prefix-len': prefixLength(prefix) };
  if (narrow) return { ...place, ...narrowMetrics(narrow) };
  const { flags, tags, tags64, ipv4Source, ipv6Source, unknown } = attributes;
  const flag = (bit: number): boolean | undefined => (flags === undefined ? undefined : (flags & bit) > 0);
  return {
    'mt-id': tlv === TLV.mtIpv4Prefixes || tlv === TLV.mtIpv6Prefixes ? topology : undefined,
    'up-down': isDown,
    ...place,
    metric,
    tag: tags,
    tag64: tags64?.map(String),
    'external-prefix-flag': isExternal,
    'readvertisement-flag': flag(PREFIX_FLAG.readvertised),
    'node-flag': flag(PREFIX_FLAG.node),
    'ipv4-source-router-id': addressText(ipv4Source),
    'ipv6-source-router-id': addressText(ipv6Source),
    ...unknownState(unknown),
  };
}

function capabilityState({ flags, subTlvs }: Capability): StateNode {
  const isTags = ({ type, value }: RawTlv): boolean =>
    type === CAPABILITY_SUB_TLV.nodeTags && value.length % 4 === 0;
  const tags = subTlvs
    .filter(isTags)
    .flatMap(({ value }) =>
      Array.from({ length: value.length / 4 }, (_, index) => ({ tag: value.readUInt32BE(4 * index) })),
    );
  return {
    flags: { 'router-capability-flags': flagsOf(flags, 'router-capability', CAPABILITY_FLAGS) },
    'node-tags': { 'node-tag': tags },
    ...unknownState(subTlvs.filter((each) => !isTags(each))),
  };
}

function algorithmOf(lsp: Buffer): string | undefined {
  const seal = readSeal(lsp);
  if (seal?.type === SEAL_TYPE.cleartext) return 'ietf-key-chain:cleartext';
  if (seal?.type === SEAL_TYPE.md5) return 'ietf-key-chain:md5';
  if (seal?.type !== SEAL_TYPE.sha) return undefined;
  const bits = Object.entries(DIGEST_SIZES)
    .find(([hash, size]) => hash.startsWith('sha') && size === seal.end - seal.at)?.[0]
    .slice(3);
  return bits && `${bits === '224' ? 'riftd' : 'ietf-key-chain'}:hmac-sha-${bits}`;
}

export function lspState(database: Database, lsp: Lsp): StateNode {
  const { id, sequence, checksum, bytes } = lsp;
  const {
    addresses,
    neighbors,
    prefixes,
    topologies,
    capabilities,
    hostname,
    bufferSize,
    purgers,
    unknown,
    ...tlvs
  } = readTlvs(bytes);
  const addressesOf = (family: Family): string[] =>
    addresses.filter((each) => addressFamily(each) === family).map(formatAddress);
  const prefixesIn = (tlv: number): StateNode => ({
    prefixes: prefixes.filter((each) => each.tlv === tlv).map(prefixState),
  });
  // The model has no place for these two.
  const unmodelled = [
    ...(bufferSize === undefined
      ? []
      : [{ type: TLV.bufferSize, value: Buffer.from(number(bufferSize, 2)) }]),
    ...(purgers
      ? [{ type: TLV.purgeOriginator, value: Buffer.from(purgeOriginatorTlv(purgers).slice(2)) }]
      : []),
  ];
  return {
    'lsp-id': formatId(id),
    'decoded-completed': !tlvs.fault,
    'raw-data': hexString(withoutPassword(bytes)),
    checksum,
    'remaining-lifetime': database.versionOf(lsp).lifetime,
    sequence,
    attributes: { 'lsp-flags': flagsOf(bytes[LSP_FIELD.flags]!, 'lsp', LSP_FLAGS) },
    'ipv4-addresses': addressesOf(4),
    'ipv6-addresses': addressesOf(6),
    'ipv4-te-routerid': addressText(tlvs.ipv4RouterId),
    'ipv6-te-routerid': addressText(tlvs.ipv6RouterId),
    'protocol-supported': tlvs.protocols,
    'dynamic-hostname': hostname && printable(hostname),
    authentication: { 'authentication-type': algorithmOf(bytes) },
    'mt-entries': {
      topology: topologies.map((each) => ({
        'mt-id': each.id,
        attributes: {
          flags: flagsOf(+each.isOverloaded! + 2 * +each.isAttached!, 'tlv229', ['overload', 'attached']),
        },
      })),
    },
    'router-capabilities': { 'router-capability': capabilities.map(capabilityState) },
    ...unknownState([...unknown, ...unmodelled]),
    'is-neighbor': neighborsState(neighbors, TLV.narrowNeighbors),
    'extended-is-neighbor': neighborsState(neighbors, TLV.wideNeighbors),
    'mt-is-neighbor': neighborsState(neighbors, TLV.mtNeighbors),
    'ipv4-internal-reachability': prefixesIn(TLV.internalPrefixes),
    'ipv4-external-reachability': prefixesIn(TLV.externalPrefixes),
    'extended-ipv4-reachability': prefixesIn(TLV.ipv4Prefixes),
    'mt-extended-ipv4-reachability': prefixesIn(TLV.mtIpv4Prefixes),
    'ipv6-reachability': prefixesIn(TLV.ipv6Prefixes),
    'mt-ipv6-reachability': prefixesIn(TLV.mtIpv6Prefixes),
  };
}
