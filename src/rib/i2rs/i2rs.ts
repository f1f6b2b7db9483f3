/**
 * The RIBs as clients see them (RFC 8430 and 8431). A change goes through these steps:
 *
 *   client-rib, nexthops   hold what clients said
 *   resolver, resolve      find where each next hop leads
 *   table, lookups         hand each prefix's best usable route to a RIB, where it meets the protocols'
 *   rules                  lead packets to the tables
 *   reporter               tells clients what became of their routes
 *
 * RPCs and commits take turns, in slices. Between slices, what has changed is brought to the kernel.
 */
import { FAMILIES } from '../../net/address.ts';
import { type Prefix, prefixFamily } from '../../net/prefix.ts';
import type { Host } from '../../protocol/host.ts';
import { namesOf } from '../../protocol/links.ts';
import { sameValue } from '../../protocol/same-value.ts';
import { SlicedWork } from '../../protocol/sliced-work.ts';
import { MAIN_TABLE, type Rule } from '../../protocol/steering.ts';
import { messageOf } from '../../text/failure.ts';
import { Rib } from '../rib.ts';
import { ClientRib, type RibObserver } from './client-rib.ts';
import { EMPTY_I2RS, type I2rsConfig, MAIN_RIBS, type RibFamily } from './config.ts';
import { Lookups } from './lookups.ts';
import { nexthopChange } from './model/notifications.ts';
import type { Nexthop, Resolution } from './nexthops.ts';
import { Reporter } from './reporter.ts';
import { Resolver } from './resolver.ts';
import { reversePathChecksOf, rulesOf } from './rules.ts';
import type { StatusContext } from './status.ts';
import { type ClientRoute, Table } from './table.ts';

/** Far from the numbers that people and other programs give their tables. */
const FIRST_TABLE = 2_010_000;
const ROUTES_PER_SLICE = 4096;

/** It yields between routes. There the kernel may catch up, so each step must leave a state that it should have. */
export type Job<Result> = Generator<void, Result>;

export class I2rs implements StatusContext {
  readonly ribs = new Map<string, ClientRib>();
  readonly resolver: Resolver;
  /** When the ephemeral routes were last lost, in milliseconds since 1970. */
  readonly epoch: number;
  config: I2rsConfig = EMPTY_I2RS;
  /** It becomes `config` when its turn comes. */
  latestConfig = this.config;

  private readonly lookups = new Lookups(this.ribs);
  private readonly reporter: Reporter;
  private readonly work: SlicedWork;
  private readonly jobs: (() => Generator<void>)[] = [];
  private readonly unwatch: (() => void)[];
  /** Each table that exists, with the RIB that it belongs to. */
  private readonly owners = new Map<Table, ClientRib>();
  private readonly freedTableIds: number[] = [];
  private nextTableId = FIRST_TABLE;
  private changedRoutes: ClientRoute[] = [];
  private rules: readonly Rule[] = [];
  private isWorking = false;
  private followsForeign = false;

  constructor(
    readonly host: Host,
    readonly main: Rib,
  ) {
    this.epoch = host.clock.wallTime();
    this.resolver = new Resolver(host, this.ribs);
    this.resolver.lookupLimit = this.config.lookupLimit;
    this.reporter = new Reporter(host, this, () => this.isWorking);
    this.work = new SlicedWork(host.clock, () => this.runJobs());
    for (const family of FAMILIES) this.addRib(MAIN_RIBS[family], family);
    this.unwatch = [
      main.watchProtocols((prefix) => this.protocolRouteChanged(prefix)),
      host.links.watch((before, after) => {
        this.resolver.linkChanged([before, after].flatMap((link) => (link ? namesOf(link) : [])));
        if (!sameValue(before?.altNames ?? [], after?.altNames ?? [])) this.altNamesChanged();
        if (this.resolver.hasWork) this.work.request();
      }),
      host.steering.watchSettling((drifted) => {
        if (drifted) this.watchAll();
        this.reporter.check(true);
      }),
    ];
  }

