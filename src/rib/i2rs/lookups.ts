/**
 * Routes that go on in another RIB. Linux cannot jump between tables, so what the other RIB has within the
 * route's prefix is copied here, except where this table has something longer. The main table, of which riftd
 * knows only a part, is reached by a `throw` and a rule.
 */
import { covers, type Prefix, prefixAddress, prefixLength, prefixOf } from '../../net/prefix.ts';
import { type NextHopSet, specialSet } from '../../protocol/forwarding.ts';
import { MAIN_TABLE } from '../../protocol/steering.ts';
import type { ClientRib } from './client-rib.ts';
import { CLIENTS, COPIES, type Table } from './table.ts';

const NO_ROUTE = specialSet('unreachable');
const THROW = specialSet('throw');
const PREFIXES_PER_SLICE = 1024;

/** The longest prefix that covers or equals `prefix`, and passes the test. */
function longestOver(prefix: Prefix, table: Table, passes: (cover: Prefix) => boolean): Prefix | undefined {
  const address = prefixAddress(prefix);
  for (let length = prefixLength(prefix); length >= 0; length--) {
    length = Math.max(
      table.candidates.matchLength(address, length),
      table.rib.routes.matchLength(address, length),
    );
    if (length >= 0 && passes(prefixOf(address, length))) return prefixOf(address, length);
  }
  return undefined;
}

export class Lookups {
  /** The prefixes that each table throws to the main one. */
  readonly thrown = new Map<Table, Prefix[]>();
  private readonly copies = new Map<Table, Map<Prefix, NextHopSet>>();

  constructor(private readonly ribs: ReadonlyMap<string, ClientRib>) {}

  get inUse(): boolean {
    return this.copies.size > 0;
  }

  *update(tables: readonly Table[]): Generator<void> {
    for (const table of new Set([
      ...this.copies.keys(),
      ...tables.filter(({ lookups }) => lookups.size > 0),
    ])) {
      // From here on, a protocol's change between two slices brings another update.
      if (!this.copies.has(table)) this.copies.set(table, new Map());
      const wanted = new Map<Prefix, NextHopSet>();
      const thrown: Prefix[] = [];
      for (const [prefix, route] of table.lookups) {
        const set = this.outcome(route.nexthop.resolution!.lookup!, prefix, table);
        if (set === THROW) thrown.push(prefix);
        table.sink.set(prefix, table.routeOf(route, set));
      }
      let steps = 0;
      for (const [prefix, target] of this.borrowed(table)) {
        if (target !== undefined) wanted.set(prefix, this.outcome(target, prefix, table));
        if (++steps % PREFIXES_PER_SLICE === 0) yield;
      }
      for (const [prefix, set] of wanted) if (set === THROW) thrown.push(prefix);
      this.replaceCopies(table, wanted);
      this.thrown.set(table, thrown);
      if (table.lookups.size > 0) continue;
      this.copies.delete(table);
      this.thrown.delete(table);
    }
  }

  /** Every prefix of the further RIBs, with the RIB in which `table` sends it on, if it does. */
  private *borrowed(table: Table): Generator<[Prefix, string | undefined]> {
    const isOwn = (cover: Prefix): boolean => (table.rib.routes.get(cover)?.owner ?? COPIES) !== COPIES;
    const lookups = [...table.lookups.keys()];
    for (const rib of lookups.length > 0 ? this.ribs.values() : []) {
      if (
        rib.isMain ||
        rib.family !== this.ribs.get(table.place.ribName)?.family ||
        !this.leadsTo(table, rib)
      )
        continue;
      for (const prefix of rib.table.candidates.keys()) {
        const cover =
          lookups.length === 1 && !covers(lookups[0]!, prefix)
            ? undefined
            : longestOver(prefix, table, isOwn);
        const goesOn =
          cover !== undefined && cover !== prefix && table.rib.routes.get(cover)!.owner === CLIENTS;
        yield [prefix, goesOn ? table.lookups.get(cover)?.nexthop.resolution!.lookup : undefined];
      }
    }
  }

  private leadsTo(from: Table, goal: ClientRib): boolean {
    const reached = new Set([from]);
    for (const table of reached) {
      for (const { nexthop } of table.lookups.values()) {
        const rib = this.ribs.get(nexthop.resolution!.lookup!)!;
        if (!rib.isMain) reached.add(rib.table);
      }
    }
    return reached.has(goal.table);
  }

  /** What becomes of a prefix's packets when they are looked up in a RIB. Lookups that go round in a circle fail. */
  private outcome(
    ribName: string,
    prefix: Prefix,
    from: Table,
    visited: readonly Table[] = [from],
  ): NextHopSet {
    const { table, isMain } = this.ribs.get(ribName)!;
    if (isMain) return from.place.id === MAIN_TABLE ? NO_ROUTE : THROW;
    const cover = visited.includes(table)
      ? undefined
      : longestOver(prefix, table, (each) => table.chosen(each) !== undefined);
    if (cover === undefined) return NO_ROUTE;
    const { set, lookup } = table.chosen(cover)!.nexthop.resolution!;
    return set ?? this.outcome(lookup!, prefix, from, [...visited, table]);
  }

  private replaceCopies(table: Table, wanted: Map<Prefix, NextHopSet>): void {
    const sink = table.rib.sinkFor(COPIES);
    const before = this.copies.get(table);
    for (const [prefix, nextHops] of wanted) {
      if (before?.get(prefix)?.key !== nextHops.key)
        sink.set(prefix, { nextHops, metric: 0, type: 'lookup', localOnly: true });
    }
    for (const prefix of before?.keys() ?? []) if (!wanted.has(prefix)) sink.set(prefix, undefined);
    this.copies.set(table, wanted);
  }
}
