/** The protocols beside RIFT in a node's configuration. A node that speaks several redistributes each into the others. */
import { FAMILIES } from '../net/address.ts';
import { formatPrefix, prefixFamily } from '../net/prefix.ts';
import { speaks } from '../topology/protocols.ts';
import type { Protocol, TopologyNode } from '../topology/topology.ts';

export type InterfacesByProtocol = Readonly<Record<Protocol, readonly string[]>>;

/** Short, so that a lab recovers in seconds. */
export const RIP_TIMERS = {
  'update-interval': 2,
  'invalid-interval': 12,
  'holddown-interval': 4,
  'flush-interval': 20,
};
/** Longer than a triggered update can wait, and than the time between regular ones. */
export const OTHERS_QUIET_MS = 6000;

export function sourcesForRift(node: TopologyNode): string[] {
  return speaks(node, 'rip') ? ['ripv2', 'ripng'] : [];
}

/** They stand for the node's own prefixes where no link has them. */
function ownRoutes({ prefixes }: TopologyNode): object {
  const families = FAMILIES.map((family) => {
    const route = prefixes
      .filter((prefix) => prefixFamily(prefix) === family)
      .map((prefix) => ({
        'destination-prefix': formatPrefix(prefix),
        'next-hop': { 'special-next-hop': 'blackhole' },
      }));
    return [`ietf-ipv${family}-unicast-routing:ipv${family}`, { route }];
  });
  return { type: 'ietf-routing:static', name: 'own', 'static-routes': Object.fromEntries(families) };
}

function ripProtocols(node: TopologyNode, interfaces: readonly string[]): object[] {
  const rip = {
    redistribute: { connected: {}, static: {}, ...(speaks(node, 'rift') && { 'riftd-rip:rift': {} }) },
    timers: RIP_TIMERS,
    interfaces: { interface: interfaces.map((name) => ({ interface: name })) },
  };
  return ['ripv2', 'ripng'].map((version) => ({
    type: `ietf-rip:${version}`,
    name: version,
    'ietf-rip:rip': rip,
  }));
}

export function otherProtocols(node: TopologyNode, interfaces: InterfacesByProtocol): object[] {
  const protocols = speaks(node, 'rip') ? ripProtocols(node, interfaces.rip) : [];
  return protocols.length > 0 ? [...protocols, ownRoutes(node)] : [];
}
