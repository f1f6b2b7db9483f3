/** `riftctl show isis`. */
import { Argument, type Command } from 'commander';
import { parsePrefix } from '../../net/prefix.ts';
import { withColons } from '../../text/hex.ts';
import { printable } from '../../text/printable.ts';
import { type Daemon, print, printJson } from '../manage/daemon.ts';
import { abridged, byName, type Cell, duration, tableOf } from './cells.ts';
import { protocolsDocument } from './data.ts';
import {
  type Adjacency,
  fetchIsis,
  type Isis,
  type IsisInterface,
  type IsisRoute,
  type SpfRun,
} from './isis-data.ts';
import { lspContents, lspFlags, type Namer } from './isis-lsp.ts';

const SYSTEM_ID_LENGTH = '0000.0000.0000'.length;
const LEVELS: Readonly<Partial<Record<string, string>>> = {
  'level-1': '1',
  'level-2': '2',
  'level-all': '1-2',
};

/** A name that two routers share would hide who is meant. */
function namerOf({ hostnames }: Isis): Namer {
  const known = hostnames?.hostname ?? [];
  const bearers = new Map<string | undefined, number>();
  for (const { hostname } of known) bearers.set(hostname, (bearers.get(hostname) ?? 0) + 1);
  const names = new Map(
    known
      .filter(({ hostname }) => bearers.get(hostname) === 1)
      .map((each) => [each['system-id'], each.hostname]),
  );
  return (id) => {
    const system = id.slice(0, SYSTEM_ID_LENGTH);
    return (names.get(system) || system) + id.slice(SYSTEM_ID_LENGTH);
  };
}

function interfacesOf({ interfaces }: Isis): IsisInterface[] {
  return (interfaces?.interface ?? []).toSorted((a, b) => byName(a.name, b.name));
}

function interfaceRow(each: IsisInterface, named: Namer): Cell[] {
  const fault = each['riftd-isis:fault'];
  const elected = (each['riftd-isis:dis'] ?? []).flatMap(({ level, 'lan-id': id }) =>
    id ? `L${level} ${named(id)}` : [],
  );
  return [
    each.name,
    !each['discontinuity-time'] ? 'disabled' : fault !== undefined ? 'down' : each.passive ? 'passive' : 'up',
    each['interface-type'] ?? 'broadcast',
    (each.adjacencies?.adjacency ?? []).filter(({ state }) => state === 'up').length,
    elected.join(', ') || undefined,
    fault ?? each['riftd-isis:impairment'] ?? each['riftd-isis:dropped']?.at(-1)?.latest,
  ];
}

function neighborRow(adjacency: Adjacency, link: string, named: Namer): Cell[] {
  const { 'neighbor-sysid': id, 'neighbor-snpa': mac, 'hold-timer': hold, usage } = adjacency;
  return [
    id && named(id),
    id,
    link,
    usage && LEVELS[usage],
    adjacency.state,
    typeof hold === 'string' ? hold : duration(hold),
    adjacency['neighbor-priority'],
    mac && withColons(mac.replaceAll('.', '')),
  ];
}

const hexadecimal = (value: number | undefined, digits: number): Cell =>
  value === undefined ? undefined : `0x${value.toString(16).padStart(digits, '0')}`;

function databaseTable({ database }: Isis, named: Namer, isDetailed: boolean): string {
  const lsps = (database?.levels ?? [])
    .flatMap(({ level, lsp = [] }) => lsp.map((each) => ({ level, lsp: each })))
    .sort((a, b) => a.level - b.level || (a.lsp['lsp-id'] < b.lsp['lsp-id'] ? -1 : 1));
  const table = tableOf(
    ['LEVEL', 'LSP', 'SEQUENCE', 'CHECKSUM', 'LIFETIME', 'FLAGS'],
    lsps.map(({ level, lsp }) => [
      level,
      named(lsp['lsp-id']),
      hexadecimal(lsp.sequence, 8),
      hexadecimal(lsp.checksum, 4),
      lsp['remaining-lifetime'] === 0 ? 'purged' : duration(lsp['remaining-lifetime']),
      lspFlags(lsp).join(', ') || undefined,
    ]),
  );
  if (!isDetailed) return table;
  const [heading, ...rows] = table.split('\n');
  const contents = (index: number): string[] =>
    lspContents(lsps[index]!.lsp, named).map((line) => `  ${printable(line)}`);
  return [heading, ...rows.flatMap((row, index) => [row, ...contents(index)])].join('\n');
}