  get isBusy(): boolean {
    return this.work.isBusy;
  }

  get steering(): Host['steering'] {
    return this.host.steering;
  }

  stop(): void {
    for (const unwatch of this.unwatch) unwatch();
    this.work.stop();
    this.reporter.stop();
  }

  checkReversePaths(
    ribs: Parameters<typeof reversePathChecksOf>[0],
    { interfaces }: I2rsConfig = this.config,
  ): void {
    this.steering.setReversePathChecks(
      reversePathChecksOf(
        ribs,
        interfaces.map((name) => this.kernelName(name)),
      ),
    );
  }

  /** The kernel's rules and filters know a link only by its own name. */
  private kernelName(name: string): string {
    return this.resolver.linkNamed(name)?.name ?? name;
  }

  private altNamesChanged(): void {
    const complain = (error: unknown): void =>
      this.host.log.error(
        { cause: messageOf(error) },
        'the reverse path check cannot follow the name of a link',
      );
    this.run(this.renewReversePathChecks(), false, () => {}, complain);
  }

  private *renewReversePathChecks(): Job<void> {
    yield this.checkReversePaths([...this.ribs.values()]);
  }

  isTied(ribName: string): boolean {
    return this.config.interfaces.length > 0 || this.ribs.get(ribName)?.isMain === true;
  }

  /** Calls back once the job's changes are on their way to the kernel. An `atomic` job's all leave together. */
  run<Result>(
    job: Job<Result>,
    atomic: boolean,
    done: (result: Result) => void,
    failed: (error: unknown) => void,
  ): void {
    this.jobs.push(() => this.runJob(job, atomic, done, failed));
    this.work.request();
  }

  addRib(name: string, family: RibFamily): ClientRib {
    const rib = new ClientRib(name, family, this.observer);
    this.ribs.set(name, rib);
    this.invalidateAll();
    return rib;
  }

  *removeRib(rib: ClientRib): Job<void> {
    for (const route of rib.routes.values()) yield rib.remove(route);
    for (const nexthop of rib.nexthops.all.values()) this.resolver.forget(nexthop);
    this.ribs.delete(rib.name);
    this.invalidateAll();
  }

  invalidateAll(): void {
    for (const { nexthops } of this.ribs.values())
      for (const nexthop of nexthops.all.values()) this.resolver.invalidate(nexthop);
  }

  watchAll(): void {
    for (const rib of this.ribs.values())
      for (const route of rib.routes.values()) this.reporter.watch(rib, route);
  }

  private readonly observer: RibObserver = {
    changed: (nexthop) => this.resolver.invalidate(nexthop),
    gone: (nexthop) => this.resolver.forget(nexthop),
    routeChanged: (rib, route) => {
      // At once, so that a route's deletion is told before the route that takes its index.
      this.reporter.watch(rib, route);
      this.changedRoutes.push(route);
      this.resolver.prefixChanged(route.prefix);
    },
    openTable: (rib, selector) => {
      const { steering, clock } = this.host;
      const isMain = rib.isMain && Object.keys(selector).length === 0;
      const id =
        rib.family === 'mpls'
          ? undefined
          : isMain
            ? MAIN_TABLE
            : (this.freedTableIds.pop() ?? this.nextTableId++);
      const routes = isMain
        ? this.main
        : new Rib(id === undefined ? steering.labels : steering.table(id), clock);
      const table = new Table({ id, ribName: rib.name, ...selector }, routes);
      this.owners.set(table, rib);
      return table;
    },
  };

  /** On the protocols' fast path, so it costs little while no client has a route. */
  private protocolRouteChanged(prefix: Prefix): void {
    const rib = this.ribs.get(MAIN_RIBS[prefixFamily(prefix)])!;
    const rival = rib.routes.size > 0 ? rib.table.candidates.get(prefix) : undefined;
    for (let route = rival; route; route = route.next) this.reporter.watch(rib, route);
    this.resolver.prefixChanged(prefix);
    if (rival || this.resolver.hasWork || this.lookups.inUse) this.work.request();
  }

