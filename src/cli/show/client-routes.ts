/** The routes of I2RS clients as they were given. ietf-routing has only the best by each destination. */
import type { Match, NextHop, RouteState } from '../../client/api.ts';
import { INSTANCE } from '../../client/client.ts';
import { type RouteData, routeOf } from '../../client/decode.ts';
import { tableOf } from './cells.ts';
import { type Get, resource } from './data.ts';

interface ClientRib {
  name: string;
  'route-list': RouteData[];
}

type ClientRoute = RouteState & { rib: string };

/** Only the RIBs that have clients' routes, and only those routes. */
export async function fetchClientRibs(get: Get): Promise<ClientRib[]> {
  const ribs = await resource<Partial<ClientRib>[]>(get, `${INSTANCE}/rib-list?fields=name;route-list`);
  return (ribs ?? []).flatMap(({ name, 'route-list': all = [] }) => {
    const routes = all.filter((route) => !route['riftd-i2rs:source-protocol']);
    return routes.length > 0 ? [{ name: name!, 'route-list': routes }] : [];
  });
}

export function clientRoutesOf(ribs: readonly ClientRib[]): ClientRoute[] {
  return ribs.flatMap((rib) => rib['route-list'].map((route) => ({ rib: rib.name, ...routeOf(route) })));
}

export function matchText({ destination, source, interface: name, label }: Match): string {
  return [destination, source && `from ${source}`, name && `in ${name}`, label && `label ${label}`]
    .filter(Boolean)
    .join(' ');
}

function nextHopText(nextHop: NextHop): string {
  if ('special' in nextHop) return nextHop.special;
  if ('balance' in nextHop)
    return `balance ${nextHop.balance.map(({ id, weight }) => `${id}*${weight}`).join()}`;
  if (!('yang' in nextHop)) return Object.entries(nextHop).flat().join(' ');
  const [kind, members] = Object.entries(nextHop.yang)[0]!;
  return kind === 'logical-tunnel' ? `tunnel ${members['tunnel-name']}` : Object.keys(members).join();
}

export function clientTable(routes: readonly ClientRoute[]): string {
  return tableOf(
    ['RIB', 'MATCH', 'NEXT HOP', 'PREFERENCE', 'ORIGIN', 'INDEX', 'STATE'],
    routes.map(({ rib, match, nextHop, preference, origin, index, status, fault }) => [
      rib,
      matchText(match),
      nextHop && nextHopText(nextHop),
      preference,
      origin,
      String(index),
      fault ? `${status}: ${fault}` : status,
    ]),
  );
}
