import { describe, expect, test } from 'vitest';
import { address, formatAddress } from '../../../src/net/address.ts';
import { prefix } from '../../../src/net/prefix.ts';
import { DEFAULT_INTERFACE } from '../../../src/rift/config.ts';
import { prefixList, Puppet } from '../../support/puppet.ts';
import {
  cut,
  everyInterface,
  FIGURE_2,
  fabricOf,
  restore,
  running,
  tableOf,
  tap,
} from '../../support/sim.ts';

const figure2 = () => running(FIGURE_2.nodes, FIGURE_2.links);

describe('appendix B', () => {
  test('B.1: specific routes lead south, and only the default north', () => {
    const fabric = figure2();
    expect(tableOf(fabric, 'leaf111')).toEqual({
      '0.0.0.0/0': 'spine111 spine112',
      '10.1.11.0/24': 'discard',
    });
    expect(tableOf(fabric, 'spine111')).toEqual({
      '0.0.0.0/0': 'tof21 tof22',
      '10.1.11.0/24': 'leaf111',
      '10.1.12.0/24': 'leaf112',
      '10.9.0.0/16': 'leaf112',
    });
    expect(tableOf(fabric, 'tof21')).toMatchObject({
      '0.0.0.0/0': 'discard',
      '10.1.22.0/24': 'spine121 spine122',
      '10.9.0.0/16': 'spine111 spine112 spine121 spine122',
    });
  });

  test('B.2: a spine disaggregates the leaf that its peer lost, until it is back', () => {
    const fabric = cut(figure2(), 'spine112-leaf112');
    expect(tableOf(fabric, 'leaf111')['10.1.12.0/24']).toBe('spine111');
    expect(tableOf(fabric, 'tof21')['10.1.12.0/24']).toBe('spine111');
    expect(tableOf(fabric, 'leaf121')).toEqual(tableOf(figure2(), 'leaf121'));
    expect(tableOf(restore(fabric, 'spine112-leaf112'), 'leaf111')).toEqual(tableOf(figure2(), 'leaf111'));
  });

  test('B.3: a top node disaggregates the PoD that its peer lost, one level down only', () => {
    const fabric = cut(figure2(), 'tof21-spine121 tof21-spine122');
    expect(tableOf(fabric, 'spine111')).toMatchObject({ '10.1.21.0/24': 'tof22', '10.1.22.0/24': 'tof22' });
    expect(tableOf(fabric, 'spine121')).toMatchObject({
      '10.1.21.0/24': 'leaf121',
      '10.9.0.0/16': 'leaf121',
    });
    expect(tableOf(fabric, 'leaf111')).toEqual(tableOf(figure2(), 'leaf111'));
  });
});

describe('the default (section 6.3.8)', () => {
  test('is withdrawn by a spine that lost the north while its peer has not', () => {
    const fabric = cut(figure2(), 'tof21-spine111 tof22-spine111');
    expect(tableOf(fabric, 'leaf111')['0.0.0.0/0']).toBe('spine112');
  });

  test('ends in a discard route when no spine of the PoD has the north', () => {
    const fabric = cut(figure2(), 'tof21-spine111 tof22-spine111 tof21-spine112 tof22-spine112');
    expect(tableOf(fabric, 'leaf111')['0.0.0.0/0']).toBe('spine111 spine112');
    expect(tableOf(fabric, 'spine111')['0.0.0.0/0']).toBe('discard');
  });

  test('stays with a spine that lost the north while its only peer is overloaded', () => {
    const spine112 = { level: 1, overload: { since: 'now', seconds: Infinity } };
    const fabric = cut(
      running({ ...FIGURE_2.nodes, spine112 }, FIGURE_2.links),
      'tof21-spine111 tof22-spine111',
    );
    expect(tableOf(fabric, 'leaf111')['0.0.0.0/0']).toBe('spine111');
  });
});

