/** Keeps this router's LSPs in step with its circuits, its settings and the routes that it brings in. */
import { type Address, addressFamily, type Family } from '../net/address.ts';
import { type Prefix, prefixFamily, prefixOf } from '../net/prefix.ts';
import type { Timer } from '../protocol/host.ts';
import { prefixesOf } from '../protocol/links.ts';
import { Redistributor } from '../protocol/redistributor.ts';
import type { WatchRoutes } from '../protocol/routes.ts';
import { sameValue } from '../protocol/same-value.ts';
import { type Advert, Adverts, tagAttributes } from './adverts.ts';
import { topologyOf } from './config.ts';
import type { IsisInstance } from './instance.ts';
import { capabilityEntries, headOf, neighborEntries, pseudonodeEntries } from './self-description.ts';
import type { Fragments } from './update/fragments.ts';
import { isPseudonode, type Level, LEVELS, levelsIn } from './wire/ids.ts';
import { LSP_FLAG } from './wire/pdu.ts';
import { PREFIX_FLAG, TOPOLOGY } from './wire/tlvs.ts';
import type { Entry } from './wire/write-tlvs.ts';

export class Origins {
  readonly adverts: Readonly<Record<Level, Adverts>>;
  /** `overload-max-metric` is in force. */
  hasMaximumMetrics = false;

  private readonly redistributors: Readonly<Record<Level, Redistributor>>;
  private readonly maximumMetricTimer: Timer;
  private maximumMetricSeconds = 0;
  private wasTransit = true;
  /** The keys of the entries that are not prefixes. */
  private readonly described = new WeakMap<Fragments, string[]>();

  constructor(
    private readonly instance: IsisInstance,
    watchRoutes: WatchRoutes,
  ) {
    const { host, updates } = instance;
    const redistributor = (level: Level): Redistributor =>
      new Redistributor(watchRoutes, host.links, (prefix, advert) => {
        const adverts = this.adverts[level];
        if (!advert && adverts.bySource.redistributed.has(prefix))
          instance.decision.redistributionEnded(prefix, level);
        adverts.set(
          'redistributed',
          prefix,
          advert && { metric: advert.metric, isExternal: true, attributes: tagAttributes(advert.tags) },
        );
      });
    this.adverts = { 1: new Adverts(updates[1]), 2: new Adverts(updates[2]) };
    this.redistributors = { 1: redistributor(1), 2: redistributor(2) };
    this.maximumMetricTimer = host.clock.timer(() => {
      this.hasMaximumMetrics = false;
      instance.refresh();
    });
  }

  /** The router's ID if a link has that address (RFC 5308 section 3), or else one of a passive interface, or else any. */
  addressOf(family: Family): Address | undefined {
    const { config, circuits, host } = this.instance;
    const id = config.routerIds[family];
    if (id && [...host.links.all()].some(({ addresses }) => addresses.some(({ address }) => address === id)))
      return id;
    return [...circuits.values()]
      .sort((a, b) => +b.isPassive - +a.isPassive)
      .flatMap(({ subnets }) => subnets)
      .find(({ address }) => addressFamily(address) === family)?.address;
  }

  isOverloaded(level: Level): boolean {
    const { config, isDraining, resync, updates } = this.instance;
    return config.isOverloaded || isDraining || resync.needsOverload || updates[level].waiting.running;
  }

  reconfigure(): void {
    const { config } = this.instance;
    if (config.maximumMetricSeconds !== this.maximumMetricSeconds) {
      // A process that resumes another has not started, as far as the network knows.
      const seconds =
        this.instance.resync.isResuming && config.maximumMetricSeconds < Infinity
          ? 0
          : config.maximumMetricSeconds;
      [this.maximumMetricSeconds, this.hasMaximumMetrics] = [config.maximumMetricSeconds, seconds > 0];
      if (seconds > 0 && seconds < Infinity) this.maximumMetricTimer.start(1000 * seconds);
      else this.maximumMetricTimer.stop();
    }
    this.refresh();
    for (const level of LEVELS) {
      this.redistributors[level].configure(config.at[level].redistribute);
      this.adverts[level].publishAll();
    }
  }

