/** Works out where one next hop leads (RFC 8430 section 2.4), asking for the others that this takes. */
import { type Address, addressFamily, formatAddress, UNSPECIFIED } from '../../net/address.ts';
import { prefixOf } from '../../net/prefix.ts';
import {
  type ForeignRoute,
  type ForeignRoutes,
  hasGateway,
  hopKey,
  type NextHop,
  type NextHopSet,
  nextHopSet,
  specialSet,
  type Tunnel,
} from '../../protocol/forwarding.ts';
import type { Link } from '../../protocol/host.ts';
import { preferenceOf, type RibRoute } from '../rib.ts';
import { familyName } from './checks.ts';
import type { ClientRib } from './client-rib.ts';
import { type LabelOperation, MAIN_RIBS, type Way } from './config.ts';
import { balance, HEAVIEST, joinLabels, labelled, protect, unresolved } from './derived.ts';
import type { Nexthop, Resolution } from './nexthops.ts';
import { type ClientRoute, CLIENTS, protocolRoute } from './table.ts';

/** Yields a next hop or a route that has one, and is given that next hop's resolution. */
export type Resolving<Result = Resolution> = Generator<Nexthop | ClientRoute, Result, Resolution>;

export interface World {
  readonly lookupLimit: number;
  readonly foreignRoutes: ForeignRoutes;
  rib(name: string): ClientRib | undefined;
  /** The resolution then follows that link. */
  linkNamed(name: string): Link | undefined;
  linkKind(link: Link): string | undefined;
  isLoopback(linkIndex: number): boolean;
  isOwnAddress(address: Address): boolean;
  /** The resolution then follows every route that holds the address. */
  noteLookup(address: Address): void;
}

type WayOf<Kind> = Extract<Way, { kind: Kind }>;

export function* resolve({ way, key, ribName }: Nexthop, world: World): Resolving {
  const rib = world.rib(ribName)!;
  if (!way) return unresolved(`there is no next hop ${key}`);
  switch (way.kind) {
    case 'special':
      return { set: specialSet(way.special), depth: 0 };
    case 'link':
      return overLink(way, rib, world);
    case 'address': {
      const first = addressFamily(way.address) === rib.family ? rib : mainRib(way.address, world);
      const found = yield* lookUp(way.address, first, world);
      return found.set ? { ...found, set: towards(way.address, found.set, rib) } : found;
    }
    case 'rib':
      return world.rib(way.name)?.family === rib.family
        ? { lookup: way.name, depth: 0 }
        : unresolved(`there is no RIB ${way.name}`);
    case 'tunnel':
      return yield* throughTunnel(way, undefined, rib, rib.family === 'mpls' ? undefined : rib.family, world);
    case 'labels':
      return yield* chain([way], undefined, rib, world);
    default:
      return yield* derive(way, rib, world);
  }
}

function* derive(way: Extract<Way, { members: unknown }>, rib: ClientRib, world: World): Resolving {
  const members = way.members.map((id) => rib.nexthops.all.get(id)!);
  const resolutions: Resolution[] = [];
  // A chain reads its members' ways, but must hear of their changes too.
  for (const member of members) resolutions.push(yield member);
  if (way.kind === 'balance') return balance(resolutions, way.weights);
  if (way.kind === 'protection') return protect(resolutions);
  if (way.kind === 'reference') return resolutions[0]!;
  return yield* chain(
    members.map((member) => member.way),
    resolutions.at(-1),
    rib,
    world,
  );
}

/** Label operations, then a tunnel, then a way out, of which any may be left out. */
function* chain(
  ways: readonly (Way | undefined)[],
  last: Resolution | undefined,
  rib: ClientRib,
  world: World,
): Resolving {
  const count = [...ways, undefined].findIndex((way) => way?.kind !== 'labels');
  const labels = joinLabels(ways.slice(0, count) as LabelOperation[]);
  const rest = ways.slice(count);
  const [first, second] = rest;
  if (!labels) return unresolved('only the first member of a chain can take a label off');
  if (rest.length === 0) {
    const isBarePop = labels.removes === 'any' && labels.pushes.length === 0;
    return isBarePop
      ? { set: specialSet('receive'), removes: 'any', depth: 0 }
      : unresolved('labels need a chain that ends in a way out');
  }
  if (
    first?.kind === 'tunnel' &&
    (rest.length === 1 || (rest.length === 2 && second?.kind === 'link' && !second.gateway))
  ) {
    const payload = labels.pushes.length > 0 ? 'mpls' : rib.family === 'mpls' ? undefined : rib.family;
    return labelled(
      labels,
      yield* throughTunnel(first, second as WayOf<'link'> | undefined, rib, payload, world),
    );
  }
  if (rest.length > 1)
    return unresolved('Linux can chain label operations, one tunnel and a way out, in this order');
  return count === 0 ? last! : labelled(labels, last!);
}

const noGateway = ({ family }: ClientRib): Address => UNSPECIFIED[family === 'mpls' ? 4 : family];
const ownAddress = (address: Address): Resolution =>
  unresolved(`${formatAddress(address)} is this node's own`);
const mainRib = (address: Address, world: World): ClientRib => world.rib(MAIN_RIBS[addressFamily(address)])!;

