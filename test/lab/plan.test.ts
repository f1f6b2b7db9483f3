import { expect, test } from 'vitest';
import { nodeAddress, nodeCommands, planLinks } from '../../src/lab/plan.ts';
import { prefix } from '../../src/net/prefix.ts';
import { closTopology, TEN_SWITCHES } from '../../src/topology/clos.ts';

const linksTo = (...names: string[]) => ({
  nodes: [],
  links: names.map((name) => ['a', name] as const),
  cut: [],
});

test('an interface is named after the far node, where Linux and ip allow that', () => {
  const links = planLinks(linksTo('b', 'b', 'lo', 'x\nlink del b', 'a-name-of-16-chr', 'b.2'), []);
  expect(links.map(({ ends }) => ends[0].interface)).toEqual([
    'b',
    'b.2',
    '_link3',
    '_link4',
    '_link5',
    '_link6',
  ]);
  expect(new Set(links.flatMap(({ ends }) => ends.map(({ ifindex }) => ifindex))).size).toBe(12);
});

test('each numbered link has subnets of its own', () => {
  const links = planLinks(linksTo('b', 'c', 'd'), [{}, { addressing: 'ipv4' }, { addressing: 'dual-stack' }]);
  expect(links.map(({ ends }) => ends.flatMap(({ addresses }) => addresses))).toEqual([
    [],
    ['198.18.0.2/31', '198.18.0.3/31'],
    ['198.18.0.4/31', 'fd01:3::1/64', '198.18.0.5/31', 'fd01:3::2/64'],
  ]);
});

test('a node answers at the first address that a host can have', () => {
  const prefixes = ['0.0.0.0/0', '224.0.0.0/4', '10.1.0.0/16', 'fe80::/64', 'fd00::7/128'].map(prefix);
  const node = { name: 'a', systemId: 1n, prefixes };
  expect([nodeAddress(node, 4), nodeAddress(node, 6)]).toEqual(['10.1.0.1', 'fd00::7']);
});

test('of many prefixes, a hundred in each family get an address', () => {
  const leaf = closTopology({ ...TEN_SWITCHES, prefixesPerLeaf: 500 }).nodes.at(-1);
  const count = (start: string) => nodeCommands(leaf).filter((line) => line.startsWith(start)).length;
  expect([count('address replace 10.'), count('address replace fd00:')]).toEqual([100, 100]);
});
