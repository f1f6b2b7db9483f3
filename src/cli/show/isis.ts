/** `riftctl show isis`. */
import { Argument, type Command } from 'commander';
import { formatArea } from '../../isis/wire/ids.ts';
import { readTlvs } from '../../isis/wire/read-tlvs.ts';
import { parsePrefix } from '../../net/prefix.ts';
import { printable } from '../../text/printable.ts';
import { type Daemon, print, printJson } from '../manage/daemon.ts';
import { abridged, byName, type Cell, duration, tableOf } from './cells.ts';
import { fetchProtocols, protocolsDocument } from './data.ts';

/** Puts the host name into a system, node or LSP ID. */
type Namer = (id: string) => string;

interface HasUnknown {
  'unknown-tlvs'?: { 'unknown-tlv'?: { type?: number; length?: number; value?: string }[] };
}

interface HasMetric extends HasUnknown {
  metric?: number;
  'default-metric'?: { metric?: number };
  'i-e'?: boolean;
}

interface Neighbors {
  neighbor?: { 'neighbor-id': string; 'mt-id'?: number; instances?: { instance?: HasMetric[] } }[];
}

interface PrefixEntry extends HasMetric {
  'ip-prefix'?: string;
  'prefix-len'?: number;
  'mt-id'?: number;
  'up-down'?: boolean;
  tag?: number[];
  tag64?: string[];
  'external-prefix-flag'?: boolean;
  'readvertisement-flag'?: boolean;
  'node-flag'?: boolean;
  'ipv4-source-router-id'?: string;
  'ipv6-source-router-id'?: string;
}

interface Capability extends HasUnknown {
  flags?: { 'router-capability-flags'?: string[] };
  'node-tags'?: { 'node-tag'?: { tag?: number }[] };
}

/** Each container, with what sets its entries apart. */
const NEIGHBOR_LISTS = { 'is-neighbor': 'narrow', 'extended-is-neighbor': '', 'mt-is-neighbor': '' } as const;
const PREFIX_LISTS = {
  'ipv4-internal-reachability': 'narrow',
  'ipv4-external-reachability': 'narrow external',
  'extended-ipv4-reachability': '',
  'mt-extended-ipv4-reachability': '',
  'ipv6-reachability': '',
  'mt-ipv6-reachability': '',
} as const;

interface Lsp
  extends
    HasUnknown,
    Partial<Record<keyof typeof NEIGHBOR_LISTS, Neighbors>>,
    Partial<Record<keyof typeof PREFIX_LISTS, { prefixes?: PrefixEntry[] }>> {
  'lsp-id': string;
  'raw-data'?: string;
  sequence?: number;
  checksum?: number;
  'remaining-lifetime'?: number;
  attributes?: { 'lsp-flags'?: string[] };
  'dynamic-hostname'?: string;
  'protocol-supported'?: number[];
  'ipv4-addresses'?: string[];
  'ipv6-addresses'?: string[];
  'ipv4-te-routerid'?: string;
  'ipv6-te-routerid'?: string;
  authentication?: { 'authentication-type'?: string };
  'mt-entries'?: { topology?: { 'mt-id'?: number; attributes?: { flags?: string[] } }[] };
  'router-capabilities'?: { 'router-capability'?: Capability[] };
}

interface Adjacency {
  'neighbor-sysid'?: string;
  'neighbor-snpa'?: string;
  'neighbor-priority'?: number;
  usage?: string;
  state?: string;
  'hold-timer'?: number | string;
}

interface IsisInterface {
  name: string;
  /** Only an interface that runs has state. */
  'discontinuity-time'?: string;
  passive?: boolean;
  'interface-type'?: string;
  adjacencies?: { adjacency?: Adjacency[] };
  'riftd-isis:fault'?: string;
  'riftd-isis:dis'?: { level: number; 'lan-id'?: string }[];
  'riftd-isis:dropped'?: { latest?: string }[];
}

interface IsisRoute {
  prefix: string;
  metric?: number;
  level?: number;
  'route-tag'?: number;
  'next-hops'?: { 'next-hop'?: { 'next-hop'?: string; 'outgoing-interface'?: string }[] };
}

/** Its times are hundredths of a second. */
interface SpfRun {
  id: number;
  level?: number;
  'spf-type'?: string;
  'schedule-timestamp'?: number;
  'start-timestamp'?: number;
  'end-timestamp'?: number;
  'trigger-lsp'?: { lsp: string }[];
}

interface Isis {
  interfaces?: { interface?: IsisInterface[] };
  hostnames?: { hostname?: { 'system-id': string; hostname?: string }[] };
  database?: { levels?: { level: number; lsp?: Lsp[] }[] };
  'local-rib'?: { route?: IsisRoute[] };
  'spf-log'?: { event?: SpfRun[] };
}

type Word = string | false | undefined;

const PROTOCOLS: Readonly<Partial<Record<number, string>>> = { 0xcc: 'IPv4', 0x8e: 'IPv6' };

const phrase = (...words: Word[]): string => words.filter(Boolean).join(' ');
const keysOf = <Table extends object>(table: Table): (keyof Table)[] => Object.keys(table) as (keyof Table)[];

/** Nothing, if there is no value. */
function labeled(label: string, values: readonly (string | number | undefined)[] = []): Word {
  const present = values.filter((value) => value !== undefined);
  return present.length > 0 && `${label} ${present.join(', ')}`;
}

/** As "overload" for ietf-isis:lsp-overload-flag. */
const flagName = (identity: string): string =>
  identity.replace(/^.*:/, '').replace(/^(lsp|tlv229|router-capability)-|(-default-metric)?-flag$/g, '');

