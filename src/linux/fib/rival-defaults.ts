import { FAMILIES } from '../../net/address.ts';
import { DEFAULT_PREFIX, formatPrefix, type Prefix } from '../../net/prefix.ts';
import type { ForwardingTable } from '../../protocol/forwarding.ts';
import type { Logger } from '../../protocol/host.ts';
import type { Finding } from '../../protocol/monitoring.ts';
import type { RouteInfo } from '../foreign/route-info.ts';
import type { ForeignTable } from '../foreign/table.ts';

export const DEFAULT_CURES =
  "delete it, raise its metric, move its interface into a VRF, or lower riftd's default-metric";
const SHADOWED = `another default route wins over riftd's, so the fabric's is not used: ${DEFAULT_CURES}`;

/** Other owners' default routes, and the warning when one of them hides ours. */
export class RivalDefaults {
  private readonly warnedOf = new Set<Prefix>();

  constructor(
    private readonly table: ForwardingTable,
    private readonly foreign: ForeignTable,
    private readonly ourMetric: () => number,
    private readonly log: Logger,
  ) {}

  findings(): Finding[] {
    return FAMILIES.map((family) => DEFAULT_PREFIX[family])
      .filter((prefix) => this.table.stateOf(prefix).installed)
      .flatMap((prefix) =>
        this.of(prefix).map(({ protocol, metric }) => ({
          check: 'shadowed-default',
          problem: `a route to ${formatPrefix(prefix)} with protocol ${protocol} and metric ${metric} wins over riftd's, whose metric is ${this.ourMetric()}`,
          cure: `For the other route: ${DEFAULT_CURES}.`,
        })),
      );
  }

  /** Warns once for as long as a family has a rival. */
  check(): void {
    for (const family of FAMILIES) {
      const prefix = DEFAULT_PREFIX[family];
      const [rival] = this.of(prefix);
      if (!rival) this.warnedOf.delete(prefix);
      if (!rival || this.warnedOf.has(prefix) || !this.table.stateOf(prefix).installed) continue;
      this.warnedOf.add(prefix);
      const { metric, protocol } = rival;
      this.log.warn(
        { prefix: formatPrefix(prefix), protocol, metric, ourMetric: this.ourMetric() },
        SHADOWED,
      );
    }
  }

  of(prefix: Prefix): RouteInfo[] {
    return this.foreign
      .routesOf(prefix)
      .filter(({ isGone, isSkipped, metric }) => !isGone && !isSkipped && metric < this.ourMetric());
  }
}
