/**
 * One instance of RIPv2 (RFC 2453) or RIPng (RFC 2080). Only `wire/` knows the difference.
 *
 *   input, guard, neighbor   check a datagram, and hand its entries to the table
 *   table, origins           hold the best paths with their timers, and the routes that this router brings in
 *   rib-route                turns a route's paths into what the RIB takes
 *   view, updates, sender    decide for each interface what is said, when, and in which packets
 */
import type { Address } from '../net/address.ts';
import type { Explainer } from '../protocol/explanation.ts';
import type { Host, Link, Timer } from '../protocol/host.ts';
import type { ProtocolInstance } from '../protocol/instance.ts';
import { linksByName } from '../protocol/links.ts';
import type { Finding, Metric } from '../protocol/monitoring.ts';
import type { Route, RouteSink, WatchRoutes } from '../protocol/routes.ts';
import { SlicedWork } from '../protocol/sliced-work.ts';
import type { StateNode } from '../protocol/state.ts';
import type { RipConfig } from './config.ts';
import { ripExplainer } from './explain.ts';
import { RipInterface } from './interface.ts';
import { ripState } from './model/state.ts';
import { ripFindings, ripMetrics } from './monitoring.ts';
import { Origins } from './origins.ts';
import { standsFor, toRibRoute } from './rib-route.ts';
import { type RipRoute, RipTable } from './table.ts';
import { DIALECTS } from './wire/dialects.ts';
import type { Dialect } from './wire/message.ts';

/** Neighbors answer our first request within this time of each other. */
const ANSWER_MS = 500;
/** For the neighbors to act on our last update, and the longest that sending it may take. */
const DRAIN_MS = { spread: 500, longest: 5000 };

export class RipInstance implements ProtocolInstance<RipConfig> {
  readonly owner: string;
  readonly dialect: Dialect;
  readonly table: RipTable;
  readonly origins: Origins;
  readonly explainer: Explainer = ripExplainer(this);
  /** By name. */
  readonly interfaces = new Map<string, RipInterface>();
  readonly statistics = { requestsReceived: 0, requestsSent: 0, responsesReceived: 0, responsesSent: 0 };
  readonly countingSince: number;
  ownAddresses: ReadonlySet<Address> = new Set();
  isDraining = false;
  /** When a route was last refused for lack of room. */
  refusedAt = -Infinity;

  private readonly commit: SlicedWork;
  private readonly unwatch: (() => void)[];
  private readonly startedAt: number;
  private learnedAt: number;
  private drainer: Timer | undefined;
  /** The prefixes of a response mostly get equal routes, and then share one. */
  private latestRoute: Route | undefined;

  constructor(
    readonly host: Host,
    public config: RipConfig,
    private readonly sink: RouteSink,
    watchRoutes: WatchRoutes,
  ) {
    const { clock, links } = host;
    this.owner = config.owner;
    this.dialect = DIALECTS[config.version];
    this.countingSince = clock.wallTime();
    this.startedAt = this.learnedAt = clock.now();
    this.commit = new SlicedWork(clock, () => {
      this.learnedAt = clock.now();
      sink.commit();
    });
    this.table = new RipTable(clock, this, {
      pathsChanged: (route) => this.install(route),
      advertChanged: (route) => this.flag((port) => port.view.follow(route)),
    });
    this.origins = new Origins(this, links, watchRoutes, () => this.flag(({ view }) => view.followDefault()));
    this.unwatch = [
      links.watch(() => this.followLinks()),
      watchRoutes(config.version, (prefix, active) =>
        this.table.setActive(prefix, active?.owner.name === this.owner),
      ),
    ];
    this.reconfigure(config);
  }

  get hasCaughtUp(): boolean {
    const now = this.host.clock.now();
    const isQuiet = !this.commit.isBusy && now - this.learnedAt > ANSWER_MS;
    return isQuiet || now - this.startedAt > 10 * ANSWER_MS;
  }

