/** What this router's LSPs say beside prefixes. Entries come by the key under which they keep their fragment. */
import { FAMILIES, UNSPECIFIED } from '../net/address.ts';
import type { Circuit } from './circuit.ts';
import { topologiesOf } from './config.ts';
import type { IsisInstance } from './instance.ts';
import { exitsOf } from './routing/exits.ts';
import { neighborKey } from './update/originator.ts';
import { type Level, type NodeId, nodeIdOf } from './wire/ids.ts';
import { type Capability, CAPABILITY_SUB_TLV, NLPID, TLV, TOPOLOGY } from './wire/tlvs.ts';
import {
  addressBytes,
  addressesTlv,
  areasTlv,
  type Bytes,
  capabilityValue,
  type Entry,
  hostnameTlv,
  neighborEntry,
  number,
  tlv,
  topologiesTlv,
} from './wire/write-tlvs.ts';

/** What must be in fragment zero. */
export function headOf(
  instance: IsisInstance,
  level: Level,
  isAttached: (topology: number) => boolean,
): Bytes {
  const { config, origins, decision } = instance;
  // RFC 5120 section 7.1: the standard topology has these bits in the header.
  const topologies = topologiesOf(config).map((id) =>
    id === TOPOLOGY.standard
      ? { id }
      : { id, isOverloaded: origins.isOverloaded(level), isAttached: isAttached(id) },
  );
  return [
    ...areasTlv(level === 1 ? config.areas : decision.levels.areas),
    ...tlv(
      TLV.protocols,
      config.families.map((family) => NLPID[family]),
    ),
    ...(config.isMultiTopology ? topologiesTlv(topologies) : []),
    ...tlv(TLV.bufferSize, number(config.lspSize, 2)),
    ...hostnameTlv(config.hostname),
    ...addressesTlv(config.families.flatMap((family) => origins.addressOf(family) ?? [])),
    ...FAMILIES.flatMap((family) => {
      const id = config.routerIds[family];
      return id ? tlv(family === 4 ? TLV.ipv4RouterId : TLV.ipv6RouterId, addressBytes(id)) : [];
    }),
  ];
}

function entriesFor(
  { config }: IsisInstance,
  level: Level,
  topology: number,
  metrics: ReadonlyMap<NodeId, number>,
): [string, Entry][] {
  const styles = {
    'wide-only': [TLV.wideNeighbors],
    'old-only': [TLV.narrowNeighbors],
    both: [TLV.narrowNeighbors, TLV.wideNeighbors],
  };
  const types = topology === TOPOLOGY.standard ? styles[config.at[level].style] : [TLV.mtNeighbors];
  return types.flatMap((type) =>
    Array.from(metrics, ([node, metric]): [string, Entry] => {
      const entry = { tlv: type, topology, node, metric };
      return [neighborKey(entry), neighborEntry(entry)];
    }),
  );
}

/** Parallel links to one neighbor are one entry, with the lowest metric. */
export function neighborEntries(instance: IsisInstance, level: Level): [string, Entry][] {
  return topologiesOf(instance.config).flatMap((topology) => {
    const metrics = new Map<NodeId, number>();
    for (const { node, lanId = node, metric, adjacency } of exitsOf(instance, level, topology)) {
      if (adjacency.circuit.flooders[level].watch.isBlocked) continue;
      metrics.set(lanId, Math.min(metric, metrics.get(lanId) ?? metric));
    }
    return entriesFor(instance, level, topology, metrics);
  });
}

/** RFC 1142 section 7.3.8. They serve every topology (RFC 5120 section 3). */
export function pseudonodeEntries(circuit: Circuit, level: Level): Map<string, Entry> {
  const { instance } = circuit;
  const members = [
    instance.config.systemId,
    ...circuit
      .neighborsAt(level)
      .flatMap(({ isSuppressed, greeting }) => (isSuppressed ? [] : [greeting.source])),
  ];
  return new Map(
    entriesFor(instance, level, TOPOLOGY.standard, new Map(members.map((member) => [nodeIdOf(member), 0]))),
  );
}

/** RFC 7981 section 3: without IPv4, the TLV names the router by its IPv6 address. */
function ownCapability({ config, origins }: IsisInstance): Capability[] {
  const [ipv4, ipv6] = FAMILIES.map((family) => config.routerIds[family] ?? origins.addressOf(family));
  const subTlvs = [
    { type: CAPABILITY_SUB_TLV.ipv6RouterId, value: Buffer.from(addressBytes(ipv4 ? '' : (ipv6 ?? ''))) },
    {
      type: CAPABILITY_SUB_TLV.nodeTags,
      value: Buffer.from(config.nodeTags.flatMap((tag) => number(tag, 4))),
    },
  ];
  return (ipv4 ?? ipv6)
    ? [
        {
          routerId: ipv4 ?? UNSPECIFIED[4],
          flags: 0,
          subTlvs: subTlvs.filter(({ value }) => value.length > 0),
        },
      ]
    : [];
}

export function capabilityEntries(instance: IsisInstance, level: Level): [string, Entry][] {
  const entryOf = (capability: Capability): Entry => ({
    type: TLV.capability,
    lead: capabilityValue(capability),
    bytes: [],
  });
  return [
    ...ownCapability(instance).map((own): [string, Entry] => ['capability', entryOf(own)]),
    ...instance.decision.levels.leakedCapabilities[level]
      .map(entryOf)
      .map((entry): [string, Entry] => [`capability ${entry.lead.join()}`, entry]),
  ];
}
