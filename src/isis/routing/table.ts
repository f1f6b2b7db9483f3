/** The offers for each prefix, and the routes that follow from them. Only prefixes that are stale are decided again. */
import type { Family } from '../../net/address.ts';
import { type Prefix, prefixFamily } from '../../net/prefix.ts';
import { PrefixMap } from '../../net/prefix-map.ts';
import { nextHopSet, type NextHopSet, protectedSet } from '../../protocol/forwarding.ts';
import { type Route, type RouteSink, sameRoute } from '../../protocol/routes.ts';
import type { IsisInstance } from '../instance.ts';
import type { Level } from '../wire/ids.ts';
import { LARGEST_PATH_METRIC } from '../wire/tlvs.ts';
import { type Alternate, alternatesOf } from './alternates.ts';
import { type Exit, hopOf, type Paths } from './exits.ts';
import { noteDeadEnd } from './families.ts';
import type { OfferListener } from './graph.ts';
import { bestOffers, exclusionOf, isMartian, metricOf } from './selection.ts';
import { BY_ATTACHED_BIT, type Offer, type System } from './system.ts';
import type { Work } from './tree.ts';

const PREFIXES_PER_SLICE = 2000;
/** For a route from a domain that this router is in itself, whose own route must win. */
const RETURNED_PREFERENCE = 255;

/** Many prefixes may share one. */
export interface IsisRoute {
  readonly level: Level;
  /** Those with a gateway of the family, up to the limit on their number. */
  readonly paths: Paths;
  readonly standby: Exit | undefined;
  /** The most that its best alternate gets around. */
  readonly protection: 'link' | 'node' | undefined;
  readonly rib: Route;
}

export interface Choice {
  readonly usable: readonly Offer[];
  readonly best: readonly Offer[];
}

/** The names of ietf-isis. */
function typeOf({ entry, system }: Offer): string {
  if (system.level === 2) return entry.isExternal ? 'l2-external' : 'l2-intra-area';
  if (entry.isDown || entry.tlv === BY_ATTACHED_BIT)
    return entry.isExternal ? 'l1-inter-area-external' : 'l1-inter-area';
  return entry.isExternal ? 'l1-external' : 'l1-intra-area';
}

export class RouteTable implements OfferListener {
  readonly offers = new PrefixMap<Offer[]>();
  readonly routes = new PrefixMap<IsisRoute>();
  /** Without the defaults of attached bits. */
  readonly offerCounts: Record<Family, number> = { 4: 0, 6: 0 };
  changedAt: number | undefined;

  private readonly stale = new Set<Prefix>();
  /** For each family, what is left of a set of paths for forwarding. */
  private forwarding = new WeakMap<Paths, Partial<Record<Family, { paths: Paths; set: NextHopSet }>>>();
  private latest: IsisRoute | undefined;

  constructor(
    private readonly instance: IsisInstance,
    private readonly sink: RouteSink,
  ) {}

  add(offer: Offer): void {
    const { prefix } = offer.entry;
    if (isMartian(prefix)) return;
    if (!this.offers.get(prefix)?.push(offer)) this.offers.set(prefix, [offer]);
    this.count(offer, 1);
    this.stale.add(prefix);
  }

  remove(offer: Offer): void {
    const { prefix } = offer.entry;
    const offers = this.offers.get(prefix);
    if (!offers) return;
    offers.splice(offers.indexOf(offer), 1);
    this.count(offer, -1);
    if (offers.length === 0) this.offers.delete(prefix);
    this.stale.add(prefix);
  }

  reconsider({ fragments }: System): void {
    for (const { offers } of fragments.values()) for (const { entry } of offers) this.stale.add(entry.prefix);
  }

  markStale(prefixes: Iterable<Prefix>): void {
    for (const prefix of prefixes) this.stale.add(prefix);
  }

  reconfigure(): void {
    this.forwarding = new WeakMap();
    this.markStale(this.offers.keys());
  }

  choose(prefix: Prefix): Choice {
    const all = this.offers.get(prefix) ?? [];
    const usable = all.filter((offer) => !exclusionOf(offer, all, this.instance));
    return { usable, best: bestOffers(usable) };
  }

  alternates(
    prefix: Prefix,
    paths: Paths,
    { usable, best: [best] }: Choice = this.choose(prefix),
  ): Alternate[] {
    const tree = best && this.instance.decision.treeOf(best.system.level, best.entry.topology);
    return tree?.fromNeighbors.size ? alternatesOf(tree, prefixFamily(prefix), best!, usable, paths) : [];
  }

  *settle(): Work {
    let count = 0;
    for (const prefix of this.stale) {
      this.stale.delete(prefix);
      const choice = this.choose(prefix);
      const route = this.routeFor(prefix, choice);
      this.install(prefix, route);
      this.instance.decision.levels.leak(prefix, route && choice.best[0], route?.rib);
      if (++count % PREFIXES_PER_SLICE === 0) yield;
    }
    this.sink.commit();
  }

