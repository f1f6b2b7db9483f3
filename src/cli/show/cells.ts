/** How values are worded in tables. */
import { formatTable } from '../../text/table.ts';
import type { Neighbor } from './data.ts';

export type Cell = string | number | undefined;

/** An absent value is a dash, so that a column is never mistaken for its neighbor. */
export function tableOf(headings: string[], rows: Cell[][]): string {
  return formatTable(
    headings,
    rows.map((row) => row.map((cell) => String(cell ?? '-'))),
  );
}

/** Puts eth2 before eth10. */
export const byName: (a: string, b: string) => number = new Intl.Collator('en', { numeric: true }).compare;

export function nameOf(neighbor: Neighbor): string {
  return neighbor['riftd:name'] || neighbor['system-id'];
}

const UNITS = [
  ['d', 86_400],
  ['h', 3600],
  ['m', 60],
  ['s', 1],
] as const;

/** The two largest units, as in 3h07m. */
export function duration(seconds: number | undefined): Cell {
  if (seconds === undefined) return undefined;
  if (seconds < 60) return `${seconds}s`;
  const index = UNITS.findIndex(([, size]) => seconds >= size);
  const [major, majorSize] = UNITS[index]!;
  const [minor, minorSize] = UNITS[index + 1]!;
  const rest = Math.floor((seconds % majorSize) / minorSize);
  return `${Math.floor(seconds / majorSize)}${major}${String(rest).padStart(2, '0')}${minor}`;
}

/** The first few items, and a count of the others. */
export function abridged(items: readonly string[], shown: number): Cell {
  if (items.length === 0) return undefined;
  const more = items.length > shown ? ` and ${items.length - shown} more` : '';
  return items.slice(0, shown).join(', ') + more;
}
