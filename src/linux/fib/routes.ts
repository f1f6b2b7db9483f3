/** Our routes in one table: what each should be, what the kernel has of it, and the writes that close the gap. */
import { type Address, FAMILIES, UNSPECIFIED } from '../../net/address.ts';
import { formatPrefix, type Prefix, prefixFamily } from '../../net/prefix.ts';
import { PrefixMap } from '../../net/prefix-map.ts';
import { DISCARD, type InstallState, type NextHopSet, specialSet } from '../../protocol/forwarding.ts';
import { ERRNO } from '../addon.ts';
import type { Paths } from '../encapsulation/paths.ts';
import type { KernelSettings } from '../kernel-settings.ts';
import { describeError, type NetlinkChannel } from '../netlink/channel.ts';
import type { MessageWriter } from '../netlink/codec.ts';
import type { Leg } from '../netlink/leg-messages.ts';
import {
  deleteRoute,
  type KernelRoute,
  type OwnRoute,
  type RouteHome,
  routeTypeOf,
  specialOf,
  writeRoute,
} from '../netlink/route-messages.ts';
import { Group } from './group.ts';
import type { Groups } from './groups.ts';
import { INSTALLED, NOT_INSTALLED, type Reports } from './reports.ts';
import { Route } from './route.ts';
import type { RouteSources } from './sources.ts';

const OCCUPIED = 'another program has a route to this prefix with the same metric';
/** Differs from every source that a route may want, and from none. */
const UNKNOWN_SOURCE = UNSPECIFIED[4];

export class Routes {
  /** Hears of each route as it is asked for, withdrawn or swept. */
  onChange: ((prefix: Prefix, set: NextHopSet | undefined) => void) | undefined;
  /** The routes that need a device as well. */
  readonly decapsulated = new Set<Prefix>();
  private readonly routes = new PrefixMap<Route>();
  /** Stacks, so that the answer to a failure overtakes a bulk load. */
  private readonly additions: Route[] = [];
  private readonly removals: Route[] = [];
  private readonly refusals = new Map<Route, string>();
  /** Routes whose group the kernel does not have. */
  private readonly parked = new Map<Group, Set<Route>>();
  /** Held by a route with our number that points at something we did not choose, or no longer do. */
  private readonly unknown = new Group(DISCARD);
  private audit = 0;

  constructor(
    private readonly home: RouteHome,
    private readonly channel: NetlinkChannel,
    public nexthops: Groups,
    private readonly paths: Paths,
    private settings: KernelSettings,
    private readonly reports: Reports,
    private readonly sources: RouteSources,
  ) {}

  get hasUnwritten(): boolean {
    return this.additions.length + this.removals.length > 0;
  }

  get hasRefused(): boolean {
    return this.refusals.size > 0;
  }

  /** Leaves out the routes that their group's refusal counts. */
  countRefused(): number {
    if (!this.nexthops.hasIncomplete) return this.refusals.size;
    return [...this.refusals.keys()].filter(({ wanted }) => wanted?.refusal === undefined).length;
  }

  /** The metric is part of a route's identity, so each route is added anew before the old one goes. */
  changeMetrics(settings: KernelSettings): void {
    this.settings = settings;
    for (const route of this.routes.values()) if (route.isMoving(this.settings)) this.enqueue(route);
    this.retry();
  }

  /** Writes the routes again whose preferred source is wrong, or is one that the node has lost. */
  checkSources(lost?: Address): void {
    for (const route of this.routes.values()) {
      if (lost !== undefined && route.heldSource === lost) route.heldSource = UNKNOWN_SOURCE;
      if (route.held && route.heldSource !== this.sourceFor(route)) this.enqueue(route);
    }
  }

  /** Whether routes with the one set and with the other have the same preferred source. */
  shareSource(a: NextHopSet, b: NextHopSet): boolean {
    return FAMILIES.every(
      (family) => this.sources.sourceFor(family, a) === this.sources.sourceFor(family, b),
    );
  }