  /** RFC 5286 section 4: when a neighbor is lost, its routes move to their alternates without waiting for SPF. */
  repair(): void {
    for (const [prefix, route] of this.routes) {
      if (route.paths.every(({ adjacency }) => adjacency.isUp)) continue;
      const nextHops = this.survivors(route, prefixFamily(prefix));
      if (nextHops) this.install(prefix, { ...route, rib: { ...route.rib, nextHops } });
      this.stale.add(prefix);
    }
    this.sink.commit();
  }

  /** A family's first offer, and its last, may change our metrics. */
  private count({ entry }: Offer, change: 1 | -1): void {
    if (entry.tlv === BY_ATTACHED_BIT) return;
    const count = (this.offerCounts[prefixFamily(entry.prefix)] += change);
    if (count === 0 || count === change) this.instance.refresh();
  }

  private survivors(
    { paths, standby }: Pick<IsisRoute, 'paths' | 'standby'>,
    family: Family,
  ): NextHopSet | undefined {
    const isUp = (exit: Exit): boolean => exit.adjacency.isUp;
    const left = paths.some(isUp) ? paths.filter(isUp) : standby && isUp(standby) ? [standby] : [];
    const set = left.length > 0 ? nextHopSet(left.map((exit) => hopOf(exit, family))) : undefined;
    return set && standby ? protectedSet(set, undefined, `${this.instance.owner}/${family}`) : set;
  }

  private install(prefix: Prefix, route: IsisRoute | undefined): void {
    const before = this.routes.get(prefix);
    if (route) this.routes.set(prefix, route);
    else this.routes.delete(prefix);
    if (sameRoute(before?.rib, route?.rib)) return;
    this.changedAt = this.instance.host.clock.now();
    this.sink.set(prefix, route?.rib);
  }

  private forwardingFor({ best }: Choice, family: Family): { paths: Paths; set: NextHopSet } {
    const { config, decision } = this.instance;
    const { system, entry } = best[0]!;
    const pathsOf = (offer: Offer): Paths => offer.system.reach[entry.topology]!.paths;
    const tree = decision.treeOf(system.level, entry.topology);
    const all =
      best.length === 1
        ? pathsOf(best[0]!)
        : tree.intern(tree.exits.filter((exit) => best.some((offer) => pathsOf(offer).includes(exit))));
    const known = this.forwarding.get(all) ?? {};
    if (known[family]) return known[family];
    // Two neighbors that claim one address are one next hop.
    const byHop = new Map(
      all
        .filter(({ gateways }) => gateways[family])
        .map((exit) => [`${exit.linkIndex} ${exit.gateways[family]}`, exit]),
    );
    // RFC 1142 section 7.2.7: the lowest neighbor IDs stay, and then the lowest circuits.
    const paths = [...byHop.values()]
      .sort((a, b) => (a.node === b.node ? a.linkIndex - b.linkIndex : a.node < b.node ? -1 : 1))
      .slice(0, config.maximumPaths);
    this.forwarding.set(all, known);
    return (known[family] = { paths, set: nextHopSet(paths.map((exit) => hopOf(exit, family))) });
  }

  private routeFor(prefix: Prefix, choice: Choice): IsisRoute | undefined {
    const [best] = choice.best;
    if (!best) return undefined;
    const family = prefixFamily(prefix);
    const { paths, set } = this.forwardingFor(choice, family);
    if (paths.length === 0) {
      const { system, entry } = best;
      noteDeadEnd(system.reach[entry.topology]!.paths, system.level, entry.topology);
      return undefined;
    }
    const [alternate] = this.alternates(prefix, paths, choice);
    const standby = alternate?.isPrimary ? undefined : alternate?.exit;
    const whole = standby
      ? protectedSet(set, hopOf(standby, family), `${this.instance.owner}/${family}`)
      : set;
    // A neighbor may have been lost since SPF ran.
    const nextHops = paths.every(({ adjacency }) => adjacency.isUp)
      ? whole
      : (this.survivors({ paths, standby }, family) ?? whole);
    const rib = {
      nextHops,
      metric: Math.min(metricOf(best), LARGEST_PATH_METRIC),
      type: typeOf(best),
      ...this.standingOf(best),
    };
    const protection = alternate && (alternate.protectsNode ? 'node' : 'link');
    const { latest } = this;
    const isRepeat =
      latest?.paths === paths &&
      latest.standby === standby &&
      latest.protection === protection &&
      sameRoute(latest.rib, rib);
    return isRepeat ? latest : (this.latest = { level: best.system.level, paths, standby, protection, rib });
  }

  private standingOf({ entry: { attributes, isExternal } }: Offer): Pick<Route, 'tags' | 'preference'> {
    const { preference, border } = this.instance.config;
    const usual = isExternal ? preference.external : preference.internal;
    if (!attributes?.tags?.length && !attributes?.tags64?.length) return { preference: usual };
    // RFC 5130 section 3.1: zero is no tag.
    const tags = [...(attributes.tags ?? []).map(BigInt), ...(attributes.tags64 ?? [])].filter(Boolean);
    const hasReturned =
      isExternal && [...border.tags].some(([owner, tag]) => owner !== border.owner && tags.includes(tag));
    return { tags, preference: hasReturned ? RETURNED_PREFERENCE : usual };
  }
}
