/** What one interface says of each prefix: after split horizon, its summary, its default and its filter. */
import { type Address, addressFamily } from '../net/address.ts';
import { covers, DEFAULT_PREFIX, type Prefix } from '../net/prefix.ts';
import { hasGateway } from '../protocol/forwarding.ts';
import { inPrefixSet } from '../protocol/policy.ts';
import type { PrefixFilter, RipInterfaceSettings } from './config.ts';
import type { RipInterface } from './interface.ts';
import type { RipRoute } from './table.ts';
import { type Entry, INFINITY } from './wire/message.ts';

export function passes(filter: PrefixFilter, prefix: Prefix): boolean {
  return filter.every((sets) => sets.some((set) => inPrefixSet(set, prefix)));
}

const unreachable = (prefix: Prefix, tag = 0): Entry => ({ prefix, metric: INFINITY, tag });

export class View {
  /** All that it would offer is advertised as unreachable. */
  isSilenced = false;
  /** The reachable prefixes that the summary stands for. */
  private readonly summarised = new Set<Prefix>();
  /** What this interface has stopped advertising while the table has not, with the end of saying so. */
  private readonly retracted = new Map<Prefix, number>();
  private hadDefault = false;

  constructor(
    private readonly port: RipInterface,
    private readonly settings: RipInterfaceSettings,
  ) {
    if (settings.summary) for (const route of port.instance.table.routes.values()) this.follow(route);
    this.followDefault();
  }

  /** Gives the prefix to send for a route that has changed, if any. */
  follow(route: RipRoute): Prefix | undefined {
    const { summary } = this.settings;
    if (!summary || !covers(summary.prefix, route.prefix)) return route.prefix;
    const wasInUse = this.summarised.size > 0;
    if (route.advertisedMetric < INFINITY && !this.leadsHere(route)) this.summarised.add(route.prefix);
    else this.summarised.delete(route.prefix);
    if (wasInUse === this.summarised.size > 0) return undefined;
    if (wasInUse) this.retract(summary.prefix);
    return summary.prefix;
  }

  /** To be called when the condition for the originated default may have changed. */
  followDefault(): Prefix {
    const { origins, dialect } = this.port.instance;
    const hasDefault = origins.defaultFor(this.settings) !== undefined;
    if (this.hadDefault && !hasDefault) this.retract(DEFAULT_PREFIX[dialect.family]);
    this.hadDefault = hasDefault;
    return DEFAULT_PREFIX[dialect.family];
  }

  /** Retracts what the view of earlier settings advertised, and this one does not. */
  succeed(earlier: View): void {
    for (const [prefix, until] of earlier.retracted) this.retracted.set(prefix, until);
    for (const prefix of earlier.prefixes())
      if (earlier.offer(prefix) && !this.offer(prefix)) this.retract(prefix);
  }

  /** All that an update may mention, each once. */
  *prefixes(): Generator<Prefix> {
    const { table, dialect, host } = this.port.instance;
    for (const [prefix, until] of this.retracted)
      if (until <= host.clock.now()) this.retracted.delete(prefix);
    const own = new Set([
      DEFAULT_PREFIX[dialect.family],
      ...(this.settings.summary ? [this.settings.summary.prefix] : []),
      ...this.retracted.keys(),
    ]);
    yield* own;
    for (const prefix of table.routes.keys()) if (!own.has(prefix)) yield prefix;
  }

  entryFor(prefix: Prefix): Entry | undefined {
    const { isDraining, host } = this.port.instance;
    const offer = this.offer(prefix);
    if (offer && !isDraining && !this.isSilenced && !this.wouldDrop(prefix)) return offer;
    const now = host.clock.now();
    if (offer || (this.retracted.get(prefix) ?? 0) > now) return unreachable(prefix);
    const route = this.plainRoute(prefix);
    if (!route) return undefined;
    if (route.advertisedMetric === INFINITY)
      return route.flushAt > now ? unreachable(prefix, route.tag) : undefined;
    // A neighbor that we have just turned to may still route through us. RFC 2453 section 3.4.3 allows this mixture.
    const poisons =
      this.settings.splitHorizon === 'poison-reverse' ||
      now - route.turnedAt < 2 * this.settings.timers.updateMs;
    return poisons && !route.origin ? unreachable(prefix, route.tag) : undefined;
  }

  /** For a specific request (RFC 2453 section 3.9.1): without split horizon, but what the filter hides stays hidden. */
  metricFor(prefix: Prefix): number {
    if (!passes(this.settings.filters.out, prefix) || this.wouldDrop(prefix)) return INFINITY;
    return (
      this.offer(prefix)?.metric ?? this.port.instance.table.routes.get(prefix)?.advertisedMetric ?? INFINITY
    );
  }

  /** Where the kernel does not forward, only what may be an address of this router is offered. */
  private wouldDrop(prefix: Prefix): boolean {
    if (this.port.forwards) return false;
    const origin = this.plainRoute(prefix)?.origin;
    return !origin || origin.hops.some(hasGateway);
  }

  /** Only what is reachable through us. */
  private offer(prefix: Prefix): Entry | undefined {
    const { summary, filters } = this.settings;
    const { origins, dialect } = this.port.instance;
    if (!passes(filters.out, prefix)) return undefined;
    const originated = prefix === DEFAULT_PREFIX[dialect.family] && origins.defaultFor(this.settings);
    if (originated) return originated;
    if (prefix === summary?.prefix) return this.summarised.size > 0 ? { ...summary, tag: 0 } : undefined;
    const route = this.plainRoute(prefix);
    if (!route || route.advertisedMetric === INFINITY || this.leadsHere(route)) return undefined;
    return {
      prefix,
      metric: route.advertisedMetric,
      tag: (route.origin ?? route).tag,
      nextHop: this.shortcut(route),
    };
  }

  /** One that is neither filtered nor summarised. */
  private plainRoute(prefix: Prefix): RipRoute | undefined {
    const { summary, filters } = this.settings;
    const isHidden = (summary && covers(summary.prefix, prefix)) || !passes(filters.out, prefix);
    return isHidden ? undefined : this.port.instance.table.routes.get(prefix);
  }

  /** Split horizon (RFC 2453 section 3.4.3, RFC 2080 section 2.6). */
  private leadsHere({ origin, paths }: RipRoute): boolean {
    if (this.settings.splitHorizon === 'disabled') return false;
    if (!origin) return paths.some(({ neighbor }) => neighbor.port === this.port);
    return origin.type === 'connected' && origin.hops[0]!.linkIndex === this.port.link?.index;
  }

  /** The next hop of RFC 2453 section 4.4 and RFC 2080 section 2.1.1, for a route whose only gateway is on this link. */
  private shortcut({ origin, paths }: RipRoute): Address | undefined {
    const { port } = this;
    // It must lie in the subnet that hears it, and all subnets of a link get the same message.
    if (port.sources.length > 1) return undefined;
    const hops =
      origin?.hops ??
      paths.map(({ gateway, neighbor }) => ({ gateway, linkIndex: neighbor.port.link?.index }));
    const [hop] = hops;
    if (hops.length !== 1 || hop!.linkIndex !== port.link?.index || !hasGateway(hop!)) return undefined;
    return addressFamily(hop!.gateway) === port.instance.dialect.family && port.sourceFor(hop!.gateway)
      ? hop!.gateway
      : undefined;
  }

  private retract(prefix: Prefix): void {
    const { flushMs, invalidMs } = this.settings.timers;
    this.retracted.set(prefix, this.port.instance.host.clock.now() + flushMs - invalidMs);
  }
}
