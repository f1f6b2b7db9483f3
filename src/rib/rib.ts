/**
 * The one RIB, in the shape of RFC 8430: each prefix has routes from several owners, the lowest
 * preference is active, and the active route goes to the Host's forwarding table, which knows whether
 * it is installed. Only differences leave here.
 */
import { type Prefix, prefixFamily } from '../net/prefix.ts';
import { PrefixTable } from '../net/prefix-table.ts';
import type { ForwardingTable, InstallState, NextHopSet } from '../protocol/forwarding.ts';
import type { Clock } from '../protocol/host.ts';
import type { OwnedRoute, Owner, Route, RouteSink, RouteSource, WatchRoutes } from '../protocol/routes.ts';

/** The routes of a prefix form a chain, best first. */
export interface RibRoute extends OwnedRoute {
  /** Seconds since 1970. */
  readonly updated: number;
  next: RibRoute | undefined;
}

type Listener = Parameters<WatchRoutes>[1];

export function preferenceOf({ owner, route }: OwnedRoute): number {
  return route.preference ?? owner.preference;
}

function outranks(a: OwnedRoute, b: OwnedRoute): boolean {
  return preferenceOf(a) === preferenceOf(b)
    ? a.owner.name < b.owner.name
    : preferenceOf(a) < preferenceOf(b);
}

function without(chain: RibRoute | undefined, owner: Owner): RibRoute | undefined {
  if (!chain || chain.owner === owner) return chain?.next;
  chain.next = without(chain.next, owner);
  return chain;
}

function including(chain: RibRoute | undefined, added: RibRoute): RibRoute {
  const first = chain && outranks(chain, added) ? chain : added;
  first.next = first === added ? chain : including(first.next, added);
  return first;
}

function programmedHops(active: RibRoute | undefined): NextHopSet | undefined {
  return active?.owner.foreign ? undefined : active?.route.nextHops;
}

const noRoutes = (): Record<RouteSource, number> => ({
  connected: 0,
  kernel: 0,
  static: 0,
  rift: 0,
  isis: 0,
  ripv2: 0,
  ripng: 0,
  i2rs: 0,
});

export class Rib {
  /** Each prefix with its active route. Only this class changes it. */
  readonly routes = new PrefixTable<RibRoute>();
  /** How many there are, by family and source. */
  readonly activeRoutes = { 4: noRoutes(), 6: noRoutes() };
  private readonly listeners = new Map<RouteSource, Set<Listener>>();
  private protocolListener: ((prefix: Prefix) => void) | undefined;
  private uncommitted = new Map<Prefix, NextHopSet | undefined>();
  private isFrozen = false;
  /** Read once for each commit. */
  private now: number | undefined;

  constructor(
    private readonly forwarding: ForwardingTable,
    private readonly clock: Pick<Clock, 'wallTime'>,
  ) {}

  sinkFor(owner: Owner): RouteSink {
    return {
      set: (prefix, route) => this.set(owner, prefix, route),
      commit: () => this.commit(),
      clear: () => {
        for (const prefix of this.routes.keys()) this.set(owner, prefix, undefined);
      },
    };
  }

  /** Until `thaw`, nothing goes to the forwarding table, which then gets only the outcome. */
  freeze(): void {
    this.isFrozen = true;
  }

  thaw(): void {
    this.isFrozen = false;
    this.commit();
  }

  /** Of the active route. */
  installState(prefix: Prefix): InstallState {
    if (this.routes.get(prefix)?.owner.foreign) return { installed: true };
    return this.uncommitted.has(prefix) ? { installed: false } : this.forwarding.stateOf(prefix);
  }

  readonly watch: WatchRoutes = (source, listener) => {
    const listeners = this.listeners.get(source) ?? new Set();
    this.listeners.set(source, listeners.add(listener));
    for (const [prefix, active] of this.routes) if (active.owner.source === source) listener(prefix, active);
    return () => listeners.delete(listener);
  };

  /** Tells its one listener of each change to a route that is not a client's, active or not. */
  watchProtocols(listener: (prefix: Prefix) => void): () => void {
    this.protocolListener = listener;
    return () => (this.protocolListener = undefined);
  }

  private set(owner: Owner, prefix: Prefix, route: Route | undefined): void {
    const before = this.routes.get(prefix);
    const others = without(before, owner);
    const updated = (this.now ??= Math.floor(this.clock.wallTime() / 1000));
    const after = route ? including(others, { owner, route, updated, next: undefined }) : others;
    if (owner.source !== 'i2rs') this.protocolListener?.(prefix);
    if (after === before) return;
    if (after) this.routes.set(prefix, after);
    else this.routes.delete(prefix);
    const counts = this.activeRoutes[prefixFamily(prefix)];
    if (before) counts[before.owner.source]--;
    if (after) counts[after.owner.source]++;

    const hops = programmedHops(after);
    if (hops?.key !== programmedHops(before)?.key) this.uncommitted.set(prefix, hops);
    if (before && before.owner.source !== after?.owner.source)
      this.notify(before.owner.source, prefix, undefined);
    if (after) this.notify(after.owner.source, prefix, after);
  }

  private notify(source: RouteSource, prefix: Prefix, active: RibRoute | undefined): void {
    const listeners = this.listeners.get(source);
    if (listeners) for (const listener of listeners) listener(prefix, active);
  }

  private commit(): void {
    this.now = undefined;
    if (this.uncommitted.size === 0 || this.isFrozen) return;
    this.forwarding.update(this.uncommitted);
    this.uncommitted = new Map();
  }
}
