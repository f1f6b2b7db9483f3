import { expect, test } from 'vitest';
import { Simulation } from '../../src/check/simulation.ts';
import { subjectInput } from '../../src/cli/explain/subject.ts';
import { explanationText } from '../../src/cli/explain/text.ts';
import { formatPrefix, prefix } from '../../src/net/prefix.ts';
import { clos, designOf, irregular, TWO_PLANES } from '../check/fabrics.ts';
import { cut, FIGURE_2, reconfigure, running } from '../support/sim.ts';

function explain(fabric, node: string, subject: string, name?: string) {
  return fabric
    .node(node)
    .router.invoke({ path: [{ member: 'riftd-explain:explain' }], input: subjectInput(subject, name) });
}

const simulated = (shape, cuts = '') => {
  const pairs = cuts
    .split(' ')
    .filter(Boolean)
    .map((link) => link.split('-'));
  return new Simulation(designOf({ ...clos(shape), cut: pairs })).fabric;
};
const figure2 = () => running(FIGURE_2.nodes, FIGURE_2.links);
const reasons = (explanation) =>
  Object.fromEntries(explanation['next-hop'].map((hop) => [hop.neighbor ?? hop.interface, hop.reason]));

test('a positively disaggregated route names its originator, its TIE and the missing link', () => {
  const text = explanationText(explain(simulated({}, 'spine11-leaf11'), 'leaf12', '10.1.1.7'));
  expect(text.replace(/sequence \d+/, 'sequence N')).toMatchInlineSnapshot(`
    "Traffic to 10.1.1.7 goes to spine12, by the rift route 10.1.1.0/24.
    Type positive-disaggregation, metric 3, preference 20.

    From:
      spine12, in its south positive-disaggregation-prefix TIE 1 of 0000.0000.0000.0004, sequence N: its distance is 3

    Next hops:
      spine12, weight 1 (100%): it advertises 10.1.1.0/24

    Left out:
      spine11: it does not advertise 10.1.1.0/24

    Missing link:
      spine11 to 0000.0000.0000.0007

    Positive disaggregation: spine12 can reach the prefix, and a node of the same level cannot.
    It beats 0.0.0.0/0, as it is longer.
    The kernel has it."
  `);
});

test('the node that disaggregates names the link that its peer lacks', () => {
  expect(explain(simulated({}, 'spine11-leaf11'), 'spine12', '10.1.1.7')).toMatchObject({
    'missing-link': [{ upper: 'spine11', lower: 'leaf11' }],
    note: expect.arrayContaining([expect.stringContaining('as spine11 cannot reach it')]),
  });
});

test('a negative route leads, node by node, to the fallen leaf and its missing link', () => {
  const fabric = simulated(TWO_PLANES, 'spine11-leaf11');
  const atLeaf = explain(fabric, 'leaf21', '10.1.1.7');
  expect(reasons(atLeaf)).toEqual({
    spine21: 'it has disaggregated 10.1.1.0/24 negatively',
    spine22: 'it advertises 0.0.0.0/0',
  });
  expect(atLeaf.note[0]).toContain('ask spine21');
  expect(explain(fabric, 'spine21', '10.1.1.7').note[0]).toContain('ask tof1 and tof2');
  expect(explain(fabric, 'tof1', '10.1.1.7')).toMatchObject({
    summary: expect.stringContaining('is discarded'),
    'missing-link': [{ upper: 'spine11', lower: 'leaf11' }],
  });
});

test('unequal weights are accounted for', () => {
  const hops = explain(simulated({ tops: 3 }, 'tof1-spine11 tof2-spine11'), 'leaf11', '10.2.1.1')['next-hop'];
  expect(hops).toMatchObject([
    { weight: 1, reason: expect.stringContaining('10000 Mbit/s from it north') },
    { weight: 2, reason: expect.stringContaining('30000 Mbit/s from it north') },
  ]);
});

test('an offer that lost says why', () => {
  const fabric = figure2();
  reconfigure(fabric, 'leaf112', { prefixes: [{ prefix: prefix('10.9.0.0/16'), metric: 5 }] }).settle();
  expect(explain(fabric, 'tof21', '10.9.0.0/16').offer).toMatchObject([
    { originator: 'leaf121', chosen: true },
    { originator: 'leaf112', chosen: false, reason: 'its distance, 7, is more than 3' },
  ]);
  reconfigure(fabric, 'leaf112', {
    prefixes: [{ prefix: prefix('10.9.0.0/16'), metric: 1, external: true }],
  }).settle();
  expect(explain(fabric, 'tof21', '10.9.0.0/16').offer[1].reason).toMatch(/preferred to an external prefix/);
});

