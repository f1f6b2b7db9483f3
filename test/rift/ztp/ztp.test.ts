import { expect, test } from 'vitest';
import { MAX_TIE_ID, MIN_TIE_ID } from '../../../src/rift/flooding/tie.ts';
import { SimFabric } from '../../../src/sim/fabric.ts';
import { closTopology, TEN_SWITCHES } from '../../../src/topology/clos.ts';
import { Puppet } from '../../support/puppet.ts';
import { cut, fabricOf, levelsOf, restore, running, tableOf, tiesOf } from '../../support/sim.ts';

const TOP = { level: 'top-of-fabric' } as const;

test.for([1, 2, 3, 4, 5])('ten switches find their levels, with seed %s', (seed) => {
  const fabric = new SimFabric(closTopology(TEN_SWITCHES), { seed }).start();
  fabric.clock.advance(50);
  expect(Object.values(levelsOf(fabric))).toEqual([24, 24, 23, 23, 23, 23, 22, 22, 22, 22]);
  expect(tableOf(fabric, 'leaf11')['0.0.0.0/0']).toBe('spine11 spine12');
});

test('the fabric of figure 28 gets the levels of figure 30', () => {
  const leaf = { level: 'leaf' } as const;
  const fabric = running(
    { a: TOP, e: {}, f: {}, i: {}, j: {}, x: leaf, y: leaf },
    'a-e,f e,f-i,j i-j i,j-x,y f-y x-y',
  );
  expect(levelsOf(fabric)).toEqual({ a: 24, e: 23, f: 23, i: 22, j: 22, x: 0, y: 0 });
  expect(tableOf(fabric, 'y')).toEqual({ '0.0.0.0/0': 'f' });
  expect(tableOf(fabric, 'x')).toEqual({ '0.0.0.0/0': 'i j' });
});

test('without its leaf flag, Y rises as in figure 31', () => {
  const fabric = running(
    { a: TOP, e: {}, f: {}, i: {}, j: {}, x: { level: 'leaf' }, y: {} },
    'a-e,f e,f-i,j i-j i,j-x,y f-y x-y',
  );
  expect(levelsOf(fabric)).toEqual({ a: 24, e: 23, f: 23, i: 22, j: 22, x: 0, y: 22 });
  expect(tableOf(fabric, 'x')).toEqual({ '0.0.0.0/0': 'i j y' });
});

test('a new level issues every TIE anew', () => {
  const fabric = fabricOf({ node: { has: ['10.0.0.0/8'] } }).start();
  const [before, after] = [10, 20].map((level) => {
    const parent = new Puppet(fabric, 'node', level, BigInt(900 + level)).connect().connect();
    parent.send({ tide: { start_range: MIN_TIE_ID, end_range: MAX_TIE_ID, headers: [] } });
    return parent.take('tie').findLast(({ tie }) => tie.element.prefixes);
  });
  expect([before.header.level, after.header.level]).toEqual([9, 19]);
  expect(after.tie.header.seq_nr).toBeGreaterThan(before.tie.header.seq_nr);
});

test.for([
  [900n, 901n],
  [901n, 900n],
])('a higher offer wins, whatever the system IDs', (ids) => {
  const fabric = fabricOf({ node: {} }).start();
  const low = new Puppet(fabric, 'node', 10, ids[0]).connect();
  expect(levelsOf(fabric).node).toBe(9);
  const high = new Puppet(fabric, 'node', 20, ids[1]).connect();
  expect(levelsOf(fabric).node).toBe(19);
  expect(high.take('lie').at(-1).lie.not_a_ztp_offer).toBe(true);
  expect(low.take('lie').at(-1).lie.not_a_ztp_offer).toBe(false);
  expect(low.interface.adjacency).toBeUndefined();
});

test.for([
  ['a leaf', 0, {}],
  ['a node that took its level from us', 5, { not_a_ztp_offer: true }],
  ['a link whose MTUs differ', 5, { link_mtu_size: 9000 }],
])('no level is taken from %s', ([, level, lie]) => {
  const fabric = fabricOf({ node: {} }).start();
  new Puppet(fabric, 'node', level).connect(lie);
  expect(levelsOf(fabric).node).toBeUndefined();
});

test('a node with children holds its level for a second after its last offer', () => {
  const fabric = running({ top: TOP, spine: {}, leaf: { level: 'leaf' } }, 'top-spine spine-leaf');
  fabric.cables[0].segment.setUp(false);
  fabric.clock.advance(990);
  expect(levelsOf(fabric).spine).toBe(23);
  fabric.clock.advance(20);
  expect(levelsOf(fabric).spine).toBeUndefined();
  expect(tiesOf(fabric, 'spine').filter((name) => !name.startsWith('spine'))).toEqual([]);
  expect(tableOf(restore(fabric, 'top-spine'), 'leaf')).toEqual({ '0.0.0.0/0': 'spine' });
});

test('a spine that loses the top hangs below its leaves, and returns', () => {
  const fabric = new SimFabric(closTopology(TEN_SWITCHES)).start().settle();
  const before = tableOf(fabric, 'tof1');
  expect(levelsOf(cut(fabric, 'tof1-spine11 tof2-spine11')).spine11).toBe(21);
  expect(levelsOf(restore(fabric, 'tof1-spine11 tof2-spine11')).spine11).toBe(23);
  expect(tableOf(fabric, 'tof1')).toEqual(before);
});