describe('links', () => {
  const pair = { spine: { level: 1 }, leaf: { level: 0, has: ['10.0.0.0/8', 'fd00::/16'] } };

  test('in parallel are each a next hop', () => {
    const fabric = running(pair, 'spine-leaf spine-leaf spine-leaf');
    expect(tableOf(fabric, 'spine')['10.0.0.0/8']).toBe('leaf leaf leaf');
    expect(tableOf(cut(fabric, 'spine-leaf'), 'spine')['fd00::/16']).toBe('leaf leaf');
  });

  test('in parallel are advertised with the highest cost and the sum of their bandwidths', () => {
    const interfaces = new Map();
    const fabric = fabricOf({ ...pair, leaf: { ...pair.leaf, interfaces } }, 'spine-leaf spine-leaf');
    fabric.cables.forEach(({ ends }, index) =>
      interfaces.set(ends[1].port.link.name, { ...DEFAULT_INTERFACE, cost: [7, 3][index], bandwidth: 10 }),
    );
    const seen = fabric.cables.map((cable) => tap(fabric, cable));
    fabric.start().settle();
    const latest = seen[0].findLast(({ tie }) => tie?.element.node?.level === 0);
    expect(latest.tie.element.node.neighbors).toMatchObject([[1n, { cost: 7, bandwidth: 20 }]]);
  });

  test('of a higher cost are used only when the cheaper are gone', () => {
    const nodes = { ...FIGURE_2.nodes, spine112: { level: 1, ...everyInterface({ cost: 5 }) } };
    const fabric = running(nodes, FIGURE_2.links);
    expect(tableOf(fabric, 'tof21')['10.1.11.0/24']).toBe('spine111');
    expect(tableOf(cut(fabric, 'spine111-leaf111'), 'tof21')['10.1.11.0/24']).toBe('spine112');
  });

  test.for([
    ['IPv4', true, false, true, ['192.0.2.1', undefined]],
    ['IPv6', false, true, true, ['fe80::2', 'fe80::2']],
    ['both', true, true, true, ['192.0.2.1', 'fe80::2']],
    ['IPv6 that do not forward IPv4', false, true, false, [undefined, 'fe80::2']],
  ])('of %s follow table 2', ([, ipv4, ipv6, ipv4Forwarding, expected]) => {
    const fabric = fabricOf({ ...pair, leaf: { ...pair.leaf, ...everyInterface({ ipv4Forwarding }) } });
    fabric.connect(['spine', 'leaf'], ({ addresses }, end) => ({
      addresses: [
        ...(ipv6 ? addresses : []),
        ...(ipv4 ? [{ address: address(`192.0.2.${end}`), prefixLength: 31 }] : []),
      ],
    }));
    const { routes } = fabric.start().settle().node('spine').host;
    const gateways = pair.leaf.has.map((text) => routes.get(prefix(text))?.hops[0].gateway);
    expect(gateways.map((gateway) => gateway && formatAddress(gateway).replace(/::\d$/, '::2'))).toEqual(
      expected,
    );
  });
});

describe('offers of one prefix (section 6.8.1)', () => {
  function contest(...offers) {
    const fabric = fabricOf({ spine: { level: 1 } }).start();
    offers.forEach(([direction, type, metric], index) => {
      const puppet = new Puppet(fabric, 'spine', direction === 'North' ? 0 : 2, BigInt(900 + index));
      const member = type === 'Prefix' ? 'prefixes' : 'external_prefixes';
      puppet.connect().describe(direction);
      puppet.tie(puppet.id(direction, type), 1n, { [member]: prefixList(['10.0.0.0/8'], { metric }) });
    });
    return fabric
      .node('spine')
      .host.routes.get(prefix('10.0.0.0/8'))
      ?.hops.map(({ linkIndex }) => linkIndex);
  }

  test('the type decides before the distance', () => {
    expect(contest(['North', 'ExternalPrefix', 1], ['North', 'Prefix', 9])).toEqual([2]);
    expect(contest(['South', 'Prefix', 1], ['North', 'ExternalPrefix', 9])).toEqual([2]);
    expect(contest(['South', 'ExternalPrefix', 1], ['South', 'Prefix', 9])).toEqual([2]);
  });

  test('equal distances share, and impossible ones are ignored', () => {
    expect(contest(['North', 'Prefix', 2], ['North', 'Prefix', 3], ['North', 'Prefix', 2])).toEqual([1, 3]);
    expect(contest(['North', 'Prefix', 0], ['North', 'Prefix', 2 ** 31 - 1])).toBeUndefined();
  });
});