  /** A neighbor that does not answer a request has then sent two regular updates, at the longest jitter. */
  get relearningMs(): number {
    const longest = Math.max(
      0,
      ...Array.from(this.interfaces.values(), ({ settings }) => settings.timers.updateMs),
    );
    return this.startedAt + 3 * longest - this.host.clock.now();
  }

  links(): Link[] {
    return [...this.interfaces.values()].flatMap(({ link }) => (link && !link.loopback ? [link] : []));
  }

  state(): StateNode {
    return ripState(this);
  }

  metrics(): Metric[] {
    return ripMetrics(this);
  }

  findings(): Iterable<Finding> {
    return ripFindings(this);
  }

  reconfigure(config: RipConfig): void {
    const before = this.config;
    this.config = config;
    for (const [name, port] of this.interfaces) {
      if (config.interfaces.has(name)) continue;
      port.sayGoodbye();
      port.close();
      this.interfaces.delete(name);
    }
    this.origins.reconfigure();
    for (const [name, settings] of config.interfaces) {
      if (this.interfaces.has(name)) this.interfaces.get(name)!.reconfigure(settings);
      else this.interfaces.set(name, new RipInterface(this, name, settings));
    }
    this.followLinks();
    this.flag(({ view, settings }) => settings.originatesDefault && view.followDefault());
    if (config.maximumPaths < before.maximumPaths)
      this.table.dropPaths((path, { paths }) => paths.indexOf(path) >= config.maximumPaths);
    if (config.distance !== before.distance)
      for (const route of this.table.routes.values()) this.install(route);
    this.table.sweep();
  }

  /** `clear-rip-route`. */
  clear(): void {
    this.table.dropPaths(() => true);
    this.table.endHoldDowns();
    this.origins.renew();
    for (const port of this.interfaces.values()) port.askForRoutes();
  }

  drain(done: () => void): void {
    const { clock } = this.host;
    const ports = [...this.interfaces.values()].filter(
      ({ neighbors, fault }) => neighbors.size > 0 || fault === undefined,
    );
    const deadline = clock.now() + DRAIN_MS.longest;
    this.isDraining = true;
    for (const port of ports)
      port.sender.add({ key: 'drain', prefixes: port.view.prefixes(), targets: () => port.audience }, true);
    let wasSent = false;
    this.drainer = clock.timer(() => {
      if (wasSent || clock.now() >= deadline) return done();
      wasSent = !ports.some(({ sender }) => sender.has('drain'));
      this.drainer!.start(DRAIN_MS.spread / (wasSent ? 1 : 10));
    });
    this.drainer.start(0);
  }

  retire(): void {
    for (const port of this.interfaces.values()) port.sayGoodbye();
    this.stop();
  }

  stop(): void {
    for (const unwatch of this.unwatch) unwatch();
    for (const part of [this.origins, this.table, this.commit, this.drainer, ...this.interfaces.values()])
      part?.stop();
  }

  private followLinks(): void {
    const links = linksByName(this.host.links.all(), this.interfaces);
    this.ownAddresses = new Set(
      [...links.values()].flatMap(({ addresses }) => addresses.map(({ address }) => address)),
    );
    for (const [name, port] of this.interfaces) port.follow(links.get(name));
    this.origins.followInterfaces(this.interfaces.values());
  }

  private flag(prefixOf: (port: RipInterface) => RipRoute['prefix'] | undefined): void {
    for (const port of this.interfaces.values()) {
      const prefix = prefixOf(port);
      if (prefix !== undefined) port.updates.flag(prefix);
    }
  }

  private install(route: RipRoute): void {
    this.sink.set(route.prefix, route.paths.length > 0 ? this.ribRouteOf(route) : undefined);
    this.commit.request();
  }

  private ribRouteOf(route: RipRoute): Route {
    const { distance } = this.config;
    if (!this.latestRoute || !standsFor(this.latestRoute, route, distance))
      this.latestRoute = toRibRoute(route, distance);
    return this.latestRoute;
  }
}
