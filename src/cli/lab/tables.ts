import { prefix, prefixFamily } from '../../net/prefix.ts';
import type { ForwardingTable, Routes } from '../../topology/topology.ts';
import { tableOf } from '../show/cells.ts';

/** IPv4 first, and then by address. */
export function sortedPrefixes(texts: Iterable<string>): string[] {
  const keyed = [...new Set(texts)].map((text) => ({
    text,
    key: `${prefixFamily(prefix(text))}${prefix(text)}`,
  }));
  return keyed.sort((a, b) => (a.key < b.key ? -1 : 1)).map(({ text }) => text);
}

export function nextHopsCell(hops: ForwardingTable[string] | undefined): string | undefined {
  return Array.isArray(hops) ? hops.join(', ') : hops;
}

export function routesTable(routes: Routes): string {
  const rows = Object.entries(routes).flatMap(([node, table]) =>
    sortedPrefixes(Object.keys(table)).map((text) => [node, text, nextHopsCell(table[text])]),
  );
  return tableOf(['NODE', 'PREFIX', 'NEXT HOPS'], rows);
}
