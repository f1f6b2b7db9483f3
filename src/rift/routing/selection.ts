/** What each offer of a prefix is good for, and which of them win (RFC 9692 sections 6.4, 6.6 and 6.8.1). */
import type { Family } from '../../net/address.ts';
import { type Prefix, prefixFamily, prefixLength } from '../../net/prefix.ts';
import type { RiftConfig } from '../config.ts';
import { isNorth } from '../flooding/tie.ts';
import { INFINITE_DISTANCE, RouteType, TIETypeType } from '../wire/schema.generated.ts';
import type { Destination, Offer } from './destinations.ts';
import { isNewer } from './mobility.ts';
import { isUsableMetric } from './node-view.ts';
import type { Survey } from './survey.ts';

/**
 * `direct`: a way to the prefix. `sideways`: a way east or west, of last resort. `negative`: a neighbor's
 * word that it has no way. `fallen`: from a node that only another plane reaches.
 */
export type Role = 'direct' | 'sideways' | 'negative' | 'fallen';

/** Why an offer is good for nothing. */
export type Flaw = 'bad-metric' | 'unreached' | 'other-family' | 'wrong-side' | 'overloaded' | 'not-needed';

/** A default with this metric is used only where there is no other. Its originator does not forward the family. */
export const RELUCTANT_METRIC = 2 ** 30;

export function distanceOf({ tie, attributes }: Offer, family: Family): number {
  return tie.node.reach(family).path!.distance + attributes.metric;
}

/** A default, or a fabric prefix, which stands for whatever lies further north. */
function isSummary({ tie, attributes }: Offer, prefix: Prefix): boolean {
  const passedOn = tie.id.tietype === TIETypeType.PrefixTIEType && attributes.directly_attached === false;
  return passedOn || prefixLength(prefix) === 0;
}

/** An overloaded neighbor carries only the traffic that is for itself (sections 6.4 and 6.8.2). */
function isHostedByOriginator({ tie, attributes }: Offer, prefix: Prefix): boolean {
  const ownPrefixes =
    tie.id.tietype === TIETypeType.PrefixTIEType || tie.id.tietype === TIETypeType.ExternalPrefixTIEType;
  return ownPrefixes && attributes.directly_attached !== false && prefixLength(prefix) > 0;
}

export function roleOf(offer: Offer, prefix: Prefix, survey: Survey): Role | Flaw {
  const { id, node, routeType } = offer.tie;
  const family = prefixFamily(prefix);
  const { path, fallen } = node.reach(family);
  const via = path?.via;
  if (routeType === RouteType.NegativeSouthPrefix) {
    if (via?.direction === 'north' || survey.healers.has(node)) return 'negative';
    return via ? 'not-needed' : 'unreached';
  }
  if (!isUsableMetric(offer.attributes.metric)) return 'bad-metric';
  if (!via && fallen && isNorth(id)) return 'fallen';
  if (!via) return node.path ? 'other-family' : 'unreached';
  if (distanceOf(offer, family) >= INFINITE_DISTANCE) return 'bad-metric';
  if (via.nextHops(family).hops.length === 0) return 'other-family';

  // North TIEs attach to what S-SPF reached, which includes a leaf beside us (section 6.8.9).
  const liesSouth = via.direction === 'south' || (via.direction === 'east-west' && survey.isLeaf);
  if (isNorth(id) || liesSouth) return isNorth(id) && liesSouth ? 'direct' : 'wrong-side';
  if (via.gateways[0]!.overloaded && !isHostedByOriginator(offer, prefix)) return 'overloaded';
  if (via.direction === 'north') return 'direct';
  if (!isSummary(offer, prefix)) return 'sideways';
  return survey.healers.has(node) ? 'direct' : 'not-needed';
}

export function offersIn(role: Role, { prefix, offers }: Destination, survey: Survey): Offer[] {
  const found: Offer[] = [];
  for (let offer = offers; offer; offer = offer.next)
    if (roleOf(offer, prefix, survey) === role) found.push(offer);
  return found;
}

function lowestBy(offers: Offer[], rank: (offer: Offer) => number): Offer[] {
  const lowest = offers.reduce((least, offer) => Math.min(least, rank(offer)), Infinity);
  return offers.filter((offer) => rank(offer) === lowest);
}

/** Section 6.8.4.3. Clocks that each beat the next in a circle count as equal. */
function newest(offers: Offer[], deltaMs: number): Offer[] {
  const clocks = offers.flatMap(({ attributes }) => attributes.monotonic_clock ?? []);
  const unbeaten = offers.filter(
    ({ attributes }) => !clocks.some((clock) => isNewer(clock, attributes.monotonic_clock, deltaMs)),
  );
  return unbeaten.length > 0 ? unbeaten : offers.filter(({ attributes }) => attributes.monotonic_clock);
}

/** The type decides first, then the clock, then the distance. All that remain share the traffic, the nearest first. */
export function bestOffers(offers: Offer[], config: RiftConfig, family: Family): Offer[] {
  if (offers.length <= 1) return offers;
  const current = newest(
    lowestBy(offers, ({ tie }) => tie.routeType),
    config.maximumClockDeltaMs,
  );
  if (!config.allPaths) return lowestBy(current, (offer) => distanceOf(offer, family));
  return lowestBy(current, ({ attributes }) => Number(attributes.metric === RELUCTANT_METRIC)).sort(
    (a, b) => distanceOf(a, family) - distanceOf(b, family),
  );
}
