/** The routes that follow from links and their addresses: connected and static ones. */
import { type Address, isLinkLocal, isLoopback, UNSPECIFIED } from '../net/address.ts';
import { type Prefix, prefixFamily } from '../net/prefix.ts';
import { type NextHop, nextHopSet, specialSet } from '../protocol/forwarding.ts';
import type { Link } from '../protocol/host.ts';
import { inSubnet, namesOf } from '../protocol/links.ts';
import type { Route } from '../protocol/routes.ts';
import type { StaticRoute } from './config.ts';

export function connectedRoutes(links: readonly Link[]): Map<Prefix, Route> {
  const routes = new Map<Prefix, Route>();
  for (const link of links.filter(({ up }) => up)) {
    for (const { address, subnet } of link.addresses) {
      if (subnet === undefined || isLinkLocal(address) || isLoopback(address)) continue;
      const nextHops = nextHopSet([{ linkIndex: link.index, gateway: address, weight: 1 }]);
      routes.set(subnet, { nextHops, metric: 0 });
    }
  }
  return routes;
}

export function resolve(name: string | undefined, gateway: Address, links: readonly Link[]): NextHop[] {
  const leadsThere = (link: Link): boolean =>
    name === undefined ? link.addresses.some((own) => inSubnet(own, gateway)) : namesOf(link).includes(name);
  const link = links.find((each) => each.up && !each.loopback && leadsThere(each));
  return link ? [{ linkIndex: link.index, gateway, weight: 1 }] : [];
}

/** A route none of whose next hops can be reached is left out. */
export function staticRoutes(configured: readonly StaticRoute[], links: readonly Link[]): Map<Prefix, Route> {
  const routes = new Map<Prefix, Route>();
  for (const { prefix, nextHops, special = 'blackhole', preference, tags } of configured) {
    const reached = nextHops.flatMap((hop) =>
      resolve(hop.interface, hop.gateway ?? UNSPECIFIED[prefixFamily(prefix)], links),
    );
    const distinct = new Map(reached.map((hop) => [`${hop.linkIndex}/${hop.gateway}`, hop]));
    if (distinct.size === 0 && nextHops.length > 0) continue;
    const set = distinct.size > 0 ? nextHopSet([...distinct.values()]) : specialSet(special);
    routes.set(prefix, { nextHops: set, metric: 0, preference, tags });
  }
  return routes;
}
