/** What the switches of a fabric do with packets at one moment, whether they are simulated or real. */
import type { Prefix } from '../net/prefix.ts';
import type { Destination } from './destinations.ts';

export interface Hop {
  readonly link: number;
  /** At its far end. */
  readonly node: number;
  /** Of the route's traffic. */
  readonly share: number;
}

/** A route that discards has no hops. */
export type Table = ReadonlyMap<Prefix, readonly Hop[]>;

/** By node. */
export interface Forwarding {
  readonly levels: readonly (number | undefined)[];
  readonly tables: readonly Table[];
}

export function longestMatch(table: Table, { matches }: Destination): Prefix | undefined {
  return matches.find((prefix) => table.has(prefix));
}

/** For the next hops of a route at `node`. */
export function hopsOver(
  ends: readonly (readonly [number, number])[],
  node: number,
  weighted: readonly { link: number; weight: number }[],
): Hop[] {
  const total = weighted.reduce((sum, { weight }) => sum + weight, 0);
  return weighted
    .map(({ link, weight }) => ({
      link,
      node: ends[link]![0] + ends[link]![1] - node,
      share: weight / total,
    }))
    .sort((a, b) => a.link - b.link);
}
