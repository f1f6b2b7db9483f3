import { describe, expect, test } from 'vitest';
import {
  cut,
  everyInterface,
  FIGURE_2,
  interfaceOf,
  restore,
  running,
  tableOf,
  tiesOf,
} from '../../support/sim.ts';

describe('appendix B.4', () => {
  const figure38 = () =>
    running(
      {
        n: { level: 2 },
        a1: { level: 1 },
        a2: { level: 1 },
        a3: { level: 1 },
        l1: { level: 0 },
        l2: { level: 0 },
      },
      'n-a1,a2,a3 a1-a2 a2-a3 a1,a2,a3-l1,l2',
    );
  const defaults = (fabric) => ['a1', 'a2', 'l1'].map((name) => tableOf(fabric, name)['0.0.0.0/0']);

  test('a node that lost the north heals through its neighbor', () => {
    expect(defaults(figure38())).toEqual(['n', 'n', 'a1 a2 a3']);
    expect(defaults(cut(figure38(), 'n-a1'))).toEqual(['a2', 'n', 'a1 a2 a3']);
  });

  test('but only over one hop', () => {
    expect(defaults(cut(figure38(), 'n-a1 n-a2'))).toEqual([undefined, 'a3', 'a2 a3']);
  });
});

describe('a specific prefix from the side (section 6.4.1)', () => {
  const lostLeaf = (more = {}) =>
    cut(running({ ...FIGURE_2.nodes, ...more }, `${FIGURE_2.links} spine111-spine112`), 'spine112-leaf112');

  test('is used', () => {
    expect(tableOf(lostLeaf(), 'spine112')['10.1.12.0/24']).toBe('spine111');
  });

  test.for([
    ['a parent', { tof21: { level: 2, has: ['10.1.0.0/16'] } }],
    ['the node itself', { spine112: { level: 1, has: ['10.1.0.0/16'] } }],
  ])('is not, under a shorter one of %s', ([, more]) => {
    expect(tableOf(lostLeaf(more), 'spine112')['10.1.12.0/24']).toBeUndefined();
  });
});

test('an interface can refuse east-west adjacencies', () => {
  const fabric = running(
    { a: { level: 1, ...everyInterface({ allowsEastWest: false }) }, b: { level: 1 } },
    'a-b',
  );
  expect(interfaceOf(fabric, 'a').lie.verdict.reason).toMatch(/east-west/);
  expect(interfaceOf(fabric, 'b').adjacency).toBeUndefined();
});

test('leaves that are set for it reach their neighbors directly, and pass nothing on (section 6.8.9)', () => {
  const leaf = (number: number) => ({
    hierarchy: 'leaf-only-and-leaf-2-leaf-procedures',
    has: [`10.${number}.0.0/16`],
  });
  const fabric = running({ spine: { level: 1 }, a: leaf(1), b: leaf(2), c: leaf(3) }, 'spine-a,b,c a-b b-c');
  expect(tableOf(fabric, 'a')).toEqual({
    '0.0.0.0/0': 'spine',
    '10.1.0.0/16': 'discard',
    '10.2.0.0/16': 'b',
  });
  expect(tiesOf(fabric, 'a').filter((name) => name.startsWith('c '))).toEqual([]);
  expect(tableOf(cut(fabric, 'spine-a'), 'a')['0.0.0.0/0']).toBeUndefined();
});

test('a child that gets no default still reaches what lies below its parent', () => {
  const fabric = cut(
    running(FIGURE_2.nodes, FIGURE_2.links),
    'tof21-spine111 tof22-spine111 spine112-leaf111',
  );
  expect(tableOf(fabric, 'leaf111')).toMatchObject({ '10.1.12.0/24': 'spine111' });
  expect(tableOf(fabric, 'leaf111')['0.0.0.0/0']).toBeUndefined();
  expect(tableOf(restore(fabric, 'spine112-leaf111'), 'leaf111')['10.1.12.0/24']).toBeUndefined();
});

test('a path south never turns east or west (sections 6.4.2 and 6.4.4)', () => {
  const top = { level: 'top-of-fabric' } as const;
  const fabric = running(
    { ta: top, tb: top, a: { level: 23 }, b: { level: 23 }, leaf: { level: 0, has: ['10.0.0.0/8'] } },
    'ta-tb ta-a tb-b a-b b-leaf',
  );
  expect(['ta', 'tb'].map((name) => tableOf(fabric, name)['10.0.0.0/8'])).toEqual(['discard', 'b']);
});
