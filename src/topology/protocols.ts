/** Which protocol runs where, in a topology that has more than RIFT. */
import { pairKey, type Protocol, PROTOCOLS, type Topology, type TopologyNode } from './topology.ts';

export const speaks = (
  { protocols = ['rift'] }: Pick<TopologyNode, 'protocols'>,
  protocol: Protocol,
): boolean => protocols.includes(protocol);

export const isMixed = (nodes: readonly Pick<TopologyNode, 'protocols'>[]): boolean =>
  nodes.some(({ protocols }) => protocols?.some((protocol) => protocol !== 'rift'));

/** By link, the first protocol that both ends speak. */
export function linkProtocols({
  nodes,
  links,
}: { nodes: readonly Pick<TopologyNode, 'name' | 'protocols'>[] } & Pick<Topology, 'links'>): (
  Protocol | undefined
)[] {
  const byName = new Map(nodes.map((node) => [node.name, node]));
  return links.map((link) =>
    PROTOCOLS.find((protocol) => link.every((name) => speaks(byName.get(name)!, protocol))),
  );
}

export function riftPart(topology: Topology): Topology {
  if (!isMixed(topology.nodes)) return topology;
  const protocols = linkProtocols(topology);
  const links = topology.links.filter((_, link) => protocols[link] === 'rift');
  const pairs = new Set(links.map(pairKey));
  const nodes = topology.nodes
    .filter((node) => speaks(node, 'rift'))
    .map((node) => ({ ...node, protocols: undefined }));
  return { nodes, links, cut: topology.cut.filter((pair) => pairs.has(pairKey(pair))) };
}
