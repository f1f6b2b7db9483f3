import { describe, expect, test } from 'vitest';
import { prefix } from '../../../src/net/prefix.ts';
import { isNewer } from '../../../src/rift/routing/mobility.ts';
import {
  cut,
  everyInterface,
  FIGURE_2,
  fabricOf,
  reconfigure,
  running,
  tableOf,
  tap,
} from '../../support/sim.ts';

const figure2 = (more = {}) => running({ ...FIGURE_2.nodes, ...more }, FIGURE_2.links);
const advertising = (text: string, more = {}) => ({
  prefixes: [{ prefix: prefix(text), metric: 1, ...more }],
});

describe('overload (section 6.8.2)', () => {
  const carriers = (fabric) => [
    tableOf(fabric, 'leaf111')['0.0.0.0/0'],
    tableOf(fabric, 'tof21')['10.1.11.0/24'],
  ];
  const [both, drained] = [Array(2).fill('spine111 spine112'), Array(2).fill('spine112')];

  test('takes a node out of transit, and leaves it reachable', () => {
    const fabric = figure2({
      spine111: { level: 1, has: ['10.0.0.1/32'], overload: { since: 'now', seconds: Infinity } },
    });
    expect(carriers(fabric)).toEqual(drained);
    for (const name of ['leaf111', 'tof21']) expect(tableOf(fabric, name)['10.0.0.1/32']).toBe('spine111');
    expect(carriers(reconfigure(fabric, 'spine111', { overload: undefined }).settle())).toEqual(both);
  });

  test('stops a node from disaggregating', () => {
    const fabric = cut(figure2(), 'spine112-leaf112');
    const seen = tap(fabric, fabric.cablesBetween('spine111', 'leaf111')[0]);
    reconfigure(fabric, 'spine111', { overload: { since: 'now', seconds: Infinity } }).settle();
    const latest = (member: string) =>
      seen.findLast(({ tie, sender }) => sender === 'spine111' && tie?.element[member]).tie.element[member];
    expect([latest('prefixes'), latest('positive_disaggregation_prefixes')]).toEqual(
      Array(2).fill({ prefixes: [] }),
    );
  });

  test('on start-up ends by itself, and is not set again by a later edit', () => {
    const overload = { since: 'start-up', seconds: 30 };
    const fabric = figure2({ spine111: { level: 1, overload } });
    expect(carriers(fabric)).toEqual(drained);
    fabric.clock.advance(25_000);
    expect(carriers(fabric)).toEqual(both);
    expect(
      carriers(reconfigure(fabric, 'spine111', { overload: { ...overload, seconds: 20 } }).settle()),
    ).toEqual(both);
  });

  test('with a timeout counts from when it was set', () => {
    const overload = { since: 'now', seconds: 10 };
    const fabric = reconfigure(figure2(), 'spine111', { overload });
    fabric.clock.advance(9900);
    expect(carriers(reconfigure(fabric, 'spine111', { overload: { ...overload } }))).toEqual(drained);
    fabric.clock.advance(200);
    expect(carriers(fabric)).toEqual(both);
  });
});

describe('bandwidth (section 6.8.7, figure 32)', () => {
  function figure32(settings = {}) {
    const spine = { level: 1 };
    const fabric = fabricOf({
      tof: { level: 2 },
      s111: spine,
      s112: spine,
      l111: { level: 0 },
      l112: { level: 0, ...settings },
    });
    const join = (a: string, b: string, count: number, speed: number) =>
      Array.from({ length: count }, () => fabric.connect([a, b], () => ({ speed })));
    for (const name of ['s111', 's112']) {
      join('tof', name, 2, 100);
      for (const below of ['l111', 'l112']) join(name, below, 2, 10);
    }
    return cut(fabric.start().settle(), 'tof-s111 s111-l111');
  }

  function shares(leaf: string, settings = {}) {
    const fabric = figure32(settings);
    const { hops } = fabric.node(leaf).host.routes.get(prefix('0.0.0.0/0'));
    return hops.map(({ gateway, weight }) => `${fabric.ownerOf(gateway).name}*${weight}`).join(' ');
  }

  test.for(['l111', 'l112'])('%s finds the M_N_u of table 6', (leaf) => {
    expect([...figure32().node(leaf).rift.routing.survey.magnitudes.values()].sort()).toEqual([7, 8]);
  });

  test('a parent with BAD 2 gets half as much as one with BAD 1', () => {
    expect(shares('l111')).toBe('s111*1 s112*1 s112*1');
    expect(shares('l112')).toBe('s111*1 s111*1 s112*2 s112*2');
  });

  test('the oversubscription constant weighs our own links', () => {
    expect(shares('l112', { oversubscription: 100 })).toBe('s111*1 s111*1 s112*1 s112*1');
  });
});

test('without bandwidth balancing the weights are equal', () => {
  const thin = { level: 1, ...everyInterface({ bandwidth: 10 }) };
  const weights = (leaf111) =>
    figure2({ spine111: thin, leaf111 })
      .node('leaf111')
      .host.routes.get(prefix('::/0'))
      .hops.map(({ weight }) => weight);
  expect(weights({ level: 0 })).toEqual([1, 3]);
  expect(weights({ level: 0, bandwidthBalancing: false })).toEqual([1, 1]);
});