/** Without the router's type, which says little beside the level. */
function lspFlags({ attributes }: Lsp): string[] {
  return (attributes?.['lsp-flags'] ?? []).map(flagName).filter((name) => !/^l[12]-system$/.test(name));
}

function unknownLines(holder: HasUnknown, lead: string): string[] {
  return (holder['unknown-tlvs']?.['unknown-tlv'] ?? []).map(({ type, length, value }) =>
    phrase(`${lead} ${type}`, labeled('length', [length]), value && `value ${value}`),
  );
}

function withSubTlvs(line: string, holder: HasUnknown): string[] {
  return [line, ...unknownLines(holder, '  sub-TLV')];
}

function metricWords(entry: HasMetric): Word[] {
  return [
    labeled('metric', [entry.metric ?? entry['default-metric']?.metric]),
    entry['i-e'] && 'external-metric',
  ];
}

function neighborLines(lsp: Lsp, named: Namer): string[] {
  return keysOf(NEIGHBOR_LISTS).flatMap((list) =>
    (lsp[list]?.neighbor ?? []).flatMap(({ 'neighbor-id': id, 'mt-id': topology, instances }) =>
      (instances?.instance ?? [{}]).flatMap((link) =>
        withSubTlvs(
          phrase(
            `neighbor ${named(id)}`,
            ...metricWords(link),
            labeled('topology', [topology]),
            NEIGHBOR_LISTS[list],
          ),
          link,
        ),
      ),
    ),
  );
}

function prefixLines(entry: PrefixEntry, style: string): string[] {
  const line = phrase(
    `prefix ${entry['ip-prefix']}/${entry['prefix-len']}`,
    ...metricWords(entry),
    labeled('topology', [entry['mt-id']]),
    style,
    entry['up-down'] && 'down',
    entry['external-prefix-flag'] && 'external',
    entry['readvertisement-flag'] && 'readvertised',
    entry['node-flag'] && 'node',
    labeled('tags', [...(entry.tag ?? []), ...(entry.tag64 ?? [])]),
    labeled('source', [entry['ipv4-source-router-id'], entry['ipv6-source-router-id']]),
  );
  return withSubTlvs(line, entry);
}

function capabilityLines(capability: Capability): string[] {
  const flags = capability.flags?.['router-capability-flags'] ?? [];
  const tags = capability['node-tags']?.['node-tag']?.map(({ tag }) => tag);
  return withSubTlvs(phrase('capability', ...flags.map(flagName), labeled('node tags', tags)), capability);
}

/** The model has no leaf for them. */
function areasOf({ 'raw-data': raw = '' }: Lsp): string[] {
  return readTlvs(Buffer.from(raw.replaceAll(':', ''), 'hex')).areas.map(formatArea);
}

/** They hold a neighbor's text, and are not yet printable. */
function lspContents(lsp: Lsp, named: Namer): string[] {
  return [
    labeled('hostname', [lsp['dynamic-hostname']]),
    labeled('areas', areasOf(lsp)),
    // The key is left alone: it may be a password.
    labeled('authentication', [lsp.authentication?.['authentication-type']?.replace(/^.*:/, '')]),
    labeled(
      'protocols',
      lsp['protocol-supported']?.map((id) => PROTOCOLS[id] ?? `0x${id.toString(16)}`),
    ),
    labeled('router ID', [lsp['ipv4-te-routerid'], lsp['ipv6-te-routerid']]),
    labeled('addresses', [...(lsp['ipv4-addresses'] ?? []), ...(lsp['ipv6-addresses'] ?? [])]),
    ...(lsp['mt-entries']?.topology ?? []).map(({ 'mt-id': id, attributes }) =>
      phrase(`topology ${id}`, ...(attributes?.flags ?? []).map(flagName)),
    ),
    ...(lsp['router-capabilities']?.['router-capability'] ?? []).flatMap(capabilityLines),
    ...neighborLines(lsp, named),
    ...keysOf(PREFIX_LISTS).flatMap((list) =>
      (lsp[list]?.prefixes ?? []).flatMap((entry) => prefixLines(entry, PREFIX_LISTS[list])),
    ),
    ...unknownLines(lsp, 'TLV'),
  ].filter((line) => typeof line === 'string');
}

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
    fault ?? each['riftd-isis:dropped']?.at(-1)?.latest,
  ];
}

function neighborRow(adjacency: Adjacency, link: string, named: Namer): Cell[] {
  const { 'neighbor-sysid': id, 'hold-timer': hold, usage } = adjacency;
  return [
    id && named(id),
    id,
    link,
    usage && LEVELS[usage],
    adjacency.state,
    typeof hold === 'string' ? hold : duration(hold),
    adjacency['neighbor-priority'],
    adjacency['neighbor-snpa']?.replaceAll('.', '').replace(/..(?!$)/g, '$&:'),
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

function isisTables(isis: Isis, part: Part | undefined, isDetailed: boolean): string {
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
      const protocols = await fetchProtocols<'ietf-isis:isis', Isis>(
        daemon().get,
        'ietf-isis:isis',
        part && FIELDS[part],
      );
      if (json) return printJson(protocolsDocument(protocols));
      const sections = protocols.map(
        ({ name, 'ietf-isis:isis': isis }) =>
          `${printable(`Instance ${name}:`)}\n${isisTables(isis, part, detail ?? false)}`,
      );
      print(sections.join('\n\n') || 'No IS-IS instance is configured.');
    });
}