  /** Moves to another kind of group. Each route is replaced in place, and forwards as before until then. */
  regroup(nexthops: Groups): void {
    this.nexthops = nexthops;
    this.parked.clear();
    for (const route of this.routes.values()) {
      const { wanted, held } = route;
      const special = held && held !== this.unknown && !held.inherited && held.set.special;
      route.held = route.wanted = undefined;
      if (held) this.hold(route, special ? nexthops.find(held.set) : this.unknown);
      route.wanted = wanted && nexthops.groupFor(wanted.set);
      if (route.wanted) route.wanted.wantedBy++;
      this.enqueue(route);
    }
  }

  /** With those of an earlier run, which forward until they are swept. */
  *wantedPrefixes(): Generator<Prefix> {
    for (const { prefix, wanted, unclaimed } of this.routes.values()) if (wanted || unclaimed) yield prefix;
  }

  /** With the causes. */
  *refused(): Generator<[Prefix, string]> {
    for (const [{ prefix }, cause] of this.refusals) yield [prefix, cause];
    for (const [{ refusal }, routes] of this.parked)
      if (refusal !== undefined) for (const { prefix } of routes) yield [prefix, refusal];
  }

  groupOf(prefix: Prefix): Group | undefined {
    return this.routes.get(prefix)?.wanted;
  }

  stateOf(prefix: Prefix): InstallState {
    const route = this.routes.get(prefix);
    if (!route?.wanted || !this.nexthops.isWritten(route.wanted)) return NOT_INSTALLED;
    const refusal = this.refusals.get(route) ?? route.wanted.refusal;
    if (refusal !== undefined) return { installed: false, refusal };
    return route.held === route.wanted ? INSTALLED : NOT_INSTALLED;
  }

  /** Of two routes to one prefix, the kernel shows first the one that it uses. An audit removes the other. */
  adopt(found: OwnRoute): void {
    const { prefix, metric, type, nexthopId } = found;
    if (this.routes.has(prefix)) return;
    const special = nexthopId === 0 ? specialOf(type) : undefined;
    const held = special ? this.nexthops.find(specialSet(special)) : this.nexthops.inheritedGroup(found);
    const route = this.add(prefix);
    route.unclaimed = true;
    route.heldMetric = metric;
    route.heldSource = found.source;
    this.hold(route, held ?? this.unknown);
  }

  /** Gives the number of routes that will go. */
  sweepUnclaimed(sparedLinks: ReadonlySet<number>): number {
    const isSpared = ({ held }: Route): boolean =>
      held?.inheritedLinks.some((link) => sparedLinks.has(link)) ?? false;
    const unclaimed = [...this.routes.values()].filter((route) => route.unclaimed && !isSpared(route));
    for (const { prefix } of unclaimed) this.set(prefix, undefined);
    return unclaimed.length;
  }

  set(prefix: Prefix, set: NextHopSet | undefined): void {
    let route = this.routes.get(prefix);
    const before = route?.wanted;
    if (before?.set.key === set?.key && !route?.unclaimed) return;
    route ??= this.add(prefix);
    const inherited = route.unclaimed ? route.held : undefined;
    route.unclaimed = false;
    if (inherited) inherited.unclaimedBy--;
    const isClaimed = inherited && set && !set.special && this.nexthops.claim(inherited, set);
    route.wanted = isClaimed ? inherited : set && this.nexthops.groupFor(set);
    if (route.wanted) route.wanted.wantedBy++;
    if (set?.special === 'decapsulate') this.decapsulated.add(prefix);
    if (before) {
      if (before.set.special === 'decapsulate' && this.decapsulated.delete(prefix)) this.paths.release();
      before.wantedBy--;
      this.nexthops.release(before);
      const parked = this.parked.get(before);
      if (parked?.delete(route) && parked.size === 0) this.parked.delete(before);
    }
    this.refusals.delete(route);
    this.enqueue(route);
    this.onChange?.(prefix, set);
  }

  retry(): void {
    for (const route of this.refusals.keys()) this.enqueue(route);
  }

  checkDecapsulation(): void {
    for (const prefix of this.decapsulated) this.enqueue(this.routes.get(prefix)!);
  }

