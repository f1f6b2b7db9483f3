/** The routes that an instance brings in: the subnets of its interfaces, and those that it redistributes. */
import { isLinkLocal, UNSPECIFIED } from '../net/address.ts';
import { DEFAULT_PREFIX, type Prefix, prefixFamily } from '../net/prefix.ts';
import type { Links } from '../protocol/host.ts';
import { prefixesOf } from '../protocol/links.ts';
import { advertOf, type Redistributed, Redistributor } from '../protocol/redistributor.ts';
import { type OwnedRoute, type RouteSource, SOURCE_PROTOCOL, type WatchRoutes } from '../protocol/routes.ts';
import { sameValue } from '../protocol/same-value.ts';
import type { RipConfig, RipInterfaceSettings } from './config.ts';
import type { RipInterface } from './interface.ts';
import type { Origin, RipTable } from './table.ts';
import { type Dialect, type Entry, INFINITY } from './wire/message.ts';

const LARGEST_TAG = 0xffffn;

/** An entry has room for one short tag. */
function attributesOf({ metric, tags }: Redistributed): Pick<Entry, 'metric' | 'tag'> | undefined {
  return metric < INFINITY
    ? { metric: Math.max(1, metric), tag: Number(tags.find((tag) => tag <= LARGEST_TAG) ?? 0) }
    : undefined;
}

export class Origins {
  private connected = new Map<Prefix, Origin>();
  private readonly external = new Map<Prefix, Origin>();
  private readonly redistributor: Redistributor;
  /** The RIB's active default route, while a policy depends on it. */
  private ribDefault: OwnedRoute | undefined;
  private unwatchDefault: (() => void)[] = [];

  constructor(
    private readonly instance: {
      readonly config: RipConfig;
      readonly dialect: Dialect;
      readonly table: RipTable;
    },
    private readonly links: Links,
    private readonly watchRoutes: WatchRoutes,
    private readonly defaultChanged: () => void,
  ) {
    this.redistributor = new Redistributor(watchRoutes, links, (prefix, advert, active) => {
      const { dialect } = instance;
      if (prefixFamily(prefix) !== dialect.family || !dialect.isRoutable(prefix)) return;
      const attributes = advert && attributesOf(advert);
      // The hops of a connected route name our own address, and those of another program's are unknown.
      const hops = active?.owner.foreign === false ? active.route.nextHops.hops : [];
      const origin = attributes && ({ type: 'external', ...attributes, hops } as const);
      if (sameValue(origin, this.external.get(prefix))) return;
      if (origin) this.external.set(prefix, origin);
      else this.external.delete(prefix);
      this.publish(prefix);
    });
  }

  reconfigure(): void {
    const { config, dialect } = this.instance;
    this.redistributor.configure(config.redistribute);
    this.stopWatchingDefault();
    if (![...config.interfaces.values()].some(({ originatesDefault }) => originatesDefault?.policy)) return;
    this.unwatchDefault = (Object.keys(SOURCE_PROTOCOL) as RouteSource[]).map((source) =>
      this.watchRoutes(source, (prefix, active) => {
        if (prefix !== DEFAULT_PREFIX[dialect.family]) return;
        this.ribDefault = active;
        this.defaultChanged();
      }),
    );
  }

  /** Withdraws what is redistributed, and takes it from the RIB anew. */
  renew(): void {
    this.redistributor.configure([]);
    this.reconfigure();
  }

  stop(): void {
    this.redistributor.stop();
    this.stopWatchingDefault();
  }

  followInterfaces(ports: Iterable<RipInterface>): void {
    const { dialect } = this.instance;
    const before = this.connected;
    this.connected = new Map();
    for (const { link, settings, subnets } of ports) {
      const routable = link?.up ? subnets.filter(({ address }) => !isLinkLocal(address)) : [];
      for (const prefix of routable.flatMap(prefixesOf)) {
        if (!dialect.isRoutable(prefix) || settings.cost === INFINITY) continue;
        const hops = [{ linkIndex: link!.index, gateway: UNSPECIFIED[dialect.family], weight: 1 }];
        const origin: Origin = { type: 'connected', metric: settings.cost, tag: 0, hops };
        this.connected.set(prefix, sameValue(origin, before.get(prefix)) ? before.get(prefix)! : origin);
      }
    }
    for (const prefix of [...before.keys(), ...this.connected.keys()]) this.publish(prefix);
  }

  /** The default route that an interface originates now. */
  defaultFor({ originatesDefault }: RipInterfaceSettings): Entry | undefined {
    const { config, dialect } = this.instance;
    const prefix = DEFAULT_PREFIX[dialect.family];
    const [policy, active] = [originatesDefault?.policy, this.ribDefault];
    if (!policy) return originatesDefault && { prefix, metric: config.defaultMetric, tag: 0 };
    const rule = active && {
      source: active.owner.source,
      metric: config.defaultMetric,
      policy,
      border: config.border,
    };
    const advert = rule && advertOf(rule, prefix, active, this.links);
    const attributes = advert && attributesOf(advert);
    return attributes && { prefix, ...attributes };
  }

  private publish(prefix: Prefix): void {
    this.instance.table.originate(prefix, this.connected.get(prefix) ?? this.external.get(prefix));
  }

  private stopWatchingDefault(): void {
    for (const unwatch of this.unwatchDefault.splice(0)) unwatch();
    this.ribDefault = undefined;
  }
}
