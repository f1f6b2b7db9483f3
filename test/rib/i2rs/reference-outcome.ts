/** Where the reference RIB sends packets, worked out from nothing after every step. */
import { MAIN, membersOf, OWN, type ReferenceRib } from './reference-rib.ts';

const PROTOCOL_PREFERENCE = 20;
const UNRESOLVED = { unresolved: true };
const keyOf = (rib, { id, way }) => `${rib} ${id ?? JSON.stringify(way)}`;
const shorterAndShorter = (bits) => [4, 3, 2, 1, 0].map((length) => bits.slice(0, length));

/** Thrown for a next hop that is yet to be resolved. */
class Waiting {
  constructor(
    readonly key: string,
    readonly route?: object,
  ) {}
}

/** An outcome has `hops` as triples of a link, a gateway and a share, or else `special`, `rib` or `unresolved`. */
export class ReferenceOutcome {
  private readonly outcomes = new Map();
  private readonly looping = new Set();

  constructor(private readonly model: ReferenceRib) {
    const open = new Map();
    for (const [rib, { named, routes }] of model.ribs) {
      for (const { nexthop } of routes.values())
        if (nexthop.id === undefined) open.set(keyOf(rib, nexthop), { rib, way: nexthop.way });
      for (const [id, { way }] of named) open.set(`${rib} ${id}`, { rib, way });
    }
    for (const key of open.keys()) this.outcomes.set(key, undefined);
    while (open.size > 0) {
      const before = open.size;
      for (const [key, nexthop] of open) {
        try {
          if (!this.outcomes.get(key)) this.outcomes.set(key, this.resolve(nexthop.rib, nexthop.way));
          open.delete(key);
        } catch (waiting) {
          if (!(waiting instanceof Waiting)) throw waiting;
          Object.assign(nexthop, { key, waiting });
        }
      }
      if (open.size === before) this.cutLoop(open);
    }
  }

  isResolved(rib, id) {
    return !this.outcomes.get(`${rib} ${id}`).unresolved;
  }

  /** As `route-state`, `route-installed-state` and `route-reason`. */
  statusOf(rib, route) {
    if (this.outcomeOf(rib, route).unresolved) return 'inactive uninstalled unresolved-nexthop';
    const usable = this.ranked(rib, route.match).filter((each) => !this.outcomeOf(rib, each).unresolved);
    if (usable[0] !== route) return 'active uninstalled higher-route-preference';
    if (rib !== MAIN && route.match.source !== undefined && this.model.tied.length === 0)
      return 'active uninstalled kernel-refusal';
    return `active installed ${usable.length > 1 ? 'lower-route-preference' : 'resolved-nexthop'}`;
  }

  forward({ link, source, destination }) {
    const further = [...this.model.ribs.keys()].filter((name) => name !== MAIN).sort();
    for (const rib of [...further, MAIN]) {
      const isTied = rib === MAIN || this.model.tied.includes(link);
      const sources = isTied ? [...shorterAndShorter(source), undefined] : [];
      for (const selector of [{ link }, ...sources.map((each) => ({ source: each }))]) {
        const isByDestination = Object.values(selector)[0] === undefined;
        const found = this.longest(rib, destination, selector);
        const outcome = found && this.follow(found, destination, isByDestination ? [rib] : []);
        if (outcome) return outcome;
      }
    }
    return undefined;
  }

  private follow(outcome, destination, visited) {
    if (!outcome.rib) return outcome;
    const inMain = visited.includes(MAIN);
    if (visited.includes(outcome.rib)) return { special: 'unreachable' };
    const found = this.longest(outcome.rib, destination);
    if (!found) return outcome.rib === MAIN && !inMain ? undefined : { special: 'unreachable' };
    return this.follow(found, destination, [...visited, outcome.rib]);
  }

