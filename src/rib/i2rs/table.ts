/** The clients' routes of one kernel table. For each prefix, the best that can be used goes to the RIB. */
import type { Prefix } from '../../net/prefix.ts';
import { PrefixTable } from '../../net/prefix-table.ts';
import type { NextHopSet } from '../../protocol/forwarding.ts';
import type { Owner, Route, RouteSink } from '../../protocol/routes.ts';
import { labelOf } from '../../protocol/steering.ts';
import type { Rib, RibRoute } from '../rib.ts';
import type { Attributes, Match, RouteIndex } from './config.ts';
import { LOOP, type Nexthop } from './nexthops.ts';

/** Each route brings its own preference. */
export const CLIENTS: Owner = { source: 'i2rs', name: 'i2rs', preference: 0, foreign: false };
/** Copies from the RIB in which a lookup goes on. Any other route beats them. */
export const COPIES: Owner = { source: 'i2rs', name: 'i2rs-lookup', preference: 2 ** 32 - 1, foreign: false };

export interface ClientRoute {
  readonly index: RouteIndex;
  readonly table: Table;
  readonly prefix: Prefix;
  readonly anyDestination: boolean;
  readonly configured: boolean;
  attributes: Attributes;
  nexthop: Nexthop;
  /** The next best for the same match. */
  next: ClientRoute | undefined;
  /** Its status as last notified, and whether that is due to be checked. */
  reported: number;
  watched: boolean;
}

export interface TablePlace extends Pick<Match, 'source' | 'interface'> {
  /** Undefined for labels. */
  readonly id: number | undefined;
  readonly ribName: string;
}

function precedes(a: ClientRoute, b: ClientRoute): boolean {
  return a.attributes.preference === b.attributes.preference
    ? a.index < b.index
    : a.attributes.preference < b.attributes.preference;
}

/** The best route of a chain that is not a client's. */
export function protocolRoute(chain: RibRoute | undefined): RibRoute | undefined {
  return chain?.owner.source === 'i2rs' ? protocolRoute(chain.next) : chain;
}

export class Table {
  /** The best of each prefix, whether or not it can be used. */
  readonly candidates = new PrefixTable<ClientRoute>();
  /** The chosen routes that go on in another RIB. */
  readonly lookups = new Map<Prefix, ClientRoute>();
  readonly sink: RouteSink;
  private latest: { attributes: Attributes; route: Route } | undefined;

  constructor(
    readonly place: TablePlace,
    readonly rib: Rib,
  ) {
    this.sink = rib.sinkFor(CLIENTS);
  }

  countOf(prefix: Prefix): number {
    let count = 0;
    for (let route = this.candidates.get(prefix); route; route = route.next) count++;
    return count;
  }

  link(route: ClientRoute): void {
    let before: ClientRoute | undefined;
    route.next = this.candidates.get(route.prefix);
    while (route.next && precedes(route.next, route)) [before, route.next] = [route.next, route.next.next];
    if (before) before.next = route;
    else this.candidates.set(route.prefix, route);
  }

  unlink(route: ClientRoute): void {
    let before = this.candidates.get(route.prefix)!;
    if (before === route)
      return route.next
        ? this.candidates.set(route.prefix, route.next)
        : this.candidates.delete(route.prefix);
    while (before.next !== route) before = before.next!;
    before.next = route.next;
  }

  /** Why a route is inactive, if it is. */
  faultOf(route: ClientRoute): string | undefined {
    const {
      nexthop: { resolution },
      prefix,
    } = route;
    if (!resolution) return 'its next hop is yet to be resolved';
    if (resolution.looping?.has(route)) return LOOP.fault;
    if (resolution.fault !== undefined || this.place.id !== undefined) return resolution.fault;
    const fits = resolution.removes === 'any' || resolution.removes === labelOf(prefix);
    return fits ? undefined : `its next hop must begin with a pop, or a swap of label ${labelOf(prefix)}`;
  }

  chosen(prefix: Prefix, best = this.candidates.get(prefix)): ClientRoute | undefined {
    let route = best;
    while (route && this.faultOf(route) !== undefined) route = route.next;
    return route;
  }

  /** Gives the prefix's candidates. A route that goes on in another RIB is handed over by `Lookups`. */
  choose(prefix: Prefix): ClientRoute | undefined {
    const best = this.candidates.get(prefix);
    const route = best && this.chosen(prefix, best);
    const set = route?.nexthop.resolution!.set;
    if (this.lookups.size > 0) this.lookups.delete(prefix);
    if (route && !set) this.lookups.set(prefix, route);
    else this.sink.set(prefix, route && this.routeOf(route, set!));
    return best;
  }

  /** Neighboring routes mostly come out equal, and then share one object. */
  routeOf({ attributes }: ClientRoute, nextHops: NextHopSet): Route {
    if (this.latest?.attributes !== attributes || this.latest.route.nextHops !== nextHops) {
      this.latest = { attributes, route: { nextHops, metric: 0, ...attributes } };
    }
    return this.latest.route;
  }
}
