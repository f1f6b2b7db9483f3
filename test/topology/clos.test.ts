import fc from 'fast-check';
import { expect, test } from 'vitest';
import { formatPrefix } from '../../src/net/prefix.ts';
import { closTopology, TEN_SWITCHES } from '../../src/topology/clos.ts';
import { readTopology } from '../../src/topology/read.ts';
import { pairKey } from '../../src/topology/topology.ts';
import { scenarioPath } from '../support/forwarding.ts';
import { needs, shared } from '../support/needs.ts';
import { holds } from '../support/property.ts';

const allDiffer = (items: unknown[]) => new Set(items).size === items.length;

test('the ten switches are wired as in the reference scenario', (context) => {
  needs(context, shared('rift/scenarios'));
  const [ours, reference] = [closTopology(TEN_SWITCHES), readTopology(scenarioPath('clos-intact'))];
  expect(ours.links.map(pairKey).sort()).toEqual(reference.links.map(pairKey).sort());
  expect(ours.nodes.map(({ prefixes }) => prefixes[0])).toEqual(
    reference.nodes.map(({ prefixes }) => prefixes[0]),
  );
});

test('only the top nodes are given a level', () => {
  const levelled = closTopology(TEN_SWITCHES).nodes.filter(({ level }) => level !== undefined);
  expect(levelled.map(({ name, level }) => `${name} ${level}`)).toEqual([
    'tof1 top-of-fabric',
    'tof2 top-of-fabric',
  ]);
});

test('a spine belongs to one plane, and rings join the planes', () => {
  const { links } = closTopology({ ...TEN_SWITCHES, pods: 1, spinesPerPod: 3, planes: 3, tops: 6 });
  const between = (pattern: RegExp) =>
    links.map((link) => link.join('-')).filter((text) => pattern.test(text));
  expect(between(/tof.-tof/)).toEqual([
    'tof1-tof3',
    'tof2-tof4',
    'tof3-tof5',
    'tof4-tof6',
    'tof5-tof1',
    'tof6-tof2',
  ]);
  expect(between(/-spine12/)).toEqual(['tof3-spine12', 'tof4-spine12']);
});

test('no name, system ID, link or prefix is used twice, in any shape', () => {
  const upTo = (max: number) => fc.integer({ min: 1, max });
  const property = fc.property(
    upTo(13),
    upTo(13),
    upTo(3),
    upTo(4),
    upTo(3),
    (pods, leaves, each, planes, prefixes) => {
      const { nodes, links } = closTopology({
        pods,
        leavesPerPod: leaves,
        spinesPerPod: each * planes,
        tops: each * planes,
        planes,
        prefixesPerLeaf: prefixes,
      });
      expect(nodes).toHaveLength(each * planes * (1 + pods) + pods * leaves);
      expect(allDiffer(nodes.map(({ name }) => name))).toBe(true);
      expect(allDiffer(nodes.map(({ systemId }) => systemId))).toBe(true);
      expect(allDiffer(links.map(pairKey))).toBe(true);
      expect(new Set(nodes.flatMap((node) => node.prefixes)).size).toBe(2 * pods * leaves * prefixes);
    },
  );
  holds(property, 50);
});

test('prefixes grow longer when 10.0.0.0/8 has too few of length 24', () => {
  const { prefixes } = closTopology({ ...TEN_SWITCHES, prefixesPerLeaf: 20_000 }).nodes.at(-1);
  expect(formatPrefix(prefixes[19_999])).toBe('10.156.63.128/25');
  expect(allDiffer([...prefixes])).toBe(true);
});

test.for([
  [{ tops: 3, planes: 2 }, '3 top nodes do not divide evenly into 2 planes'],
  [{ tops: 3, planes: 3 }, '3 planes need at least 3 spines in each PoD, not 2'],
  [{ pods: 1_000_000 }, 'the limit is 4000000'],
] as const)('refuses the shape %j', ([shape, message]) => {
  expect(() => closTopology({ ...TEN_SWITCHES, ...shape })).toThrow(message);
});