function overLink(
  { name, gateway, mac, linkKinds }: WayOf<'link'>,
  rib: ClientRib,
  world: World,
): Resolution {
  const link = world.linkNamed(name);
  if (!link?.up) return unresolved(link ? `${name} is down` : `there is no interface ${name}`);
  if (linkKinds && !linkKinds.includes(world.linkKind(link) ?? ''))
    return unresolved(`${name} is not a tunnel of that type`);
  const encapsulation = mac === undefined ? undefined : { mac };
  return {
    set: nextHopSet([
      { linkIndex: link.index, gateway: gateway ?? noGateway(rib), weight: 1, encapsulation },
    ]),
    depth: 0,
  };
}

function* throughTunnel(
  { tunnel, carries }: { tunnel: Tunnel; carries?: ClientRib['family'] },
  exit: WayOf<'link'> | undefined,
  rib: ClientRib,
  payload: ClientRib['family'] | undefined,
  world: World,
): Resolving {
  if (carries && payload && carries !== payload)
    return unresolved(`the tunnel is for ${familyName(carries)}, and would carry ${familyName(payload)}`);
  const outer = exit
    ? overLink(exit, rib, world)
    : yield* lookUp(tunnel.destination, mainRib(tunnel.destination, world), world);
  if (outer.fault !== undefined) return outer;
  const linkIndex = exit ? outer.set!.hops[0]!.linkIndex : 0;
  const encapsulation = { mac: exit?.mac, tunnel };
  return {
    set: nextHopSet([{ linkIndex, gateway: noGateway(rib), weight: 1, encapsulation }]),
    depth: outer.depth,
  };
}

/** As for packets, what a further RIB has no route for is looked up in the main one. */
function* lookUp(address: Address, first: ClientRib, world: World): Resolving {
  const text = formatAddress(address);
  world.noteLookup(address);
  if (world.isOwnAddress(address)) return ownAddress(address);
  let found =
    (yield* longestMatch(address, first, world)) ??
    (first.isMain ? undefined : yield* longestMatch(address, mainRib(address, world), world));
  let depth = 1;
  for (; found?.lookup !== undefined && depth <= world.lookupLimit; depth++)
    found = yield* longestMatch(address, world.rib(found.lookup)!, world);
  if (!found) return unresolved(`no route leads to ${text}`);
  if (found.fault !== undefined) return found;
  depth += found.depth;
  if (depth > world.lookupLimit)
    return unresolved(`${text} takes more than the lookup-limit of ${world.lookupLimit}`);
  if (found.set!.special) return unresolved(`the route to ${text} leads to no link`);
  return { set: found.set, depth };
}

/** The hops of the route to an address, as those of a route through it. Two of them may become one. */
function towards(address: Address, { hops, standby }: NextHopSet, rib: ClientRib): NextHopSet {
  const toAddress = (hop: NextHop): NextHop => {
    if (hasGateway(hop)) return hop;
    const needsNoGateway = hop.encapsulation?.tunnel ?? hop.encapsulation?.mac;
    return { ...hop, gateway: needsNoGateway ? noGateway(rib) : address };
  };
  const merged = new Map<string, NextHop>();
  for (const hop of hops.map(toAddress)) {
    const weight = Math.min(HEAVIEST, hop.weight + (merged.get(hopKey(hop))?.weight ?? 0));
    merged.set(hopKey(hop), { ...hop, weight });
  }
  return {
    ...nextHopSet([...merged.values()]),
    standby: standby?.map(toAddress).filter((hop) => !merged.has(hopKey(hop))),
  };
}

/** The route that is active for the longest prefix. A client's counts only once its own next hop is resolved. */
function* longestMatch(
  address: Address,
  { table, isMain }: ClientRib,
  world: World,
): Resolving<Resolution | undefined> {
  const tables = [table.candidates, table.rib.routes, ...(isMain ? [world.foreignRoutes] : [])];
  const matchUpTo = (longest: number): number =>
    Math.max(...tables.map((each) => each.matchLength(address, longest)));
  for (let length = matchUpTo(8 * address.length); length >= 0; length = matchUpTo(length - 1)) {
    const prefix = prefixOf(address, length);
    const rival = protocolRoute(table.rib.routes.get(prefix));
    const foreign =
      isMain && rival?.owner.source !== 'connected' ? world.foreignRoutes.get(prefix) : undefined;
    if (foreign?.beatsOurs) return throughForeign(foreign, address);
    for (let route = table.candidates.get(prefix); route; route = route.next) {
      const { preference } = route.attributes;
      if (rival && (preferenceOf(rival) - preference || (rival.owner.name < CLIENTS.name ? -1 : 1)) < 0)
        break;
      const resolution = yield route;
      if (resolution.fault === undefined && !resolution.looping?.has(route)) return resolution;
    }
    if (rival && rival.owner.source !== 'kernel') return through(rival, address, world);
    if (foreign) return throughForeign(foreign, address);
  }
  return undefined;
}

function throughForeign({ nextHops, isEncapsulated }: ForeignRoute, address: Address): Resolution {
  return isEncapsulated
    ? unresolved(`another program's route to ${formatAddress(address)} adds headers that riftd cannot copy`)
    : { set: nextHops, depth: 0 };
}

function through({ owner, route: { nextHops } }: RibRoute, address: Address, world: World): Resolution {
  if (!owner.foreign) return { set: nextHops, depth: 0 };
  const hop = nextHops.hops[0]!;
  if (world.isLoopback(hop.linkIndex)) return ownAddress(address);
  return { set: nextHopSet([{ ...hop, gateway: address }]), depth: 0 };
}
