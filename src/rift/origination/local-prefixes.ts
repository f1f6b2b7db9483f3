/** The prefixes that this node itself brings into the fabric. */
import { isLinkLocal, isLoopback } from '../../net/address.ts';
import { type Prefix, prefixOf } from '../../net/prefix.ts';
import type { Link } from '../../protocol/host.ts';
import type { WatchRoutes } from '../../protocol/routes.ts';
import type { RedistributionSource } from '../config.ts';
import type { LocalNode } from '../local-node.ts';
import { DEFAULT_DISTANCE, type PrefixAttributes } from '../wire/schema.generated.ts';

export interface LocalPrefix {
  readonly external: boolean;
  /** It was only declared, so nothing says that the node has a route for all of it. */
  readonly aggregate: boolean;
  readonly attributes: PrefixAttributes;
}

const metric = DEFAULT_DISTANCE;
const LOOPBACK: LocalPrefix = { external: false, aggregate: false, attributes: { metric, loopback: true } };
const EXTERNAL: LocalPrefix = {
  external: true,
  aggregate: false,
  attributes: { metric, directly_attached: false },
};
const REDISTRIBUTED: Record<RedistributionSource, LocalPrefix> = {
  connected: { external: false, aggregate: false, attributes: { metric } },
  kernel: EXTERNAL,
  static: EXTERNAL,
};

function loopbackPrefixes(link: Link | undefined): Prefix[] {
  const addresses = link?.up ? link.addresses : [];
  return addresses
    .filter(({ address }) => !isLoopback(address) && !isLinkLocal(address))
    .map(({ address, prefixLength }) => prefixOf(address, prefixLength));
}

export class LocalPrefixes {
  private readonly configured = new Map<Prefix, LocalPrefix>();
  private readonly loopback = new Map<Prefix, LocalPrefix>();
  private readonly redistributed = new Map<Prefix, LocalPrefix>();
  private readonly unwatchers: (() => void)[] = [];

  constructor(
    private readonly node: LocalNode,
    private readonly changed: (prefix: Prefix) => void,
  ) {}

  start(watchRoutes: WatchRoutes): void {
    const { host, config } = this.node;
    for (const { prefix, metric } of config.prefixes) {
      this.put(this.configured, prefix, { external: false, aggregate: true, attributes: { metric } });
    }
    for (const link of host.links.all()) this.linkChanged(undefined, link);
    this.unwatchers.push(host.links.watch((before, after) => this.linkChanged(before, after)));
    for (const { source } of config.redistribute) {
      const local = REDISTRIBUTED[source];
      this.unwatchers.push(
        watchRoutes(source, (prefix, present) =>
          this.put(this.redistributed, prefix, present ? local : undefined),
        ),
      );
    }
  }

  stop(): void {
    for (const unwatch of this.unwatchers) unwatch();
  }

  get(prefix: Prefix): LocalPrefix | undefined {
    return this.configured.get(prefix) ?? this.loopback.get(prefix) ?? this.redistributed.get(prefix);
  }

  /** A prefix with several origins comes once for each. */
  *prefixes(): Generator<Prefix> {
    for (const origin of [this.configured, this.loopback, this.redistributed]) yield* origin.keys();
  }

  private linkChanged(before: Link | undefined, after: Link | undefined): void {
    if (!(before ?? after)?.loopback) return;
    const present = new Set(loopbackPrefixes(after));
    for (const prefix of this.loopback.keys())
      if (!present.has(prefix)) this.put(this.loopback, prefix, undefined);
    for (const prefix of present) this.put(this.loopback, prefix, LOOPBACK);
  }

  private put(origin: Map<Prefix, LocalPrefix>, prefix: Prefix, local: LocalPrefix | undefined): void {
    if (local) origin.set(prefix, local);
    else origin.delete(prefix);
    this.changed(prefix);
  }
}
