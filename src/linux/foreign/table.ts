/**
 * Other programs' routes in the main table: one dump, and then events, so that the cost follows what changed.
 * Defaults and routes without a gateway are always kept, as they tell who wins over us and what is connected.
 * The others, of which there may be millions, are kept only while somebody watches.
 */
import { type Address, isLinkLocal, isMulticast } from '../../net/address.ts';
import { type Prefix, prefixAddress, prefixLength } from '../../net/prefix.ts';
import { PrefixTable } from '../../net/prefix-table.ts';
import type { ForeignListener, ForeignRoute, ForeignRoutes } from '../../protocol/forwarding.ts';
import type { Clock } from '../../protocol/host.ts';
import { sameValue } from '../../protocol/same-value.ts';
import { SlicedWork } from '../../protocol/sliced-work.ts';
import type { NetlinkChannel } from '../netlink/channel.ts';
import { type MessageReader, NLM_F_APPEND, NLM_F_REPLACE } from '../netlink/codec.ts';
import { readRouteLegs } from '../netlink/leg-messages.ts';
import { type KernelRoute, routeBesidePrefix, RTM_DELROUTE } from '../netlink/route-messages.ts';
import { legKey, type RouteInfo } from './route-info.ts';
import { RouteInfos } from './route-infos.ts';

const PREFIXES_PER_STEP = 1024;
const MOST_SHORTCUTS = 4096;

/** A prefix's routes, in the order in which the kernel tries them. */
type Entry = readonly RouteInfo[];
const NONE: Entry = [];

export interface ForeignTableOptions {
  readonly channel: NetlinkChannel;
  readonly clock: Clock;
  ourMetric(): number;
  /** `needsReading` has become true. */
  requestAudit(): void;
  /** Hears of every prefix whose routes changed, with the infos that it had and has. */
  changed(prefix: Prefix, before: Entry, after: Entry): void;
}

export const usedOf = (entry: Entry): RouteInfo | undefined =>
  entry.find(({ isGone, isSkipped }) => !isGone && !isSkipped);

function isReported(prefix: Prefix): boolean {
  const address = prefixAddress(prefix);
  return prefixLength(prefix) > 0 && !isLinkLocal(address) && !isMulticast(address);
}

export class ForeignTable implements ForeignRoutes {
  /** The next audit must dump every owner's routes, and pass them to `found`. */
  needsReading = true;
  private readonly entries = new PrefixTable<Entry>();
  private readonly infos: RouteInfos;
  /** By the bytes of a message, which saves decoding the legs of a million routes. */
  private readonly shortcuts = new Map<string, RouteInfo>();
  /** Those whose prefixes have yet to follow a change. */
  private readonly stale = new Set<RouteInfo>();
  private following: RouteInfo | undefined;
  /** During a dump, those from before it. */
  private outdated: ReadonlySet<RouteInfo> | undefined;
  private readonly listeners = new Set<ForeignListener>();
  /** Those that have yet to be told what exists. */
  private readonly newcomers = new Set<ForeignListener>();
  private readonly work: SlicedWork;
  /** A dump has ended since the first listener came, and every route is kept since. */
  private isWhole = false;

  constructor(private readonly options: ForeignTableOptions) {
    this.work = new SlicedWork(options.clock, () => this.catchUp());
    this.infos = new RouteInfos(options.channel, options.ourMetric, (info) => {
      this.stale.add(info);
      this.work.request();
    });
  }

  get isCurrent(): boolean {
    return this.listeners.size === 0 || (this.isWhole && !this.work.isBusy);
  }

  get isBeingRead(): boolean {
    return this.outdated !== undefined;
  }

  watch(listener: ForeignListener): () => void {
    if (this.listeners.size === 0) this.watchersChanged();
    this.listeners.add(listener);
    this.newcomers.add(listener);
    this.work.request();
    return () => {
      this.newcomers.delete(listener);
      if (this.listeners.delete(listener) && this.listeners.size === 0) this.watchersChanged();
    };
  }

  get(prefix: Prefix): ForeignRoute | undefined {
    return isReported(prefix) ? usedOf(this.routesOf(prefix))?.route : undefined;
  }

  matchLength(address: Address, longest: number): number {
    return this.entries.matchLength(address, longest);
  }

  routesOf(prefix: Prefix): Entry {
    return this.entries.get(prefix) ?? NONE;
  }

  prefixes(): Iterable<Prefix> {
    return this.entries.keys();
  }

  readAgain(): void {
    this.needsReading = true;
    this.options.requestAudit();
  }

  /** Takes the events of links, addresses and nexthops. */
  handle(message: MessageReader): void {
    this.infos.handle(message);
  }

  /** `route` is what `decodeRoute` made of the event. */
  routeChanged(route: KernelRoute, message: MessageReader): void {
    const before = this.routesOf(route.prefix);
    const isDeleted = message.type === RTM_DELROUTE;
    if (before === NONE && (isDeleted || !this.keeps(route))) return;
    const info = this.infoOf(route, message);
    const present = before.filter(({ isGone }) => !isGone);
    const { flags } = message;
    let after: Entry;
    if (isDeleted) after = this.without(present, info, route);
    else if (flags & NLM_F_REPLACE) after = replaced(present, info);
    else after = this.including(present, info, route, info.family === 6 || (flags & NLM_F_APPEND) !== 0);
    this.store(route.prefix, before, after);
    this.infos.release(info);
  }

