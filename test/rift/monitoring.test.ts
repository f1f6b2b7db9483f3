/** The findings and metrics that need time or scale. test/system/monitoring.test.ts has real daemons. */
import { expect, test, vi } from 'vitest';
import { exposition } from '../../src/management/metrics/exposition.ts';
import { ALWAYS } from '../../src/protocol/keys.ts';
import { Durations } from '../../src/protocol/monitoring.ts';
import { explainLink } from '../../src/rift/explain/link.ts';
import { monitoredParts } from '../../src/router/monitoring.ts';
import { PERFECT_MEDIUM } from '../../src/sim/segment.ts';
import { cut, fabricOf, FIGURE_2, reconfigure, restore, running } from '../support/sim.ts';

const checksOf = (fabric, name) =>
  fabric
    .node(name)
    .rift.findings()
    .map(({ check }) => check);
const after = (fabric, seconds) => (fabric.clock.advance(seconds * 1000), fabric);

function scrape(fabric, name) {
  const { router, host } = fabric.node(name);
  return exposition(monitoredParts(router, host).flatMap((part) => [...part.metrics()]));
}

test('a healthy fabric has no finding, even after flaps', () => {
  const fabric = running(FIGURE_2.nodes, FIGURE_2.links);
  for (let flaps = 0; flaps < 5; flaps++) restore(cut(fabric, 'spine111-leaf111'), 'spine111-leaf111');
  expect([...fabric.nodes.keys()].flatMap((name) => checksOf(fabric, name))).toEqual([]);
});

test.for([
  ['leaf111', 'leaf122'],
  ['spine111', 'spine122'],
])('%s and %s both keep finding that they share a system ID, until it is cured', (twins) => {
  const nodes = structuredClone(FIGURE_2.nodes);
  for (const name of twins) nodes[name].systemId = 99n;
  const fabric = after(fabricOf(nodes, FIGURE_2.links).start(), 30);
  for (const seconds of [0, 60]) {
    after(fabric, seconds);
    for (const name of twins) expect(checksOf(fabric, name), name).toContain('duplicate-system-id');
  }
  after(reconfigure(fabric, twins[0], { systemId: 98n }), 90);
  expect(twins.flatMap((name) => checksOf(fabric, name))).toEqual([]);
});

test('two neighbors with one system ID are told from parallel links', () => {
  const leaf = { level: 0, systemId: 9n };
  const fabric = fabricOf({ spine: { level: 1 }, a: leaf, b: leaf, c: { level: 0 } }, 'spine-a,b,c,c');
  expect(checksOf(after(fabric.start(), 5), 'spine')).toEqual(['duplicate-system-id']);
});

test('a one-way link is found before ZTP has given a level', () => {
  const fabric = fabricOf({ top: { level: 'top-of-fabric' }, below: {} }, 'top-below');
  const [{ segment, ends }] = fabric.cablesBetween('top', 'below');
  segment.medium = (frame, from) => (from === ends[0].port ? [] : PERFECT_MEDIUM(frame, from));
  after(fabric.start(), 5);
  expect([checksOf(fabric, 'top'), checksOf(fabric, 'below')]).toEqual([
    ['one-way-link'],
    ['silent-link', 'no-level'],
  ]);
});

test('a mismatch of the keys of TIEs is found for as long as it lasts', () => {
  const signing = (secret) => {
    const key = { id: 1, hash: 'sha256', secret: Buffer.from(secret), send: ALWAYS, accept: ALWAYS };
    return { tieSecurity: { keys: [key], checking: 'strict' } };
  };
  const fabric = fabricOf(
    { spine: { level: 1, ...signing('a') }, leaf: { level: 0, ...signing('b') } },
    'spine-leaf',
  );
  expect(checksOf(after(fabric.start(), 100), 'spine')).toEqual(['key-mismatch']);
  expect(checksOf(after(reconfigure(fabric, 'leaf', signing('a')), 30), 'spine')).toEqual([]);
});

test('a scrape walks no route and no TIE, and counts routes as they come and go', () => {
  const has = Array.from({ length: 2000 }, (_, i) => `10.${i >> 8}.${i & 255}.0/24`);
  const fabric = running({ spine: { level: 1 }, leaf: { level: 0, has } }, 'spine-leaf');
  const { router, rift } = fabric.node('spine');
  const walks = [router.rib.routes, rift.routing.destinations.table]
    .flatMap((table) => [vi.spyOn(table, Symbol.iterator), vi.spyOn(table, 'keys')])
    .concat(vi.spyOn(rift.database, 'from'));
  const full = scrape(fabric, 'spine');
  for (const walk of walks) expect(walk).not.toHaveBeenCalled();
  // The discard default is one more.
  expect(full).toContain('riftd_rib_routes{rib="ipv4-main",source="rift"} 2001\n');
  const empty = scrape(reconfigure(fabric, 'leaf', { prefixes: [] }).settle(), 'spine');
  expect(empty).toContain('riftd_rib_routes{rib="ipv4-main",source="rift"} 1\n');
  expect(empty.split('\n')).toHaveLength(full.split('\n').length);
});

