import { type Address, formatAddress } from '../net/address.ts';
import type { StateNode } from '../protocol/state.ts';
import { printable } from '../text/printable.ts';

/** The counts, but for `routesRefused`, start with the Host. */
export interface KernelStatistics {
  /** Additions, replacements and deletions that the kernel accepted. */
  routesWritten: number;
  /** The routes that the kernel lacks now, wholly or in one of their hops, and that are being retried. */
  routesRefused: number;
  /** Routes and nexthops that were found missing, altered or stray, and rules that were found missing. */
  repairs: number;
  /** Comparisons of all IP routes with the kernel's. */
  audits: number;
  netlinkOverflows: number;
  /** Why routes spell out their hops, if they do. */
  withoutObjects: string | undefined;
  preferredSources: readonly Address[];
  vrf: string | undefined;
  table: number;
}

const ROUTING = 'ietf-routing:routing';

/** Adds `riftd:kernel` to a router's state. */
export function withKernelState(state: StateNode, counts: KernelStatistics): StateNode {
  const statistics = {
    'routes-written': String(counts.routesWritten),
    'routes-refused': counts.routesRefused,
    repairs: String(counts.repairs),
    audits: String(counts.audits),
    'netlink-overflows': String(counts.netlinkOverflows),
  };
  const status = {
    vrf: counts.vrf && printable(counts.vrf),
    table: counts.table,
    'uses-nexthop-objects': counts.withoutObjects === undefined,
    'plain-routes-cause': counts.withoutObjects && printable(counts.withoutObjects),
    'fabric-source': new Set(counts.preferredSources.map(formatAddress)),
  };
  return {
    ...state,
    [ROUTING]: { ...(state[ROUTING] as StateNode), 'riftd:kernel': { status, statistics } },
  };
}
