/**
 * Brings the kernel into line with what is wanted, in slices of work: groups, then new routes, then
 * rules, and deletions last. Repairs take the same path.
 */
import type { Clock, Logger, Timer } from '../../protocol/host.ts';
import { MplsSettings } from '../encapsulation/mpls-settings.ts';
import { orRefusal, Paths } from '../encapsulation/paths.ts';
import type { KernelSettings } from '../kernel-settings.ts';
import type { KernelStatistics } from '../kernel-statistics.ts';
import type { KernelLinks } from '../links.ts';
import type { NetlinkChannel } from '../netlink/channel.ts';
import type { Groups } from './groups.ts';
import { LabelRoutes } from './labels.ts';
import { Multipaths } from './multipaths.ts';
import { Nexthops } from './nexthops.ts';
import { Reports } from './reports.ts';
import { ReversePathFilter } from './reverse-path.ts';
import { Routes } from './routes.ts';
import { Rules } from './rules.ts';
import { deleteNexthops, hasNexthopObjects, listRoutes } from './sweep.ts';
import { KernelTable } from './table.ts';

/** Each rewrite or deletion of a group waits for the kernel's readers to let go of it. */
const GROUPS_PER_SLICE = 64;
/** Those deletions hold the kernel's lock meanwhile, so they wait until a failover is over. */
const COLLECTION_DELAY_MS = 50;
/** A bulk load: so many routes were added in one batch, so recently. */
const BULK = { routes: 100, withinMs: 2000 };
const RETRY_MS = { first: 100, longest: 5000 };

export interface WriterOptions {
  readonly channel: NetlinkChannel;
  readonly clock: Clock;
  readonly links: KernelLinks;
  readonly log: Logger;
  readonly kernel: KernelSettings;
  /** A last chance to learn what other programs did. */
  beforeWriting(): void;
  /** Asks for `checkNexthops`, at a bounded rate. */
  suspectNexthops(): void;
}

export class FibWriter {
  readonly tables = new Map<number, KernelTable>();
  readonly reports: Reports;
  readonly nexthops: Groups;
  readonly rules: Rules;
  readonly labels: LabelRoutes;
  readonly reversePath: ReversePathFilter;
  private readonly paths: Paths;
  private readonly mpls: MplsSettings;
  private readonly routes: Routes[] = [];
  private readonly listeners = new Set<(drifted: boolean) => void>();
  /** A table for each update that waits, in their order. */
  private readonly updated: KernelTable[] = [];
  private intake: Iterator<void> | undefined;
  private kernel: KernelSettings;
  private nexthopsInDoubt = false;
  private scheduled = false;
  private sweepIsDue = false;
  private sparedLinks: ReadonlySet<number> = new Set();
  private bulkAt = -Infinity;
  private collectionIsDue = false;
  private readonly collector: Timer;
  private readonly retryTimer: Timer;
  private retryMs = RETRY_MS.first;

  constructor(private readonly options: WriterOptions) {
    const { channel, clock, links, log, kernel } = options;
    this.kernel = kernel;
    const { protocol } = kernel;
    const reports = (this.reports = new Reports(log));
    const paths = (this.paths = new Paths(channel, links, protocol, {
      hops: (which) => [...this.nexthops.hops(which), ...this.labels.hops()],
      decapsulated: () => this.routes.flatMap((routes) => [...routes.decapsulated]),
      suspect: options.suspectNexthops,
      eventsLost: () => {
        reports.counts.netlinkOverflows++;
        options.suspectNexthops();
      },
    }));
    const lacksObjects = kernel.nexthopObjects && !hasNexthopObjects(channel);
    if (lacksObjects) log.info({}, 'this kernel has no nexthop objects, so plain multipath routes are used');
    this.nexthops =
      kernel.nexthopObjects && !lacksObjects
        ? new Nexthops(channel, paths, protocol, reports)
        : new Multipaths(paths, () => deleteNexthops(channel, protocol));
    this.rules = new Rules(channel, protocol, reports);
    this.reversePath = new ReversePathFilter(protocol, log, () => this.nexthops.linksOfGroups());
    this.mpls = new MplsSettings(channel, links);
    this.labels = new LabelRoutes({
      channel,
      protocol,
      paths,
      settings: this.mpls,
      reports,
      updated: () => this.schedule(),
    });
    this.collector = clock.timer(() => {
      this.collectionIsDue = true;
      this.schedule();
    });
    this.retryTimer = clock.timer(() => {
      this.reports.logRefusals();
      this.retryMs = Math.min(2 * this.retryMs, RETRY_MS.longest);
      for (const routes of this.routes) routes.retry();
      if (this.rules.hasRefused) this.checkRules();
      this.checkNexthops();
    });
    const inherited = listRoutes(channel, protocol);
    for (const route of inherited) this.table(route.table).routes.adopt(route);
    if (inherited.length > 0) log.info({ routes: inherited.length }, 'adopted the routes of an earlier run');
  }

  get isLoading(): boolean {
    return this.options.clock.now() - this.bulkAt < BULK.withinMs;
  }

  /** Follows the updates that wait. */
  sweepUnclaimed(sparedLinks: ReadonlySet<number> = new Set()): void {
    this.sparedLinks = sparedLinks;
    this.sweepIsDue = true;
    this.schedule();
  }

