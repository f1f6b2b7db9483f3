/** `riftctl show rip`. */
import { Argument, type Command } from 'commander';
import { parsePrefix } from '../../net/prefix.ts';
import { printable } from '../../text/printable.ts';
import { type Daemon, print, printJson } from '../manage/daemon.ts';
import { byName, type Cell, duration, tableOf } from './cells.ts';
import { protocolsDocument } from './data.ts';
import { familyOf, fetchRip, type Rip, type RipRoute } from './rip-data.ts';

function routeRows(route: RipRoute): Cell[][] {
  const state = route.holddown
    ? 'hold-down'
    : route.deleted
      ? 'deleted'
      : route.inactive
        ? 'inactive'
        : 'active';
  const lead = [
    route['ipv4-prefix'] ?? route['ipv6-prefix'],
    route['route-type'],
    route.metric,
    route['riftd-rip:tag'],
    state,
    duration(route['expire-time']),
  ];
  const paths = route['route-type'] === 'rip' ? route['riftd-rip:path'] : undefined;
  return (paths ?? [{ 'next-hop': undefined, interface: route.interface }]).map((path, index) => [
    ...(index === 0 ? lead : lead.map(() => '')),
    path['next-hop'],
    path.interface,
  ]);
}

const TABLES = {
  interfaces: ({ interfaces }: Rip): string =>
    tableOf(
      ['INTERFACE', 'STATE', 'NEXT UPDATE', 'BAD PACKETS', 'BAD ROUTES', 'REMARK'],
      (interfaces?.interface ?? [])
        .toSorted((a, b) => byName(a.interface, b.interface))
        .map((each) => [
          each.interface,
          each['oper-status'],
          duration(each['next-full-update']),
          each.statistics?.['bad-packets-rcvd'],
          each.statistics?.['bad-routes-rcvd'],
          each['riftd-rip:fault'] ?? each['riftd-rip:dropped']?.at(-1)?.latest,
        ]),
    ),
  neighbors: (rip: Rip): string =>
    tableOf(
      ['NEIGHBOR', 'INTERFACE', 'LAST UPDATE', 'BAD PACKETS', 'BAD ROUTES'],
      (familyOf(rip).neighbors?.neighbor ?? []).map((each) => [
        each['ipv4-address'] ?? each['ipv6-address'],
        each['riftd-rip:interface'].join(', '),
        each['last-update'] &&
          duration(Math.max(0, Math.floor((Date.now() - Date.parse(each['last-update'])) / 1000))),
        each['bad-packets-rcvd'],
        each['bad-routes-rcvd'],
      ]),
    ),
  routes(rip: Rip): string {
    const keyed = (familyOf(rip).routes?.route ?? []).map((route) => ({
      route,
      key: parsePrefix((route['ipv4-prefix'] ?? route['ipv6-prefix'])!)!,
    }));
    const rows = keyed.sort((a, b) => (a.key < b.key ? -1 : 1)).flatMap(({ route }) => routeRows(route));
    return tableOf(['PREFIX', 'TYPE', 'METRIC', 'TAG', 'STATE', 'EXPIRES', 'NEXT HOP', 'INTERFACE'], rows);
  },
};

export function addRipCommand(show: Command, daemon: () => Daemon): void {
  show
    .command('rip')
    .description("RIP's interfaces, neighbors and routes")
    .addArgument(new Argument('[part]', 'by default all').choices(Object.keys(TABLES)))
    .option('--json', 'print RFC 7951 JSON, from the top of the YANG tree')
    .action(async (part: keyof typeof TABLES | undefined, { json }: { json?: true }) => {
      const protocols = await fetchRip(daemon().get, part);
      if (json) return printJson(protocolsDocument(protocols));
      const tables = part ? [TABLES[part]] : Object.values(TABLES);
      const sections = protocols.map(({ type, name, 'ietf-rip:rip': rip }) =>
        [
          printable(`Instance ${name} of ${type.replace(/.*:/, '')}:`),
          tables.map((table) => table(rip)).join('\n\n'),
        ].join('\n'),
      );
      print(sections.join('\n\n') || 'No RIP instance is configured.');
    });
}
