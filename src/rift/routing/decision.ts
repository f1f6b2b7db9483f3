/** What becomes of one prefix: its route, and what this node says of it to the south. */
import type { Family } from '../../net/address.ts';
import { DEFAULT_PREFIX, type Prefix, prefixFamily, prefixLength } from '../../net/prefix.ts';
import { DISCARD, type NextHopSet, nextHopSet } from '../../protocol/forwarding.ts';
import type { Route } from '../../protocol/routes.ts';
import { isNorth } from '../flooding/tie.ts';
import type { LocalNode } from '../local-node.ts';
import type { LocalPrefixes } from '../origination/local-prefixes.ts';
import type { SouthAdvert } from '../origination/prefix-ties.ts';
import { DEFAULT_DISTANCE, INFINITE_DISTANCE, RouteType, TIETypeType } from '../wire/schema.generated.ts';
import { weightedHops } from './bandwidth.ts';
import type { Destination, Destinations, Offer } from './destinations.ts';
import type { HopSet, Paths } from './paths.ts';
import { bestOffers, distanceOf, offersIn, RELUCTANT_METRIC, type Role } from './selection.ts';
import { EMPTY_SURVEY, type Survey } from './survey.ts';

export interface Decision {
  readonly route: Route | undefined;
  readonly advert: SouthAdvert | undefined;
}

const NOTHING: Decision = { route: undefined, advert: undefined };
const DISCARD_ROUTE: Route = { nextHops: DISCARD, metric: 0, type: 'discard' };
const LAST_RESORT: Route = { ...DISCARD_ROUTE, localOnly: true };
const DEFAULT_ADVERT: SouthAdvert = {
  kind: 'default',
  attributes: { metric: DEFAULT_DISTANCE, directly_attached: false },
};
const RELUCTANT_ADVERT: SouthAdvert = {
  ...DEFAULT_ADVERT,
  attributes: { ...DEFAULT_ADVERT.attributes, metric: RELUCTANT_METRIC },
};
/** It carries no other attribute (RFC 9692 sections 6.4 and 6.8.4). */
const NEGATIVE_ADVERT: SouthAdvert = { kind: 'negative', attributes: { metric: INFINITE_DISTANCE } };

/** Routes are named after the TIE that they came in. */
function typeName({ tie: { id } }: Offer): string {
  switch (id.tietype) {
    case TIETypeType.PositiveDisaggregationPrefixTIEType:
      return 'positive-disaggregation';
    case TIETypeType.PositiveExternalDisaggregationPrefixTIEType:
      return 'positive-external-disaggregation';
    case TIETypeType.ExternalPrefixTIEType:
      return isNorth(id) ? 'north-external-prefix' : 'south-external-prefix';
    default:
      return isNorth(id) ? 'north-prefix' : 'south-prefix';
  }
}

const leadsNorth = (offers: readonly Offer[]): boolean => offers.some(({ tie }) => !isNorth(tie.id));

/** Whether the two are of one family, and each has the same one offer. */
function isOfferedAlike({ prefix, offers: offer }: Destination, other: Destination): boolean {
  const sole = other.offers;
  if (!offer || !sole || offer.next || sole.next) return false;
  return (
    offer.tie === sole.tie && offer.attributes === sole.attributes && prefix.length === other.prefix.length
  );
}

export class Decider {
  survey: Survey = EMPTY_SURVEY;
  /** A child may have no default from anyone, so every route that leads south is disaggregated. */
  rescuing = false;
  /** Neighboring prefixes mostly get equal routes, and then share one object. */
  private latestRoute = DISCARD_ROUTE;
  /** The prefixes of a TIE come in a row, and one decision mostly serves them all. */
  private precedent: Destination | undefined;
  private precedentDecision: Decision | undefined;

  constructor(
    private readonly node: LocalNode,
    private readonly local: LocalPrefixes,
    private readonly paths: Paths,
    private readonly destinations: Destinations,
  ) {}

  /** Undefined if the outcome depends on the prefixes that cover this one: see `inherit`. */
  decide(destination: Destination): Decision | undefined {
    const { prefix } = destination;
    const isDefault = prefixLength(prefix) === 0;
    const local = this.local.get(prefix);
    // As an external prefix, a way out of the fabric would lose to a peer's default that only discards.
    if (local?.external && isDefault && this.survey.offersDefault)
      return {
        route: undefined,
        advert: this.node.config.originatesDefault ? this.defaultAdvert(prefix) : undefined,
      };
    // Traffic for an unused part of our own prefix must not follow the default back to where it came from.
    if (local) return local.aggregate ? { route: DISCARD_ROUTE, advert: undefined } : NOTHING;

    if (isDefault || prefix === this.node.config.fabricPrefix)
      return this.decideSummary(prefix, this.offers('direct', destination));
    if (!this.precedent || !isOfferedAlike(destination, this.precedent)) {
      this.precedent = destination;
      this.precedentDecision = this.decideSpecific(destination);
    }
    return this.precedentDecision;
  }

  /** To be called when anything may have changed since the last decision. */
  forgetPrecedent(): void {
    this.precedent = undefined;
  }

  private decideSpecific(destination: Destination): Decision | undefined {
    const direct = this.offers('direct', destination);
    if (direct.length > 0) return this.choose(destination.prefix, direct);
    if (this.offers('fallen', destination).length > 0) return this.unreachable('fallen-leaf');
    return this.offers('sideways', destination).length + this.offers('negative', destination).length > 0
      ? undefined
      : NOTHING;
  }

