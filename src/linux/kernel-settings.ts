import type { Address } from '../net/address.ts';
import { type Prefix, prefixLength } from '../net/prefix.ts';

/** How riftd's routes appear in the kernel. */
export interface KernelSettings {
  /** Marks the routes and nexthops that are ours to change. */
  readonly protocol: number;
  readonly metric: number;
  /** Worse than a DHCP client's unless configured, so that the operator is never locked out. */
  readonly defaultMetric: number;
  /** Whether routes use them where they work. Otherwise each spells out its hops. */
  readonly nexthopObjects: boolean;
  /** At most one of each family. */
  readonly preferredSources: readonly Address[];
}

export const DEFAULT_KERNEL: KernelSettings = {
  protocol: 201,
  metric: 2048,
  defaultMetric: 32768,
  nexthopObjects: true,
  preferredSources: [],
};

export function metricOf(prefix: Prefix, { metric, defaultMetric }: KernelSettings): number {
  return prefixLength(prefix) === 0 ? defaultMetric : metric;
}
