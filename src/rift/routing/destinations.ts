/** Every prefix that the database mentions, with who offers it. Prefixes hang on nodes, so a change here needs no SPF. */
import type { Prefix } from '../../net/prefix.ts';
import { PrefixTable } from '../../net/prefix-table.ts';
import type { Route } from '../../protocol/routes.ts';
import { isNorth, type TieKey } from '../flooding/tie.ts';
import type { SouthAdvert } from '../origination/prefix-ties.ts';
import { sameAttributes } from '../prefix-attributes.ts';
import { fromWirePrefix } from '../wire/prefixes.ts';
import {
  type PrefixAttributes,
  type PrefixTIEElement,
  RouteType,
  type TIEID,
  TIETypeType,
} from '../wire/schema.generated.ts';
import type { FabricNode } from './topology.ts';

export interface PrefixTie {
  readonly key: TieKey;
  readonly id: TIEID;
  readonly node: FabricNode;
  /** A `RouteType`: the lowest is preferred. */
  readonly routeType: number;
  readonly destinations: Destination[];
  /** In its node's list. */
  position: number;
}

/** The offers of a prefix form a chain. */
export interface Offer {
  readonly tie: PrefixTie;
  readonly attributes: PrefixAttributes;
  next: Offer | undefined;
}

export class Destination {
  offers: Offer | undefined;
  route: Route | undefined;
  advert: SouthAdvert | undefined;
  /** It is waiting to be decided anew. */
  stale = false;
  /** The stale ones form a chain: a list would cost more to grow than they do to decide. */
  nextStale: Destination | undefined;
  /** Its route depends on the prefixes that cover it. */
  isHeir = false;

  constructor(readonly prefix: Prefix) {}
}

/** RFC 9692 section 6.8.1, table 5. Disaggregation in a North TIE is ignored (section 6.3.2). */
const NORTH_ROUTE_TYPES: Readonly<Record<number, number | undefined>> = {
  [TIETypeType.PrefixTIEType]: RouteType.NorthPrefix,
  [TIETypeType.ExternalPrefixTIEType]: RouteType.NorthExternalPrefix,
};
const SOUTH_ROUTE_TYPES: Readonly<Record<number, number | undefined>> = {
  [TIETypeType.PrefixTIEType]: RouteType.SouthPrefix,
  [TIETypeType.PositiveDisaggregationPrefixTIEType]: RouteType.SouthPrefix,
  [TIETypeType.ExternalPrefixTIEType]: RouteType.SouthExternalPrefix,
  [TIETypeType.PositiveExternalDisaggregationPrefixTIEType]: RouteType.SouthExternalPrefix,
  [TIETypeType.NegativeDisaggregationPrefixTIEType]: RouteType.NegativeSouthPrefix,
};

export function routeTypeOf(id: TIEID): number | undefined {
  return (isNorth(id) ? NORTH_ROUTE_TYPES : SOUTH_ROUTE_TYPES)[id.tietype];
}

export class Destinations {
  readonly table = new PrefixTable<Destination>();
  /** Those with more than one offer. */
  readonly contested = new Set<Destination>();
  private readonly ties = new Map<TieKey, PrefixTie>();
  private firstStale: Destination | undefined;
  private lastStale: Destination | undefined;

  obtain(prefix: Prefix): Destination {
    let destination = this.table.get(prefix);
    if (!destination) this.table.set(prefix, (destination = new Destination(prefix)));
    return destination;
  }

  /** Forgets a destination that nothing refers to. */
  release(destination: Destination): void {
    const { offers, route, advert, stale } = destination;
    if (!offers && !route && !advert && !stale) this.table.delete(destination.prefix);
  }

  markStale(destination: Destination): void {
    if (destination.stale) return;
    destination.stale = true;
    if (this.lastStale) this.lastStale.nextStale = destination;
    else this.firstStale = destination;
    this.lastStale = destination;
  }

  markAllStale(): void {
    for (const destination of this.table.values()) this.markStale(destination);
  }

  markStaleOn(node: FabricNode): void {
    if (!node.prefixTies) return;
    for (const { destinations } of node.prefixTies) for (const each of destinations) this.markStale(each);
  }

  /** Gives the first of the chain. */
  takeStale(): Destination | undefined {
    const taken = this.firstStale;
    this.firstStale = this.lastStale = undefined;
    return taken;
  }

  setPrefixTie(
    node: FabricNode,
    key: TieKey,
    id: TIEID,
    routeType: number,
    element: PrefixTIEElement | undefined,
  ): void {
    const before = this.ties.get(key);
    if (before) this.removeTie(before);
    if (!element?.prefixes.length) return;

    const tie: PrefixTie = {
      key,
      id,
      node,
      routeType,
      destinations: [],
      position: node.prefixTies?.length ?? 0,
    };
    this.ties.set(key, tie);
    if (!node.prefixTies?.push(tie)) node.prefixTies = [tie];
    // Most prefixes of a TIE have equal attributes, and then share one object.
    let attributes = element.prefixes[0]![1];
    for (const [wirePrefix, given] of element.prefixes) {
      const prefix = fromWirePrefix(wirePrefix);
      if (prefix === undefined) continue;
      if (!sameAttributes(attributes, given)) attributes = given;
      const destination = this.obtain(prefix);
      if (destination.offers) this.contested.add(destination);
      destination.offers = { tie, attributes, next: destination.offers };
      tie.destinations.push(destination);
      this.markStale(destination);
    }
  }

  private removeTie(tie: PrefixTie): void {
    for (const destination of tie.destinations) this.removeOffers(destination, tie);
    this.ties.delete(tie.key);
    const siblings = tie.node.prefixTies!;
    const last = siblings.pop()!;
    if (last !== tie) siblings[(last.position = tie.position)] = last;
  }

  private removeOffers(destination: Destination, tie: PrefixTie): void {
    while (destination.offers?.tie === tie) destination.offers = destination.offers.next;
    for (let offer = destination.offers; offer; offer = offer.next) {
      while (offer.next?.tie === tie) offer.next = offer.next.next;
    }
    if (!destination.offers?.next) this.contested.delete(destination);
    this.markStale(destination);
  }
}
