/** Why each offer of a prefix has won or lost. The judging is that of `routing/selection.ts`. */
import type { Family } from '../../net/address.ts';
import { prefixFamily } from '../../net/prefix.ts';
import type { OfferAccount } from '../../protocol/explanation.ts';
import type { RiftInstance } from '../instance.ts';
import type { Destination, Offer } from '../routing/destinations.ts';
import {
  bestOffers,
  distanceOf,
  type Flaw,
  offersIn,
  RELUCTANT_METRIC,
  type Role,
  roleOf,
} from '../routing/selection.ts';
import { RouteType } from '../wire/schema.generated.ts';
import { nameOf, tieName } from './names.ts';

export interface Judged {
  readonly offer: Offer;
  readonly role: Role | Flaw;
  readonly chosen: boolean;
}

const REASONS: Readonly<Record<Exclude<Role | Flaw, 'direct' | 'other-family'>, string>> = {
  sideways: 'east and west are the last resort, and a shorter prefix or another offer serves',
  negative: 'it says that it cannot reach the prefix',
  fallen: 'only another plane reaches it, as the ring tells',
  'bad-metric': 'its metric is 0 or infinite',
  unreached: 'no chain of links that both ends confirm leads to it, so its TIE is a leftover',
  'wrong-side': 'it lies on the wrong side of this node for a TIE of that direction',
  overloaded: 'it is overloaded, and so carries only its own traffic',
  'not-needed': 'it lies east or west, and counts only for a node without parents, if it has one itself',
};

const ROUTE_TYPE_NAMES: Readonly<Record<number, string>> = {
  [RouteType.NorthPrefix]: 'a prefix from the south',
  [RouteType.NorthExternalPrefix]: 'an external prefix from the south',
  [RouteType.SouthPrefix]: 'a prefix from the north',
  [RouteType.SouthExternalPrefix]: 'an external prefix from the north',
};

export function judgeOffers({ node, routing }: RiftInstance, destination: Destination): Judged[] {
  const { prefix, route } = destination;
  const family = prefixFamily(prefix);
  const survey = routing.surveyFor(family);
  const direct = offersIn('direct', destination, survey);
  const byNegative = route?.type === 'negative-disaggregation';
  const contenders = direct.length > 0 || byNegative ? direct : offersIn('sideways', destination, survey);
  const best = route?.nextHops.hops.length ? bestOffers(contenders, node.config, family) : [];
  const judged: Judged[] = [];
  for (let offer = destination.offers; offer; offer = offer.next) {
    const role = roleOf(offer, prefix, survey);
    const shapesRoute =
      (role === 'negative' && byNegative) || (role === 'fallen' && route?.type === 'fallen-leaf');
    judged.push({ offer, role, chosen: shapesRoute || best.includes(offer) });
  }
  return judged.sort(
    (a, b) =>
      Number(b.chosen) - Number(a.chosen) || Number(a.offer.tie.id.originator - b.offer.tie.id.originator),
  );
}

/** RFC 9692 section 6.8.1, and then 6.8.4.3. */
function defeat(offer: Offer, winner: Offer | undefined, family: Family): string {
  if (!winner) return 'this node has the prefix itself';
  if (winner.tie.routeType !== offer.tie.routeType)
    return `${ROUTE_TYPE_NAMES[winner.tie.routeType]} is preferred to ${ROUTE_TYPE_NAMES[offer.tie.routeType]}`;
  if (offer.attributes.metric === RELUCTANT_METRIC) return `it does not forward IPv${family}`;
  const [its, best] = [distanceOf(offer, family), distanceOf(winner, family)];
  if (winner.attributes.monotonic_clock && its <= best) return 'the prefix has moved, and its clock is older';
  return `its distance, ${its}, is more than ${best}`;
}

export function offerAccounts(instance: RiftInstance, destination: Destination): OfferAccount[] {
  const judged = judgeOffers(instance, destination);
  const family = prefixFamily(destination.prefix);
  const winner = judged.find(({ chosen }) => chosen)?.offer;
  const reasonOf = ({ offer, role, chosen }: Judged): string => {
    if (chosen && (role === 'direct' || role === 'sideways'))
      return `its distance is ${distanceOf(offer, family)}`;
    if (role === 'other-family') return `no link towards it carries IPv${family}`;
    return role === 'direct' ? defeat(offer, winner, family) : REASONS[role];
  };
  return judged.map((each) => ({
    originator: nameOf(instance, each.offer.tie.id.originator),
    carrier: tieName(instance, each.offer.tie),
    chosen: each.chosen,
    reason: reasonOf(each),
  }));
}
