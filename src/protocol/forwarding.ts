/** The Host's side of routing: the table that forwards packets, and the routes that others put there. */
import { type Address, type Family, UNSPECIFIED } from '../net/address.ts';
import type { Prefix } from '../net/prefix.ts';

/** Headers that packets get on their way out. The main table routes them onward. */
export interface Tunnel {
  readonly kind: 'ip' | 'gre' | 'nvgre' | 'vxlan';
  readonly source?: Address;
  readonly destination: Address;
  /** The GRE key, the virtual subnet or the VNI. */
  readonly id?: number;
  readonly hopLimit?: number;
  /** The whole octet, with the DSCP in its upper six bits. */
  readonly trafficClass?: number;
  readonly flowLabel?: number;
}

export interface NextHop {
  /** With a tunnel, the link that the outer packet must take, or 0 for any. */
  readonly linkIndex: number;
  /**
   * On the link, whatever its subnet. An IPv4 route may have an IPv6 gateway. Where there is none, the
   * unspecified address of the route's family.
   */
  readonly gateway: Address;
  /** Its share of the traffic, 1 to 255. */
  readonly weight: number;
  readonly encapsulation?: Encapsulation;
}

/** From the inside out. */
export interface Encapsulation {
  /** The outermost first. */
  readonly labels?: readonly number[];
  readonly labelTtl?: number;
  /** The frame's destination, which needs no gateway to be resolved. In a tunnel, that of the inner frame. */
  readonly mac?: string;
  readonly tunnel?: Tunnel;
}

export function hasGateway({ gateway }: Pick<NextHop, 'gateway'>): boolean {
  return gateway !== UNSPECIFIED[4] && gateway !== UNSPECIFIED[6];
}

/** Equal for hops that differ at most in weight. */
export function hopKey({ linkIndex, gateway, encapsulation }: NextHop): string {
  return `${linkIndex}/${gateway.length}:${gateway}${encapsulation ? JSON.stringify(encapsulation) : ''}`;
}

/** `throw` goes on to the next rule. `decapsulate` receives, and unwraps the IP packets inside. */
export type SpecialNextHop = 'blackhole' | 'unreachable' | 'prohibit' | 'receive' | 'throw' | 'decapsulate';

/** Where a route sends packets. Many routes share one set. */
export interface NextHopSet {
  /** Equal for sets that may share a group in the kernel. */
  readonly key: string;
  readonly hops: readonly NextHop[];
  /** What becomes of packets when there are no hops. */
  readonly special: SpecialNextHop | undefined;
  /**
   * None or one, which carries nothing until the kernel has lost all `hops`. A group is rewritten only
   * between sets that both have this member, or both lack it.
   */
  readonly standby?: readonly NextHop[];
}

export function nextHopSet(hops: readonly NextHop[]): NextHopSet {
  const sorted = hops.toSorted((a, b) => a.linkIndex - b.linkIndex || (hopKey(a) < hopKey(b) ? -1 : 1));
  const key = sorted.map((hop) => `${hop.weight}*${hopKey(hop)}`).join();
  return { key, hops: sorted, special: hops.length === 0 ? 'blackhole' : undefined };
}

/** A set with a group of its own for each `owner`, so that no other routes keep it from being rewritten. */
export function protectedSet(set: NextHopSet, standby: NextHop | undefined, owner: string): NextHopSet {
  if (set.special) return set;
  return {
    ...set,
    key: `${set.key}|${standby ? hopKey(standby) : ''}|${owner}`,
    standby: standby ? [standby] : [],
  };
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

/** For routes over these links, addresses of this node that the nodes behind them can answer. */
export interface FabricSources {
  readonly links: ReadonlySet<number>;
  /** Without one, the kernel's own choice is good, or there is no better. */
  readonly addresses: Readonly<Partial<Record<Family, Address>>>;
}

/** The route of another program that the kernel uses for a prefix. Many prefixes share one. */
export interface ForeignRoute {
  /** The kernel's number for its owner. */
  readonly protocol: number;
  /** Only those with carrier. */
  readonly nextHops: NextHopSet;
  /** The hops add headers, which `nextHops` does not show. */
  readonly isEncapsulated: boolean;
  /** By its metric, the kernel would use it even if we had a route to the prefix. */
  readonly beatsOurs: boolean;
}

/** Gets `undefined` once a prefix has no route that forwards. It may hear the same twice. */
export type ForeignListener = (prefix: Prefix, route: ForeignRoute | undefined) => void;

/** Other owners' routes in the main table: blackholes included, but no default, connected or link-local route. */
export interface ForeignRoutes {
  /** Every watcher has been told all that existed when it began. */
  readonly isCurrent: boolean;
  /** Reports the prefixes that exist, then each change, until the function that it returns is called. */
  watch(listener: ForeignListener): () => void;
  /** Like `matchLength`, it is right only while somebody watches. */
  get(prefix: Prefix): ForeignRoute | undefined;
  /** The longest length up to `longest` at which `get` may have a route for the address, or -1. */
  matchLength(address: Address, longest: number): number;
}