test('a histogram is cumulative, in seconds, and includes its bounds', () => {
  const durations = new Durations();
  for (const milliseconds of [1, 2, 9997]) durations.add(milliseconds);
  const text = exposition([durations.metric('x_seconds', 'Times.')]);
  const buckets = Object.entries({ 0.00025: 0, 0.001: 1, 0.0025: 2, 5: 2, '+Inf': 3 });
  for (const [bound, count] of buckets)
    expect(text).toContain(`riftd_x_seconds_bucket{le="${bound}"} ${count}\n`);
  expect(text).toContain('riftd_x_seconds_sum 10\nriftd_x_seconds_count 3\n');
});

test('clones with one name and system ID are named with both ports, whatever their link IDs', () => {
  const clone = { level: 0, systemId: 9n, nodeName: 'leaf' };
  const nodes = { spine1: { level: 1 }, spine2: { level: 1 }, a: clone, b: clone };
  const fabric = fabricOf(nodes, 'spine1,spine2-a spine2,spine1-b').start();
  for (const seconds of [3, 30, 300]) {
    expect(after(fabric, seconds).node('spine1').rift.findings()).toMatchObject([
      { check: 'duplicate-system-id', problem: expect.stringContaining('on eth1 and eth2') },
    ]);
  }
});

test.for([
  ['configured levels', 2, 1, 0],
  ['ZTP', 'top-of-fabric', undefined, undefined],
  ['ZTP and leaves that are marked', 'top-of-fabric', undefined, 'leaf'],
] as const)(
  'with %s, every node that sees a cable from a leaf to the top blames that',
  ([, top, spine, leaf]) => {
    const nodes = {
      top1: { level: top },
      top2: { level: top },
      spine1: { level: spine },
      spine2: { level: spine },
      leaf1: { level: leaf },
      leaf2: { level: leaf },
    };
    const fabric = running(nodes, 'top1,top2-spine1,spine2 spine1,spine2-leaf1,leaf2');
    const blames = () =>
      [...fabric.nodes.values()].flatMap(({ name, rift }) =>
        rift
          .findings()
          .map((each) => `${name} ${each.interface} ${each.check} ${each.problem.split(',')[0]}`),
      );
    expect(blames()).toEqual([]);
    const wrong = fabric.connect(['leaf1', 'top1']);
    after(fabric, 10);
    const words = 'the cable from leaf1 to top1 skips a level';
    const places = ['top1 eth3', 'spine1 eth3', 'spine2 eth3', 'leaf1 eth3'];
    expect(blames()).toEqual(places.map((place) => `${place} miscabling ${words}`));
    for (const [name, link] of places.map((place) => place.split(' ')))
      expect(JSON.stringify(explainLink(fabric.node(name).rift, link))).toContain(words);
    fabric.disconnect(wrong);
    after(fabric, 10);
    expect(blames()).toEqual([]);
  },
);

test('of a leaf that hangs on the tops by design, only a stray cable to a spine is blamed', () => {
  const nodes = { top1: { level: 2 }, top2: { level: 2 }, spine: { level: 1 }, border: { level: 0 } };
  const fabric = running(nodes, 'top1,top2-spine,border');
  expect(Object.keys(nodes).flatMap((name) => checksOf(fabric, name))).toEqual([]);
  fabric.connect(['border', 'spine']);
  const all = [...after(fabric, 10).nodes.values()].flatMap(({ name, rift }) =>
    rift.findings().map((each) => `${name} ${each.interface} ${each.cure}`),
  );
  expect(all).toEqual([
    expect.stringMatching(/^spine eth3 .*doctor on/),
    expect.stringMatching(/^border eth3 Move the cable/),
  ]);
});

test('a leaf whose parents are all drained says so, until one is back', () => {
  const fabric = running(FIGURE_2.nodes, FIGURE_2.links);
  const drain = (name, on) =>
    after(reconfigure(fabric, name, { overload: on ? { since: 'now', seconds: Infinity } : undefined }), 5);
  drain('spine111', true);
  expect(checksOf(fabric, 'leaf111')).toEqual([]);
  drain('spine112', true);
  expect(fabric.node('leaf111').rift.findings()).toMatchObject([
    { check: 'no-way-north', problem: expect.stringMatching(/spine111 and spine112 are overloaded/) },
  ]);
  drain('spine111', false);
  expect(checksOf(fabric, 'leaf111')).toEqual([]);
});
