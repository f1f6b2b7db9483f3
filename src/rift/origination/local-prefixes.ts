/** The prefixes that this node itself brings into the fabric. */
import { type Family, isLinkLocal, isLoopback } from '../../net/address.ts';
import { type Prefix } from '../../net/prefix.ts';
import { PrefixTable } from '../../net/prefix-table.ts';
import type { Link } from '../../protocol/host.ts';
import { prefixesOf } from '../../protocol/links.ts';
import { type Redistributed, Redistributor } from '../../protocol/redistributor.ts';
import type { WatchRoutes } from '../../protocol/routes.ts';
import { sameValue } from '../../protocol/same-value.ts';
import type { AdvertisedPrefix } from '../config.ts';
import type { LocalNode } from '../local-node.ts';
import { DEFAULT_DISTANCE, INFINITE_DISTANCE, type PrefixAttributes } from '../wire/schema.generated.ts';

export interface LocalPrefix {
  readonly external: boolean;
  /** It was only declared, so nothing says that the node has a route for all of it. */
  readonly aggregate: boolean;
  readonly attributes: PrefixAttributes;
}

/** As many as the configuration allows, so that a prefix fits a TIE. */
const MOST_TAGS = 32;

const LOOPBACK: LocalPrefix = {
  external: false,
  aggregate: false,
  attributes: { metric: DEFAULT_DISTANCE, loopback: true },
};

function configuredPrefix({ metric, external = false, tags, label, clock }: AdvertisedPrefix): LocalPrefix {
  const monotonic_clock = clock && {
    timestamp: { AS_sec: clock.seconds, AS_nsec: clock.nanoseconds },
    transactionid: clock.transactionId,
  };
  return {
    external,
    aggregate: true,
    attributes: { metric, tags: tags && [...tags], label, monotonic_clock },
  };
}

function redistributedPrefix({ source, metric, tags }: Redistributed): LocalPrefix {
  const external = source !== 'connected';
  const attributes = {
    metric: Math.max(DEFAULT_DISTANCE, Math.min(metric, INFINITE_DISTANCE - 1)),
    tags: tags.length > 0 ? tags.slice(0, MOST_TAGS) : undefined,
    directly_attached: external ? false : undefined,
  };
  return { external, aggregate: false, attributes };
}

function loopbackPrefixes(link: Link | undefined): Prefix[] {
  const addresses = link?.up ? link.addresses : [];
  return addresses.filter(({ address }) => !isLoopback(address) && !isLinkLocal(address)).flatMap(prefixesOf);
}

type Origin = PrefixTable<LocalPrefix>;

export class LocalPrefixes {
  private readonly configured: Origin = new PrefixTable();
  private readonly loopback: Origin = new PrefixTable();
  private readonly redistributed: Origin = new PrefixTable();
  private readonly redistributor: Redistributor;
  private latest: { advert: Redistributed; local: LocalPrefix } | undefined;
  private unwatchLinks: (() => void) | undefined;

  constructor(
    private readonly node: LocalNode,
    watchRoutes: WatchRoutes,
    private readonly changed: (prefix: Prefix) => void,
  ) {
    this.redistributor = new Redistributor(watchRoutes, node.host.links, (prefix, advert) =>
      this.redistribute(prefix, advert),
    );
  }

  start(): void {
    const { links } = this.node.host;
    for (const link of links.all()) this.linkChanged(undefined, link);
    this.unwatchLinks = links.watch((before, after) => this.linkChanged(before, after));
    this.reconfigure();
  }

  stop(): void {
    this.unwatchLinks?.();
    this.redistributor.stop();
  }

  reconfigure(): void {
    const { prefixes, redistribute } = this.node.config;
    this.replace(this.configured, new Map(prefixes.map((each) => [each.prefix, configuredPrefix(each)])));
    this.redistributor.configure(redistribute);
  }

  get(prefix: Prefix): LocalPrefix | undefined {
    return this.configured.get(prefix) ?? this.loopback.get(prefix) ?? this.redistributed.get(prefix);
  }

  /** The length of the longest local prefix that covers a longer one, or -1. */
  coverLength(prefix: Prefix): number {
    return Math.max(
      ...[this.configured, this.loopback, this.redistributed].map((origin) => origin.coverLength(prefix)),
    );
  }

  hasAny(family: Family): boolean {
    return [this.configured, this.loopback, this.redistributed].some(
      (origin) => origin.longestLength(family) >= 0,
    );
  }

  /** A prefix with several origins comes once for each. */
  *prefixes(): Generator<Prefix> {
    for (const origin of [this.configured, this.loopback, this.redistributed]) yield* origin.keys();
  }

  private redistribute(prefix: Prefix, advert: Redistributed | undefined): void {
    if (advert && advert !== this.latest?.advert)
      this.latest = { advert, local: redistributedPrefix(advert) };
    const [before, local] = [this.redistributed.get(prefix), advert && this.latest!.local];
    if (before !== local && !(before && local && sameValue(before, local)))
      this.put(this.redistributed, prefix, local);
  }

  private linkChanged(before: Link | undefined, after: Link | undefined): void {
    if (!(before ?? after)?.loopback) return;
    this.replace(this.loopback, new Map(loopbackPrefixes(after).map((prefix) => [prefix, LOOPBACK])));
  }

  private replace(origin: Origin, wanted: ReadonlyMap<Prefix, LocalPrefix>): void {
    for (const prefix of origin.keys()) if (!wanted.has(prefix)) this.put(origin, prefix, undefined);
    for (const [prefix, local] of wanted)
      if (!sameValue(origin.get(prefix), local)) this.put(origin, prefix, local);
  }

  private put(origin: Origin, prefix: Prefix, local: LocalPrefix | undefined): void {
    if (local) origin.set(prefix, local);
    else origin.delete(prefix);
    this.changed(prefix);
  }
}
