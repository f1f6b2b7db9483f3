import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { ipv4Prefix, prefix } from '../../../src/net/prefix.ts';
import { passedOver } from '../../../src/rift/flooding/repeaters.ts';
import { keyOf } from '../../../src/rift/flooding/tie.ts';
import { holds } from '../../support/property.ts';
import { prefixList, Puppet } from '../../support/puppet.ts';
import { cut, fabricOf, interfaceOf, reconfigure, running, tableOf, tap } from '../../support/sim.ts';

describe('flood repeaters (section 6.3.9)', () => {
  test('every grandparent keeps as many repeaters as it can, up to the redundancy', () => {
    const lists = fc.array(fc.uniqueArray(fc.bigInt(1n, 6n)), { maxLength: 10 });
    holds(
      fc.property(lists, fc.nat(0xffff), fc.integer({ min: 1, max: 3 }), (all, pseudoRandom, redundancy) => {
        const parents = all.map((grandparents, index) => ({ systemId: BigInt(100 + index), grandparents }));
        const passed = passedOver(parents, { pseudoRandom, redundancy, similarity: 1 });
        for (const top of new Set(all.flat())) {
          const below = parents.filter(({ grandparents }) => grandparents.includes(top));
          const elected = below.filter(({ systemId }) => !passed.has(systemId));
          expect(elected.length).toBeGreaterThanOrEqual(Math.min(redundancy, below.length));
        }
      }),
    );
  });

  const SPINES = ['s1', 's2', 's3', 's4', 's5', 's6'];
  const wide = (leaf = {}) =>
    running(
      {
        top: { level: 2 },
        ...Object.fromEntries(SPINES.map((name) => [name, { level: 1 }])),
        leaf: { level: 0, ...leaf },
      },
      `top,leaf-${SPINES}`,
    );
  const repeaters = (fabric) =>
    SPINES.filter((name) => interfaceOf(fabric, name, 2).lie.neighbor?.lie.you_are_flood_repeater);
  const announce = (fabric) =>
    reconfigure(fabric, 'leaf', { prefixes: [{ prefix: prefix('10.0.0.0/8'), metric: 1 }] });

  test.for([
    [{}, 2],
    [{ floodRedundancy: 3 }, 3],
    [{ floodReduction: false }, 6],
  ])('with %j the top gets %s copies, and all its next hops', ([settings, copies]) => {
    const fabric = wide(settings);
    const taps = SPINES.map((name) => tap(fabric, fabric.cablesBetween('top', name)[0]));
    announce(fabric).settle(20_000);
    expect(taps.flat().filter(({ tie }) => tie)).toHaveLength(copies);
    expect(tableOf(fabric, 'top')['10.0.0.0/8']).toBe(SPINES.join(' '));
  });

  test('repeaters that lose the top are replaced', () => {
    const fabric = wide();
    const before = repeaters(fabric);
    announce(cut(fabric, before.map((name) => `top-${name}`).join(' '))).clock.advance(5);
    expect(tableOf(fabric, 'top')['10.0.0.0/8'].split(' ')).toHaveLength(4);
  });

  test('what dead repeaters never passed on follows as soon as they are missed', () => {
    const fabric = wide();
    for (const name of repeaters(fabric)) fabric.node(name).crash();
    announce(fabric).clock.advance(3010);
    expect(tableOf(fabric, 'top')['10.0.0.0/8']).toBeDefined();
  });

  test('only the first request for a withheld TIE is ignored', () => {
    const fabric = fabricOf({ spine: { level: 1 } }).start();
    const child = new Puppet(fabric, 'spine', 0, 900n).connect({ you_are_flood_repeater: false });
    const parent = new Puppet(fabric, 'spine', 2, 901n).connect();
    const tieid = child.id('North', 'Prefix');
    const copies = () =>
      parent.take('tie').filter(({ tie }) => keyOf(tie.header.tieid) === keyOf(tieid)).length;
    const request = () =>
      parent.send({ tire: { headers: [{ header: { tieid, seq_nr: 0n }, remaining_lifetime: 0 }] } });
    child.tie(tieid, 1n, { prefixes: prefixList([]) });
    request();
    expect(copies()).toBe(0);
    request();
    expect(copies()).toBe(1);
  });
});

