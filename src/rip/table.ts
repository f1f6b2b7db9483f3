/**
 * The routing table (RFC 2453 sections 3.8 and 3.9.2, RFC 2080 sections 2.3 and 2.4.2). It keeps only the best paths to a
 * prefix: a worse one that was remembered might since have come to lead back through us, and split horizon would hide that.
 */
import type { Address } from '../net/address.ts';
import type { Prefix } from '../net/prefix.ts';
import { PrefixMap } from '../net/prefix-map.ts';
import type { Clock, Timer } from '../protocol/host.ts';
import type { NextHop } from '../protocol/forwarding.ts';
import type { RipConfig, RipTimers } from './config.ts';
import type { Neighbor } from './neighbor.ts';
import { INFINITY } from './wire/message.ts';

export interface Path {
  readonly neighbor: Neighbor;
  gateway: Address;
  heardAt: number;
}

/** A route that this router brings in. */
export interface Origin {
  readonly type: 'connected' | 'external';
  readonly metric: number;
  readonly tag: number;
  /** Where it leads. */
  readonly hops: readonly NextHop[];
}

export class RipRoute {
  /** The RIB uses the paths. Otherwise they are not advertised, since traffic would not follow them. */
  isActive = false;
  origin: Origin | undefined;
  /** While it is unreachable, it is advertised so until then. */
  flushAt = 0;
  /** After a timeout, no worse path is taken until then, unless it is from a neighbor that timed out. */
  holdDown:
    { readonly until: number; readonly metric: number; readonly from: readonly Neighbor[] } | undefined;
  /** When it last took a path in place of, or beside, another. */
  turnedAt = -Infinity;

  constructor(
    readonly prefix: Prefix,
    /** These, the metric and the tag are what neighbors have said. */
    public paths: Path[] = [],
    public metric = INFINITY,
    public tag = 0,
  ) {}

  get advertisedMetric(): number {
    return this.origin?.metric ?? (this.isActive ? this.metric : INFINITY);
  }
}

export interface TableObserver {
  /** For the RIB. */
  pathsChanged(route: RipRoute): void;
  /** For the neighbors: the route change flag. */
  advertChanged(route: RipRoute): void;
}

const SHORTEST_SWEEP_INTERVAL_MS = 500;

const timersOf = ({ neighbor }: Path): RipTimers => neighbor.port.settings.timers;
export const expiryOf = (path: Path): number => path.heardAt + timersOf(path).invalidMs;

export class RipTable {
  readonly routes = new PrefixMap<RipRoute>();
  private readonly sweeper: Timer;
  private sweepAt = Infinity;

  constructor(
    private readonly clock: Clock,
    private readonly instance: { readonly config: RipConfig },
    private readonly observer: TableObserver,
  ) {
    this.sweeper = clock.timer(() => this.sweep());
  }

  stop(): void {
    this.sweeper.stop();
  }

  /** For an entry of the neighbor's latest packet. `metric` includes the link's cost. Tells whether there was room. */
  learn(prefix: Prefix, neighbor: Neighbor, gateway: Address, metric: number, tag: number): boolean {
    const route = this.routes.get(prefix);
    const held = route?.paths.find((path) => path.neighbor === neighbor);
    if (held) this.hearAgain(route!, held, gateway, metric, tag);
    if (held || metric === INFINITY) return true;
    const path = { neighbor, gateway, heardAt: neighbor.heardAt };
    if (route) this.consider(route, path, metric, tag);
    else if (this.routes.size < this.instance.config.routeLimit) this.add(prefix, path, metric, tag);
    else return false;
    return true;
  }

  originate(prefix: Prefix, origin: Origin | undefined): void {
    const route = origin ? this.obtain(prefix) : this.routes.get(prefix);
    if (!route || route.origin === origin) return;
    const wasOurs = route.origin !== undefined;
    route.origin = origin;
    if (wasOurs && !origin) route.turnedAt = this.clock.now();
    this.advertChanged(route);
  }

  setActive(prefix: Prefix, isActive: boolean): void {
    const route = this.routes.get(prefix);
    if (!route || route.isActive === isActive) return;
    route.isActive = isActive;
    if (!route.origin) this.advertChanged(route);
  }

  dropPaths(isLost: (path: Path, route: RipRoute) => boolean): void {
    for (const route of this.routes.values()) {
      const kept = route.paths.filter((path) => !isLost(path, route));
      if (kept.length < route.paths.length) this.setPaths(route, kept, route.metric, route.tag);
    }
  }

  endHoldDowns(): void {
    for (const route of this.routes.values()) route.holdDown = undefined;
  }