  /** Takes up the routes that waited for a group, if the kernel now has it. */
  unpark(group: Group): void {
    if (!group.usable) return;
    this.parked.get(group)?.forEach((route) => this.enqueue(route));
    this.parked.delete(group);
  }

  /** The kernel deletes an object's routes with it, but keeps those that spell out stale legs. */
  groupsLost(groups: ReadonlySet<Group>): void {
    if (![...groups].some(({ heldBy }) => heldBy > 0)) return;
    for (const route of this.routes.values()) {
      if (route.held && groups.has(route.held))
        this.correct(route, this.nexthops.areObjects ? undefined : this.unknown);
    }
  }

  /** Each takes up to `limit` routes, and gives their number. */
  writeAdditions(limit: number): number {
    return this.write(this.additions, limit);
  }

  writeRemovals(limit: number): number {
    return this.write(this.removals, limit);
  }

  /**
   * Another owner has a route with our prefix and metric. A replacement could hit theirs, so ours gives
   * way, and is from then on refused until theirs is gone. Tells whether we had one.
   */
  giveWay({ prefix, metric }: KernelRoute): boolean {
    const route = this.routes.get(prefix);
    if (!route?.held || route.heldMetric !== metric) return false;
    const target = prefixFamily(prefix) === 6 && this.nexthops.targetOf(route.held);
    this.remove([{ prefix, metric }], typeof target === 'object' ? target : undefined);
    this.correct(route, undefined);
    return true;
  }

  beginAudit(): void {
    this.audit++;
  }

  /** Checks routes with our number that a dump has just shown, and gives the number that were wrong. */
  compare(found: readonly OwnRoute[]): number {
    const strays: KernelRoute[] = [];
    let altered = 0;
    for (const actual of found) {
      const route = this.routes.get(actual.prefix);
      if (!route || actual.metric !== route.currentMetric(this.settings)) strays.push(actual);
      else if (route.confirmedIn !== this.audit) {
        route.confirmedIn = this.audit;
        const { held } = route;
        route.heldSource = actual.source;
        if (actual.source !== this.sourceFor(route)) this.enqueue(route);
        if (held === this.unknown || (held && this.pointsAt(actual, held))) continue;
        if (held) this.nexthops.prepareRepair?.(actual, held);
        route.heldMetric = actual.metric;
        this.correct(route, this.unknown);
        altered++;
      }
    }
    return altered + this.remove(strays);
  }

  /** Takes up the routes that the dump did not show, and returns their number. */
  *endAudit(): Generator<void, number> {
    let [seen, missing] = [0, 0];
    for (const route of this.routes.values()) {
      if (route.held && route.confirmedIn !== this.audit) {
        this.correct(route, undefined);
        missing++;
      }
      if (++seen % 8192 === 0) yield;
    }
    return missing;
  }

  private add(prefix: Prefix): Route {
    const route = new Route(prefix);
    this.routes.set(prefix, route);
    return route;
  }

  private pointsAt(actual: OwnRoute, group: Group): boolean {
    const special = group.inherited ? undefined : group.set.special;
    if (actual.type !== routeTypeOf(special)) return false;
    return special ? actual.nexthopId === 0 : this.nexthops.pointsAt(actual, group);
  }

  /** Whether the kernel could not tell a route with the one from a route with the other. */
  private areAlike(held: Group, wanted: Group): boolean {
    if (held.set.special === 'receive') return wanted.set.special === 'decapsulate';
    return !this.nexthops.areObjects && held.members !== '' && held.members === wanted.members;
  }

