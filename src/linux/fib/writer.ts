/**
 * Brings the kernel into line with what is wanted, in slices of work: groups, then new routes, then
 * rules, and deletions last. Repairs take the same path.
 */
import type { Prefix } from '../../net/prefix.ts';
import type { Clock, Links, Logger, Timer } from '../../protocol/host.ts';
import { MplsSettings } from '../encapsulation/mpls-settings.ts';
import { orRefusal, Paths } from '../encapsulation/paths.ts';
import { type KernelSettings, metricOf } from '../kernel-settings.ts';
import type { KernelStatistics } from '../kernel-statistics.ts';
import type { KernelLinks } from '../links.ts';
import type { NetlinkChannel } from '../netlink/channel.ts';
import type { KernelRoute } from '../netlink/route-messages.ts';
import type { Ownership } from '../ownership.ts';
import type { Groups } from './groups.ts';
import { LabelRoutes } from './labels.ts';
import { Multipaths } from './multipaths.ts';
import { Nexthops } from './nexthops.ts';
import { Reports } from './reports.ts';
import { ReversePathFilter } from './reverse-path.ts';
import { Routes } from './routes.ts';
import { Rules } from './rules.ts';
import { PreferredSources } from './sources.ts';
import { deleteNexthops, hasNexthopObjects, listRoutes } from './sweep.ts';
import { KernelTable } from './table.ts';
import { ZEBRA_RUNS, zebraRuns } from './zebra.ts';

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
  /** Those of them that are in our VRF. */
  readonly ownLinks: Links;
  readonly ownership: Ownership;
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
  readonly main: KernelTable;
  readonly sources: PreferredSources;
  nexthops: Groups;
  /** Why routes spell out their hops, if they do. */
  withoutObjects: string | undefined;
  /** While it is true, routes that an earlier run left may yet be asked for. */
  sweepWaitsFor: () => boolean = () => false;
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
  private isSwept = false;
  private sparedLinks: ReadonlySet<number> = new Set();
  private bulkAt = -Infinity;
  private collectionIsDue = false;
  private readonly collector: Timer;
  private readonly retryTimer: Timer;
  private retryMs = RETRY_MS.first;

  constructor(private readonly options: WriterOptions) {
    const { channel, clock, links, log, kernel, ownership } = options;
    this.kernel = kernel;
    const protocol = ownership.globalProtocol;
    const reports = (this.reports = new Reports(log));
    const paths = (this.paths = new Paths(channel, links, ownership, {
      hops: (which) => [...this.nexthops.hops(which), ...this.labels.hops()],
      decapsulated: () => this.routes.flatMap((routes) => [...routes.decapsulated]),
      suspect: options.suspectNexthops,
      eventsLost: () => {
        reports.counts.netlinkOverflows++;
        options.suspectNexthops();
      },
    }));
    const obstacle = this.objectsObstacle();
    this.nexthops = obstacle ? this.multipaths(obstacle) : new Nexthops(channel, paths, ownership, reports);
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
    this.sources = new PreferredSources(options.ownLinks, kernel.preferredSources, (lost) => {
      for (const routes of this.routes) routes.checkSources(lost);
      this.schedule();
    });
    this.main = this.table(ownership.mainTable);
    const inherited = listRoutes(channel, ownership);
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
    const { channel, ownership } = this.options;
    const home = {
      table: id,
      protocol: ownership.protocol,
      get loopbackIndex() {
        return ownership.loopbackIndex;
      },
    };
    const sources = id === ownership.mainTable ? this.sources : this.sources.ipv6Only;
    const routes = new Routes(home, channel, this.nexthops, this.paths, this.kernel, this.reports, sources);
    const table: KernelTable = new KernelTable(routes, () => {
      this.updated.push(table);
      this.schedule();
    });
    this.routes.push(routes);
    this.tables.set(id, table);
    return table;
  }

  metricOf(prefix: Prefix): number {
    return metricOf(prefix, this.kernel);
  }

  /** Hears of another owner's route, which may have the prefix and metric of one of ours. */
  giveWay(route: KernelRoute): void {
    if (this.tables.get(route.table)?.routes.giveWay(route)) this.schedule();
  }

  /** From now on each route spells out its hops. The objects go once no route is left on them. */
  giveUpObjects(cause: string): void {
    if (!this.nexthops.areObjects) return;
    this.nexthops = this.multipaths(cause);
    for (const routes of this.routes) routes.regroup(this.nexthops);
    if (this.isSwept) this.nexthops.sweepUnclaimed();
    this.collectionIsDue = false;
    this.schedule();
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
      vrf: this.options.ownership.vrf,
      table: this.options.ownership.mainTable,
      withoutObjects: this.withoutObjects,
      preferredSources: this.sources.inUse(),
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
    // What it learns may make us give up nexthop objects, so it comes first.
    this.options.beforeWriting();
    const { nexthops, routes, rules, labels, updated } = this;
    if (this.nexthopsInDoubt) this.auditNexthops();
    if (updated.length > 0 && (this.intake ??= this.takeIn()).next().done) this.intake = undefined;
    if (this.sweepIsDue && updated.length === 0 && !this.sweepWaitsFor()) this.sweep();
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

  private objectsObstacle(): string | undefined {
    const { channel, kernel, ownership } = this.options;
    if (!kernel.nexthopObjects) return 'nexthop-objects is false';
    if (!hasNexthopObjects(channel)) return 'this kernel has no nexthop objects';
    if (ownership.twin !== undefined) return `the VRF ${ownership.twin} has the same range of nexthop IDs`;
    return zebraRuns() ? ZEBRA_RUNS : undefined;
  }

  private multipaths(cause: string): Multipaths {
    const { channel, kernel, log, ownership } = this.options;
    if (kernel.nexthopObjects) log.info({ cause }, 'plain multipath routes are used, and no nexthop objects');
    this.withoutObjects = cause;
    // Objects in a shared range may be those of the riftd that started before the other VRF existed.
    return new Multipaths(this.paths, () => ownership.twin ?? deleteNexthops(channel, ownership));
  }

  private sweep(): void {
    this.sweepIsDue = false;
    this.isSwept = true;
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