function routeRows(route: IsisRoute): Cell[][] {
  const lead = [route.prefix, route.level, route.metric, route['route-tag']];
  const hops = route['next-hops']?.['next-hop'] ?? [];
  return (hops.length > 0 ? hops : [{}]).map((hop, index) => [
    ...(index === 0 ? lead : lead.map(() => '')),
    hop['next-hop'],
    hop['outgoing-interface'],
  ]);
}

/** A yang:timestamp wraps at 2^32. */
const between = (from: number | undefined, to: number | undefined): Cell =>
  from === undefined || to === undefined ? undefined : `${10 * ((to - from) >>> 0)}ms`;

function spfRow(run: SpfRun, named: Namer): Cell[] {
  const start = run['start-timestamp'];
  return [
    run.id,
    run.level,
    run['spf-type'],
    duration(start && Math.floor(start / 100)),
    between(run['schedule-timestamp'], start),
    between(start, run['end-timestamp']),
    abridged(
      (run['trigger-lsp'] ?? []).map(({ lsp }) => named(lsp)),
      3,
    ),
  ];
}

const TABLES = {
  interfaces: (isis: Isis, named: Namer): string =>
    tableOf(
      ['INTERFACE', 'STATE', 'TYPE', 'ADJACENCIES', 'DIS', 'REMARK'],
      interfacesOf(isis).map((each) => interfaceRow(each, named)),
    ),
  neighbors: (isis: Isis, named: Namer): string =>
    tableOf(
      ['NEIGHBOR', 'SYSTEM ID', 'INTERFACE', 'LEVEL', 'STATE', 'EXPIRES', 'PRIORITY', 'MAC ADDRESS'],
      interfacesOf(isis).flatMap(({ name, adjacencies }) =>
        (adjacencies?.adjacency ?? []).map((each) => neighborRow(each, name, named)),
      ),
    ),
  database: databaseTable,
  routes(isis: Isis): string {
    const keyed = (isis['local-rib']?.route ?? []).map((route) => ({
      route,
      key: parsePrefix(route.prefix)!,
    }));
    const rows = keyed
      .sort((a, b) => a.key.length - b.key.length || (a.key < b.key ? -1 : 1))
      .flatMap(({ route }) => routeRows(route));
    return tableOf(['PREFIX', 'LEVEL', 'METRIC', 'TAG', 'NEXT HOP', 'INTERFACE'], rows);
  },
  spf: (isis: Isis, named: Namer): string =>
    tableOf(
      ['RUN', 'LEVEL', 'TYPE', 'AT UPTIME', 'WAITED', 'TOOK', 'TRIGGERS'],
      (isis['spf-log']?.event ?? []).map((run) => spfRow(run, named)),
    ),
};
type Part = keyof typeof TABLES;

const FIELDS: Readonly<Record<Part, string>> = {
  interfaces: 'interfaces;hostnames',
  neighbors: 'interfaces;hostnames',
  database: 'database;hostnames',
  routes: 'local-rib',
  spf: 'spf-log;hostnames',
};

export function isisTables(isis: Isis, part: Part | undefined, isDetailed: boolean): string {
  const named = namerOf(isis);
  return (part ? [TABLES[part]] : Object.values(TABLES))
    .map((table) => table(isis, named, isDetailed))
    .join('\n\n');
}

export function addIsisCommand(show: Command, daemon: () => Daemon): void {
  show
    .command('isis')
    .description("IS-IS's interfaces, neighbors, database, routes and SPF runs")
    .addArgument(new Argument('[part]', 'by default all').choices(Object.keys(TABLES)))
    .option('--detail', 'in the database, print the contents of each LSP')
    .option('--json', 'print RFC 7951 JSON, from the top of the YANG tree')
    .action(async (part: Part | undefined, { json, detail }: { json?: true; detail?: true }) => {
      const protocols = await fetchIsis(daemon().get, part && FIELDS[part]);
      if (json) return printJson(protocolsDocument(protocols));
      const sections = protocols.map(
        ({ name, 'ietf-isis:isis': isis }) =>
          `${printable(`Instance ${name}:`)}\n${isisTables(isis, part, detail ?? false)}`,
      );
      print(sections.join('\n\n') || 'No IS-IS instance is configured.');
    });
}
