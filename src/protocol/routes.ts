/** What a protocol sees of the RIB. */
import type { Prefix } from '../net/prefix.ts';
import type { NextHopSet } from './forwarding.ts';
import { sameValue } from './same-value.ts';

/** Many prefixes may share one. */
export interface Route {
  readonly nextHops: NextHopSet;
  readonly metric: number;
  /** The protocol's own word for how it learned the route. */
  readonly type?: string;
  readonly tags?: readonly bigint[];
  /** It is never redistributed. */
  readonly localOnly?: boolean;
  /** In place of its owner's. */
  readonly preference?: number;
}

export function sameRoute(a: Route | undefined, b: Route | undefined): boolean {
  if (a === b || !a || !b) return a === b;
  const isAlike = a.nextHops.key === b.nextHops.key && a.metric === b.metric && a.type === b.type;
  return isAlike && a.preference === b.preference && sameValue(a.tags, b.tags);
}

/** One owner's routes. */
export interface RouteSink {
  set(prefix: Prefix, route: Route | undefined): void;
  /** Sends what was set to the kernel. Routes that move together should be committed together. */
  commit(): void;
  /** Withdraws every route of the owner. It does not commit. */
  clear(): void;
}

export function withdraw(sink: RouteSink): void {
  sink.clear();
  sink.commit();
}

export type RouteSource = 'connected' | 'kernel' | 'static' | 'i2rs' | 'rift' | 'isis' | 'ripv2' | 'ripng';

/** The identities of ietf-routing's `source-protocol`. */
export const SOURCE_PROTOCOL: Readonly<Record<RouteSource, string>> = {
  connected: 'ietf-routing:direct',
  static: 'ietf-routing:static',
  kernel: 'riftd:kernel',
  i2rs: 'riftd-i2rs:i2rs',
  rift: 'ietf-rift:rift',
  isis: 'ietf-isis:isis',
  ripv2: 'ietf-rip:ripv2',
  ripng: 'ietf-rip:ripng',
};

export interface Owner {
  readonly source: RouteSource;
  /** The lowest wins; between equals, the owner with the lowest name. */
  readonly preference: number;
  readonly name: string;
  /** The kernel holds these routes without us. */
  readonly foreign: boolean;
}

export interface OwnedRoute {
  readonly owner: Owner;
  readonly route: Route;
}

/** Reports the active routes that are from a source, then each change, until the result is called. */
export type WatchRoutes = (
  source: RouteSource,
  listener: (prefix: Prefix, active: OwnedRoute | undefined) => void,
) => () => void;
