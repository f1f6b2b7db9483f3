/** RIP and RIFT redistribute each other at two leaves. */
import { expect, test } from 'vitest';
import { address } from '../../src/net/address.ts';
import { PrefixTable } from '../../src/net/prefix-table.ts';
import { prefix } from '../../src/net/prefix.ts';
import { SimFabric } from '../../src/sim/fabric.ts';
import { seededRandom } from '../../src/sim/random.ts';
import { sketch } from '../check/fabrics.ts';

const BORDER = { level: 0, protocols: ['rift', 'rip'] };
const TOPOLOGY = sketch(
  {
    s1: { level: 1 },
    s2: { level: 1 },
    b1: BORDER,
    b2: BORDER,
    leaf: { level: 0, has: ['10.1.0.0/24'] },
    r1: { protocols: ['rip'], has: ['172.16.1.0/24'] },
    r2: { protocols: ['rip'], has: ['172.16.2.0/24'] },
    r3: { protocols: ['rip'], has: ['172.16.3.0/24'] },
  },
  's1,s2-b1,b2,leaf b1-r1 b2-r2 r1-r2 r1-r3',
);
const OWNERS = TOPOLOGY.nodes.filter(({ prefixes }) => prefixes.length > 0);

/** Where each branch ends. */
function fates(fabric: SimFabric, name: string, owner, path: string[] = []): string[] {
  if (path.includes(name)) return [`loop ${[...path, name]}`];
  const table = new PrefixTable();
  for (const [each, set] of fabric.node(name).host.routes) table.set(each, set);
  const hops = table.lookup(owner.prefixes[0].slice(0, -1))?.hops ?? [];
  return hops.length === 0
    ? [name]
    : hops.flatMap(({ gateway }) => fates(fabric, fabric.ownerOf(gateway).name, owner, [...path, name]));
}

test('all reach each other', () => {
  const fabric = new SimFabric(TOPOLOGY).start().settle();
  for (const from of OWNERS)
    for (const to of OWNERS) expect(new Set(fates(fabric, from.name, to))).toEqual(new Set([to.name]));
  expect(fabric.node('r1').host.routes.get(prefix('::/0')).hops[0].gateway).not.toBe(address('::'));
});

function loopsAfterFailures(seed: number, withTags: boolean) {
  const fabric = new SimFabric(TOPOLOGY, { seed });
  for (const { others } of fabric.nodes.values())
    if (!withTags) for (const { border } of others.rip ?? []) border.tags.clear();
  fabric.start().settle();
  const random = seededRandom(seed);
  const faults = [];
  for (let round = 0; round < 4; round++) {
    for (const { segment } of fabric.cables) segment.setUp(random() > 0.2);
    fabric.clock.advance(90_000);
    faults.push(
      ...TOPOLOGY.nodes
        .flatMap(({ name }) => OWNERS.flatMap((to) => fates(fabric, name, to)))
        .filter((fate) => fate.startsWith('loop')),
    );
  }
  return faults;
}

const SEEDS = Array.from({ length: 8 }, (_, index) => index + 1);

test('no failure leaves a loop', () => {
  expect(SEEDS.flatMap((seed) => loopsAfterFailures(seed, true))).toEqual([]);
});

test('without domain tags, some do', () => {
  expect(SEEDS.some((seed) => loopsAfterFailures(seed, false).length > 0)).toBe(true);
});