  /** All wait for another, so following them ends in a circle. */
  private cutLoop(open) {
    let [nexthop] = open.values();
    for (let step = 0; step < open.size; step++) nexthop = open.get(nexthop.waiting.key);
    const circle = new Set([nexthop]);
    for (const each of circle) circle.add(open.get(each.waiting.key));
    const lookups = [...circle].filter(({ waiting }) => waiting.route);
    const hasChoice = [...circle].some(({ way }) => way.kind === 'lb' || way.kind === 'protection');
    if (lookups.length > 0 && !hasChoice) for (const { waiting } of lookups) this.looping.add(waiting.route);
    else for (const { key } of lookups.length > 0 ? lookups : circle) this.outcomes.set(key, UNRESOLVED);
  }

  private need(key, route = undefined) {
    if (!this.outcomes.has(key)) return UNRESOLVED;
    if (!this.outcomes.get(key)) throw new Waiting(key, route);
    return this.outcomes.get(key);
  }

  private outcomeOf(rib, route) {
    if (this.looping.has(route)) return UNRESOLVED;
    return route.outcome ?? this.need(keyOf(rib, route.nexthop), route);
  }

  /** The routes of one match, best first. */
  private ranked(rib, { prefix = '', source, link }: Record<string, string>) {
    const routes = [...this.model.ribs.get(rib).routes.values()].filter(
      ({ match }) => (match.prefix ?? '') === prefix && match.source === source && match.link === link,
    );
    if (rib === MAIN && source === undefined && link === undefined) {
      const links = this.model.learned.get(prefix);
      const hops = links?.map((name) => [name, '1111', 1 / links.length]);
      if (hops) routes.push({ preference: PROTOCOL_PREFERENCE, index: 99, outcome: { hops, depth: 0 } });
      for (const [name, own] of Object.entries(OWN)) {
        const outcome = { hops: [[name, undefined, 1]], depth: 0 };
        if (this.model.up[name] && prefix === own.slice(0, 3))
          routes.push({ preference: 0, index: -1, outcome });
      }
    }
    return routes.sort((a, b) => a.preference - b.preference || a.index - b.index);
  }

  private longest(rib, address, selector = {}) {
    for (const prefix of shorterAndShorter(address)) {
      for (const route of this.ranked(rib, { prefix, ...selector })) {
        const outcome = this.outcomeOf(rib, route);
        if (!outcome.unresolved) return outcome;
      }
    }
    return undefined;
  }

  private resolve(rib, way) {
    if (way.kind === 'special') return { special: way.special, depth: 0 };
    if (way.kind === 'rib') return this.model.ribs.has(way.rib) ? { rib: way.rib, depth: 0 } : UNRESOLVED;
    if (way.kind === 'address') return this.lookUp(rib, way.address);
    if (way.kind === 'link')
      return this.model.up[way.link] ? { hops: [[way.link, way.gateway, 1]], depth: 0 } : UNRESOLVED;
    const members = membersOf(way).map((id) => this.need(`${rib} ${id}`));
    if (way.kind !== 'lb') return members.find(({ unresolved }) => !unresolved) ?? UNRESOLVED;

    const usable = members
      .map((each, at) => ({ ...each, weight: way.members[at][1] }))
      .filter(({ hops }) => hops);
    const total = usable.reduce((sum, { weight }) => sum + weight, 0);
    const hops = usable.flatMap((each) =>
      each.hops.map(([link, gateway, share]) => [link, gateway, (share * each.weight) / total]),
    );
    return total > 0 ? { hops, depth: Math.max(...usable.map(({ depth }) => depth)) } : UNRESOLVED;
  }

  private lookUp(rib, address) {
    if (Object.values(OWN).includes(address)) return UNRESOLVED;
    let found = this.longest(rib, address) ?? this.longest(MAIN, address);
    let depth = 1;
    for (; found?.rib && depth <= this.model.limit; depth++) found = this.longest(found.rib, address);
    if (!found?.hops || depth + found.depth > this.model.limit) return UNRESOLVED;
    return {
      hops: found.hops.map(([link, gateway = address, share]) => [link, gateway, share]),
      depth: depth + found.depth,
    };
  }
}