  table(id: number): KernelTable {
    const known = this.tables.get(id);
    if (known) return known;
    const routes = new Routes(id, this.options.channel, this.nexthops, this.paths, this.kernel, this.reports);
    const table: KernelTable = new KernelTable(routes, this.nexthops, () => {
      this.updated.push(table);
      this.schedule();
    });
    this.routes.push(routes);
    this.tables.set(id, table);
    return table;
  }

  changeMetrics(kernel: KernelSettings): void {
    this.kernel = kernel;
    for (const routes of this.routes) routes.changeMetrics(kernel);
    this.schedule();
  }

  statistics(): KernelStatistics {
    const parts = [this.nexthops, this.labels, ...this.routes];
    return {
      ...this.reports.counts,
      routesRefused: parts.reduce((sum, each) => sum + each.countRefused(), 0),
    };
  }

  watchSettling(listener: (drifted: boolean) => void): () => void {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  }

  /** Compares our nexthops with the kernel's before anything more is written, and retries the missing. */
  checkNexthops(): void {
    this.nexthopsInDoubt = true;
    this.schedule();
  }

  checkRules(): void {
    this.rules.hasUnwritten = true;
    this.schedule();
  }

  schedule(): void {
    if (this.scheduled) return;
    this.scheduled = true;
    this.options.clock.defer(this.runSlice);
  }

  /** Unless they are kept, our label routes must be gone. */
  close(keepRoutes: boolean): void {
    this.reversePath.close();
    this.paths.close(keepRoutes);
    if (!keepRoutes) orRefusal(() => this.mpls.restore());
  }

  private readonly runSlice = (): void => {
    const { nexthops, routes, rules, labels, updated } = this;
    this.options.beforeWriting();
    if (this.nexthopsInDoubt) this.auditNexthops();
    if (updated.length > 0 && (this.intake ??= this.takeIn()).next().done) this.intake = undefined;
    if (this.sweepIsDue && updated.length === 0) this.sweep();
    if (nexthops.hasUnwritten) {
      for (const group of nexthops.write(GROUPS_PER_SLICE)) for (const each of routes) each.unpark(group);
      this.reversePath.groupsChanged();
    }
    // Until then a route could land on a group that is about to change.
    if (!nexthops.hasUnwritten) this.writeRoutes();
    if (labels.hasUnwritten) labels.write();

    const busy =
      updated.length > 0 ||
      nexthops.hasUnwritten ||
      rules.hasUnwritten ||
      labels.hasUnwritten ||
      routes.some((each) => each.hasUnwritten);
    const collects = !busy && this.collectionIsDue;
    if (collects) this.collectNexthops();
    this.scheduled = false;
    if (collects) this.collectionIsDue = nexthops.hasUnused;
    if (busy || this.collectionIsDue) this.schedule();
    else if (collects) this.paths.collect();
    else if (!this.collector.running) this.collector.start(COLLECTION_DELAY_MS);
    this.planRetry();
    if (!this.scheduled) this.announceSettling();
  };

  private sweep(): void {
    this.sweepIsDue = false;
    const routes = this.routes.reduce((sum, each) => sum + each.sweepUnclaimed(this.sparedLinks), 0);
    for (const part of [this.rules, this.labels, this.nexthops, this.paths]) part.sweepUnclaimed();
    if (routes > 0) this.options.log.info({ routes }, 'removing the routes that only an earlier run wanted');
  }

  private auditNexthops(): void {
    this.nexthopsInDoubt = false;
    this.paths.audit();
    this.labels.audit();
    const lost = this.nexthops.audit();
    for (const routes of this.routes) {
      routes.groupsLost(lost);
      routes.checkDecapsulation();
    }
    this.nexthops.retry();
  }

  private collectNexthops(): void {
    if (this.nexthops.collect(GROUPS_PER_SLICE)) this.reversePath.groupsChanged();
  }

  private *takeIn(): Generator<void> {
    const progress = { steps: 0 };
    for (let table; (table = this.updated[0]); this.updated.shift()) yield* table.takeIn(progress);
  }

  /** One batch. Removals wait for additions and rules, which may be what covers for them. */
  private writeRoutes(): void {
    const { channel, clock } = this.options;
    let room = channel.batchSize;
    for (const routes of this.routes) room -= routes.writeAdditions(room);
    if (channel.batchSize - room >= BULK.routes) this.bulkAt = clock.now();
    if (room === 0 || this.updated.length > 0) return;
    if (this.rules.hasUnwritten) this.rules.write();
    for (const routes of this.routes) room -= routes.writeRemovals(room);
  }

  private announceSettling(): void {
    const drifted = this.reports.takeDrift();
    for (const listener of this.listeners) listener(drifted);
  }

  private planRetry(): void {
    const hasRefused = [this.rules, this.labels, ...this.routes].some((each) => each.hasRefused);
    if (hasRefused || this.nexthops.hasIncomplete) {
      if (!this.retryTimer.running && !this.scheduled) this.retryTimer.start(this.retryMs);
      return;
    }
    this.retryTimer.stop();
    this.retryMs = RETRY_MS.first;
    this.reports.forgetRefusals();
  }
}
