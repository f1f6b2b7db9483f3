import { FAMILIES } from '../../net/address.ts';
import { DEFAULT_PREFIX, formatPrefix, type Prefix } from '../../net/prefix.ts';
import type { ForwardingTable } from '../../protocol/forwarding.ts';
import type { Logger } from '../../protocol/host.ts';
import type { Finding } from '../../protocol/monitoring.ts';
import type { KernelRoute } from '../netlink/route-messages.ts';

const CURES = "delete it, raise its metric, move its interface into a VRF, or lower riftd's default-metric";
const SHADOWED = `another default route wins over riftd's, so the fabric's is not used: ${CURES}`;

/** Other owners' default routes, and the warning when one of them hides ours. */
export class RivalDefaults {
  private rivals: readonly KernelRoute[] = [];
  private readonly warnedOf = new Set<Prefix>();

  constructor(
    private readonly table: ForwardingTable,
    private ourMetric: number,
    private readonly log: Logger,
  ) {}

  get isEmpty(): boolean {
    return this.rivals.length === 0;
  }

  /** Who the rivals are is then unknown until the next `replace`. */
  changeMetric(ourMetric: number): void {
    if (ourMetric === this.ourMetric) return;
    this.ourMetric = ourMetric;
    this.replace([]);
  }

  replace(rivals: readonly KernelRoute[]): void {
    this.rivals = rivals.filter(({ metric }) => metric < this.ourMetric);
    this.check();
  }

  findings(): Finding[] {
    return this.rivals
      .filter(({ prefix }) => this.table.stateOf(prefix).installed)
      .map(({ prefix, protocol, metric }) => ({
        check: 'shadowed-default',
        problem: `a route to ${formatPrefix(prefix)} with protocol ${protocol} and metric ${metric} wins over riftd's, whose metric is ${this.ourMetric}`,
        cure: `For the other route: ${CURES}.`,
      }));
  }

  /** Warns once for as long as a family has a rival. */
  check(): void {
    for (const family of FAMILIES) {
      const prefix = DEFAULT_PREFIX[family];
      const rival = this.rivals.find((each) => each.prefix === prefix);
      if (!rival) this.warnedOf.delete(prefix);
      if (!rival || this.warnedOf.has(prefix) || !this.table.stateOf(prefix).installed) continue;
      this.warnedOf.add(prefix);
      const { metric, protocol } = rival;
      this.log.warn({ prefix: formatPrefix(prefix), protocol, metric, ourMetric: this.ourMetric }, SHADOWED);
    }
  }
}
