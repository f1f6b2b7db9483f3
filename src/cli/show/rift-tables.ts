/** The tables of one RIFT instance. */
import { abridged, byName, type Cell, duration, nameOf, tableOf } from './cells.ts';
import type { Instance, Interface, Tie } from './data.ts';

export function nodeTable({ global = {} }: Instance): string {
  const configured = global['configured-level'] === undefined ? undefined : 'configured';
  const { 'proto-major-ver': major, 'proto-minor-ver': minor } = global;
  return tableOf(
    ['NAME', 'SYSTEM ID', 'LEVEL', 'LEVEL FROM', 'BEST OFFER', 'ZTP STATE', 'RIFT VERSION'],
    [
      [
        global['riftd:node-name'],
        global['system-id'],
        global['node-level'],
        global['node-capabilities']?.['hierarchy-indications'] ?? configured ?? 'ztp',
        global.hal?.['hal-value'],
        global['riftd:ztp-state'],
        major === undefined ? undefined : `${major}.${minor}`,
      ],
    ],
  );
}

function sortedInterfaces({ interfaces = [] }: Instance): Interface[] {
  return interfaces.toSorted((a, b) => byName(a.name, b.name));
}

export function neighborTable(instance: Instance): string {
  return tableOf(
    ['NEIGHBOR', 'SYSTEM ID', 'LEVEL', 'DIRECTION', 'INTERFACE', 'STATE', 'UP', 'ADDRESS'],
    sortedInterfaces(instance).flatMap((link) =>
      (link.neighbors ?? []).map((neighbor) => [
        neighbor['riftd:name'] || undefined,
        neighbor['system-id'],
        neighbor['node-level'],
        link['link-direction-type'],
        link.name,
        link.state,
        duration(neighbor['riftd:up-time']),
        abridged(Object.values(neighbor['received-source-addr'] ?? {}), 2),
      ]),
    ),
  );
}

export function interfaceTable(instance: Instance): string {
  return tableOf(
    ['INTERFACE', 'LINK ID', 'STATE', 'DIRECTION', 'NEIGHBOR', 'DROPPED', 'FAULT'],
    sortedInterfaces(instance).map((link) => [
      link.name,
      link['link-id'],
      link.state,
      link['link-direction-type'],
      abridged((link.neighbors ?? []).map(nameOf), 2),
      (link['riftd:dropped'] ?? []).reduce((sum, { packets }) => sum + Number(packets), 0),
      faultOf(link),
    ]),
  );
}

function faultOf(link: Interface): Cell {
  const reason = link['was-the-last-lie-accepted'] === false ? link['last-lie-reject-reason'] : undefined;
  return link['riftd:fault'] ?? (reason && `LIE rejected: ${reason}`);
}

export function databaseTable({ database: { ties = [] } = {} }: Instance): string {
  const names = new Map<string, string>();
  for (const { originator, node } of ties) if (node?.name) names.set(originator, node.name);
  const named = (systemId: string): string => names.get(systemId) ?? systemId;
  const order = (a: Tie, b: Tie): number =>
    byName(b['tie-direction-type'], a['tie-direction-type']) ||
    byName(named(a.originator), named(b.originator)) ||
    byName(a['tie-type'], b['tie-type']) ||
    a['tie-number'] - b['tie-number'];
  return tableOf(
    ['DIRECTION', 'ORIGINATOR', 'TYPE', 'NUMBER', 'SEQUENCE', 'LIFETIME', 'CONTENT'],
    ties
      .toSorted(order)
      .map((tie) => [
        tie['tie-direction-type'],
        named(tie.originator),
        tie['tie-type'],
        tie['tie-number'],
        tie.seq,
        duration(tie['remaining-lifetime']),
        contentOf(tie, named),
      ]),
  );
}

function contentOf({ node, prefixes }: Tie, named: (systemId: string) => string): Cell {
  if (node?.level === undefined)
    return abridged(
      (prefixes?.prefixes ?? []).map(({ prefix }) => prefix),
      3,
    );
  const neighbors = (node.neighbors ?? []).map((neighbor) => named(neighbor['system-id'])).sort(byName);
  return `level ${node.level}: ${abridged(neighbors, 4) ?? 'no neighbors'}`;
}
