/** The protocols beside RIFT in a node's configuration. A node that speaks several redistributes each into the others. */
import { FAMILIES } from '../net/address.ts';
import { formatPrefix, prefixFamily } from '../net/prefix.ts';
import { formatSystemId } from '../net/system-id.ts';
import { speaks } from '../topology/protocols.ts';
import { type Protocol, PROTOCOLS, type TopologyNode } from '../topology/topology.ts';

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

const SOURCES: Readonly<Record<Protocol, readonly string[]>> = {
  rift: ['rift'],
  isis: ['isis'],
  rip: ['ripv2', 'ripng'],
};

/** The node's other protocols, as `redistribute` names them. */
export function sourcesFor(node: TopologyNode, protocol: Protocol): string[] {
  return PROTOCOLS.filter((other) => other !== protocol && speaks(node, other)).flatMap(
    (other) => SOURCES[other],
  );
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
    redistribute: {
      connected: {},
      static: {},
      ...(speaks(node, 'rift') && { 'riftd-rip:rift': {} }),
      ...(speaks(node, 'isis') && { isis: [{ instance: 'isis' }] }),
    },
    timers: RIP_TIMERS,
    interfaces: { interface: interfaces.map((name) => ({ interface: name })) },
  };
  return ['ripv2', 'ripng'].map((version) => ({
    type: `ietf-rip:${version}`,
    name: version,
    'ietf-rip:rip': rip,
  }));
}

/** One backbone of point-to-point links. */
function isisProtocol(node: TopologyNode, interfaces: readonly string[]): object {
  const isis = {
    'level-type': 'level-2',
    'system-id': formatSystemId(node.systemId).slice(-14),
    'area-address': ['49.0001'],
    'riftd-isis:redistribute': ['connected', 'static', ...sourcesFor(node, 'isis')].map((source) => ({
      source,
    })),
    interfaces: {
      interface: interfaces.map((name) => ({
        name,
        'interface-type': 'point-to-point',
        'hello-interval': { value: 1 },
        'hello-multiplier': { value: 5 },
      })),
    },
  };
  return { type: 'ietf-isis:isis', name: 'isis', 'ietf-isis:isis': isis };
}

export function otherProtocols(node: TopologyNode, interfaces: InterfacesByProtocol): object[] {
  const protocols = [
    ...(speaks(node, 'isis') ? [isisProtocol(node, interfaces.isis)] : []),
    ...(speaks(node, 'rip') ? ripProtocols(node, interfaces.rip) : []),
  ];
  return protocols.length > 0 ? [...protocols, ownRoutes(node)] : [];
}
