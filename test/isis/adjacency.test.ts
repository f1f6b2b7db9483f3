import { describe, expect, test } from 'vitest';
import { kindOf } from '../../src/isis/wire/pdu.ts';
import { NLPID, TLV } from '../../src/isis/wire/tlvs.ts';
import { writeHello } from '../../src/isis/wire/write-pdu.ts';
import { areasTlv, threeWayTlv, tlv } from '../../src/isis/wire/write-tlvs.ts';
import { PERFECT_MEDIUM } from '../../src/sim/segment.ts';
import { Network, P2P, type RouterSpec } from './network.ts';

const B = '10.0.0.2/32';
const circuit = (net: Network, name = 'a') => net.instance(name).circuits.get('eth1');
/** The sum of the levels at which an adjacency is up. */
const levels = (net: Network, name = 'a') =>
  circuit(net, name).adjacencies.reduce((sum, each) => sum + (each.isUp ? each.levels : 0), 0);
const checks = (net: Network, name = 'a') => [...net.instance(name).findings()].map(({ check }) => check);

describe.for([
  ['point-to-point', P2P],
  ['broadcast', {}],
] as const)('%s', ([, type]) => {
  const pair = (a: RouterSpec = {}, b: RouterSpec = a) =>
    new Network(
      { a: { ...a, each: { ...type, ...a.each } }, b: { ...b, each: { ...type, ...b.each } } },
      'a-b',
    );

  test('both levels come up, with routes of both families', () => {
    const net = pair().run(2);
    expect([levels(net), net.route('a', B), net.route('a', 'fd00::2/128'), checks(net)]).toEqual([
      3,
      '20 b',
      '20 b',
      [],
    ]);
  });

  test("the neighbor's hold time ends a silent adjacency", () => {
    const net = pair({}, { each: { 'hello-interval': { value: 1 }, 'hello-multiplier': { value: 5 } } }).run(
      5,
    );
    net.node('b').crash();
    expect([levels(net.run(3.9)), levels(net.run(1.2)), net.route('a', B)]).toEqual([3, 0, undefined]);
  });

  test('different areas meet at level 2 alone', () => {
    const elsewhere = { isis: { 'area-address': ['49.0002'] } };
    expect(levels(pair({}, elsewhere).run(2))).toBe(2);
    const net = pair({ isis: { 'level-type': 'level-1' } }, elsewhere).run(2);
    expect([levels(net), checks(net)]).toEqual([0, ['isis-mismatch']]);
  });

  test.for([
    ['no common level', { 'level-type': 'level-1' }, { 'level-type': 'level-2' }],
    ['one system ID', {}, { 'system-id': '0000.0000.0001' }],
    ['another maximum of areas', {}, { 'maximum-area-addresses': 4 }],
  ] as const)('%s is refused and explained', ([, a, b]) => {
    const net = pair({ isis: a }, { isis: b }).run(2);
    expect([levels(net), checks(net)]).toEqual([0, ['isis-mismatch']]);
  });

  test('a level that is turned off goes at once', () => {
    const net = pair().run(3);
    net.configure('b', { isis: { 'level-type': 'level-2' } }).run(2.5);
    expect([circuit(net).adjacencies.length, levels(net), net.route('a', B)]).toEqual([1, 2, '20 b']);
  });

  test('the neighbor is told when the MTU becomes too small', () => {
    const net = pair().run(3);
    net.link(1).medium = ({ payload }) => (payload.length > 1397 ? [] : [0.1]);
    net.port('b', 1).change({ mtu: 1400 });
    expect(levels(net.run(0.5))).toBe(0);
  });

  test('a one-way link stays down', () => {
    const net = pair();
    net.link(1).medium = (_, from) => (from === net.port('a', 1) ? [] : [0.1]);
    expect([levels(net.run(35)), levels(net, 'b'), checks(net)]).toEqual([0, 0, ['one-way-link']]);
  });

  test('BFD ends an adjacency early, and only if it was up', () => {
    const bfd = { each: { bfd: { enabled: true } } };
    expect(levels(pair(bfd, {}).run(20))).toBe(3);
    const net = pair(bfd).run(5);
    net.link(1).medium = () => [];
    expect(levels(net.run(3.5))).toBe(0);
    net.link(1).medium = PERFECT_MEDIUM;
    expect(levels(net.run(11))).toBe(3);
  });

  test('field fault 15: a hidden MTU mismatch is diagnosed, and heals', () => {
    const net = pair();
    for (const name of 'ab') net.port(name, 1).change({ mtu: 9000 });
    net.link(1).medium = ({ payload }) => (payload.length > 1497 ? [] : [0.1]);
    net.link(1).setUp(false);
    net.run(1).link(1).setUp(true);
    expect([levels(net.run(35)), checks(net), checks(net, 'b')]).toEqual([
      0,
      ['mtu-mismatch'],
      ['mtu-mismatch'],
    ]);
    net.link(1).medium = PERFECT_MEDIUM;
    expect([levels(net.run(11)), checks(net)]).toEqual([3, []]);
  });
});

