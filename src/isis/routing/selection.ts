/** Which of the offers for a prefix win (RFC 5302 section 3.2). */
import { isLinkLocal, isLoopback, isMulticast } from '../../net/address.ts';
import { type Prefix, prefixAddress, prefixFamily } from '../../net/prefix.ts';
import { topologyOf } from '../config.ts';
import type { IsisInstance } from '../instance.ts';
import { isNarrow } from '../wire/tlvs.ts';
import { BY_ATTACHED_BIT, type Offer } from './system.ts';

export const RANK = { level1: 0, level2: 1, leakedDown: 2, attached: 6 } as const;
const EXTERNAL_METRIC_RANKS = 3;

/** The lowest wins, whatever the metrics. At level 2 the up/down bit means nothing (section 3.3). */
export function rankOf({ entry, system }: Offer): number {
  if (entry.tlv === BY_ATTACHED_BIT) return RANK.attached;
  const rank = system.level === 2 ? RANK.level2 : entry.isDown ? RANK.leakedDown : RANK.level1;
  return rank + (entry.hasExternalMetric ? EXTERNAL_METRIC_RANKS : 0);
}

export const metricOf = ({ entry, system }: Offer): number =>
  system.reach[entry.topology]!.distance + entry.metric;

/** RFC 1195 section 3.10.2: an external metric comes before the distance to its router. */
function compareOffers(a: Offer, b: Offer): number {
  return (
    rankOf(a) - rankOf(b) ||
    (a.entry.hasExternalMetric ? a.entry.metric - b.entry.metric : 0) ||
    metricOf(a) - metricOf(b)
  );
}

/**
 * A border's copy of what we redistribute at the other level. RFC 5302 section 3.2 ranks it below the original. If it
 * won in the RIB, we would withdraw the original, the copy would follow, and the route would flap for ever.
 */
function isEcho({ entry, system }: Offer, { origins, decision }: IsisInstance): boolean {
  if (!entry.isExternal || (system.level === 1 && !entry.isDown)) return false;
  const other = system.level === 1 ? 2 : 1;
  return (
    origins.adverts[other].bySource.redistributed.has(entry.prefix) &&
    decision.graphs[other].systems.get(system.id)?.reach[entry.topology] !== undefined
  );
}

/** Why an offer takes no part, if it does not. */
export function exclusionOf(offer: Offer, all: readonly Offer[], instance: IsisInstance): string | undefined {
  const { config, decision } = instance;
  const { entry, system } = offer;
  const family = prefixFamily(entry.prefix);
  if (!config.families.includes(family)) return 'its address family is off';
  if (entry.topology !== topologyOf(config, family)) return 'it is for another topology';
  if (!system.head) return "its router's fragment zero is missing";
  if (!system.reach[entry.topology]) return 'no path leads to its router';
  if (entry.tlv === BY_ATTACHED_BIT && decision.levels.attachedIn.has(entry.topology))
    return 'this router is attached itself';
  if (isEcho(offer, instance)) return 'this router redistributes it at the other level';
  const hasWideTwin =
    isNarrow(entry) &&
    all.some(
      (other) =>
        other.system === system &&
        other.entry.topology === entry.topology &&
        !isNarrow(other.entry) &&
        other.entry.tlv !== BY_ATTACHED_BIT,
    );
  return hasWideTwin ? 'its router also gives a wide metric' : undefined;
}

export function isMartian(prefix: Prefix): boolean {
  const address = prefixAddress(prefix);
  return isMulticast(address) || isLoopback(address) || (prefixFamily(prefix) === 6 && isLinkLocal(address));
}

/** In the order of their routers, so that every run takes its tags from the same. */
export function bestOffers(usable: readonly Offer[]): readonly Offer[] {
  if (usable.length < 2) return usable;
  const best = usable.reduce((a, b) => (compareOffers(b, a) < 0 ? b : a));
  return usable
    .filter((offer) => compareOffers(offer, best) === 0)
    .sort((a, b) => (a.system.id < b.system.id ? -1 : 1));
}