  beginReading(): void {
    this.needsReading = false;
    this.outdated = this.infos.beginReading();
  }

  found(route: KernelRoute, message: MessageReader): void {
    if (!this.keeps(route)) return;
    const before = this.routesOf(route.prefix);
    const info = this.infoOf(route, message);
    const isKept = (other: RouteInfo): boolean =>
      !other.isGone && !(other.metric === info.metric && this.outdated?.has(other));
    const after = before === NONE ? info.alone : this.including(before.filter(isKept), info, route, true);
    this.store(route.prefix, before, after);
    this.infos.release(info);
  }

  /** Only a dump that was whole shows which routes are gone. */
  endReading(wasWhole: boolean): void {
    if (wasWhole) for (const info of this.outdated ?? []) this.infos.drop(info);
    this.outdated = undefined;
    this.isWhole ||= !this.needsReading;
    if (!wasWhole) this.readAgain();
  }

  private watchersChanged(): void {
    this.isWhole = false;
    this.readAgain();
  }

  private keeps({ prefix, isOnLink }: KernelRoute): boolean {
    return this.listeners.size > 0 || isOnLink || prefixLength(prefix) === 0;
  }

  private infoOf(route: KernelRoute, message: MessageReader): RouteInfo {
    const bytes = routeBesidePrefix(message);
    const known = this.shortcuts.get(bytes);
    if (known && this.infos.takesRoutes(known)) return known;
    if (this.shortcuts.size === MOST_SHORTCUTS) this.shortcuts.clear();
    const info = this.infos.of(route, readRouteLegs(message));
    this.shortcuts.set(bytes, info);
    return info;
  }

  private including(entry: Entry, info: RouteInfo, route: KernelRoute, goesLast: boolean): Entry {
    if (entry.some(({ key }) => key === info.key)) return entry;
    const sibling = siblingOf(entry, info);
    if (sibling) {
      const legs = new Map([...sibling.legs, ...info.legs].map((leg) => [legKey(leg), leg]));
      const joined = this.infos.of({ ...route, protocol: sibling.protocol }, [...legs.values()]);
      return entry.with(entry.indexOf(sibling), joined);
    }
    const at = entry.findIndex(({ metric }) => metric > info.metric || (metric === info.metric && !goesLast));
    return entry.toSpliced(at < 0 ? entry.length : at, 0, info);
  }

  private without(entry: Entry, info: RouteInfo, route: KernelRoute): Entry {
    const sibling = siblingOf(entry, info);
    if (!sibling) return entry.filter(({ key }) => key !== info.key);
    const deleted = new Set(info.legs.map(legKey));
    const left = sibling.legs.filter((leg) => !deleted.has(legKey(leg)));
    const rest = left.length > 0 ? [this.infos.of({ ...route, protocol: sibling.protocol }, left)] : [];
    return entry.toSpliced(entry.indexOf(sibling), 1, ...rest);
  }

  private store(prefix: Prefix, before: Entry, after: Entry): void {
    if (after.length === 0) this.entries.delete(prefix);
    else this.entries.set(prefix, after.length === 1 ? after[0]!.alone : after);
    for (const info of after) info.prefixes.set(prefix, true);
    for (const info of before) {
      if (after.includes(info)) continue;
      info.prefixes.delete(prefix);
      this.infos.release(info);
    }
    this.options.changed(prefix, before, after);
    if (this.listeners.size === 0) return;
    const route = usedOf(after)?.route;
    // What the listeners last heard of a stale info is no longer known.
    const isStale = before.some((info) => info === this.following || this.stale.has(info));
    if ((isStale || !sameValue(usedOf(before)?.route, route)) && isReported(prefix))
      for (const listener of this.listeners) listener(prefix, route);
  }

  private *catchUp(): Generator<void> {
    let steps = 0;
    for (const info of this.stale) {
      this.stale.delete(info);
      this.following = info;
      for (const prefix of info.prefixes.keys()) {
        const before = this.routesOf(prefix);
        this.store(
          prefix,
          before,
          before.filter(({ isGone }) => !isGone),
        );
        if (++steps % PREFIXES_PER_STEP === 0) yield;
      }
      this.following = undefined;
    }
    for (const listener of this.newcomers) {
      for (const prefix of this.entries.keys()) {
        if (!this.newcomers.has(listener)) break;
        const route = this.get(prefix);
        if (route) listener(prefix, route);
        if (++steps % PREFIXES_PER_STEP === 0) yield;
      }
      this.newcomers.delete(listener);
    }
  }
}

function siblingOf(entry: Entry, info: RouteInfo): RouteInfo | undefined {
  return info.takesSiblings
    ? entry.find(({ takesSiblings, metric }) => takesSiblings && metric === info.metric)
    : undefined;
}

/** The kernel also announces as replaced a route whose nexthop object has changed. */
function replaced(entry: Entry, info: RouteInfo): Entry {
  if (entry.some(({ key }) => key === info.key)) return entry;
  const equals = entry.filter(({ metric }) => metric === info.metric);
  const old = equals.find(({ takesSiblings }) => takesSiblings === info.takesSiblings) ?? equals[0];
  return old ? entry.with(entry.indexOf(old), info) : [...entry, info].sort((a, b) => a.metric - b.metric);
}
