/** Loop-free alternates for one prefix (RFC 5286). */
import type { Family } from '../../net/address.ts';
import { type NodeId, nodeIdOf } from '../wire/ids.ts';
import { type Exit, MAXIMUM_METRIC, type Paths } from './exits.ts';
import { metricOf, rankOf } from './selection.ts';
import type { Offer } from './system.ts';
import type { Tree } from './tree.ts';

export interface Alternate {
  readonly exit: Exit;
  /** From the neighbor to the prefix. */
  readonly onward: number;
  /** It is a next hop of the route already. */
  readonly isPrimary: boolean;
  readonly protectsNode: boolean;
  readonly isDownstream: boolean;
}

/** Section 3.5: a router or a link that was taken out of service is no alternate. */
function isInService(
  { node, lanId, metric, adjacency }: Exit,
  { graph, topology }: Tree,
  self: NodeId,
): boolean {
  const system = graph.systems.get(node);
  const reverse = system?.links[topology]?.get(lanId ?? self) ?? Infinity;
  return (
    adjacency.circuit.settings.at[graph.level].mayBeAlternate &&
    Math.max(metric, reverse) < MAXIMUM_METRIC &&
    !system!.isOverloadedIn(topology)
  );
}

/** The best first: one that avoids the primary neighbor, and then the shortest (section 3.6). */
export function alternatesOf(
  tree: Tree,
  family: Family,
  best: Offer,
  usable: readonly Offer[],
  primaries: Paths,
): Alternate[] {
  const { graph, fromNeighbors } = tree;
  const [first] = primaries;
  if (
    !first ||
    best.entry.hasExternalMetric ||
    !primaries.some(({ adjacency }) => adjacency.circuit.settings.at[graph.level].isProtected)
  )
    return [];
  const self = nodeIdOf(first.adjacency.circuit.instance.config.systemId);
  const distance = metricOf(best);
  const between = (from: NodeId, to: NodeId): number =>
    fromNeighbors.get(from)?.[graph.systems.get(to)?.index ?? -1] ?? Infinity;
  /** Inequalities 3 and 4: the way on from `exit` avoids a primary's neighbor, or its pseudonode. */
  const avoids = (exit: Exit, onward: number, { metric }: Exit, node: NodeId | undefined): boolean =>
    !node || onward < between(exit.node, node) + distance - metric;
  // Section 3.3: two interfaces on one LAN fail together.
  const isApart = ({ linkIndex, lanId }: Exit): boolean =>
    linkIndex !== first.linkIndex && (!lanId || lanId !== first.lanId);
  // Section 3.4: next hops on several links protect each other.
  if (primaries.some(isApart))
    return primaries.map((exit) => ({
      exit,
      onward: distance - exit.metric,
      isPrimary: true,
      protectsNode: primaries.every((lost) =>
        primaries.some((other) => avoids(other, distance - other.metric, lost, lost.node)),
      ),
      isDownstream: true,
    }));
  const rivals = usable.filter((offer) => rankOf(offer) === rankOf(best));
  const candidates = tree.exits.filter(
    (exit) => isApart(exit) && exit.gateways[family] && isInService(exit, tree, self),
  );
  const alternates = candidates.flatMap((exit): Alternate[] => {
    const to = (node: NodeId): number => between(exit.node, node);
    const onward = Math.min(...rivals.map(({ system, entry }) => to(system.id) + entry.metric));
    // Inequalities 1 and 4.
    if (to(self) === Infinity || onward >= to(self) + distance || !avoids(exit, onward, first, first.lanId))
      return [];
    return [
      {
        exit,
        onward,
        isPrimary: false,
        protectsNode: primaries.every((lost) => avoids(exit, onward, lost, lost.node)),
        isDownstream: onward < distance,
      },
    ];
  });
  return alternates.sort(
    (a, b) => +b.protectsNode - +a.protectsNode || a.exit.metric + a.onward - b.exit.metric - b.onward,
  );
}
