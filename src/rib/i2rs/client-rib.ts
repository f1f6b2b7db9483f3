/** One entry of `rib-list`: its routes by index, its next hops, and the kernel tables that they fill. */
import { BadInput } from '../../text/failure.ts';
import { type Match, MAIN_RIBS, type RibFamily, type RouteConfig, type RouteIndex } from './config.ts';
import { type NexthopObserver, Nexthops } from './nexthops.ts';
import type { ClientRoute, Table, TablePlace } from './table.ts';

/** Each has a rule, and the kernel tries rules one by one. */
const MOST_SELECTORS = 4096;
/** A change to one of them goes over them all. */
const MOST_RIVALS = 256;

export interface RibObserver extends NexthopObserver {
  /** It came, went or changed. */
  routeChanged(rib: ClientRib, route: ClientRoute): void;
  openTable(rib: ClientRib, selector: Pick<TablePlace, 'source' | 'interface'>): Table;
}

export class ClientRib {
  readonly routes = new Map<RouteIndex, ClientRoute>();
  readonly nexthops: Nexthops;
  /** For routes that match on the destination alone. */
  readonly table: Table;
  /** One for each source prefix, and one for each incoming interface. */
  readonly selectorTables = new Map<string, Table>();
  configured = false;
  checksReversePath = false;

  constructor(
    readonly name: string,
    readonly family: RibFamily,
    private readonly observer: RibObserver,
  ) {
    this.nexthops = new Nexthops(name, observer);
    this.table = observer.openTable(this, {});
  }

  get isMain(): boolean {
    return this.family !== 'mpls' && this.name === MAIN_RIBS[this.family];
  }

  get tables(): Table[] {
    return [this.table, ...this.selectorTables.values()];
  }

  /** The index must be free. The configuration has been held to the limits as a whole. */
  add({ index, match, attributes, nexthop }: RouteConfig, configured: boolean): void {
    const table = this.tableFor(match, configured);
    if (!configured) checkRivalCount(table.countOf(match.prefix) + 1);
    const route: ClientRoute = {
      index,
      table,
      prefix: match.prefix,
      anyDestination: match.anyDestination === true,
      configured,
      attributes,
      nexthop: this.nexthops.acquire(nexthop),
      next: undefined,
      reported: 0,
      watched: false,
    };
    this.routes.set(index, route);
    table.link(route);
    this.observer.routeChanged(this, route);
  }

  update(route: ClientRoute, { attributes, nexthop }: Partial<RouteConfig>): void {
    route.table.unlink(route);
    route.attributes = attributes ?? route.attributes;
    if (nexthop) {
      const before = route.nexthop;
      route.nexthop = this.nexthops.acquire(nexthop);
      this.nexthops.release(before);
    }
    route.table.link(route);
    this.observer.routeChanged(this, route);
  }

  remove(route: ClientRoute): void {
    this.routes.delete(route.index);
    route.table.unlink(route);
    this.nexthops.release(route.nexthop);
    this.observer.routeChanged(this, route);
  }

  close(table: Table): void {
    if (table !== this.table) this.selectorTables.delete(selectorKey(table.place));
  }

  private tableFor({ source, interface: name }: Match, configured: boolean): Table {
    if (source === undefined && name === undefined) return this.table;
    const key = selectorKey({ source, interface: name });
    let table = this.selectorTables.get(key);
    if (!table) {
      if (!configured) checkSelectorCount(this.selectorTables.size + 1);
      this.selectorTables.set(key, (table = this.observer.openTable(this, { source, interface: name })));
    }
    return table;
  }
}

export function selectorKey({ source, interface: name }: Pick<Match, 'source' | 'interface'>): string {
  return source === undefined ? `interface ${name ?? ''}` : `source ${source}`;
}

export function checkRivalCount(count: number): void {
  if (count > MOST_RIVALS) throw new BadInput(`at most ${MOST_RIVALS} routes can have the same match`);
}

export function checkSelectorCount(count: number): void {
  if (count > MOST_SELECTORS)
    throw new BadInput(`a RIB can match on at most ${MOST_SELECTORS} different sources and interfaces`);
}

export function matchOf({ prefix, anyDestination, table: { place } }: ClientRoute): Match {
  return {
    prefix,
    source: place.source,
    interface: place.interface,
    anyDestination: anyDestination || undefined,
  };
}
