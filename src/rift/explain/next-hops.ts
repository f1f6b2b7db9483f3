/** Why each interface is among a route's next hops, or is not. */
import { formatPrefix, type Prefix, prefixFamily } from '../../net/prefix.ts';
import type { HopAccount } from '../../protocol/explanation.ts';
import type { Route } from '../../protocol/routes.ts';
import { type Adjacency } from '../adjacency.ts';
import type { RiftInstance } from '../instance.ts';
import type { Destination } from '../routing/destinations.ts';
import { northLinks } from '../routing/node-view.ts';
import { bothCarry, type Confirmed } from '../routing/survey.ts';
import { whyNoAdjacency } from './link.ts';
import { nameOf } from './names.ts';
import { type Judged, judgeOffers } from './offers.ts';

interface Ancestor {
  readonly prefix: Prefix;
  readonly offers: readonly Judged[];
}

/** The prefix, and the covers that it inherits from, up to the first that has offers of its own (section 6.6). */
function lineageOf(instance: RiftInstance, prefix: Prefix): Ancestor[] {
  const { table } = instance.routing.destinations;
  const routed = [table.get(prefix), ...table.covering(prefix)].filter(
    (each): each is Destination => each?.route !== undefined,
  );
  const source = routed.findIndex(({ route }) => route!.type !== 'negative-disaggregation');
  return routed
    .slice(0, source < 0 ? undefined : source + 1)
    .map((each) => ({ prefix: each.prefix, offers: judgeOffers(instance, each) }));
}

function whyUsed({ bundle, view }: Confirmed, { prefix }: Ancestor, isWeighted: boolean): string {
  if (bundle.direction === 'south') return 'a best path south leads through it';
  const onward = northLinks(view).reduce((sum, { bandwidth }) => sum + bandwidth, 0);
  const weighing = isWeighted
    ? `; its weight follows from ${bundle.bandwidth} Mbit/s to it and ${onward} Mbit/s from it north`
    : '';
  return `it advertises ${formatPrefix(prefix)}${weighing}`;
}

function whyUnused(
  instance: RiftInstance,
  adjacency: Adjacency,
  confirmed: Confirmed | undefined,
  lineage: readonly Ancestor[],
  route: Route,
): string {
  const { direction, neighbor } = adjacency;
  if (direction === 'east-west' && instance.node.isTopOfFabric)
    return 'it is a ring link, which carries no traffic';
  if (adjacency.port.floodFault) return 'flooding does not get through the link';
  if (!confirmed) return 'its Node TIE does not confirm the link yet';
  const source = lineage.at(-1)!;
  const family = prefixFamily(source.prefix);
  if (!bothCarry(instance.node, instance.routing.topology, adjacency, family))
    return `the link does not carry IPv${family}`;
  const isIts = ({ offer }: Judged): boolean => offer.tie.id.originator === neighbor.systemId;
  const disowned = lineage.find(({ offers }) =>
    offers.some((each) => isIts(each) && each.role === 'negative'),
  );
  if (disowned) return `it has disaggregated ${formatPrefix(disowned.prefix)} negatively`;

  const leadsThrough = ({ offer }: Judged): boolean =>
    offer.tie.node.reach(family).path?.via.gateways.some(({ node }) => node === confirmed.node) ?? false;
  const offered = source.offers.find(leadsThrough);
  if (offered?.chosen && route.type?.endsWith('-guided')) return 'a guided prefix leaves it out';
  if (confirmed.view.overloaded && confirmed.view.level > 0) return 'it is overloaded';
  if (offered) return 'the offer that it leads to has lost';
  if (direction === 'south') return 'no best path to an originator leads through it';
  const leadsSouth = source.offers.some(
    ({ offer, chosen }) => chosen && offer.tie.node.path?.via.direction === 'south',
  );
  return leadsSouth
    ? `it lies ${direction}, and the prefix lies south`
    : `it does not advertise ${formatPrefix(source.prefix)}`;
}

export function hopAccounts(instance: RiftInstance, prefix: Prefix, route: Route): HopAccount[] {
  const lineage = lineageOf(instance, prefix);
  const weights = new Map(route.nextHops.hops.map(({ linkIndex, weight }) => [linkIndex, weight]));
  const isWeighted = new Set(weights.values()).size > 1;
  const neighbors = new Map(instance.routing.survey.neighbors.map((each) => [each.node.systemId, each]));
  return Array.from(instance.interfaces.values(), (port) => {
    const { adjacency, link } = port;
    if (!adjacency)
      return { interface: link.name, reason: `it has no adjacency: ${whyNoAdjacency(instance, port)}` };
    const confirmed = neighbors.get(adjacency.neighbor.systemId);
    const weight = weights.get(link.index);
    const reason =
      weight !== undefined && confirmed
        ? whyUsed(confirmed, lineage.at(-1)!, isWeighted)
        : whyUnused(instance, adjacency, confirmed, lineage, route);
    return { interface: link.name, neighbor: nameOf(instance, adjacency.neighbor.systemId), weight, reason };
  });
}
