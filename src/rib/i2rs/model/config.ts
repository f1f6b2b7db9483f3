/** From validated `ietf-i2rs-rib` data to settings. It throws `BadInput` for what the schema cannot rule out. */
import { sameValue } from '../../../protocol/same-value.ts';
import { BadInput } from '../../../text/failure.ts';
import type { ConfigTree } from '../../../yang/config-tree.ts';
import { quote } from '../../../yang/explain.ts';
import { checkNexthop, checkRib, type Surroundings } from '../checks.ts';
import { checkRivalCount, checkSelectorCount, selectorKey } from '../client-rib.ts';
import {
  DEFAULT_LOOKUP_LIMIT,
  type I2rsConfig,
  MAIN_RIBS,
  membersOf,
  type NexthopConfig,
  type RibConfig,
  type RibFamily,
  type RouteConfig,
} from '../config.ts';
import { familyIdentity, type RibData } from './data.ts';
import { nexthopOf } from './read-nexthop.ts';
import { attributesOf, checkIndex, indexOf, readMatch } from './read-route.ts';

export function familyOf(identity: string): RibFamily {
  const family = ([4, 6, 'mpls'] as const).find((each) => familyIdentity(each) === identity);
  if (!family) throw new BadInput(`Linux has no RIB of ${identity}`);
  return family;
}

function at<Result>(place: string, read: () => Result): Result {
  try {
    return read();
  } catch (error) {
    throw error instanceof BadInput ? new BadInput(`${place}: ${error.message}`) : error;
  }
}

function checkSharing(named: ReadonlyMap<number, NexthopConfig>, routes: readonly RouteConfig[]): void {
  const direct = routes.flatMap(({ nexthop }) => nexthop.id ?? membersOf(nexthop.way));
  const used = new Set<number>();
  for (const id of [...direct, ...[...named.values()].flatMap(({ way }) => membersOf(way))]) {
    if (used.has(id) && named.get(id)!.exclusive)
      throw new BadInput(`next hop ${id} has several users, but its sharing-flag is false`);
    used.add(id);
  }
}

function checkMatchCounts(routes: readonly RouteConfig[]): void {
  checkSelectorCount(new Set(routes.flatMap(({ match }) => match.source ?? match.interface ?? [])).size);
  const counts = new Map<string, number>();
  for (const { index, match } of routes) {
    const key = match.prefix + selectorKey(match);
    const count = (counts.get(key) ?? 0) + 1;
    counts.set(key, count);
    at(`route ${index}`, () => checkRivalCount(count));
  }
}

function ribOf(data: RibData, families: ReadonlyMap<string, RibFamily>): RibConfig {
  const { name, 'ip-rpf-check': checksReversePath = false } = data;
  const family = families.get(name)!;
  const others = [...families].flatMap(([other, itsFamily]) => (other === name ? [] : [itsFamily]));
  checkRib(name, family, checksReversePath, others);
  const named = new Map<number, NexthopConfig>();
  const rib: Surroundings = {
    name,
    family,
    hasNexthop: (id) => named.has(id),
    hasLink: () => true,
    familyOfRib: (other) => families.get(other),
  };
  const note = (nexthop: NexthopConfig): NexthopConfig => {
    if (nexthop.id === undefined || !nexthop.way) return nexthop;
    if (!sameValue((named.get(nexthop.id) ?? nexthop).data, nexthop.data))
      throw new BadInput(`next hop ${nexthop.id} is defined twice, and differently`);
    named.set(nexthop.id, nexthop);
    return nexthop;
  };

  const listed = (data['riftd-i2rs:nexthop'] ?? []).map((each) =>
    at(`next hop ${each['nexthop-id']}`, () => note(nexthopOf(each))),
  );
  const routes = (data['route-list'] ?? []).map((route) =>
    at(`route ${route['route-index']}`, (): RouteConfig => {
      const index = indexOf(route['route-index']);
      checkIndex(index);
      const attributes = attributesOf(route['route-attributes']!, route['route-vendor-attributes']);
      return {
        index,
        attributes,
        match: readMatch(route.match, rib),
        nexthop: note(nexthopOf(route.nexthop)),
      };
    }),
  );
  for (const nexthop of listed) at(`next hop ${nexthop.id}`, () => checkNexthop(nexthop, rib));
  for (const { index, nexthop } of routes) at(`route ${index}`, () => checkNexthop(nexthop, rib));
  checkSharing(named, routes);
  checkMatchCounts(routes);
  return { name, family, checksReversePath, routes, nexthops: [...named.values()] };
}

export function i2rsConfigOf({ 'ietf-i2rs-rib:routing-instance': data = {} }: ConfigTree): I2rsConfig {
  const ribs = data['rib-list'] ?? [];
  const families = new Map<string, RibFamily>([
    [MAIN_RIBS[4], 4],
    [MAIN_RIBS[6], 6],
    ...ribs.map((rib) => [rib.name, familyOf(rib['address-family'])] as const),
  ]);
  return {
    name: data.name,
    interfaces: data['interface-list']?.map(({ name }) => name) ?? [],
    lookupLimit: data['lookup-limit'] ?? DEFAULT_LOOKUP_LIMIT,
    ribs: ribs.map((rib) => at(`routing-instance: RIB ${quote(rib.name)}`, () => ribOf(rib, families))),
  };
}
