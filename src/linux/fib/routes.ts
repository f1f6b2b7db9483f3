/** Our routes: what each should be, what the kernel has of it, and the writes that close the gap. */
import { formatPrefix, type Prefix, prefixLength } from '../../net/prefix.ts';
import { DISCARD, type InstallState, type NextHopSet } from '../../protocol/forwarding.ts';
import { ERRNO } from '../addon.ts';
import type { KernelSettings } from '../kernel-settings.ts';
import { describeError, type NetlinkChannel } from '../netlink/channel.ts';
import type { MessageWriter } from '../netlink/codec.ts';
import { deleteRoute, type KernelRoute, routeTypeOf, writeRoute } from '../netlink/route-messages.ts';
import { Group, type Nexthops } from './nexthops.ts';

interface Route {
  readonly prefix: Prefix;
  wanted: Group | undefined;
  /** What it points at in the kernel, if it is there. */
  held: Group | undefined;
  queued: boolean;
  /** The last audit since whose start the kernel has confirmed `held`. */
  confirmedIn: number;
}

const INSTALLED: InstallState = { installed: true };
export const NOT_INSTALLED: InstallState = { installed: false };
const OCCUPIED = 'another program has a route to this prefix with the same metric';

export class Routes {
  private readonly routes = new Map<Prefix, Route>();
  /** Stacks, so that the answer to a failure overtakes a bulk load. */
  private readonly additions: Route[] = [];
  private readonly removals: Route[] = [];
  private readonly refusals = new Map<Route, string>();
  /** Routes whose group the kernel does not have. */
  private readonly parked = new Map<Group, Set<Route>>();
  /** Held by a route with our number that points at something we did not choose. */
  private readonly unknown = new Group(DISCARD);
  private audit = 0;

  constructor(
    private readonly channel: NetlinkChannel,
    private readonly nexthops: Nexthops,
    private readonly settings: KernelSettings,
    private readonly refused: (cause: string, prefix: string) => void,
  ) {}

  get hasUnwritten(): boolean {
    return this.additions.length + this.removals.length > 0;
  }

  get hasRefused(): boolean {
    return this.refusals.size > 0;
  }