function withRoutes(fabric, count: number) {
  for (let i = 0; i < count; i++)
    fabric.node('leaf').host.setForeignRoute(ipv4Prefix((10 << 24) + i, 32), true);
  return fabric;
}
const LEAF = { level: 0, redistribute: [{ source: 'kernel' }] };

describe('inrush notification (section 6.3.5)', () => {
  test('is sent south above the threshold, slows prefixes but not Node TIEs, and ends', () => {
    const fabric = running(
      { top: { level: 2 }, spine: { level: 1, inrushThreshold: 100 }, leaf: LEAF },
      'spine-leaf top-spine',
    );
    const asks = (name: string) => interfaceOf(fabric, name).lie.neighbor.lie.you_are_sending_too_quickly;
    withRoutes(fabric, 20_000).clock.advance(200);
    expect([asks('leaf'), asks('top')]).toEqual([true, undefined]);
    expect(fabric.node('spine').host.routes.size).toBeLessThan(12_000);

    const seen = tap(fabric, fabric.cables[0]);
    reconfigure(fabric, 'leaf', { nodeName: 'renamed' }).clock.advance(1);
    expect(seen.filter(({ tie }) => tie?.element.node)).toHaveLength(1);
    expect(fabric.settle().node('spine').host.routes.size).toBe(20_002);
    expect(asks('leaf')).toBeUndefined();
  });

  test('is sent when packet numbers show losses', () => {
    const fabric = running({ spine: { level: 1 }, leaf: LEAF }, 'spine-leaf');
    let sent = 0;
    const seen = tap(fabric, fabric.cables[0], ({ payload }) =>
      payload.length > 1000 && ++sent % 2 ? [] : [0.1],
    );
    withRoutes(fabric, 10_000).clock.advance(2000);
    expect(seen.some(({ lie }) => lie?.you_are_sending_too_quickly)).toBe(true);
  });

  test('from a child is ignored', () => {
    const fabric = fabricOf({ leaf: { ...LEAF, level: 1 } }).start();
    const child = new Puppet(fabric, 'leaf', 0).connect({ you_are_sending_too_quickly: true });
    withRoutes(fabric, 1000).clock.advance(1);
    expect(child.take('tie').length).toBeGreaterThan(20);
  });
});

test('a full database says so, still follows failures, and fills when the limit is raised', () => {
  const fabric = running(
    { spine: { level: 1, databaseLimit: 50_000 }, leaf: LEAF, other: { level: 0, has: ['10.9.0.0/16'] } },
    'spine-leaf,other',
  );
  const { rift, host } = withRoutes(fabric, 3000).settle().node('spine');
  expect(rift.database.isFull).toBe(true);
  expect(rift.database.bytes).toBeLessThanOrEqual(50_000);
  expect(interfaceOf(fabric, 'spine').transport.dropped.has('database-full')).toBe(true);
  expect(
    tableOf(reconfigure(fabric, 'other', { prefixes: [] }).settle(), 'spine')['10.9.0.0/16'],
  ).toBeUndefined();

  reconfigure(fabric, 'spine', { databaseLimit: 1e6 }).settle(15_000);
  expect([host.routes.size, rift.database.isFull]).toEqual([3002, false]);
});

test('unexpected TIEs are forgotten after they expire', () => {
  const fabric = running({ spine: { level: 1 }, leaf: LEAF }, 'spine-leaf');
  const child = new Puppet(fabric, 'spine', 0).connect();
  const node = { level: 2, neighbors: [], capabilities: { protocol_minor_version: 0 } };
  for (let number = 1; number <= 100; number++) {
    child.tie(child.id('South', 'Node', 77n, number), 1n, { node }, 1);
    fabric.clock.advance(2000);
  }
  const { surprises } = fabric.node('spine').rift.flooder.exchanges.get(child.interface.adjacency);
  expect(surprises.size).toSatisfy((size) => size > 0 && size < 30);
});
