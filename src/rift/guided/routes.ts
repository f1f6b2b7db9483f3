/**
 * Stands between routing and the RIB while guidance is on. A guided route is the ordinary route that its
 * addresses would take, with fewer next hops and never another. So a packet only takes paths that it could
 * have taken anyway, whatever other nodes do. To keep that true, the two kinds of route change in one commit.
 */
import { type Prefix, prefixFamily, prefixLength } from '../../net/prefix.ts';
import { PrefixTable } from '../../net/prefix-table.ts';
import { nextHopSet } from '../../protocol/forwarding.ts';
import { type Route, type RouteSink, sameRoute } from '../../protocol/routes.ts';
import { reweighted } from '../routing/bandwidth.ts';
import type { Destination } from '../routing/destinations.ts';
import type { Heading } from './config.ts';

/** The links to the neighbors whose offers of a prefix were accepted. Many prefixes share one. */
export type Guides = Readonly<Record<Heading, ReadonlySet<number>>>;

/** RFC 9692 section 6.8.1, table 5. */
const BY_PREFERENCE = ['south', 'north'] as const;

function narrowed({ nextHops, metric, tags, localOnly }: Route, guides: Guides): Route | undefined {
  for (const direction of BY_PREFERENCE) {
    const hops = nextHops.hops.filter(({ linkIndex }) => guides[direction].has(linkIndex));
    if (hops.length > 0)
      return { nextHops: nextHopSet(reweighted(hops)), metric, type: `${direction}-guided`, tags, localOnly };
  }
  return undefined;
}

export class GuidedRoutes implements RouteSink {
  private wanted = new PrefixTable<Guides>();
  private longestWanted = { 4: -1, 6: -1 };
  private readonly guided = new Map<Prefix, Route>();
  private outdated = false;

  constructor(
    private readonly rib: RouteSink,
    private readonly ordinary: PrefixTable<Destination>,
    /** The length of the longest match among the prefixes that this node routes without RIFT, or -1. */
    private readonly reservedLength: (prefix: Prefix) => number,
  ) {}

  get(prefix: Prefix): Route | undefined {
    return this.guided.get(prefix);
  }

  replace(wanted: PrefixTable<Guides>): void {
    this.wanted = wanted;
    this.longestWanted = { 4: wanted.longestLength(4), 6: wanted.longestLength(6) };
    this.outdated = true;
    this.commit();
  }

  /** Whether a prefix is short enough to equal or cover a guided one. */
  mayCover(prefix: Prefix): boolean {
    return prefixLength(prefix) <= this.longestWanted[prefixFamily(prefix)];
  }

  /** Takes an ordinary route. */
  set(prefix: Prefix, route: Route | undefined): void {
    this.outdated ||= this.mayCover(prefix);
    this.guided.delete(prefix);
    this.rib.set(prefix, route);
  }

  commit(): void {
    if (this.outdated) this.narrowAll();
    this.outdated = false;
    this.rib.commit();
  }

  clear(): void {
    this.guided.clear();
    this.rib.clear();
  }

  /** The ordinary route that a prefix's addresses take, unless a longer prefix claims them. */
  private basisOf(prefix: Prefix): Route | undefined {
    let match = this.ordinary.get(prefix);
    if (!match?.route) match = [...this.ordinary.covering(prefix)].find(({ route }) => route);
    return match && prefixLength(match.prefix) > this.reservedLength(prefix) ? match.route : undefined;
  }

  private narrowAll(): void {
    for (const prefix of this.guided.keys()) if (!this.wanted.get(prefix)) this.put(prefix, undefined);
    const made = new Map<Guides, Map<Route, Route | undefined>>();
    for (const [prefix, guides] of this.wanted) {
      const basis = this.basisOf(prefix);
      let byBasis = made.get(guides);
      if (!byBasis) made.set(guides, (byBasis = new Map()));
      if (basis && !byBasis.has(basis)) byBasis.set(basis, narrowed(basis, guides));
      this.put(prefix, basis && byBasis.get(basis));
    }
  }

  private put(prefix: Prefix, route: Route | undefined): void {
    if (sameRoute(this.guided.get(prefix), route)) return;
    if (route) this.guided.set(prefix, route);
    else this.guided.delete(prefix);
    this.rib.set(prefix, route ?? this.ordinary.get(prefix)?.route);
  }
}