  /** To be called once every shorter prefix is decided. */
  inherit(destination: Destination): Decision {
    const { prefix } = destination;
    const covers = [...this.destinations.table.covering(prefix)];
    const localLength = this.local.coverLength(prefix);

    // Section 6.4.1: east and west are the last resort for a specific prefix.
    const sideways = this.offers('sideways', destination);
    const supersumes = (cover: Destination): boolean =>
      prefixLength(cover.prefix) > 0 &&
      ((cover.advert && cover.advert.kind !== 'negative') || leadsNorth(this.offers('direct', cover)));
    if (sideways.length > 0 && localLength <= 0 && !covers.some(supersumes))
      return this.choose(prefix, sideways);

    // Section 6.6: a negative prefix has the next hops of its cover, less those that disowned it.
    const negative = this.offers('negative', destination);
    const cover = covers.find(({ route }) => route);
    if (negative.length === 0 || localLength >= (cover ? prefixLength(cover.prefix) : 0)) return NOTHING;
    const inherited = cover?.route!.nextHops ?? DISCARD;
    const left = this.viaOf(negative, prefixFamily(prefix)).removedFrom(inherited);
    if (left.hops.length === 0) return this.unreachable('negative-disaggregation');
    if (left === inherited) return NOTHING;
    return { route: this.routeOf(left, cover!.route!.metric, 'negative-disaggregation'), advert: undefined };
  }

  private offers(role: Role, destination: Destination | undefined): Offer[] {
    return destination ? offersIn(role, destination, this.survey) : [];
  }

  /** Section 6.3.8, for each family by itself. A fabric prefix is also justified by the default. */
  private decideSummary(prefix: Prefix, direct: Offer[]): Decision {
    const decision = this.choose(prefix, direct, this.node.config.bandwidthBalancing);
    if (prefixLength(prefix) === 0 && !this.node.config.originatesDefault) return decision;
    const ofDefault = this.offers(
      'direct',
      this.destinations.table.get(DEFAULT_PREFIX[prefixFamily(prefix)]),
    );
    const hasWayNorth = leadsNorth(direct) || leadsNorth(ofDefault);
    if (!this.survey.offersDefault || !(hasWayNorth || this.survey.isLastResort)) return decision;
    return {
      route:
        decision.route ?? (hasWayNorth ? undefined : prefixLength(prefix) > 0 ? DISCARD_ROUTE : LAST_RESORT),
      advert: this.defaultAdvert(prefix),
    };
  }

  private defaultAdvert(prefix: Prefix): SouthAdvert {
    return this.survey.unforwarded.includes(prefixFamily(prefix)) ? RELUCTANT_ADVERT : DEFAULT_ADVERT;
  }

  /** Sections 6.5.2.2 and 6.5.2.3. */
  private unreachable(type: string): Decision {
    return {
      route: this.routeOf(DISCARD, 0, type),
      advert: this.survey.offersDefault ? NEGATIVE_ADVERT : undefined,
    };
  }

  private viaOf(offers: readonly Offer[], family: Family): HopSet {
    if (offers.length === 1) return offers[0]!.tie.node.reach(family).path!.via;
    return this.paths.union(offers.map(({ tie }) => tie.node.reach(family).path!.via));
  }

  private choose(prefix: Prefix, offers: Offer[], balanced = false): Decision {
    const family = prefixFamily(prefix);
    const best = bestOffers(offers, this.node.config, family);
    const [first] = best;
    if (!first) return NOTHING;
    const via = this.viaOf(best, family);
    const nextHops = (balanced ? this.balance(family, best) : undefined) ?? via.nextHops(family);
    return {
      route: this.routeOf(nextHops, distanceOf(first, family), typeName(first), first.attributes.tags),
      advert: this.disaggregation(first, via, family),
    };
  }

  /** Section 6.8.7.1. Undefined where the parents are alike. */
  private balance(family: Family, best: readonly Offer[]): NextHopSet | undefined {
    const { magnitudes } = this.survey;
    const largest = Math.max(...magnitudes.values());
    const uplinks = [...new Map(best.map((offer) => [offer.tie.node, offer.attributes.metric]))].map(
      ([parent, metric]) => ({
        distance: metric * (1 + largest - (magnitudes.get(parent) ?? NaN)),
        hops: parent.reach(family).path!.via.nextHops(family).hops,
      }),
    );
    const differ = uplinks.some(
      ({ distance }) => distance > uplinks[0]!.distance || distance < uplinks[0]!.distance,
    );
    return differ && uplinks.every(({ distance }) => distance > 0)
      ? nextHopSet(weightedHops(uplinks))
      : undefined;
  }

  /** Section 6.5.1. An overloaded node draws no traffic to itself (section 6.8.2). */
  private disaggregation(offer: Offer, via: HopSet, family: Family): SouthAdvert | undefined {
    const needed = via.unsharedWithPeer || (this.rescuing && via.direction === 'south');
    if (!needed || this.node.overloaded || this.survey.unforwarded.includes(family)) return undefined;
    const { tags, monotonic_clock } = offer.attributes;
    return {
      kind: offer.tie.routeType === RouteType.NorthExternalPrefix ? 'positive-external' : 'positive',
      attributes: { metric: distanceOf(offer, family), tags, monotonic_clock, directly_attached: false },
    };
  }

  private routeOf(nextHops: NextHopSet, metric: number, type: string, tags?: readonly bigint[]): Route {
    const latest = this.latestRoute;
    if (
      latest.nextHops === nextHops &&
      latest.metric === metric &&
      latest.type === type &&
      latest.tags === tags
    )
      return latest;
    // What only corrects another route says nothing of where a prefix is, so no other protocol may hear of it.
    const localOnly = type === 'negative-disaggregation' || type === 'fallen-leaf' || undefined;
    return (this.latestRoute = { nextHops, metric, type, tags, localOnly });
  }
}
