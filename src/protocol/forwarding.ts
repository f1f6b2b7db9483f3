/** The Host's side of routing: the table that forwards packets, and the routes that others put there. */
import { type Address, UNSPECIFIED } from '../net/address.ts';
import type { Prefix } from '../net/prefix.ts';

export interface NextHop {
  readonly linkIndex: number;
  /** On the link, whatever its subnet. An IPv4 route may have an IPv6 gateway. Unspecified where the destination itself is on the link. */
  readonly gateway: Address;
  /** Its share of the traffic, 1 to 255. */
  readonly weight: number;
}

export function hasGateway({ gateway }: NextHop): boolean {
  return gateway !== UNSPECIFIED[4] && gateway !== UNSPECIFIED[6];
}

export type SpecialNextHop = 'blackhole' | 'unreachable' | 'prohibit' | 'receive';

/** Where a route sends packets. Many routes share one set. */
export interface NextHopSet {
  /** Equal for equal sets. */
  readonly key: string;
  readonly hops: readonly NextHop[];
  /** What becomes of packets when there are no hops. */
  readonly special: SpecialNextHop | undefined;
}

export function nextHopSet(hops: readonly NextHop[]): NextHopSet {
  const sorted = hops.toSorted((a, b) => a.linkIndex - b.linkIndex || (a.gateway < b.gateway ? -1 : 1));
  const key = sorted
    .map((hop) => `${hop.linkIndex}*${hop.weight}/${hop.gateway.length}:${hop.gateway}`)
    .join();
  return { key, hops: sorted, special: hops.length === 0 ? 'blackhole' : undefined };
}

export function specialSet(special: SpecialNextHop): NextHopSet {
  return special === 'blackhole' ? DISCARD : { key: special, hops: [], special };
}

export const DISCARD: NextHopSet = nextHopSet([]);

export interface InstallState {
  /** True only once the kernel has accepted the route as it now stands. */
  readonly installed: boolean;
  /** Why the kernel refused it. */
  readonly refusal?: string;
}

export interface ForwardingTable {
  /**
   * Takes a difference, in which `undefined` removes a route, and owns the map from then on. When all
   * the routes that share a set leave it in one call, the set is rewritten rather than the routes.
   */
  update(changes: Map<Prefix, NextHopSet | undefined>): void;
  stateOf(prefix: Prefix): InstallState;
}

/** Other owners' routes in the main table: blackholes included, but no default, connected or link-local route. */
export interface ForeignRoutes {
  /** Reports the prefixes that exist, then each change, until the function that it returns is called. */
  watch(listener: (prefix: Prefix, present: boolean) => void): () => void;
}
