import { expect, test } from 'vitest';
import { PERFECT_MEDIUM } from '../../src/sim/segment.ts';
import { everyInterface, fabricOf, interfaceOf, reconfigure, tableOf } from '../support/sim.ts';

const withBfd = (strict = false) =>
  everyInterface({ bfd: { transmitMs: 50, receiveMs: 50, multiplier: 3, strict } });
const LOSES_BFD = ({ port }) => (port === 3784 ? [] : [0.1]);

function pair(spine, leaf, medium = PERFECT_MEDIUM) {
  const fabric = fabricOf({ spine: { level: 1, ...spine }, leaf: { level: 0, ...leaf } }, 'spine-leaf');
  const [{ segment }] = fabric.cables;
  segment.medium = medium;
  fabric.start().settle();
  const isUsedAfter = (ms: number) => {
    fabric.clock.advance(ms);
    return tableOf(fabric, 'leaf')['0.0.0.0/0'] === 'spine';
  };
  return { fabric, segment, isUsedAfter };
}

test('a silent link is out of the routes within the detection time', () => {
  const { fabric, segment, isUsedAfter } = pair(withBfd(), withBfd());
  expect(interfaceOf(fabric, 'leaf').bfd.isUp).toBe(true);
  segment.medium = () => [];
  expect(isUsedAfter(151)).toBe(false);
  segment.medium = PERFECT_MEDIUM;
  expect(isUsedAfter(5000)).toBe(true);
});

test('after a failure the adjacency waits for BFD, though LIEs pass', () => {
  const { fabric, segment, isUsedAfter } = pair(withBfd(), withBfd());
  segment.medium = LOSES_BFD;
  expect(isUsedAfter(10_000)).toBe(false);
  expect(interfaceOf(fabric, 'leaf').fault).toBe('BFD is not up');
  segment.medium = PERFECT_MEDIUM;
  expect(isUsedAfter(3000)).toBe(true);
});

test('a session that never came up is no failure, unless it is strict', () => {
  expect(pair(withBfd(), withBfd(), LOSES_BFD).isUsedAfter(30_000)).toBe(true);
  expect(pair(withBfd(), withBfd(true), LOSES_BFD).isUsedAfter(30_000)).toBe(false);
  expect(pair(withBfd(true), withBfd(true)).isUsedAfter(0)).toBe(true);
});

test('no session starts towards a neighbor without BFD, and turning it off drops nothing', () => {
  const { fabric } = pair(withBfd(), withBfd());
  const { adjacency } = interfaceOf(fabric, 'leaf');
  reconfigure(fabric, 'spine', everyInterface({})).settle();
  expect(interfaceOf(fabric, 'leaf').adjacency).toBe(adjacency);
  expect(interfaceOf(fabric, 'leaf').bfd.isUp).toBeUndefined();
});

test('a neighbor that crashed is taken back', () => {
  const { fabric, isUsedAfter } = pair(withBfd(), withBfd());
  fabric.node('spine').crash();
  expect(isUsedAfter(200)).toBe(false);
  fabric.start();
  expect(isUsedAfter(5000)).toBe(true);
});