test('a drained parent is left out', () => {
  const fabric = reconfigure(figure2(), 'spine111', {
    overload: { since: 'now', seconds: Infinity },
  }).settle();
  expect(reasons(explain(fabric, 'leaf111', '10.1.22.1')).spine111).toBe('it is overloaded');
});

test('a static route beats RIFT', () => {
  const fabric = figure2();
  const { router, config } = fabric.node('tof21');
  router.reconfigure({
    rift: [{ protocolName: 'rift', config }],
    staticRoutes: [{ prefix: prefix('10.1.11.0/24'), nextHops: [] }],
  });
  expect(explain(fabric.settle(), 'tof21', '10.1.11.1')).toMatchObject({
    route: { source: 'static', installed: true },
    note: expect.arrayContaining([
      expect.stringContaining('beats the rift route for the same prefix, as preference 5 is better than 20'),
    ]),
  });
});

test('an absent route is explained', () => {
  const fabric = figure2();
  expect(explain(fabric, 'leaf111', '10.1.22.0/24')).toMatchObject({
    summary: expect.stringContaining('10.1.22.0/24 has no route of its own'),
    note: expect.arrayContaining([expect.stringContaining('seen only as a default')]),
  });
  cut(fabric, 'spine121-leaf122 spine122-leaf122');
  const lost = explain(fabric, 'tof21', '10.1.22.1');
  expect(lost.offer).toContainEqual(
    expect.objectContaining({
      originator: 'leaf122',
      chosen: false,
      reason: expect.stringContaining('leftover'),
    }),
  );
  expect(lost['missing-link']).toContainEqual({ upper: 'spine122', lower: 'leaf122' });
  expect(explain(fabric, 'leaf122', '10.1.11.1').summary).toContain('not even a default');
});

test('an interface tells why it has no adjacency', () => {
  const fabric = running({ top: { level: 3 }, low: { level: 1 }, leaf: { level: 0 } }, 'top,leaf-low');
  expect(explain(fabric, 'low', 'interface', 'eth1').summary).toBe(
    'eth1 has no RIFT adjacency: level 3 is more than one from our level, 1.',
  );
  expect(explain(fabric, 'low', 'interface', 'eth2').summary).toMatch(
    /adjacency with leaf .* south, at level 0/,
  );
  expect(explain(cut(fabric, 'low-leaf'), 'low', 'interface', 'eth2').summary).toContain('no carrier');
  expect(() => explain(fabric, 'low', 'interface', 'eht1')).toThrow('did you mean "eth1"?');
});

test('the level is explained', () => {
  const fabric = simulated({});
  expect(explain(fabric, 'tof1', 'level').summary).toContain('configured as top-of-fabric');
  const { summary, offer } = explain(fabric, 'spine11', 'level');
  expect(summary).toBe(
    'spine11 is at level 23, as ZTP takes one less than the highest offer, 24, from tof1 and tof2.',
  );
  expect(offer.map(({ chosen }) => chosen)).toEqual([true, true, false, false]);
  expect(explain(running({ a: {}, b: {} }, 'a-b'), 'a', 'level').summary).toContain('has no level');
});

test("a neighbor's name cannot command the terminal", () => {
  const fabric = running({ top: { level: 1, nodeName: 'a\x1b[2J' }, leaf: {} }, 'top-leaf');
  expect(JSON.stringify(explain(fabric, 'leaf', '0.0.0.0/0'))).not.toContain('\\u001b');
});

test.for([1, 2, 3, 4, 5, 6, 7, 8])(
  'in damaged fabric %i, every route is explained as the table has it',
  (seed) => {
    const design = designOf(irregular(seed));
    const simulation = new Simulation(design);
    simulation.suffer(design.elements.filter((element) => (element * 7 + seed) % 11 === 0));
    for (const { name, host } of simulation.fabric.nodes.values()) {
      for (const [destination, { hops }] of host.routes) {
        const {
          route,
          offer = [],
          'next-hop': accounts = [],
        } = explain(simulation.fabric, name, formatPrefix(destination));
        const used = accounts
          .filter(({ weight }) => weight !== undefined)
          .map((hop) => [hop.interface, hop.weight]);
        expect(used).toEqual(hops.map(({ linkIndex, weight }) => [host.linkName(linkIndex), weight]));
        expect(offer.some(({ chosen }) => chosen)).toBe(route.type !== 'discard');
      }
    }
  },
);
