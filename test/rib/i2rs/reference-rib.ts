/**
 * What docs/i2rs.md says that the RPCs and commits do, in the plainest way. It shares no code with riftd.
 * An address is four bits as text, and a prefix is the bits that it begins with.
 */
export const MAIN = 'main';
export const OWN = { eth1: '0000', eth2: '1000' };

export const membersOf = (way) => way?.members?.map(([id]) => id) ?? [];
export const same = (a, b) => JSON.stringify(a) === JSON.stringify(b);
const emptyRib = (rpf = false) => ({ routes: new Map(), named: new Map(), configured: false, rpf });

export class ReferenceRib {
  ribs = new Map([[MAIN, emptyRib()]]);
  up = { eth1: true, eth2: true, eth3: true };
  /** The protocol's routes: each prefix with the links that it leads over. */
  learned = new Map();
  tied = [];
  limit = 8;

  /** Gives the reply: whether it was done, a code for each route, or 'error'. */
  apply(step) {
    const rib = this.ribs.get(step.rib);
    if ('rib' in step && !rib && step.do !== 'rib-add') return 'error';
    return this[step.do](step, rib);
  }

  link({ name, up }) {
    this.up[name] = up;
  }

  learn({ prefix, links }) {
    if (links.length > 0) this.learned.set(prefix, links);
    else this.learned.delete(prefix);
  }

  commit({ tied, limit, ribs }) {
    Object.assign(this, { tied, limit });
    for (const [name, rib] of this.ribs) {
      if (rib.configured && !ribs[name] && name !== MAIN) this.ribs.delete(name);
      if (rib.configured) Object.assign(rib, { configured: false, rpf: false });
      for (const map of [rib.routes, rib.named])
        for (const [key, { origin }] of map) if (origin === 'commit') map.delete(key);
    }
    for (const name of Object.keys(ribs)) {
      const { rpf, routes, named } = ribs[name];
      const rib = Object.assign(this.ribs.get(name) ?? emptyRib(), { configured: true, rpf });
      this.ribs.set(name, rib);
      for (const { id, way } of named) rib.named.set(id, { way, origin: 'commit' });
      for (const route of routes) rib.routes.set(route.index, { ...route, origin: 'commit' });
    }
    for (const rib of this.ribs.values()) this.sweep(rib);
  }

  'rib-add'({ rib: name, rpf }, known) {
    if (!known) this.ribs.set(name, emptyRib(rpf));
    return !known;
  }

  'rib-delete'({ rib: name }, rib) {
    const isUsed = [...this.ribs.values()].some((other) => this.ways(other).some((way) => way.rib === name));
    return name !== MAIN && !rib.configured && !isUsed && this.ribs.delete(name);
  }

  'nh-add'({ rib: name, id, way }, rib) {
    if (!this.isSound(name, { id, way })) return 'error';
    if (rib.named.get(id)?.origin === 'commit') return false;
    rib.named.set(id, { way, origin: 'rpc' });
    this.sweep(rib);
    return true;
  }

  'nh-delete'({ id }, rib) {
    if (!rib.named.has(id)) return 'error';
    if (rib.named.get(id).origin === 'commit' || this.isUsed(rib, id)) return false;
    rib.named.delete(id);
    this.sweep(rib);
    return true;
  }

  'route-add'({ rib: name, routes }, rib) {
    return routes.map((route) => {
      if (rib.routes.has(route.index)) return 1;
      if (!this.isSound(name, route.nexthop) || !this.take(rib, route.nexthop)) return 3;
      rib.routes.set(route.index, { ...route });
      return 0;
    });
  }

  'route-delete'({ indexes }, rib) {
    return indexes.map((index) => this.change(rib, index, () => rib.routes.delete(index)));
  }

  'route-update'({ rib: name, select, update }, rib) {
    const isSound = () => !update.nexthop || this.isSound(name, update.nexthop);
    const change = (route) =>
      isSound() && (!update.nexthop || this.take(rib, update.nexthop)) && Object.assign(route, update);
    if (select.indexes) return select.indexes.map((index) => this.change(rib, index, change));

    const idOf = ({ id, way }) => id ?? (way.kind === 'ref' ? way.members[0][0] : undefined);
    const wanted = select.nexthop && idOf(select.nexthop);
    if (!isSound() || (wanted !== undefined && !rib.named.has(wanted))) return 'error';
    const fits = ({ preference, tag, nexthop }) => {
      if (!select.nexthop) return select.tag ? tag === select.tag : preference === select.preference;
      const way = nexthop.id === undefined ? nexthop.way : rib.named.get(nexthop.id)?.way;
      if (wanted === undefined) return same(way, select.nexthop.way);
      return nexthop.id === wanted || (way !== undefined && idOf({ id: undefined, way }) === wanted);
    };
    return [...rib.routes.values()].filter(fits).map(({ index }) => this.change(rib, index, change));
  }

  /** Of all the RIB's next hops, with an ID or without. */
  private ways(rib) {
    const unnamed = [...rib.routes.values()]
      .map(({ nexthop }) => nexthop)
      .filter(({ id }) => id === undefined);
    return [...unnamed, ...rib.named.values()].map(({ way }) => way);
  }

  private change(rib, index, change) {
    const route = rib.routes.get(index);
    if (!route) return 2;
    if (route.origin === 'commit' || !change(route)) return 3;
    this.sweep(rib);
    return 0;
  }

  private isSound(name, { id, way }) {
    const { named } = this.ribs.get(name);
    if (!way) return named.has(id);
    if (way.kind === 'rib') return way.rib !== name && this.ribs.has(way.rib);
    return membersOf(way).every((member) => member !== id && named.has(member));
  }

  /** A route may define an ID, but not change one. */
  private take(rib, { id, way }) {
    if (id === undefined || !way) return true;
    if (!rib.named.has(id)) rib.named.set(id, { way, origin: 'route' });
    return same(rib.named.get(id).way, way);
  }

  private isUsed(rib, id) {
    const byRoute = [...rib.routes.values()].some(({ nexthop }) => nexthop.id === id);
    return byRoute || this.ways(rib).some((way) => membersOf(way).includes(id));
  }

  private sweep(rib) {
    const unused = [...rib.named].find(([id, { origin }]) => origin === 'route' && !this.isUsed(rib, id));
    if (unused && rib.named.delete(unused[0])) this.sweep(rib);
  }
}
