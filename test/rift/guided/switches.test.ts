import { expect, test } from 'vitest';
import { prefix } from '../../../src/net/prefix.ts';
import { FIGURE_2, levelsOf, reconfigure, running, tableOf } from '../../support/sim.ts';

test('a node with ZTP off gives no neighbor a level, and keeps those that have their own', () => {
  const fabric = running(
    { top: { level: 2, ztp: false }, fixed: { level: 1 }, blank: {} },
    'top-fixed,blank',
  );
  expect(levelsOf(fabric).blank).toBeUndefined();
  expect(tableOf(fabric, 'fixed')).toEqual({ '0.0.0.0/0': 'top' });
  expect(levelsOf(reconfigure(fabric, 'top', { ztp: true }).settle()).blank).toBe(1);
  expect(levelsOf(reconfigure(fabric, 'top', { ztp: false }).settle()).blank).toBeUndefined();
});

test('a node that originates no default draws no traffic, but still advertises its fabric prefix', () => {
  const fabric = running(FIGURE_2.nodes, FIGURE_2.links);
  const before = tableOf(fabric, 'leaf111');
  reconfigure(fabric, 'spine111', { originatesDefault: false }).settle();
  expect(tableOf(fabric, 'leaf111')).toEqual({ ...before, '0.0.0.0/0': 'spine112' });
  reconfigure(fabric, 'spine111', { originatesDefault: true }).settle();
  expect(tableOf(fabric, 'leaf111')).toEqual(before);

  reconfigure(fabric, 'tof21', { originatesDefault: false, fabricPrefix: prefix('10.0.0.0/8') }).settle();
  expect(tableOf(fabric, 'spine111')).toMatchObject({ '0.0.0.0/0': 'tof22', '10.0.0.0/8': 'tof21' });
  expect(tableOf(fabric, 'tof21')['0.0.0.0/0']).toBeUndefined();
});
