/** What clients say of RIBs, routes and next hops, by RPC or in the configuration. */
import type { Address, Family } from '../../net/address.ts';
import type { Prefix } from '../../net/prefix.ts';
import type { SpecialNextHop, Tunnel } from '../../protocol/forwarding.ts';
import type { DataTree } from '../../yang/instance.ts';

export type RibFamily = Family | 'mpls';

export const MAIN_RIBS: Readonly<Record<Family, string>> = { 4: 'ipv4-main', 6: 'ipv6-main' };
export const DEFAULT_LOOKUP_LIMIT = 8;
/** Each takes a band of the priorities that lie before the main table's rule. */
export const MOST_RIBS = 100;
/** Indexes and IDs from these on are for showing the protocols' routes. */
export const FIRST_PROTOCOL_INDEX = 2n ** 63n;
export const FIRST_PROTOCOL_NEXTHOP = 0xf0000000;

/** A number wherever that is exact, as those make faster keys. */
export type RouteIndex = number | bigint;

export interface LabelOperation {
  readonly kind: 'labels';
  /** The label that it takes off: a given one in a swap, and any in a pop. */
  readonly removes?: number | 'any';
  /** The outermost first. */
  readonly pushes: readonly number[];
  readonly ttl?: number;
}

/** RFC 8430 section 2.4. */
export type Way =
  | { readonly kind: 'special'; readonly special: SpecialNextHop; readonly family?: Family }
  | {
      readonly kind: 'link';
      readonly name: string;
      readonly gateway?: Address;
      readonly mac?: string;
      readonly linkKinds?: readonly string[];
    }
  | { readonly kind: 'address'; readonly address: Address }
  | { readonly kind: 'rib'; readonly name: string }
  | { readonly kind: 'tunnel'; readonly tunnel: Tunnel; readonly carries?: RibFamily }
  | LabelOperation
  | { readonly kind: 'reference' | 'chain' | 'protection'; readonly members: readonly number[] }
  | { readonly kind: 'balance'; readonly members: readonly number[]; readonly weights: readonly number[] };

export interface NexthopConfig {
  readonly id: number | undefined;
  /** Only one route or next hop may use it. */
  readonly exclusive: boolean;
  /** Absent where only the ID is given, which refers to another. */
  readonly way: Way | undefined;
  /** As it was given, to be shown again. */
  readonly data: DataTree;
}

export interface Match {
  /** All addresses where only the source or the interface is matched. For MPLS, a `labelKey`. */
  readonly prefix: Prefix;
  readonly source?: Prefix;
  readonly interface?: string;
  /** The match names no destination. */
  readonly anyDestination?: boolean;
}

export interface Attributes {
  readonly preference: number;
  readonly localOnly: boolean;
  readonly tags?: readonly bigint[];
}

export interface RouteConfig {
  readonly index: RouteIndex;
  readonly match: Match;
  readonly attributes: Attributes;
  readonly nexthop: NexthopConfig;
}

export interface RibConfig {
  readonly name: string;
  readonly family: RibFamily;
  readonly checksReversePath: boolean;
  readonly nexthops: readonly NexthopConfig[];
  readonly routes: readonly RouteConfig[];
}

export interface I2rsConfig {
  readonly name?: string;
  /** Packets that come in on these look in the further RIBs before the main ones. */
  readonly interfaces: readonly string[];
  readonly lookupLimit: number;
  readonly ribs: readonly RibConfig[];
}

export const EMPTY_I2RS: I2rsConfig = { interfaces: [], lookupLimit: DEFAULT_LOOKUP_LIMIT, ribs: [] };

export function membersOf(way: Way | undefined): readonly number[] {
  return way && 'members' in way ? way.members : [];
}
