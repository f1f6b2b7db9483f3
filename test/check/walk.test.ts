/** Tables that RIFT would not make, to show that the walk finds what is wrong with them. */
import { expect, test } from 'vitest';
import { faultsOf } from '../../src/check/faults.ts';
import { hopsOver } from '../../src/check/forwarding.ts';
import { Outcome } from '../../src/check/outcome.ts';
import { Simulation } from '../../src/check/simulation.ts';
import { prefix } from '../../src/net/prefix.ts';
import { clos, designOf, sketch } from './fabrics.ts';

const design = designOf(clos({ ipv4Only: true }));
const sound = new Simulation(design).under([]);
const linkOf = (a: string, b: string) =>
  design.topology.links.findIndex((link) => link.includes(a) && link.includes(b));

function withRoute(name: string, text: string, nextHops: string[]) {
  const node = design.indexOf.get(name);
  const hops = hopsOver(
    design.ends,
    node,
    nextHops.map((next) => ({ link: linkOf(name, next), weight: 1 })),
  );
  const tables = sound.tables.with(node, new Map(sound.tables[node]).set(prefix(text), hops));
  return faultsOf(new Outcome(design, [], { ...sound, tables }));
}

test('sound tables have no fault', () => {
  expect(faultsOf(new Outcome(design, [], sound))).toEqual([]);
});

test('a loop on one branch of many is found', () => {
  expect(withRoute('tof2', '10.2.2.0/24', ['spine21', 'spine22', 'spine12'])).toMatchObject([
    { kind: 'loop', pairs: 2, from: 'leaf11', to: 'leaf22', path: ['leaf11', 'spine12', 'tof2', 'spine12'] },
  ]);
});

test('a discard on one branch of many is found', () => {
  expect(withRoute('spine22', '10.2.2.0/24', [])).toMatchObject([{ kind: 'drop', at: 'spine22', pairs: 3 }]);
});

test('a route over a failed link drops', () => {
  const faults = faultsOf(new Outcome(design, [linkOf('spine22', 'leaf22')], sound));
  expect(faults.map(({ at }) => at).sort()).toEqual(['leaf22', 'spine22']);
  expect(faults[0].cause).toMatch(/over a link that has failed/);
});

test("a leaf's aggregate that swallows another leaf's prefix is found", () => {
  const nested = designOf(
    sketch({ spine: { level: 1 }, a: { has: ['10.0.0.0/8'] }, b: { has: ['10.2.0.0/16'] } }, 'spine-a,b'),
  );
  expect(faultsOf(new Outcome(nested, [], new Simulation(nested).under([])))).toMatchObject([
    { at: 'a', prefix: '10.2.0.0/16', cause: expect.stringContaining('a advertises 10.0.0.0/8 itself') },
  ]);
});