  /** Also for when timers have been shortened. */
  sweep(): void {
    const now = this.clock.now();
    let next = Infinity;
    for (const route of this.routes.values()) {
      const { paths, metric } = route;
      const alive = paths.filter((path) => expiryOf(path) > now);
      if (alive.length === 0 && paths.length > 0) {
        const until = now + Math.max(...paths.map((path) => timersOf(path).holddownMs));
        route.holdDown = { until, metric, from: paths.map(({ neighbor }) => neighbor) };
      }
      if (alive.length < paths.length) this.setPaths(route, alive, metric, route.tag);
      if (route.holdDown && route.holdDown.until <= now) route.holdDown = undefined;
      const deadlines = [...alive.map(expiryOf), route.holdDown?.until ?? 0, route.flushAt].filter(
        (time) => time > now,
      );
      if (deadlines.length === 0 && !route.origin) this.routes.delete(route.prefix);
      next = Math.min(next, ...deadlines);
    }
    this.sweepAt = Infinity;
    this.sweepBy(next);
  }

  private obtain(prefix: Prefix): RipRoute {
    let route = this.routes.get(prefix);
    if (!route) this.routes.set(prefix, (route = new RipRoute(prefix)));
    return route;
  }

  /** A new prefix has no path to compete with, and no advertisement to correct. */
  private add(prefix: Prefix, path: Path, metric: number, tag: number): void {
    const route = new RipRoute(prefix, [path], metric, tag);
    this.routes.set(prefix, route);
    this.sweepBy(expiryOf(path));
    this.observer.pathsChanged(route);
  }

  private hearAgain(route: RipRoute, path: Path, gateway: Address, metric: number, tag: number): void {
    const others = route.paths.filter((each) => each !== path);
    if (metric === INFINITY || (metric > route.metric && others.length > 0))
      return this.setPaths(route, others, route.metric, route.tag);
    const hasMoved = gateway !== path.gateway;
    path.gateway = gateway;
    path.heardAt = path.neighbor.heardAt;
    if (metric !== route.metric) this.setPaths(route, [path], metric, tag);
    else if (hasMoved || (tag !== route.tag && path === route.paths[0]))
      this.setPaths(route, route.paths, metric, path === route.paths[0] ? tag : route.tag);
  }

  /** For a neighbor that the route does not use. */
  private consider(route: RipRoute, path: Path, metric: number, tag: number): void {
    const { holdDown, paths } = route;
    // By address, since a hold-down may outlast the record of the neighbor.
    const isSender = ({ port, address }: Neighbor): boolean =>
      port === path.neighbor.port && address === path.neighbor.address;
    if (metric > route.metric || (holdDown && metric > holdDown.metric && !holdDown.from.some(isSender)))
      return;
    let kept = metric < route.metric ? [] : paths;
    if (kept.length >= this.instance.config.maximumPaths) {
      // An equal route replaces one that is halfway to its timeout.
      const fading = kept.find((each) => path.heardAt - each.heardAt >= timersOf(each).invalidMs / 2);
      if (!fading) return;
      kept = kept.filter((each) => each !== fading);
    }
    if (paths.length > 0 || route.flushAt > path.heardAt) route.turnedAt = path.heardAt;
    route.holdDown = undefined;
    this.sweepBy(expiryOf(path));
    this.setPaths(route, [...kept, path], metric, kept.length > 0 ? route.tag : tag);
  }

  private setPaths(route: RipRoute, paths: Path[], metric: number, tag: number): void {
    const [lost] = route.paths;
    route.paths = paths;
    route.metric = paths.length > 0 ? metric : INFINITY;
    route.tag = tag;
    const wasAdvertised = route.isActive && !route.origin;
    this.observer.pathsChanged(route);
    if (wasAdvertised) this.advertChanged(route, lost && timersOf(lost));
    else if (paths.length === 0) this.sweepBy(0);
  }

  /** A route that becomes unreachable is advertised so for the garbage-collection time. */
  private advertChanged(route: RipRoute, timers?: RipTimers): void {
    if (route.advertisedMetric === INFINITY) {
      const all = timers
        ? [timers]
        : Array.from(this.instance.config.interfaces.values(), (settings) => settings.timers);
      route.flushAt =
        this.clock.now() + Math.max(0, ...all.map(({ flushMs, invalidMs }) => flushMs - invalidMs));
      this.sweepBy(route.flushAt);
    }
    this.observer.advertChanged(route);
  }

  private sweepBy(time: number): void {
    if (time >= this.sweepAt) return;
    const now = this.clock.now();
    const at = Math.max(time, now + SHORTEST_SWEEP_INTERVAL_MS);
    if (at >= this.sweepAt) return;
    this.sweepAt = at;
    this.sweeper.start(at - now);
  }
}
