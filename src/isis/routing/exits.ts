/** The first hops of this router's paths. */
import type { Address, Family } from '../../net/address.ts';
import type { NextHop } from '../../protocol/forwarding.ts';
import { topologiesOf } from '../config.ts';
import type { Adjacency } from '../hello/adjacency.ts';
import type { IsisInstance } from '../instance.ts';
import { type Level, type NodeId, nodeIdOf } from '../wire/ids.ts';
import { LARGEST_NARROW_METRIC, TOPOLOGY, UNUSABLE_METRIC } from '../wire/tlvs.ts';
import { dropsTransit, isShunned } from './families.ts';

/** The highest with which a link is still used. */
export const MAXIMUM_METRIC = UNUSABLE_METRIC - 1;

export interface Exit {
  /** Equal for exits that lead the same way at the same cost. */
  readonly key: string;
  readonly adjacency: Adjacency;
  readonly node: NodeId;
  /** The pseudonode in between. */
  readonly lanId?: NodeId;
  readonly linkIndex: number;
  readonly metric: number;
  readonly gateways: Readonly<Record<Family, Address | undefined>>;
}

/** The exits of some equally short paths. Systems that have the same share one array. */
export type Paths = readonly Exit[];

export const hopOf = ({ linkIndex, gateways }: Exit, family: Family): NextHop => ({
  linkIndex,
  gateway: gateways[family]!,
  weight: 1,
});

/** Our LSPs are made from these too, so SPF and the other routers reckon with the same metrics. */
export function exitsOf(instance: IsisInstance, level: Level, topology: number): Exit[] {
  const { circuits, config, origins } = instance;
  const shunsTransit = origins.hasMaximumMetrics || dropsTransit(instance, topology);
  // RFC 3787 section 5.1: the two metrics of a link agree, whichever of them a router reads.
  const largest =
    config.at[level].style !== 'wide-only' && topology === TOPOLOGY.standard
      ? LARGEST_NARROW_METRIC
      : UNUSABLE_METRIC;
  return [...circuits.values()].flatMap((circuit) => {
    const { settings, link } = circuit;
    const lanId = circuit.hellosAt(level)?.lanId;
    if (!topologiesOf(config, settings.families).includes(topology) || (!settings.isPointToPoint && !lanId))
      return [];
    if (circuit.flooders[level].watch.isAvoided) return [];
    const isLastResort = isShunned(circuit, level, topology) || shunsTransit;
    const metric = Math.min(
      Math.max(circuit.metric(level, topology), isLastResort ? MAXIMUM_METRIC : 1),
      largest,
    );
    return circuit
      .neighborsAt(level)
      .filter(({ isSuppressed, greeting }) => !isSuppressed && greeting.topologies.includes(topology))
      .sort((a, b) => (a.greeting.mac < b.greeting.mac ? -1 : 1))
      .map((adjacency) => {
        const way = {
          node: nodeIdOf(adjacency.greeting.source),
          lanId,
          linkIndex: link!.index,
          metric,
          gateways: { 4: adjacency.gateway(4), 6: adjacency.gateway(6) },
        };
        return { key: JSON.stringify(way), adjacency, ...way };
      });
  });
}
