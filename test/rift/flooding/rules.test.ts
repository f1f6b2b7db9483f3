// The single rules of RFC 9692 sections 6.3.1 to 6.3.9, as a neighbor sees them.
import { describe, expect, test } from 'vitest';
import { ipv4Prefix } from '../../../src/net/prefix.ts';
import { keyOf, MAX_TIE_ID, MIN_TIE_ID } from '../../../src/rift/flooding/tie.ts';
import { PERFECT_MEDIUM } from '../../../src/sim/segment.ts';
import { prefixList, Puppet } from '../../support/puppet.ts';
import { FIGURE_2, fabricOf, interfaceOf, running, tableOf, tap, tieName } from '../../support/sim.ts';

const PREFIXES = { prefixes: prefixList(['10.0.0.0/8']) };

function spineWithChild(lie = {}) {
  const fabric = fabricOf({ spine: { level: 1 } }).start();
  const child = new Puppet(fabric, 'spine', 0).connect(lie).describe('North');
  const isRouted = () => fabric.node('spine').host.routes.has(ipv4Prefix(10 << 24, 8));
  return { fabric, child, isRouted, id: child.id('North', 'Prefix') };
}

const copiesOf = (puppet: Puppet, id) =>
  puppet.take('tie').filter(({ tie }) => keyOf(tie.header.tieid) === keyOf(id));

describe('a TIE', () => {
  test.for([
    [1, true],
    [255, true],
    [254, false],
  ])('with hop limit %s is taken: %s', ([hopLimit, taken]) => {
    const { child, isRouted, id } = spineWithChild();
    const send = child.sendBytes.bind(child);
    child.sendBytes = (payload, port) => send(payload, port, { hopLimit });
    child.tie(id, 1n, PREFIXES);
    expect(isRouted()).toBe(taken);
  });

  test('is neither taken nor sent before ThreeWay', () => {
    const child = new Puppet(fabricOf({ spine: { level: 1, has: ['10.0.0.0/8'] } }).start(), 'spine', 0);
    child.lie({ neighbor: undefined });
    child.describe('North');
    expect(child.drops).toEqual({ 'not-three-way': 1 });
    expect(child.heard.filter(({ lie }) => !lie)).toEqual([]);
  });

  test("goes to the neighbor's flood port with hop limit 1, and starts at a random number below 2^30", () => {
    const sent = spineWithChild({ flood_port: 2000 }).child.take('tie');
    expect(new Set(sent.map(({ frame }) => `${frame.port} ${frame.hopLimit}`))).toEqual(new Set(['2000 1']));
    const first = new Map(
      sent.toReversed().map(({ tie: { header } }) => [keyOf(header.tieid), header.seq_nr]),
    );
    const [a, b] = first.values();
    expect([a < 2n ** 30n, b < 2n ** 30n, a - b > 1000n || b - a > 1000n]).toEqual([true, true, true]);
  });

  test('without a level is dropped only if it is a Node TIE', () => {
    const { child, isRouted, id } = spineWithChild();
    child.level = undefined;
    child.describe('North', 2n, { level: 0, neighbors: [] }).tie(id, 1n, PREFIXES);
    expect([child.drops, isRouted()]).toEqual([{ 'invalid-tie': 1 }, true]);
  });

  test('has its unexpected elements ignored', () => {
    const { child, isRouted, id } = spineWithChild();
    child.tie(id, 1n, { prefixes: prefixList([]), external_prefixes: PREFIXES.prefixes });
    expect([child.drops, isRouted()]).toEqual([{}, false]);
  });

  test.for([
    ['PositiveDisaggregationPrefix', 'positive_disaggregation_prefixes'],
    ['PositiveExternalDisaggregationPrefix', 'positive_external_disaggregation_prefixes'],
    ['NegativeDisaggregationPrefix', 'negative_disaggregation_prefixes'],
  ])('of type %s gives a route only as a South TIE', ([type, member]) => {
    const { fabric, child, isRouted } = spineWithChild();
    const parent = new Puppet(fabric, 'spine', 2, 901n).connect().describe('South');
    for (const each of [child, parent]) each.tie(each.id('North', type), 1n, { [member]: PREFIXES.prefixes });
    expect(isRouted()).toBe(false);
    parent.tie(parent.id('South', type), 1n, { [member]: PREFIXES.prefixes });
    expect(isRouted()).toBe(true);
  });

  test.for([
    [399, 0],
    [402, 1],
  ])('that lives %s s longer than the same version is flooded on %s times', ([longer, copies]) => {
    const { fabric, child, id } = spineWithChild();
    const parent = new Puppet(fabric, 'spine', 2, 901n).connect();
    child.tie(id, 1n, PREFIXES, 1000);
    parent.take('tie');
    child.tie(id, 1n, PREFIXES, 1000 + longer);
    expect(copiesOf(parent, id)).toHaveLength(copies);
  });
});

