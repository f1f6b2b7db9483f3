/** What an LSP says, in lines of text. */
import { formatArea } from '../../isis/wire/ids.ts';
import { readTlvs } from '../../isis/wire/read-tlvs.ts';
import {
  type Capability,
  type HasMetric,
  type HasUnknown,
  type Lsp,
  NEIGHBOR_LISTS,
  PREFIX_LISTS,
  type PrefixEntry,
} from './isis-data.ts';

/** Puts the host name into a system, node or LSP ID. */
export type Namer = (id: string) => string;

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
export function lspFlags({ attributes }: Lsp): string[] {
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
export function lspContents(lsp: Lsp, named: Namer): string[] {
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