describe('mobility (section 6.8.4)', () => {
  const clock = (ms: number, transactionid?: number) => ({
    timestamp: { AS_sec: BigInt(Math.floor(ms / 1000)), AS_nsec: (ms % 1000) * 1e6 },
    transactionid,
  });

  test.for([
    ['any clock beats none', clock(0), undefined],
    ['a distant time beats any counter', clock(1201, 1), clock(1000, 2)],
    ['the counter decides between close times', clock(1000, 2), clock(1199, 1)],
    ['any counter beats none', clock(1000, 0), clock(1100)],
    ['127 moves stay in order', clock(1000, 127), clock(1000, 0)],
    ['counters wrap', clock(1000, 3), clock(1000, 250)],
  ])('%s', ([, newer, older]) => {
    expect([isNewer(newer, older, 200), isNewer(older, newer, 200)]).toEqual([true, false]);
  });

  test('a clock travels north unchanged, and a prefix that moves is followed at once', () => {
    const at = (transactionId: number) =>
      advertising('10.7.0.1/32', { clock: { seconds: 100n, transactionId } });
    const fabric = figure2({ leaf111: { level: 0, ...at(255) } });
    const seen = tap(fabric, fabric.cablesBetween('tof21', 'spine121')[0]);
    reconfigure(fabric, 'leaf122', at(0)).clock.advance(5);
    expect(tableOf(fabric, 'tof21')['10.7.0.1/32']).toBe('spine121 spine122');
    const [[, attributes]] = seen.flatMap(({ tie }) => tie?.element.prefixes?.prefixes ?? []);
    expect(attributes.monotonic_clock).toEqual({ timestamp: { AS_sec: 100n }, transactionid: 0 });
  });

  test('the newest place wins however far it is, and equal clocks are anycast', () => {
    const at = (seconds: bigint, metric = 1) => advertising('10.7.0.1/32', { metric, clock: { seconds } });
    const fabric = figure2({ leaf111: { level: 0, ...at(100n) }, leaf122: { level: 0, ...at(101n, 9) } });
    expect(tableOf(fabric, 'tof21')['10.7.0.1/32']).toBe('spine121 spine122');
    expect(
      tableOf(reconfigure(fabric, 'tof21', { maximumClockDeltaMs: 2000 }).settle(), 'tof21')['10.7.0.1/32'],
    ).toBe('spine111 spine112');
    reconfigure(fabric, 'leaf122', at(100n)).settle();
    expect(tableOf(fabric, 'tof22')['10.7.0.1/32']).toBe('spine111 spine112 spine121 spine122');
  });
});

test('an external prefix is disaggregated as one, with its tags', () => {
  const fabric = figure2({
    leaf112: { level: 0, ...advertising('192.0.2.0/24', { external: true, tags: [2n ** 63n], label: 16 }) },
  });
  const seen = tap(fabric, fabric.cablesBetween('spine111', 'leaf111')[0]);
  expect(tableOf(cut(fabric, 'spine112-leaf112'), 'leaf111')['192.0.2.0/24']).toBe('spine111');
  const [[, attributes]] = seen.flatMap(
    ({ tie }) => tie?.element.positive_external_disaggregation_prefixes?.prefixes ?? [],
  );
  expect(attributes).toEqual({ metric: 2, tags: [2n ** 63n], directly_attached: false });
});

test('a fabric prefix keeps the fabric reachable from a PoD whose leaf has the default', () => {
  const fabricPrefix = prefix('10.0.0.0/8');
  const nodes = Object.entries(FIGURE_2.nodes).map(([name, spec]) => [name, { ...spec, fabricPrefix }]);
  const fabric = figure2({ ...Object.fromEntries(nodes), leaf111: { level: 0, has: ['0.0.0.0/0'] } });
  expect(tableOf(fabric, 'spine111')).toMatchObject({ '0.0.0.0/0': 'leaf111', '10.0.0.0/8': 'tof21 tof22' });
  expect(tableOf(fabric, 'tof21')).toMatchObject({
    '0.0.0.0/0': 'spine111 spine112',
    '10.0.0.0/8': 'discard',
  });
  expect(tableOf(cut(fabric, 'tof21-spine111 tof22-spine111'), 'leaf111')['10.0.0.0/8']).toBe('spine112');
  for (const name of ['tof21', 'tof22', 'spine112']) reconfigure(fabric, name, { fabricPrefix: undefined });
  expect(tableOf(fabric.settle(), 'leaf111')['10.0.0.0/8']).toBeUndefined();
});

test('all paths are used on request, whatever they cost', () => {
  const fabric = figure2({ spine112: { level: 1, ...everyInterface({ cost: 5 }) } });
  expect(tableOf(reconfigure(fabric, 'tof21', { allPaths: true }).settle(), 'tof21')['10.1.11.0/24']).toBe(
    'spine111 spine112',
  );
});