test('field fault 17: a small MTU is a fault of that link alone, and a smaller lsp-mtu cures it', () => {
  const net = new Network({ a: {}, b: {}, c: {} }, 'a-b a-c');
  for (const name of 'ab') net.port(name, 1).change({ mtu: 1464 });
  expect([...net.run(3).instance('a').findings()]).toMatchObject([
    { check: 'link-unusable', interface: 'eth1' },
  ]);
  expect(net.route('a', '10.0.0.3/32')).toBe('20 c');
  for (const name of 'abc') net.configure(name, { isis: { 'lsp-mtu': 1440 } });
  expect([net.run(3).route('a', B), checks(net)]).toEqual(['20 b', []]);
});

test('the two types of link do not mix', () => {
  const net = new Network({ a: { each: P2P }, b: {} }, 'a-b').run(2);
  expect([levels(net), checks(net), checks(net, 'b')]).toEqual([0, ['isis-mismatch'], ['isis-mismatch']]);
});

describe('the three-way handshake', () => {
  function greeted(...hellos: [threeWay: readonly number[], circuitType?: number][]) {
    const net = new Network({ a: { each: P2P, isis: { 'level-type': 'level-2' } }, b: {} }, 'a-b');
    net.node('b').crash();
    net.run(2);
    for (const [threeWay, circuitType = 2] of hellos) {
      const header = { circuitType, source: '000000000002', holdSeconds: 30 };
      const tlvs = [...tlv(TLV.protocols, [NLPID[4]]), ...areasTlv(['490001']), ...threeWay];
      net.inject('b', 1, writeHello({ level: 1, maximumAreas: 3 }, header, tlvs));
    }
    return circuit(net).adjacencies[0]?.state;
  }
  const says = (state, more = {}) => [...threeWayTlv({ state, circuitId: 7, ...more })];

  test('follows the table of RFC 5303', () => {
    expect(['down', 'init', 'up'].map((state) => greeted([says(state)]))).toEqual(['init', 'up', undefined]);
    expect(greeted([says('init')], [says('down')])).toBe('init');
    expect(greeted([[]])).toBe('up');
  });

  test('discards an invalid state, and a hello meant for another router or circuit', () => {
    expect(greeted([[TLV.threeWay, 1, 3]])).toBeUndefined();
    expect(greeted([says('init', { neighbor: '000000000009', neighborCircuitId: 2 })])).toBeUndefined();
    expect(greeted([says('init', { neighbor: '000000000001', neighborCircuitId: 99 })])).toBeUndefined();
  });

  test('ends when the neighbor moves to another level', () => {
    expect(greeted([says('init')], [says('up'), 1])).toBeUndefined();
  });

  test('outlasts a hello with the reserved circuit type (RFC 1142 section 9.7)', () => {
    expect(greeted([says('init')], [says('up'), 0])).toBe('up');
  });
});

describe('the DIS', () => {
  const lan = () => new Network({ a: {}, b: { each: { priority: { value: 70 } } }, c: {} }, 'a-b-c').run(3);
  const elected = (net: Network, name = 'a') => circuit(net, name).hellosAt(2).lanId;

  test('gives way to a higher priority, and purges its pseudonode', () => {
    const net = lan();
    expect(elected(net)).toBe('00000000000201');
    net.configure('a', { each: { priority: { value: 80 } } }).run(2);
    expect([...'abc'].map((name) => elected(net, name))).toEqual(Array(3).fill('00000000000101'));
    expect(net.instance('c').updates[2].database.lsps.get('0000000000020100').isPurged).toBe(true);
    expect(net.route('c', B)).toBe('20 b');
  });

  test('is replaced within a third of the hold time, by the highest MAC address', () => {
    const net = lan();
    net.node('b').crash();
    const winner = net.port('a', 1).link.mac > net.port('c', 1).link.mac ? 1 : 3;
    expect([elected(net.run(11)), net.route('a', '10.0.0.3/32')]).toEqual([`00000000000${winner}01`, '20 c']);
  });

  test('alone sends CSNPs', () => {
    const net = lan();
    const senders = new Set();
    net.link(1).medium = ({ payload, macs }) => {
      if (macs && kindOf(payload).kind === 'csnp') senders.add(macs.source);
      return [0.1];
    };
    net.run(21);
    expect([...senders]).toEqual([net.port('b', 1).link.mac]);
  });
});
