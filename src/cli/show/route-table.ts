import { parsePrefix } from '../../net/prefix.ts';
import { type Cell, nameOf, tableOf } from './cells.ts';
import type { Interface, NextHop, Ribs, Route } from './data.ts';

const HEADINGS = ['PREFIX', 'SOURCE', 'TYPE', 'METRIC', 'STATE', 'NEXT HOP', 'INTERFACE', 'NEIGHBOR'];

/** One line for each next hop. The kernel's refusals follow the table, as they are sentences. */
export function routeTable({ rib = [] }: Ribs, interfaces: readonly Interface[]): string {
  const neighbors = new Map(interfaces.map((link) => [link.name, link.neighbors?.map(nameOf).join(', ')]));
  const routes = rib.flatMap(({ routes }) => sorted(routes?.route ?? []));
  const rows = routes.flatMap((route) => {
    const source = route['source-protocol'].replace(/^.*:/, '');
    const lead = [
      destinationOf(route),
      source,
      route['riftd:route-type'],
      route['riftd:metric'],
      stateOf(route),
    ];
    const hops = route['next-hop']?.['next-hop-list']?.['next-hop'] ?? [route['next-hop'] ?? {}];
    const unequal = hops.some((hop) => hop['riftd:weight'] !== hops[0]!['riftd:weight']);
    return hops.map((hop, index) => [
      ...(index === 0 ? lead : lead.map(() => '')),
      unequal ? `${targetOf(hop)} weight ${hop['riftd:weight']}` : targetOf(hop),
      hop['outgoing-interface'],
      source === 'rift' ? neighbors.get(hop['outgoing-interface'] ?? '') : undefined,
    ]);
  });
  const refusals = routes.filter((route) => route['riftd:refusal'] !== undefined);
  if (refusals.length === 0) return tableOf(HEADINGS, rows);
  const reasons = refusals.map((route) => [destinationOf(route), route['riftd:refusal']]);
  return `${tableOf(HEADINGS, rows)}\n\n${tableOf(['REFUSED', "KERNEL'S REASON"], reasons)}`;
}

function destinationOf(route: Route): string {
  return (
    route['ietf-ipv4-unicast-routing:destination-prefix'] ??
    route['ietf-ipv6-unicast-routing:destination-prefix'] ??
    ''
  );
}

/** By address and length, with the active route of a prefix first. */
function sorted(routes: readonly Route[]): Route[] {
  return routes
    .map((route) => ({ route, key: `${parsePrefix(destinationOf(route))}${route.active ? 0 : 1}` }))
    .sort((a, b) => Number(a.key > b.key) - Number(a.key < b.key))
    .map(({ route }) => route);
}

function stateOf(route: Route): string {
  if (!route.active) return 'inactive';
  if (route['riftd:refusal'] !== undefined) return 'refused';
  return route['riftd:installed'] ? 'installed' : 'active';
}

function targetOf(hop: NextHop): Cell {
  return hop['riftd:gateway'] ?? hop['special-next-hop'] ?? (hop['outgoing-interface'] && 'connected');
}
