/** Joins what several nodes of one fabric know of it. Nodes are matched by their system IDs. */
import { formatSystemId, type SystemId } from '../net/system-id.ts';
import { BadInput } from '../text/failure.ts';
import { pairKey, type Topology, type TopologyLink, type TopologyNode } from './topology.ts';

export interface NamedTopology {
  readonly file: string;
  readonly topology: Topology;
}

/** `riftctl show topology` adds the system ID to a name that two nodes share. */
const plainName = ({ name, systemId }: TopologyNode): string =>
  name.replace(` ${formatSystemId(systemId)}`, '');

/** Tells apart the nodes that share a name. */
export function withDistinctNames(nodes: readonly TopologyNode[]): TopologyNode[] {
  const uses = new Map<string, number>();
  for (const node of nodes) uses.set(plainName(node), (uses.get(plainName(node)) ?? 0) + 1);
  return nodes.map((node) => {
    const suffix = uses.get(plainName(node))! > 1 ? ` ${formatSystemId(node.systemId)}` : '';
    return { ...node, name: plainName(node) + suffix };
  });
}

function mergedNodes(parts: readonly NamedTopology[]): TopologyNode[] {
  const known = new Map<SystemId, { node: TopologyNode; file: string }>();
  for (const { file, topology } of parts) {
    for (const node of topology.nodes) {
      const held = known.get(node.systemId);
      if (!held || (held.node.incomplete && !node.incomplete)) known.set(node.systemId, { node, file });
      else if (!node.incomplete) held.node = joined(held, { node, file });
    }
  }
  return withDistinctNames(Array.from(known.values(), ({ node }) => node));
}

function joined(...accounts: { node: TopologyNode; file: string }[]): TopologyNode {
  const [a, b] = accounts.map(({ node }) => node) as [TopologyNode, TopologyNode];
  const disagree = (what: string, values: unknown[]): BadInput =>
    new BadInput(
      `system ID ${formatSystemId(a.systemId)} has the ${what} ${accounts.map(({ file }, index) => `"${values[index]}" in ${file}`).join(', but ')}`,
    );
  if (plainName(a) !== plainName(b)) throw disagree('name', [a.name, b.name]);
  if (a.level !== undefined && b.level !== undefined && a.level !== b.level)
    throw disagree('level', [a.level, b.level]);
  return { ...a, ...b, prefixes: [...new Set([...a.prefixes, ...b.prefixes])] };
}

/** Each pair comes as often as in the file that has it most often. */
function united(lists: readonly (readonly TopologyLink[])[]): TopologyLink[] {
  const byPair = new Map<string, TopologyLink[]>();
  for (const links of lists) {
    const seen = new Map<string, number>();
    for (const link of links) {
      const key = pairKey(link);
      const held = byPair.get(key) ?? [];
      seen.set(key, (seen.get(key) ?? 0) + 1);
      if (held.length < seen.get(key)!) byPair.set(key, [...held, link]);
    }
  }
  return [...byPair.values()].flat();
}

/** A link that any file knows to be cut is cut, since a node's knowledge of a link can outlast the link. */
export function mergeTopologies(parts: readonly NamedTopology[]): Topology {
  if (parts.length === 1) return parts[0]!.topology;
  const nodes = mergedNodes(parts);
  const nameOfId = new Map(nodes.map(({ systemId, name }) => [systemId, name]));
  const renamed = (key: 'links' | 'cut'): TopologyLink[][] =>
    parts.map(({ topology }) => {
      const names = new Map(topology.nodes.map(({ name, systemId }) => [name, nameOfId.get(systemId)!]));
      return topology[key].map(([a, b]) => [names.get(a)!, names.get(b)!]);
    });
  return { nodes, links: united(renamed('links')), cut: united(renamed('cut')) };
}
