/** What passes between the levels: area addresses, the attached bit, prefixes and capabilities. */
import { UNSPECIFIED } from '../../net/address.ts';
import { DEFAULT_PREFIX, type Prefix } from '../../net/prefix.ts';
import { accepts } from '../../protocol/policy.ts';
import type { Route } from '../../protocol/routes.ts';
import { sameValue } from '../../protocol/same-value.ts';
import { type Advert, tagAttributes } from '../adverts.ts';
import { topologiesOf } from '../config.ts';
import type { IsisInstance } from '../instance.ts';
import type { Area, Level } from '../wire/ids.ts';
import { type Capability, CAPABILITY_FLAG, CAPABILITY_SUB_TLV, PREFIX_FLAG } from '../wire/tlvs.ts';
import type { Graph } from './graph.ts';
import { BY_ATTACHED_BIT, type Offer, type System } from './system.ts';

const isReached = ({ reach }: System): boolean => Object.values(reach).some(Boolean);

/** RFC 7981 sections 2 and 3. */
function capabilitiesToLeak({ systems, level }: Graph): Capability[] {
  const isNamed = ({ routerId, subTlvs }: Capability): boolean =>
    routerId !== UNSPECIFIED[4] || subTlvs.some(({ type }) => type === CAPABILITY_SUB_TLV.ipv6RouterId);
  const leaked: Capability[] = [];
  for (const system of systems.values()) {
    for (const { capabilities } of system.fragments.values()) {
      for (const each of capabilities) {
        const mayLeak =
          each.flags & CAPABILITY_FLAG.flooding &&
          !(each.flags & CAPABILITY_FLAG.down) &&
          isNamed(each) &&
          isReached(system);
        if (mayLeak) leaked.push({ ...each, flags: each.flags | (level === 2 ? CAPABILITY_FLAG.down : 0) });
      }
    }
  }
  return leaked;
}

export class InterLevel {
  /** The topologies in which level 2 reaches another area (RFC 1142 section 7.2.9.2). */
  attachedIn: ReadonlySet<number> = new Set();
  /** By the level that they go into. */
  leakedCapabilities: Readonly<Record<Level, readonly Capability[]>> = { 1: [], 2: [] };
  private areaUnion: readonly Area[] | undefined;

  constructor(private readonly instance: IsisInstance) {}

  /** Those of our whole area. */
  get areas(): readonly Area[] {
    return this.areaUnion ?? this.instance.config.areas;
  }

  /** To be called after SPF, and before prefixes are decided. */
  survey(graphs: Readonly<Record<Level, Graph>>): void {
    const { instance } = this;
    const { config, decision } = instance;
    const before = [this.areas, [...this.attachedIn], this.leakedCapabilities];
    this.uniteAreas(graphs[1]);
    const hasBoth = config.levels === 3;
    const isElsewhere = ({ head }: System): boolean =>
      !!head?.areas.length &&
      !head.areas.some((area) => this.areas.includes(area) || config.areas.includes(area));
    const elsewhere = hasBoth ? [...graphs[2].systems.values()].filter(isElsewhere) : [];
    this.attachedIn = new Set(
      topologiesOf(config).filter((topology) => elsewhere.some(({ reach }) => reach[topology])),
    );
    this.leakedCapabilities = hasBoth
      ? { 1: capabilitiesToLeak(graphs[2]), 2: capabilitiesToLeak(graphs[1]) }
      : { 1: [], 2: [] };
    if (sameValue(before, [this.areas, [...this.attachedIn], this.leakedCapabilities])) return;
    decision.table.markStale(Object.values(DEFAULT_PREFIX));
    instance.refresh();
  }

  /** RFC 5302 section 2: only the route in use is leaked, and what has come down never goes up. */
  leak(prefix: Prefix, best: Offer | undefined, route: Route | undefined): void {
    const { config, origins } = this.instance;
    const level = config.levels === 3 && best?.entry.tlv !== BY_ATTACHED_BIT ? best?.system.level : undefined;
    origins.adverts[2].set(
      'leaked',
      prefix,
      level === 1 && !best!.entry.isDown ? advertOf(best!, route!) : undefined,
    );
    origins.adverts[1].set(
      'leaked',
      prefix,
      level === 2 && config.leaksDown ? this.downward(prefix, best!, route!) : undefined,
    );
  }

  private downward(prefix: Prefix, best: Offer, route: Route): Advert | undefined {
    const { config, host, owner } = this.instance;
    const { policy } = config.leaksDown!;
    const advert = { ...advertOf(best, route), isDown: true };
    if (!policy) return advert;
    const attributes = { metric: advert.metric, tags: route.tags ?? [] };
    const active = {
      owner: { source: 'isis', name: owner, preference: route.preference!, foreign: false },
      route,
    } as const;
    if (!accepts(policy, { prefix, active, attributes, links: host.links })) return undefined;
    return {
      ...advert,
      metric: attributes.metric,
      attributes: { ...advert.attributes, ...tagAttributes(attributes.tags) },
    };
  }

  /** RFC 1142 section 7.2.11, over the routers that are reached: one that has left would keep its address here for 20 minutes. */
  private uniteAreas({ systems }: Graph): void {
    const { config, updates, host } = this.instance;
    const dropped = (): number => config.areas.filter((area) => !this.areas.includes(area)).length;
    const before = this.areaUnion ? dropped() : 0;
    const all = new Set(config.areas);
    for (const system of systems.values())
      if (isReached(system)) for (const area of system.head?.areas ?? []) all.add(area);
    this.areaUnion = [...all].sort().slice(0, config.maximumAreas);
    if (all.size <= config.maximumAreas || dropped() <= before) return;
    updates[1].counters.areaDrops++;
    host.log.warn({ instance: config.name }, 'the area has too many addresses, and one of ours is dropped');
  }
}

/** RFC 7794 sections 2.1 and 2.2: flags and source stay with it. */
function advertOf(
  { entry: { metric, isExternal, hasExternalMetric, attributes } }: Offer,
  route: Route,
): Advert {
  return {
    metric: hasExternalMetric ? metric : route.metric,
    isExternal,
    hasExternalMetric,
    attributes: { ...attributes, flags: (attributes?.flags ?? 0) | PREFIX_FLAG.readvertised },
  };
}
