import { parsePrefix } from '../../net/prefix.ts';
import { printable } from '../../text/printable.ts';
import { type Cell, nameOf, tableOf } from './cells.ts';
import type { Interface, NextHop, Ribs, Route } from './data.ts';

const HEADINGS = ['PREFIX', 'SOURCE', 'TYPE', 'METRIC', 'STATE', 'NEXT HOP', 'INTERFACE', 'NEIGHBOR'];

/** The main RIBs share a table, and each further one has its own. */
export function routeTables({ rib = [] }: Ribs, interfaces: readonly Interface[]): string[] {
  const further = rib.filter((each) => each['default-rib'] === false);
  const main = rib.filter((each) => !further.includes(each));
  return [
    routeTable(main, interfaces),
    ...further.map((each) => `RIB ${printable(each.name)}:\n${routeTable([each], interfaces)}`),
  ];
}

/** One line for each next hop. The kernel's refusals follow the table, as they are sentences. */
function routeTable(rib: NonNullable<Ribs['rib']>, interfaces: readonly Interface[]): string {
  const kernelName = ({ name, neighbors }: Interface): string =>
    neighbors?.[0]?.['link-id-pair']?.[0]?.['if-name'] ?? name;
  const neighbors = new Map(
    interfaces.map((link) => [kernelName(link), link.neighbors?.map(nameOf).join(', ')]),
  );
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
      unequal ? `${targetOf(hop, source) ?? '-'} weight ${hop['riftd:weight']}` : targetOf(hop, source),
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

function targetOf(hop: NextHop, source: string): Cell {
  // A client's hop without a gateway may lead to a MAC address or into a tunnel.
  const isConnected = hop['outgoing-interface'] !== undefined && source !== 'i2rs';
  return hop['riftd:gateway'] ?? hop['special-next-hop'] ?? (isConnected ? 'connected' : undefined);
}
