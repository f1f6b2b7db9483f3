/** The prefixes that this node itself brings into the fabric. */
import { isLinkLocal, isLoopback } from '../../net/address.ts';
import { type Prefix, prefixOf } from '../../net/prefix.ts';
import { PrefixTable } from '../../net/prefix-table.ts';
import type { Link } from '../../protocol/host.ts';
import type { WatchRoutes } from '../../protocol/routes.ts';
import { sameValue } from '../../protocol/same-value.ts';
import type { AdvertisedPrefix, Redistribution, RedistributionSource } from '../config.ts';
import type { LocalNode } from '../local-node.ts';
import { DEFAULT_DISTANCE, type PrefixAttributes } from '../wire/schema.generated.ts';

export interface LocalPrefix {
  readonly external: boolean;
  /** It was only declared, so nothing says that the node has a route for all of it. */
  readonly aggregate: boolean;
  readonly attributes: PrefixAttributes;
}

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

function redistributedPrefix({ source, metric = DEFAULT_DISTANCE, tags }: Redistribution): LocalPrefix {
  const external = source !== 'connected';
  const attributes = { metric, tags: tags && [...tags], directly_attached: external ? false : undefined };
  return { external, aggregate: false, attributes };
}

function loopbackPrefixes(link: Link | undefined): Prefix[] {
  const addresses = link?.up ? link.addresses : [];
  return addresses
    .filter(({ address }) => !isLoopback(address) && !isLinkLocal(address))
    .map(({ address, prefixLength }) => prefixOf(address, prefixLength));
}

type Origin = PrefixTable<LocalPrefix>;

export class LocalPrefixes {
  private readonly configured: Origin = new PrefixTable();
  private readonly loopback: Origin = new PrefixTable();
  private readonly redistributed: Origin = new PrefixTable();
  private readonly sources = new Map<RedistributionSource, { local: LocalPrefix; unwatch: () => void }>();
  private unwatchLinks: (() => void) | undefined;

  constructor(
    private readonly node: LocalNode,
    private readonly watchRoutes: WatchRoutes,
    private readonly changed: (prefix: Prefix) => void,
  ) {}

  start(): void {
    const { links } = this.node.host;
    for (const link of links.all()) this.linkChanged(undefined, link);
    this.unwatchLinks = links.watch((before, after) => this.linkChanged(before, after));
    this.reconfigure();
  }

  stop(): void {
    this.unwatchLinks?.();
    for (const { unwatch } of this.sources.values()) unwatch();
  }

  reconfigure(): void {
    const { prefixes, redistribute } = this.node.config;
    this.replace(this.configured, new Map(prefixes.map((each) => [each.prefix, configuredPrefix(each)])));

    const wanted = new Map(redistribute.map((each) => [each.source, redistributedPrefix(each)]));
    for (const [source, { local, unwatch }] of this.sources) {
      if (sameValue(local, wanted.get(source))) continue;
      unwatch();
      this.sources.delete(source);
      for (const [prefix, held] of this.redistributed)
        if (held === local) this.put(this.redistributed, prefix, undefined);
    }
    for (const [source, local] of wanted) {
      if (this.sources.has(source)) continue;
      const listener = (prefix: Prefix, present: boolean): void =>
        this.put(this.redistributed, prefix, present ? local : undefined);
      this.sources.set(source, { local, unwatch: this.watchRoutes(source, listener) });
    }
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

  /** A prefix with several origins comes once for each. */
  *prefixes(): Generator<Prefix> {
    for (const origin of [this.configured, this.loopback, this.redistributed]) yield* origin.keys();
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
