/** A router's reasons, in the shape of the output of `riftd-explain:explain`. Names may be anybody's text. */
import type { Prefix } from '../net/prefix.ts';

export interface OfferAccount {
  readonly originator: string;
  readonly carrier: string;
  readonly chosen: boolean;
  readonly reason: string;
}

export interface HopAccount {
  readonly interface: string;
  readonly neighbor?: string;
  /** Absent for a link that the route does not use. */
  readonly weight?: number;
  readonly reason: string;
}

export interface MissingLink {
  readonly upper: string;
  readonly lower: string;
}

export interface Account {
  readonly offer?: readonly OfferAccount[];
  readonly 'next-hop'?: readonly HopAccount[];
  readonly 'missing-link'?: readonly MissingLink[];
  /** Whole sentences. */
  readonly note?: readonly string[];
}

export interface Explanation extends Account {
  readonly summary: string;
  readonly route?: {
    readonly prefix: string;
    readonly source: string;
    readonly type?: string;
    readonly metric: number;
    readonly preference: number;
    readonly installed: boolean;
  };
  /** The kernel's own answer. The route is given where it is not the RIB's. */
  readonly kernel?: {
    readonly agrees: boolean;
    readonly prefix?: string;
    readonly table?: number;
    readonly protocol?: number;
    readonly metric?: number;
    readonly interface?: readonly string[];
  };
}

/** What a protocol instance can tell. */
export interface Explainer {
  /** Of a route that it has put into the RIB. */
  route(prefix: Prefix): Account;
  /**
   * Why it has no route for a prefix, nor for any cover longer than `matchLength`. Unless `isAsked`, it tells only
   * of routes that it has turned down.
   */
  absence(prefix: Prefix, matchLength: number, isAsked: boolean): Account;
  /** Nothing, for an interface that it does not run on. */
  link(name: string): Explanation | undefined;
  level?(): Explanation;
}

export function joinAccounts(accounts: readonly Account[]): Required<Account> {
  return {
    offer: accounts.flatMap((each) => each.offer ?? []),
    'next-hop': accounts.flatMap((each) => each['next-hop'] ?? []),
    'missing-link': accounts.flatMap((each) => each['missing-link'] ?? []),
    note: [...new Set(accounts.flatMap((each) => each.note ?? []))],
  };
}