describe('Node TIEs', () => {
  test('are split over many neighbors, and joined again', () => {
    const leaves = Array.from({ length: 40 }, (_, i) => [`l${i}`, { level: 0, has: [`10.${i}.0.0/16`] }]);
    const fabric = running(
      { top: { level: 2 }, spine: { level: 1 }, ...Object.fromEntries(leaves) },
      `top-spine spine-${leaves.map(([name]) => name)}`,
    );
    const held = [...fabric.node('top').rift.database.from()].map(({ header }) =>
      tieName(fabric, header.tieid),
    );
    expect(held.filter((name) => name === 'spine North Node').length).toBeGreaterThan(1);
    expect(Object.values(tableOf(fabric, 'top')).filter((hop) => hop === 'spine')).toHaveLength(40);
  });

  test('at the top name the others of the plane', () => {
    const top = { level: 'top-of-fabric' } as const;
    const fabric = fabricOf({ a: top, b: top, c: top, x: {}, y: {} }, 'a,b-x c-y b-c');
    const seen = tap(fabric, fabric.cablesBetween('b', 'c')[0]);
    fabric.start().settle();
    const latest = seen.findLast(({ tie }) => tie?.element.node && tie.header.tieid.originator === 2n);
    expect(latest.tie.element.node.same_plane_tofs).toEqual([1n]);
  });

  test('agree with the LIEs on capabilities and fabric', () => {
    const leaf = { hierarchy: 'leaf-only-and-leaf-2-leaf-procedures', floodReduction: false, fabricId: 7 };
    const parent = new Puppet(fabricOf({ leaf }).start(), 'leaf', 1).connect({ fabric_id: 7 });
    const { lie } = parent.heard.findLast(({ lie }) => lie);
    const { node } = parent.heard.findLast(({ tie }) => tie?.element.node).tie.element;
    const capabilities = { protocol_minor_version: 0, flood_reduction: false, hierarchy_indications: 1 };
    expect(lie).toMatchObject({ node_capabilities: capabilities, fabric_id: 7 });
    expect(node).toMatchObject({ capabilities, fabric_id: 7, flags: { overload: true } });
  });
});

test('a round of TIDEs is sorted, fits the link, and leaves no gap', () => {
  const { fabric, child } = spineWithChild();
  for (let number = 1; number <= 100; number++)
    child.tie(child.id('North', 'Prefix', 900n, number), 1n, PREFIXES);
  child.take('tide');
  fabric.clock.advance(5000);
  const sent = child.take('tide');
  const round = sent.filter(({ at }) => at === sent[0].at);
  expect(round.length).toBeGreaterThan(2);
  expect(Math.max(...round.map(({ frame }) => frame.payload.length + 48))).toBeLessThanOrEqual(1500);
  expect([...round.map(({ tide }) => tide.start_range), MAX_TIE_ID]).toEqual([
    MIN_TIE_ID,
    ...round.map(({ tide }) => tide.end_range),
  ]);
  const keys = round.flatMap(({ tide }) => tide.headers.map(({ header }) => keyOf(header.tieid)));
  expect(keys).toEqual(keys.toSorted());
  expect(new Set(keys).size).toBeGreaterThan(100);
});