  metricOf(prefix: Prefix): number {
    return prefixLength(prefix) === 0 ? this.settings.defaultMetric : this.settings.metric;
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

  set(prefix: Prefix, set: NextHopSet | undefined): void {
    let route = this.routes.get(prefix);
    const before = route?.wanted;
    if (before?.set.key === set?.key) return;
    if (!route) {
      route = { prefix, wanted: undefined, held: undefined, queued: false, confirmedIn: 0 };
      this.routes.set(prefix, route);
    }
    route.wanted = set && this.nexthops.groupFor(set);
    if (route.wanted) route.wanted.wantedBy++;
    if (before) {
      before.wantedBy--;
      this.nexthops.release(before);
      const parked = this.parked.get(before);
      if (parked?.delete(route) && parked.size === 0) this.parked.delete(before);
    }
    this.refusals.delete(route);
    this.enqueue(route);
  }

  retry(): void {
    for (const route of this.refusals.keys()) this.enqueue(route);
  }

  /** Takes up the routes that waited for a group, if the kernel now has it. */
  unpark(group: Group): void {
    if (!group.usable) return;
    this.parked.get(group)?.forEach((route) => this.enqueue(route));
    this.parked.delete(group);
  }

  /** The kernel deletes a group's routes with it. */
  groupsLost(groups: ReadonlySet<Group>): void {
    if (![...groups].some(({ heldBy }) => heldBy > 0)) return;
    for (const route of this.routes.values()) {
      if (route.held && groups.has(route.held)) this.correct(route, undefined);
    }
  }

  /** Writes one batch. Removals wait for additions, which may be what covers for them. */
  write(mayRemove: boolean): void {
    const batch: Route[] = [];
    for (let taken = 0; taken < this.channel.batchSize; taken++) {
      const route = this.additions.pop() ?? (mayRemove ? this.removals.pop() : undefined);
      if (!route) break;
      route.queued = false;
      if (this.needsWrite(route)) batch.push(route);
    }
    const errors = this.channel.send(batch, this.encode);
    for (const route of batch) {
      const error = errors.get(route);
      const absent = error?.errno === ERRNO.ESRCH || error?.errno === ERRNO.ENOENT;
      if (!error || (absent && !route.wanted)) {
        this.hold(route, route.wanted);
        this.settle(route);
      } else if (absent && route.held) {
        this.correct(route, undefined);
      } else {
        const cause = error.errno === ERRNO.EEXIST ? OCCUPIED : describeError(error);
        if (this.refusals.get(route) !== cause) this.refused(cause, formatPrefix(route.prefix));
        this.refusals.set(route, cause);
      }
    }
  }

  /**
   * Another owner has a route with our prefix and metric. A replacement could hit theirs, so ours gives
   * way, and is from then on refused until theirs is gone. Tells whether we had one.
   */
  giveWay({ prefix, metric }: KernelRoute): boolean {
    const route = metric === this.metricOf(prefix) ? this.routes.get(prefix) : undefined;
    if (!route?.held) return false;
    this.channel.send([route], (writer) => deleteRoute(writer, prefix, this.settings.protocol, metric));
    this.correct(route, undefined);
    return true;
  }

  beginAudit(): void {
    this.audit++;
  }

  /** Checks routes with our number that a dump has just shown, and gives the number that were wrong. */
  compare(found: readonly KernelRoute[]): number {
    const strays: KernelRoute[] = [];
    let altered = 0;
    for (const actual of found) {
      const route = this.routes.get(actual.prefix);
      if (!route || actual.metric !== this.metricOf(actual.prefix)) strays.push(actual);
      else if (route.confirmedIn !== this.audit) {
        route.confirmedIn = this.audit;
        const type = routeTypeOf(route.held?.set.special);
        if (actual.nexthopId === route.held?.id && actual.type === type) continue;
        this.correct(route, this.unknown);
        altered++;
      }
    }
    const errors = this.channel.send(strays, (writer, { prefix, protocol, metric }) =>
      deleteRoute(writer, prefix, protocol, metric),
    );
    return altered + strays.length - errors.size;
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

  private needsWrite(route: Route): boolean {
    const { wanted, held } = route;
    if (wanted === held) {
      this.settle(route);
    } else if (!wanted || wanted.usable) {
      return true;
    } else {
      this.refusals.delete(route);
      this.parked.set(wanted, (this.parked.get(wanted) ?? new Set<Route>()).add(route));
    }
    return false;
  }

  private readonly encode = (writer: MessageWriter, { prefix, wanted, held }: Route): void => {
    const { protocol } = this.settings;
    if (wanted)
      writeRoute(
        writer,
        held ? 'replace' : 'create',
        prefix,
        protocol,
        this.metricOf(prefix),
        wanted.set.special ?? wanted.id,
      );
    else deleteRoute(writer, prefix, protocol, this.metricOf(prefix));
  };

  private settle(route: Route): void {
    if (this.refusals.size > 0) this.refusals.delete(route);
    if (!route.wanted) this.routes.delete(route.prefix);
  }

  private correct(route: Route, held: Group | undefined): void {
    this.hold(route, held);
    this.enqueue(route);
  }

  private hold(route: Route, group: Group | undefined): void {
    const before = route.held;
    route.held = group;
    route.confirmedIn = this.audit;
    if (group) group.heldBy++;
    if (!before) return;
    before.heldBy--;
    if (before !== this.unknown) this.nexthops.release(before);
  }

  private enqueue(route: Route): void {
    if (route.queued) return;
    route.queued = true;
    (route.wanted ? this.additions : this.removals).push(route);
  }
}
