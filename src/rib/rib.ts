/**
 * The one RIB, in the shape of RFC 8430: each prefix has routes from several owners, the lowest
 * preference is active, and the active route goes to the Host's forwarding table, which knows whether
 * it is installed. Only differences leave here.
 */
import type { Prefix } from '../net/prefix.ts';
import type { ForwardingTable, InstallState, NextHopSet } from '../protocol/forwarding.ts';
import type { Route, RouteSink, RouteSource, WatchRoutes } from '../protocol/routes.ts';

export interface Owner {
  readonly source: RouteSource;
  /** The lowest wins; between equals, the owner with the lowest name. */
  readonly preference: number;
  readonly name: string;
  /** The kernel holds these routes without us. */
  readonly foreign: boolean;
}

/** The routes of a prefix form a chain, best first. */
export interface RibRoute {
  readonly owner: Owner;
  readonly route: Route;
  readonly next: RibRoute | undefined;
}

type Listener = Parameters<WatchRoutes>[1];

function outranks(a: Owner, b: Owner): boolean {
  return a.preference === b.preference ? a.name < b.name : a.preference < b.preference;
}

function withRoute(
  chain: RibRoute | undefined,
  owner: Owner,
  route: Route | undefined,
): RibRoute | undefined {
  if (chain && outranks(chain.owner, owner)) return { ...chain, next: withRoute(chain.next, owner, route) };
  const next = chain?.owner === owner ? chain.next : chain;
  return route ? { owner, route, next } : next;
}

function programmedHops(active: RibRoute | undefined): NextHopSet | undefined {
  return active?.owner.foreign ? undefined : active?.route.nextHops;
}

export class Rib {
  private readonly routes = new Map<Prefix, RibRoute>();
  private readonly listeners = new Map<RouteSource, Set<Listener>>();
  private uncommitted = new Map<Prefix, NextHopSet | undefined>();

  constructor(private readonly forwarding: ForwardingTable) {}

  sinkFor(owner: Owner): RouteSink {
    return {
      set: (prefix, route) => this.set(owner, prefix, route),
      commit: () => this.commit(),
      clear: () => this.routes.forEach((_, prefix) => this.set(owner, prefix, undefined)),
    };
  }

  /** Each prefix with its active route. */
  entries(): Iterable<[Prefix, RibRoute]> {
    return this.routes.entries();
  }

  /** Of the active route. */
  installState(prefix: Prefix): InstallState {
    if (this.routes.get(prefix)?.owner.foreign) return { installed: true };
    return this.uncommitted.has(prefix) ? { installed: false } : this.forwarding.stateOf(prefix);
  }

  readonly watch: WatchRoutes = (source, listener) => {
    const listeners = this.listeners.get(source) ?? new Set();
    this.listeners.set(source, listeners.add(listener));
    for (const [prefix, active] of this.routes) if (active.owner.source === source) listener(prefix, true);
    return () => listeners.delete(listener);
  };

  private set(owner: Owner, prefix: Prefix, route: Route | undefined): void {
    const before = this.routes.get(prefix);
    const after = withRoute(before, owner, route);
    if (after) this.routes.set(prefix, after);
    else this.routes.delete(prefix);

    const hops = programmedHops(after);
    if (hops?.key !== programmedHops(before)?.key) this.uncommitted.set(prefix, hops);
    if (before?.owner.source === after?.owner.source) return;
    if (before) this.notify(before.owner.source, prefix, false);
    if (after) this.notify(after.owner.source, prefix, true);
  }

  private notify(source: RouteSource, prefix: Prefix, present: boolean): void {
    this.listeners.get(source)?.forEach((listener) => listener(prefix, present));
  }

  private commit(): void {
    if (this.uncommitted.size === 0) return;
    this.forwarding.update(this.uncommitted);
    this.uncommitted = new Map();
  }
}