  refresh(): void {
    const { instance } = this;
    // Routes between the levels, and the attached bit, would draw traffic through an overloaded router.
    const isTransit = instance.levels.every((level) => !this.isOverloaded(level));
    if (isTransit !== this.wasTransit)
      instance.journal.notify('database-overload', undefined, () => ({ overload: isTransit ? 'off' : 'on' }));
    this.wasTransit = isTransit;
    for (const level of instance.levels) {
      const { originator } = instance.updates[level];
      const isAttached = (topology: number): boolean =>
        level === 1 && isTransit && instance.decision.levels.attachedIn.has(topology);
      const flags =
        (this.isOverloaded(level) ? LSP_FLAG.overload : 0) |
        (isAttached(TOPOLOGY.standard) ? LSP_FLAG.attached : 0);
      originator.describeSelf(flags, headOf(instance, level, isAttached));
      this.describe(
        originator.own,
        new Map([...neighborEntries(instance, level), ...capabilityEntries(instance, level)]),
      );
      this.describePseudonodes(level);
      this.adverts[level].admit(
        instance.isDraining || instance.resync.mode === 'starting' ? 1 : isTransit ? 3 : 2,
      );
      this.describeSubnets(level);
      originator.request();
    }
  }

  stop(): void {
    for (const part of [...Object.values(this.redistributors), this.maximumMetricTimer]) part.stop();
  }

  private describe(fragments: Fragments, entries: ReadonlyMap<string, Entry>): void {
    for (const key of this.described.get(fragments) ?? [])
      if (!entries.has(key)) fragments.set(key, undefined);
    for (const [key, entry] of entries) fragments.set(key, entry);
    this.described.set(fragments, [...entries.keys()]);
  }

  private describePseudonodes(level: Level): void {
    const { instance } = this;
    const { originator } = instance.updates[level];
    const lans = [...instance.circuits.values()]
      .flatMap((circuit) => circuit.hellosAt(level) ?? [])
      .filter(({ isDis }) => isDis);
    for (const node of originator.nodes.keys())
      if (isPseudonode(node) && !lans.some(({ lanId }) => lanId === node)) originator.resign(node);
    for (const { lanId, circuit } of lans) {
      const fragments = originator.fragmentsOf(lanId!);
      fragments.shape([], originator.room);
      this.describe(fragments, pseudonodeEntries(circuit, level));
    }
  }

  /** Level 2 also gets the subnets of level 1, as it does those of the rest of the area. */
  private describeSubnets(level: Level): void {
    const { config, circuits } = this.instance;
    const subnets = new Map<Prefix, Advert>();
    for (const circuit of circuits.values()) {
      const { levels, tags, tags64, hasNodeFlag } = circuit.settings;
      const ownLevel = levelsIn(levels).findLast((each) => each <= level);
      for (const prefix of ownLevel ? circuit.subnets.flatMap(prefixesOf) : []) {
        const metric = circuit.metric(ownLevel!, topologyOf(config, prefixFamily(prefix)));
        const isNode = hasNodeFlag && circuit.subnets.some(({ address }) => prefixOf(address) === prefix);
        const node = isNode && {
          flags: PREFIX_FLAG.node,
          ipv4Source: config.routerIds[4],
          ipv6Source: config.routerIds[6],
        };
        if (metric < (subnets.get(prefix)?.metric ?? Infinity))
          subnets.set(prefix, { metric, attributes: { tags, tags64, ...node } });
      }
    }
    const adverts = this.adverts[level];
    for (const prefix of new Set([...adverts.bySource.connected.keys(), ...subnets.keys()]))
      if (!sameValue(adverts.bySource.connected.get(prefix), subnets.get(prefix)))
        adverts.set('connected', prefix, subnets.get(prefix));
  }
}
