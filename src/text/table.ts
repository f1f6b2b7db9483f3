import { printable } from './printable.ts';

const GAP = '  ';

/** Left-aligned columns under their headings, with no line break at the end. Cells are made printable. */
export function formatTable(headings: string[], rows: string[][]): string {
  const lines = [headings, ...rows].map((cells) => cells.map(printable));
  const widths: number[] = [];
  for (const cells of lines) {
    cells.forEach((cell, column) => (widths[column] = Math.max(widths[column] ?? 0, cell.length)));
  }
  const format = (cells: string[]): string =>
    cells.map((cell, column) => cell.padEnd(widths[column]!)).join(GAP);
  return lines.map((cells) => format(cells).trimEnd()).join('\n');
}
