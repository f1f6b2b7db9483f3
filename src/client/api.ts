/**
 * The package's public API: a client of riftd's I2RS RIB. Things may be added here, and nothing may change.
 * This file only declares and imports nothing, so the build ships it as the package's .d.ts file.
 */

/** `socket` is by default `RIFTD_SOCKET`, or else /run/riftd/riftd.sock. Each call makes its own connection. */
export declare function ribClient(socket?: string): RibClient;

/** What every call rejects with. */
export declare class RibError extends Error {
  private constructor();
  /** `unreachable`; `refused` for what is in use, configured or exists; or an error-tag such as `invalid-value`. */
  readonly code: string;
}

/** The RIBs `ipv4-main` and `ipv6-main` always exist. */
export interface RibClient {
  addRib(name: string, family: 'ipv4' | 'ipv6' | 'mpls', options?: { rpfCheck?: boolean }): Promise<void>;
  deleteRib(name: string): Promise<void>;
  /** A route that fails leaves the others alone, and shows in the outcome. */
  addRoutes(rib: string, routes: Iterable<Route>): Promise<Outcome>;
  deleteRoutes(rib: string, indexes: Iterable<number | bigint>): Promise<Outcome>;
  /** Chooses routes by index, or by a part that they have, and replaces one part of each. */
  updateRoutes(
    rib: string,
    which: readonly (number | bigint)[] | RoutePart,
    part: RoutePart,
  ): Promise<Outcome>;
  /** Gives its ID. With an `id` that exists it changes that next hop, and all its routes move. */
  addNextHop(rib: string, nextHop: NextHop, options?: { id?: number; shared?: boolean }): Promise<number>;
  deleteNextHop(rib: string, id: number): Promise<void>;
  /** The protocols' routes too. */
  routes(rib: string): Promise<RouteState[]>;
  route(rib: string, index: number | bigint): Promise<RouteState | undefined>;
  /** Where this RIB's routes by destination lead an address. */
  lookup(rib: string, address: string): Promise<Lookup | undefined>;
  /** When this changes, riftd has restarted, and all that clients added is gone. */
  epoch(): Promise<string>;
  /** Fails if riftd is not there at first. After that it reconnects, until `signal` or the loop ends it. */
  watch(options?: { signal?: AbortSignal }): AsyncIterable<RibEvent>;
}

/** A `destination` prefix, a `source` prefix, or both; or else an incoming `interface`; or else a `label`. */
export interface Match {
  destination?: string;
  source?: string;
  interface?: string;
  label?: number;
}

/** The numbers are IDs from `addNextHop`. */
export type NextHop =
  | { via: string; dev?: string }
  | { dev: string; mac?: string }
  | { special: 'discard' | 'discard-with-error' | 'receive' }
  | { rib: string }
  | { id: number }
  | { balance: readonly { id: number; weight: number }[] }
  /** The most preferred first. */
  | { protection: readonly number[] }
  | { chain: readonly number[] }
  /** For tunnels and labels: the members of `nexthop-base` in RFC 8431, as RFC 7951 JSON. */
  | { yang: object };

export interface Route {
  /** Names the route within its RIB. */
  index: number | bigint;
  match: Match;
  nextHop: NextHop;
  /** The lowest wins. By default 10, which is behind static routes and ahead of RIFT's. */
  preference?: number;
  /** Keeps the route from being redistributed. By default false. */
  localOnly?: boolean;
  tags?: readonly (number | bigint)[];
}

export type RoutePart =
  { nextHop: NextHop } | { preference: number; localOnly: boolean } | { tags: readonly (number | bigint)[] };

export interface Outcome {
  succeeded: number;
  failed: number;
  /** The first 100,000. */
  failures: { index: bigint; code: 'exists' | 'missing' | 'invalid'; reason: string }[];
}

/** `pending` is on its way to the kernel, and `refused` by the kernel. Only events have `deleted`. */
export type Status = 'installed' | 'pending' | 'outranked' | 'unresolved' | 'refused' | 'deleted';

export interface RouteState {
  index: bigint;
  match: Match;
  /** Absent where another program's route leads nowhere. */
  nextHop?: NextHop;
  preference: number;
  localOnly: boolean;
  tags: bigint[];
  /** `rpc` or `configuration` for a client's route, and otherwise a protocol such as `rift` or `direct`. */
  origin: string;
  status: Status;
  /** Why it is unresolved or refused. */
  fault?: string;
}

export interface Lookup {
  prefix: string;
  /** Such as `i2rs`, `rift`, `static` or `direct`. */
  protocol: string;
  hops: { via?: string; dev?: string }[];
  /** Such as `blackhole`, in place of hops. */
  special?: string;
}

/** Ignore a type that you do not know, as more may come. */
export type RibEvent =
  /** Comes first, and after each restart of riftd: the time to add your routes. */
  | { type: 'start'; epoch: string }
  /** The same riftd, but events may have been missed. */
  | { type: 'gap' }
  | { type: 'route'; rib: string; index: bigint; match: Match; status: Status; fault?: string }
  | { type: 'nextHop'; rib: string; id?: number; nextHop: NextHop; resolved: boolean; fault?: string };
