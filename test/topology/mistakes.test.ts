import { expect, test } from 'vitest';
import { mistakesOf } from '../../src/topology/mistakes.ts';
import { Structure } from '../../src/topology/structure.ts';
import { clos, sketch, TWO_PLANES } from '../check/fabrics.ts';

const mistakes = (topology) => mistakesOf(new Structure(topology));
const cabled = (topology, link) => ({ ...topology, links: [...topology.links, link] });

test.for([
  {},
  TWO_PLANES,
  { pods: 3, spinesPerPod: 4, tops: 8, planes: 4 },
  { leavesPerPod: 1 },
  { spinesPerPod: 1 },
])('a generated fabric has no mistake: %j', (shape) => expect(mistakes(clos(shape))).toEqual([]));

test.for([
  ['top-a', 'the leaf a accepts only its highest neighbors', ['a', 'spine']],
  ['a-b', 'both are leaves', ['a', 'b']],
] as const)('%s is refused', ([extra, reason, link]) => {
  const nodes = { top: { level: 2 }, spine: { level: 1 }, a: { level: 0 }, b: { level: 0 } };
  expect(mistakes(sketch(nodes, `top,a,b-spine ${extra}`))).toMatchObject([
    { kind: 'miscabling', problem: expect.stringContaining(reason), links: [link] },
  ]);
});

test('a leaf that ZTP raises is miscabled', () => {
  expect(mistakes(cabled(clos(), ['tof1', 'leaf11']))).toMatchObject([
    { kind: 'miscabling', links: [['leaf11', 'tof1']] },
  ]);
});

test('a cable into another PoD is miscabled, and does not merge the two', () => {
  const topology = cabled(clos(), ['spine21', 'leaf11']);
  expect(mistakes(topology)).toMatchObject([{ kind: 'miscabling', links: [['leaf11', 'spine21']] }]);
  expect(
    new Structure(topology).pods((link) => link.includes('spine21') && link.includes('leaf11')),
  ).toHaveLength(2);
});

test('a node below level 0 gets no level', () => {
  expect(mistakes(sketch({ a: { level: 1 }, b: {}, c: {} }, 'a-b b-c'))).toMatchObject([
    { kind: 'no-level', nodes: ['c'] },
  ]);
});

test('one missing ring is found', () => {
  const { links, ...rest } = clos(TWO_PLANES);
  expect(mistakes({ ...rest, links: links.slice(1) }).map(({ nodes }) => nodes)).toEqual([
    ['tof1'],
    ['tof3'],
  ]);
});

test('a ring below level 24 is none', () => {
  const { nodes, ...rest } = clos(TWO_PLANES);
  const lowered = nodes.map((node) => (node.level ? { ...node, level: 2 } : node));
  expect(mistakes({ ...rest, nodes: lowered })[0].problem).toMatch(/only at level 24/);
});