test.for([
  ['does not name us', { neighbors: [[55n, { level: 1 }]] }],
  ['names us at another level', { neighbors: [[1n, { level: 2 }]] }],
  ['gives itself another level', { level: 3 }],
  ['gives the link cost 0', { neighbors: [[1n, { level: 1, cost: 0 }]] }],
  ['gives the link an infinite cost', { neighbors: [[1n, { level: 1, cost: 2 ** 31 }]] }],
])('a neighbor that %s fails the backlink check', ([, node]) => {
  for (const [level, direction] of [
    [0, 'North'],
    [2, 'South'],
  ] as const) {
    const fabric = fabricOf({ spine: { level: 1 } }).start();
    const puppet = new Puppet(fabric, 'spine', level).connect().describe(direction);
    puppet.tie(puppet.id(direction, 'Prefix'), 1n, { prefixes: prefixList(['10.0.0.0/8']) });
    const hasRoute = () => fabric.node('spine').host.routes.has(prefix('10.0.0.0/8'));
    expect(hasRoute()).toBe(true);
    puppet.describe(direction, 2n, node);
    expect(hasRoute()).toBe(false);
  }
});

test('the pool gives the same routes as computing in place', () => {
  const nodes = Object.fromEntries(
    Object.entries(FIGURE_2.nodes).map(([name, spec]) => [name, { ...spec, poolThreshold: 0 }]),
  );
  const [pooled, inPlace] = [running(nodes, FIGURE_2.links), figure2()].map((fabric) =>
    cut(fabric, 'tof21-spine121 tof21-spine122 spine111-leaf111'),
  );
  for (const name of Object.keys(nodes)) expect(tableOf(pooled, name)).toEqual(tableOf(inPlace, name));
});

test.for([4, 6])('a link that loses IPv%s stops using it, even if the goodbye is lost', (family) => {
  for (const goodbyeIsLost of [false, true]) {
    const fabric = fabricOf({ spine: { level: 1 }, leaf: { level: 0, has: ['10.0.0.0/8'] } });
    const { ends, segment } = fabric.connect(['spine', 'leaf'], ({ addresses }, end) => ({
      addresses: [...addresses, { address: address(`192.0.2.${end}`), prefixLength: 31 }],
    }));
    fabric.start().settle();
    const kept = ends[1].port.link.addresses[family === 4 ? 0 : 1];
    const lostUntil = fabric.clock.now() + (goodbyeIsLost ? 1 : 0);
    segment.medium = () => (fabric.clock.now() < lostUntil ? [] : [0.1]);
    ends[1].port.change({ addresses: [kept] });
    const { host, rift } = fabric.settle(15_000).node('spine');
    expect(host.routes.get(prefix('10.0.0.0/8')).hops[0].gateway).toBe(kept.address);
    expect([...rift.flooder.exchanges.values()].map(({ queues }) => queues.backlog)).toEqual([0]);
  }
});

test('a top node with a redistributed default gets its share of the traffic', () => {
  const fabric = fabricOf(
    { ...FIGURE_2.nodes, tof21: { level: 2, redistribute: [{ source: 'kernel' }] } },
    FIGURE_2.links,
  );
  fabric.node('tof21').host.setForeignRoute(prefix('0.0.0.0/0'), true);
  expect(tableOf(fabric.start().settle(), 'spine111')['0.0.0.0/0']).toBe('tof21 tof22');
});

test('a redistributed default counts as the default also when it comes late', () => {
  const exit = { level: 1, redistribute: [{ source: 'kernel' }] } as const;
  const fabric = running(
    { top: { level: 2 }, spine: { level: 1 }, exit, leaf: { level: 0 } },
    'top-spine spine,exit-leaf',
  );
  fabric.node('exit').host.setForeignRoute(prefix('0.0.0.0/0'), true);
  expect(tableOf(fabric.settle(), 'leaf')['0.0.0.0/0']).toBe('exit spine');
});
