import { expect, test } from 'vitest';
import { formatTable } from '../../src/text/table.ts';

test('columns fit their widest cell, and no line ends in a space', () => {
  const rows = [
    ['spine-1', '1'],
    ['a', ''],
  ];
  expect(formatTable(['NAME', 'LEVEL'], rows)).toBe('NAME     LEVEL\nspine-1  1\na');
});

test('a cell can neither break a line nor steer the terminal', () => {
  expect(formatTable(['A', 'B'], [['\n\x1b', 'x']]).split('\n')).toEqual([
    'A            B',
    '\\u{a}\\u{1b}  x',
  ]);
});