test('TIREs leave before TIEs, and of those at most a window goes unacknowledged', () => {
  const { fabric, child, id } = spineWithChild();
  for (let number = 1; number <= 100; number++) child.tie({ ...id, tie_nr: number }, 1n, PREFIXES);
  const parent = new Puppet(fabric, 'spine', 2, 901n).connect();
  parent.heard.length = 0;
  const headers = [{ header: { tieid: parent.id('South', 'Node'), seq_nr: 1n }, remaining_lifetime: 1000 }];
  parent.send({ tide: { start_range: MIN_TIE_ID, end_range: MAX_TIE_ID, headers } });
  const [first, ...rest] = parent.heard.filter(({ tie, tire }) => tie ?? tire);
  expect(first.tire).toBeDefined();
  expect(rest.length).toBeGreaterThan(50);
  expect(rest.length).toBeLessThanOrEqual(64);
});

test('each link of figure 2 carries what table 4 lists', () => {
  const fabric = fabricOf(FIGURE_2.nodes, FIGURE_2.links).start().settle();
  /** What a node offers to a neighbor that has just lost everything and hears from nobody else. */
  const flooded = (from: string, to: string) => {
    const { config, rift } = fabric.node(to);
    const puppet = new Puppet(fabric, from, rift.node.level, config.systemId).connect();
    puppet.send({ tide: { start_range: MIN_TIE_ID, end_range: MAX_TIE_ID, headers: [] } });
    const foreign = puppet.take('tie').filter(({ tie }) => tie.header.tieid.originator !== config.systemId);
    return [...new Set(foreign.map(({ tie }) => tieName(fabric, tie.header.tieid)))].sort().join(', ');
  };
  expect(flooded('leaf111', 'spine112')).toBe(
    'leaf111 North Node, leaf111 North Prefix, spine111 South Node',
  );
  expect(flooded('spine111', 'tof21')).toBe(
    'leaf111 North Node, leaf111 North Prefix, leaf112 North Node, leaf112 North Prefix, ' +
      'spine111 North Node, tof22 South Node',
  );
  // Table 3 also sends a peer's South Node TIE south, which table 4 leaves out.
  expect(flooded('spine111', 'leaf111')).toBe(
    'spine111 South Node, spine111 South Prefix, spine112 South Node',
  );
  expect(flooded('tof21', 'spine121')).toBe('tof21 South Node, tof21 South Prefix, tof22 South Node');
});

describe('flood repeaters', () => {
  test('are promoted before others are relieved', () => {
    const spines = ['s1', 's2', 's3', 's4'];
    const nodes = Object.fromEntries(spines.map((name) => [name, { level: 1 }]));
    const fabric = running(
      { top: { level: 2 }, other: { level: 2 }, third: { level: 2 }, ...nodes, leaf: { level: 0 } },
      `top,leaf-${spines}`,
    );
    const isRepeater = (name: string) => interfaceOf(fabric, name, 2).lie.neighbor.lie.you_are_flood_repeater;
    const before = new Map(spines.map((name) => [name, isRepeater(name)]));
    const changes = [];
    for (const name of spines) {
      const cable = fabric.cablesBetween('leaf', name)[0];
      const seen = tap(fabric, cable, (frame, from) => {
        const role = seen.at(-1).lie?.you_are_flood_repeater;
        if (role === !before.get(name)) changes.push(role ? 'promoted' : 'relieved');
        before.set(name, role ?? before.get(name));
        return PERFECT_MEDIUM(frame, from);
      });
    }
    // A relieved spine becomes the only way to two more top nodes, which ranks it first whatever the shuffle.
    const relieved = spines.find((name) => !before.get(name));
    for (const top of ['other', 'third']) fabric.connect([top, relieved]);
    fabric.settle();
    expect(changes.join(' ')).toMatch(/^(promoted )+relieved( relieved)*$/);
  });

  test('are not relieved by a parent', () => {
    const fabric = fabricOf({ spine: { level: 1 } }).start();
    const [first, second] = [901n, 902n].map((systemId) =>
      new Puppet(fabric, 'spine', 2, systemId).connect({ you_are_flood_repeater: false }),
    );
    const id = first.id('North', 'Prefix', 77n);
    first.tie(id, 1n, PREFIXES);
    expect(copiesOf(second, id)).toHaveLength(1);
  });
});
