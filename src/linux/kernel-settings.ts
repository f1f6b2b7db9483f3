/** How riftd's routes appear in the kernel. */
export interface KernelSettings {
  /** Marks the routes and nexthops that are ours to change. */
  readonly protocol: number;
  readonly metric: number;
  /** Worse than a DHCP client's unless configured, so that the operator is never locked out. */
  readonly defaultMetric: number;
  /** Whether routes use them where the kernel has them. Otherwise each spells out its hops. */
  readonly nexthopObjects: boolean;
}

export const DEFAULT_KERNEL: KernelSettings = {
  protocol: 201,
  metric: 2048,
  defaultMetric: 32768,
  nexthopObjects: true,
};
