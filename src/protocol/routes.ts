/** What a protocol sees of the RIB. */
import type { Prefix } from '../net/prefix.ts';
import type { NextHopSet } from './forwarding.ts';

/** Many prefixes may share one. */
export interface Route {
  readonly nextHops: NextHopSet;
  readonly metric: number;
  /** The protocol's own word for how it learned the route. */
  readonly type?: string;
}

/** One owner's routes. */
export interface RouteSink {
  set(prefix: Prefix, route: Route | undefined): void;
  /** Sends what was set to the kernel. Routes that move together should be committed together. */
  commit(): void;
  /** Withdraws every route of the owner. It does not commit. */
  clear(): void;
}

export type RouteSource = 'connected' | 'kernel' | 'static' | 'rift';

/** Reports the prefixes whose active route is from a source, then each change, until the result is called. */
export type WatchRoutes = (
  source: RouteSource,
  listener: (prefix: Prefix, present: boolean) => void,
) => () => void;
