/** Compares our routes with a dump, and reads other programs' along with them when those are in doubt. */
import type { Family } from '../../net/address.ts';
import type { Logger } from '../../protocol/host.ts';
import type { ForeignTable } from '../foreign/table.ts';
import { NetlinkChannel } from '../netlink/channel.ts';
import type { MessageReader } from '../netlink/codec.ts';
import { decodeRoute, type OwnRoute, requestRoutes, withLegs } from '../netlink/route-messages.ts';
import type { Ownership } from '../ownership.ts';
import type { FibWriter } from './writer.ts';

const EVERY_PROTOCOL = 0;
const MOST_IPV6_DUMPS = 4;

export class Audit {
  /** A dump runs in slices, between which the other channel writes. */
  private readonly channel = new NetlinkChannel();
  private dump: Generator<void, boolean> | undefined;
  private found = new Map<number, OwnRoute[]>();
  private wrong = 0;
  private isWhole = true;
  private eventsCame = false;

  constructor(
    private readonly writer: FibWriter,
    private readonly foreign: ForeignTable,
    private readonly ownership: Ownership,
    private readonly log: Logger,
    private readonly readEvents: () => void,
  ) {}

  /** Tells whether another is needed. */
  *run(): Generator<void, boolean> {
    const { writer, foreign } = this;
    const readsForeign = foreign.needsReading;
    if (readsForeign) foreign.beginReading();
    for (const { routes } of writer.tables.values()) routes.beginAudit();
    [this.wrong, this.isWhole] = [0, true];
    // The kernel leaves out the other owners' routes many times faster than we could read them.
    const protocol = readsForeign ? EVERY_PROTOCOL : this.ownership.protocol;
    yield* this.read(4, protocol);
    yield* readsForeign ? this.readAllOfIpv6() : this.read(6, protocol);
    if (readsForeign) foreign.endReading(this.isWhole);
    for (const { routes } of this.isWhole ? writer.tables.values() : []) {
      const missing = yield* routes.endAudit();
      this.wrong += missing;
    }
    writer.reports.counts.audits++;
    writer.reports.counts.repairs += this.wrong;
    if (this.wrong > 0) {
      this.log.warn({ routes: this.wrong }, "riftd's routes were changed behind its back, and are put right");
      writer.checkNexthops();
    }
    // A dump that runs beside writes can miss a route, so only a clean audit is the last.
    return this.wrong > 0 || !this.isWhole;
  }

  /**
   * The kernel writes each part of a dump ahead of time, so the one that waits is taken in between reading events
   * and acting on them, or the older news would have the last word.
   */
  beforeEvents(): void {
    this.eventsCame = true;
    this.step();
  }

  close(): void {
    this.channel.close();
  }

  /**
   * Linux resumes an IPv6 dump by counting from the start of a table that has changed, and so silently skips a route
   * for each that was deleted behind it. What one dump skips the next finds, as its parts end elsewhere.
   */
  private *readAllOfIpv6(): Generator<void> {
    const { counts } = this.writer.reports;
    for (let dumps = 0; dumps < MOST_IPV6_DUMPS; dumps++) {
      const { routesWritten } = counts;
      this.eventsCame = false;
      yield* this.read(6, EVERY_PROTOCOL);
      this.readEvents();
      if (!this.eventsCame && counts.routesWritten === routesWritten) return;
    }
  }

  private *read(family: Family, protocol: number): Generator<void> {
    this.dump = this.channel.dump((request) => requestRoutes(request, family, protocol), this.visit);
    for (this.step(); this.dump; this.step()) yield;
  }

  private step(): void {
    const result = this.dump?.next();
    if (!result) return;
    for (const [table, routes] of this.found) this.wrong += this.writer.table(table).routes.compare(routes);
    this.found.clear();
    if (!result.done) return;
    this.isWhole &&= result.value;
    this.dump = undefined;
  }

  private readonly visit = (message: MessageReader): void => {
    const route = decodeRoute(message);
    if (!route) return;
    if (this.ownership.hasRoute(route)) {
      const own = withLegs(route, message);
      if (!this.found.get(route.table)?.push(own)) this.found.set(route.table, [own]);
      return;
    }
    this.writer.giveWay(route);
    if (route.table === this.ownership.mainTable) this.foreign.found(route, message);
  };
}
