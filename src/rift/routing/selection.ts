/** Which offers of a prefix win (RFC 9692 sections 6.6 and 6.8.1). */
import { type Prefix, prefixFamily, prefixLength } from '../../net/prefix.ts';
import { isNorth } from '../flooding/tie.ts';
import { INFINITE_DISTANCE, TIETypeType } from '../wire/schema.generated.ts';
import type { Destination, Offer } from './destinations.ts';
import { isUsableMetric } from './node-view.ts';

export function distanceOf({ tie, attributes }: Offer): number {
  return tie.node.path!.distance + attributes.metric;
}

/** An overloaded parent carries only the traffic that is for itself (sections 6.4 and 6.8.2). */
function isHostedByOriginator({ tie, attributes }: Offer, prefix: Prefix): boolean {
  const ownPrefixes =
    tie.id.tietype === TIETypeType.PrefixTIEType || tie.id.tietype === TIETypeType.ExternalPrefixTIEType;
  return ownPrefixes && attributes.directly_attached !== false && prefixLength(prefix) > 0;
}

function isUsable(offer: Offer, prefix: Prefix): boolean {
  const via = offer.tie.node.path?.via;
  if (!via || !isUsableMetric(offer.attributes.metric) || distanceOf(offer) >= INFINITE_DISTANCE)
    return false;
  if (via.nextHops(prefixFamily(prefix)).hops.length === 0) return false;
  // North TIEs attach to what S-SPF reached, and South TIEs to what N-SPF reached.
  if (isNorth(offer.tie.id)) return via.direction === 'south';
  return via.direction === 'north' && (!via.gateways[0]!.overloaded || isHostedByOriginator(offer, prefix));
}

export function usableOffers({ prefix, offers }: Destination): Offer[] {
  const usable: Offer[] = [];
  for (let offer = offers; offer; offer = offer.next) if (isUsable(offer, prefix)) usable.push(offer);
  return usable;
}

function lowestBy(offers: Offer[], rank: (offer: Offer) => number): Offer[] {
  const lowest = offers.reduce((least, offer) => Math.min(least, rank(offer)), Infinity);
  return offers.filter((offer) => rank(offer) === lowest);
}

/** The type decides first, then the distance. All that remain share the traffic. */
export function bestOffers(usable: Offer[]): Offer[] {
  if (usable.length <= 1) return usable;
  return lowestBy(
    lowestBy(usable, ({ tie }) => tie.routeType),
    distanceOf,
  );
}