  private write(stack: Route[], limit: number): number {
    const taken = Math.min(limit, stack.length);
    if (taken === 0) return 0;
    const batch: Route[] = [];
    for (let left = taken; left > 0; left--) {
      const route = stack.pop()!;
      route.queued = false;
      if (this.needsWrite(route)) batch.push(route);
    }
    const errors = this.channel.send(batch, this.encode);
    this.reports.counts.routesWritten += batch.length - errors.size;
    const superseded: Pick<KernelRoute, 'prefix' | 'metric'>[] = [];
    for (const route of batch) {
      const moving = route.isMoving(this.settings);
      const error = errors.get(route);
      const absent = error?.errno === ERRNO.ESRCH || error?.errno === ERRNO.ENOENT;
      if (!error || (absent && !route.target)) {
        if (moving) superseded.push({ prefix: route.prefix, metric: route.heldMetric });
        route.heldMetric = route.metricToWrite(this.settings);
        route.heldSource = this.sourceFor(route);
        this.hold(route, route.target);
        this.settle(route);
        if (route.held !== route.wanted || route.isMoving(this.settings)) this.enqueue(route);
      } else if (absent && route.held && !moving) {
        this.correct(route, undefined);
      } else {
        this.refuse(route, error.errno === ERRNO.EEXIST ? OCCUPIED : describeError(error));
      }
    }
    this.remove(superseded);
    return taken;
  }

  private refuse(route: Route, cause: string): void {
    if (this.refusals.get(route) === cause) return;
    this.refusals.set(route, cause);
    this.reports.refused('routes', cause, formatPrefix(route.prefix));
    if (route.held === route.wanted) this.reports.drifted();
  }

  /** Gives the number that were there. */
  private remove(routes: readonly Pick<KernelRoute, 'prefix' | 'metric'>[], legs?: readonly Leg[]): number {
    const errors = this.channel.send(routes, (writer, { prefix, metric }) =>
      deleteRoute(writer, prefix, this.home, metric, legs),
    );
    this.reports.counts.routesWritten += routes.length - errors.size;
    return routes.length - errors.size;
  }

  private needsWrite(route: Route): boolean {
    const { wanted } = route;
    if (route.unclaimed && route.held) return false;
    if (route.held && wanted && this.areAlike(route.held, wanted)) this.hold(route, wanted);
    const refusal = wanted?.set.special === 'decapsulate' ? this.paths.decapsulate(route.prefix) : undefined;
    if (refusal !== undefined) {
      this.refuse(route, refusal);
    } else if (wanted === route.held && !route.isMoving(this.settings) && this.hasItsSource(route)) {
      this.settle(route);
    } else if (!wanted || wanted.usable || route.held === this.unknown) {
      return true;
    } else {
      this.refusals.delete(route);
      this.parked.set(wanted, (this.parked.get(wanted) ?? new Set<Route>()).add(route));
    }
    return false;
  }

  private readonly encode = (writer: MessageWriter, route: Route): void => {
    const { prefix, target, held, heldMetric } = route;
    const metric = route.metricToWrite(this.settings);
    const mode = held && metric === heldMetric ? 'replace' : 'create';
    if (!target) return deleteRoute(writer, prefix, this.home, metric);
    writeRoute(
      writer,
      mode,
      prefix,
      this.home,
      metric,
      target.set.special ?? this.nexthops.targetOf(target),
      this.sourceFor(route),
    );
  };

  private sourceFor({ prefix, wanted }: Route): Address | undefined {
    return wanted && this.sources.sourceFor(prefixFamily(prefix), wanted.set);
  }

  private hasItsSource(route: Route): boolean {
    return !route.held || route.heldSource === this.sourceFor(route);
  }

  private settle(route: Route): void {
    if (this.refusals.size > 0) this.refusals.delete(route);
    if (!route.wanted) this.routes.delete(route.prefix);
  }

  private correct(route: Route, held: Group | undefined): void {
    this.reports.drifted();
    this.hold(route, held);
    this.enqueue(route);
  }

  private hold(route: Route, group: Group | undefined): void {
    const before = route.held;
    route.held = group;
    route.confirmedIn = this.audit;
    if (group) group.heldBy++;
    if (group && route.unclaimed) group.unclaimedBy++;
    if (!before) return;
    before.heldBy--;
    if (route.unclaimed) before.unclaimedBy--;
    if (before !== this.unknown) this.nexthops.release(before);
  }

  private enqueue(route: Route): void {
    if (route.queued) return;
    route.queued = true;
    (route.wanted ? this.additions : this.removals).push(route);
  }
}
