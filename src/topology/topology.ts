import type { Prefix } from '../net/prefix.ts';
import type { SystemId } from '../net/system-id.ts';
import { nearestName } from '../text/suggest.ts';

/** Of topology files. */
export const FORMAT_VERSION = 1;

/** A link runs the first that both of its ends speak. */
export const PROTOCOLS = ['rift', 'isis', 'rip'] as const;
export type Protocol = (typeof PROTOCOLS)[number];

export interface TopologyNode {
  name: string;
  systemId: SystemId;
  /** Without one, the node finds its level by ZTP. */
  level?: number | 'leaf' | 'top-of-fabric';
  prefixes: readonly Prefix[];
  /** If absent, RIFT alone. */
  protocols?: readonly Protocol[];
  /** It is drained: it carries no traffic for others. */
  overload?: boolean;
  /** It is known only from what its neighbors say, so links and prefixes may be missing. */
  incomplete?: boolean;
}

/** The names of the nodes at the two ends. */
export type TopologyLink = readonly [string, string];

export interface Topology {
  nodes: readonly TopologyNode[];
  /** A repeated pair is a parallel link. */
  links: readonly TopologyLink[];
  /** Each entry cuts one link between its two nodes, named in either order. */
  cut: readonly TopologyLink[];
}

/** The next-hop nodes of each prefix, sorted by name. */
export type ForwardingTable = Record<string, string[] | 'discard'>;

/** The same for both orders of a pair, and different for any other pair. */
export function pairKey([a, b]: TopologyLink): string {
  return JSON.stringify(a < b ? [a, b] : [b, a]);
}

/** For each entry of `cut`, the index of the link that it cuts, or -1 when no such link is left. */
export function cutLinkIndexes({ links, cut }: Pick<Topology, 'links' | 'cut'>): number[] {
  const uncut = new Map<string, number[]>(cut.map((pair) => [pairKey(pair), []]));
  links.forEach((link, index) => uncut.get(pairKey(link))?.push(index));
  return cut.map((pair) => uncut.get(pairKey(pair))!.shift() ?? -1);
}

/** The table of each node. */
export type Routes = Record<string, ForwardingTable>;

export function unknownNode(name: string, known: Iterable<string>): string {
  const meant = nearestName(name, known);
  return `unknown node "${name}"${meant ? `; did you mean "${meant}"?` : ''}`;
}