  private *runJobs(): Generator<void> {
    this.isWorking = true;
    if (this.jobs.length === 0) yield* this.settle();
    for (let job; (job = this.jobs.shift());) yield* job();
    this.isWorking = false;
    this.reporter.check(false);
  }

  private *runJob<Result>(
    job: Job<Result>,
    atomic: boolean,
    done: (result: Result) => void,
    failed: (error: unknown) => void,
  ): Generator<void> {
    let finish: (() => void) | undefined;
    while (!finish) {
      try {
        let step = job.next();
        for (let count = 1; !step.done && count < ROUTES_PER_SLICE; count++) step = job.next();
        const last = step;
        if (last.done) finish = (): void => done(last.value);
      } catch (error) {
        finish = (): void => failed(error);
      }
      if (finish || !atomic) yield* this.settle();
      if (!finish) yield;
    }
    finish();
  }

  private *settle(): Generator<void> {
    const moved = yield* this.resolver.run();
    if (this.resolver.looksUpAddresses && !this.followsForeign) {
      yield* this.followForeign();
      for (const [nexthop, before] of yield* this.resolver.run())
        if (!moved.has(nexthop)) moved.set(nexthop, before);
    }
    const changed = this.changedRoutes;
    this.changedRoutes = [];
    yield* this.collectUsers(moved, changed);
    yield* this.choose(changed);
    yield* this.lookups.update([...this.owners.keys()]);
    for (const [table, rib] of this.owners) {
      table.sink.commit();
      if (table.candidates.size === 0 && (table !== rib.table || this.ribs.get(rib.name) !== rib))
        this.closeTable(table, rib);
    }
    const rules = rulesOf([...this.ribs.values()], this.config.interfaces, this.lookups.thrown).map(
      (rule) => ({ ...rule, interface: rule.interface && this.kernelName(rule.interface) }),
    );
    if (!sameValue(rules, this.rules)) this.steering.setRules((this.rules = rules));
  }

  /** Other programs' routes are read when the first address is looked up, as there may be millions. */
  private *followForeign(): Generator<void> {
    const { foreignRoutes } = this.host;
    let isRead = false;
    this.followsForeign = true;
    this.unwatch.push(
      foreignRoutes.watch((prefix) => {
        if (!isRead) return;
        this.resolver.prefixChanged(prefix);
        if (this.resolver.hasWork) this.work.request();
      }),
    );
    while (!foreignRoutes.isCurrent) yield;
    isRead = true;
    this.invalidateAll();
  }

  /** Adds the routes of the next hops that moved. */
  private *collectUsers(
    moved: ReadonlyMap<Nexthop, Resolution | undefined>,
    routes: ClientRoute[],
  ): Generator<void> {
    const { notifier } = this.host;
    const ribNames = new Set<string>();
    for (const [nexthop, before] of moved) {
      // The routes of a new one are new too.
      if (before) ribNames.add(nexthop.ribName);
      const turned = !before || (before.fault === undefined) !== (nexthop.resolution!.fault === undefined);
      if (turned && notifier.isHeard) notifier.send(nexthopChange(nexthop));
    }
    let count = 0;
    for (const name of ribNames) {
      for (const route of this.ribs.get(name)!.routes.values()) {
        if (moved.has(route.nexthop)) routes.push(route);
        if (++count % (16 * ROUTES_PER_SLICE) === 0) yield;
      }
    }
  }

  private *choose(routes: readonly ClientRoute[]): Generator<void> {
    let count = 0;
    for (const { table, prefix } of routes) {
      const rib = this.owners.get(table)!;
      const best = table.choose(prefix);
      for (let rival = best; rival; rival = rival.next) this.reporter.watch(rib, rival);
      if (count++ === ROUTES_PER_SLICE) yield void (count = 0);
    }
  }

  private closeTable(table: Table, rib: ClientRib): void {
    this.owners.delete(table);
    rib.close(table);
    if (table.place.id !== undefined) this.freedTableIds.push(table.place.id);
  }
}
