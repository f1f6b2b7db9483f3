/** What becomes of one prefix: its route, and what this node says of it to the south. */
import { type Prefix, prefixFamily, prefixLength } from '../../net/prefix.ts';
import { DISCARD, type NextHopSet } from '../../protocol/forwarding.ts';
import type { Route } from '../../protocol/routes.ts';
import { isNorth } from '../flooding/tie.ts';
import type { LocalNode } from '../local-node.ts';
import type { LocalPrefixes } from '../origination/local-prefixes.ts';
import type { SouthAdvert } from '../origination/prefix-ties.ts';
import { DEFAULT_DISTANCE, RouteType, TIETypeType } from '../wire/schema.generated.ts';
import type { Destination, Offer } from './destinations.ts';
import type { HopSet, Paths } from './paths.ts';
import { bestOffers, distanceOf, usableOffers } from './selection.ts';
import { EMPTY_SURVEY, type Survey } from './survey.ts';

export interface Decision {
  readonly route: Route | undefined;
  readonly advert: SouthAdvert | undefined;
}

const NOTHING: Decision = { route: undefined, advert: undefined };
const DISCARD_ROUTE: Route = { nextHops: DISCARD, metric: 0, type: 'discard' };
const DEFAULT_ADVERT: SouthAdvert = {
  kind: 'default',
  attributes: { metric: DEFAULT_DISTANCE, directly_attached: false },
};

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

export class Decider {
  survey: Survey = EMPTY_SURVEY;
  /** Neighboring prefixes mostly get equal routes, and then share one object. */
  private latestRoute = DISCARD_ROUTE;

  constructor(
    private readonly node: LocalNode,
    private readonly local: LocalPrefixes,
    private readonly paths: Paths,
  ) {}

  decide(destination: Destination): Decision {
    const { prefix } = destination;
    const local = this.local.get(prefix);
    // As an external prefix, a way out of the fabric would lose to a peer's default that only discards.
    if (local?.external && prefixLength(prefix) === 0 && this.survey.offersDefault) {
      return { route: undefined, advert: DEFAULT_ADVERT };
    }
    // Traffic for an unused part of our own prefix must not follow the default back to where it came from.
    if (local) return local.aggregate ? { route: DISCARD_ROUTE, advert: undefined } : NOTHING;

    const usable = usableOffers(destination);
    const decision = this.choose(prefix, bestOffers(usable));
    return this.originatesDefault(prefix, usable)
      ? { route: decision.route ?? DISCARD_ROUTE, advert: DEFAULT_ADVERT }
      : decision;
  }

  /** RFC 9692 section 6.3.8, for each family by itself. */
  private originatesDefault(prefix: Prefix, usable: readonly Offer[]): boolean {
    if (prefixLength(prefix) > 0 || !this.survey.offersDefault) return false;
    return this.survey.isLastResort || usable.some(({ tie }) => !isNorth(tie.id));
  }

  private choose(prefix: Prefix, best: readonly Offer[]): Decision {
    const [first] = best;
    if (!first) return NOTHING;
    const via =
      best.length === 1
        ? first.tie.node.path!.via
        : this.paths.union(best.map(({ tie }) => tie.node.path!.via));
    const route = this.routeOf(via.nextHops(prefixFamily(prefix)), distanceOf(first), typeName(first));
    return { route, advert: this.disaggregation(first, via) };
  }

  /** Section 6.5.1. An overloaded node draws no traffic to itself (section 6.8.2). */
  private disaggregation(offer: Offer, via: HopSet): SouthAdvert | undefined {
    if (!via.unsharedWithPeer || this.node.overloaded) return undefined;
    const { tags, monotonic_clock } = offer.attributes;
    return {
      kind: offer.tie.routeType === RouteType.NorthExternalPrefix ? 'positive-external' : 'positive',
      attributes: { metric: distanceOf(offer), tags, monotonic_clock, directly_attached: false },
    };
  }

  private routeOf(nextHops: NextHopSet, metric: number, type: string): Route {
    const latest = this.latestRoute;
    if (latest.nextHops === nextHops && latest.metric === metric && latest.type === type) return latest;
    return (this.latestRoute = { nextHops, metric, type });
  }
}
