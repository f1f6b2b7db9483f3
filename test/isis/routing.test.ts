import { describe, expect, test } from 'vitest';
import { BackOff } from '../../src/isis/routing/back-off.ts';
import { readTlvs } from '../../src/isis/wire/read-tlvs.ts';
import { PREFIX_FLAG, TLV } from '../../src/isis/wire/tlvs.ts';
import { capabilityValue, neighborEntry, prefixEntry } from '../../src/isis/wire/write-tlvs.ts';
import { address } from '../../src/net/address.ts';
import { prefix } from '../../src/net/prefix.ts';
import { VirtualClock } from '../../src/sim/virtual-clock.ts';
import { policy } from '../rip/network.ts';
import { Network, P2P, type RouterSpec } from './network.ts';

const each = { ...P2P, 'hello-padding': { enabled: false } };
const at = (level: string, area = 1, isis = {}): RouterSpec => ({
  each,
  isis: { 'level-type': `level-${level}`, 'area-address': [`49.000${area}`], ...isis },
});
const LEAK = { 'riftd-isis:leak-into-level-1': {} };
const BOTH = { 'metric-type': { value: 'both' } };
const [A, D, P] = ['10.0.0.1/32', '10.0.0.4/32', '172.16.0.0/16'];

/** From a to d through b or c, at level 2. */
function square(isis = {}, options = {}) {
  const specs = Object.fromEntries([...'abcd'].map((name) => [name, at('2', 1, isis)]));
  return new Network(specs, 'a-c a-b b-d c-d', options).run(5);
}

/** b and c are the borders of a's area, and only b has a link to d in another. */
const areas = (border = {}) =>
  new Network({ a: at('1'), b: at('all', 1, border), c: at('all'), d: at('2', 2) }, 'a-b a-c b-c b-d').run(5);

const change = (net: Network, name: string, isis: object, more: RouterSpec = {}) =>
  net.configure(name, { isis: { ...net.specs[name].isis, ...isis }, ...more }).run(5);

/** The router's own fragment zero. */
function lspOf(net: Network, name: string, level: number) {
  const { updates, config } = net.instance(name);
  return readTlvs(updates[level].database.lsps.get(`${config.systemId}0000`).bytes);
}

const adverts = (net: Network, name: string, level: number, text: string) =>
  lspOf(net, name, level).prefixes.filter((entry) => entry.prefix === prefix(text));

/** Adds to a router's LSP what no setting would. */
function plant(net: Network, name: string, level: number, key: string, entry) {
  const { originator } = net.instance(name).updates[level];
  originator.own.set(key, entry);
  originator.request();
  return net.run(3);
}

function offer(net: Network, name: string, level: number, fields: object, key = 'planted') {
  const entry = { tlv: TLV.ipv4Prefixes, topology: 0, prefix: prefix(P), metric: 1, ...fields };
  return plant(net, name, level, key, prefixEntry(entry as never));
}

describe('levels', () => {
  test('level 1 leaks up, and follows the attached bit to the nearest border', () => {
    const net = areas();
    expect(net.route('d', A)).toBe('30 b');
    expect(net.route('a', D)).toBeUndefined();
    expect([net.route('a', '0.0.0.0/0'), net.route('a', '::/0')]).toEqual(['10 b c', '10 b c']);
    expect(net.route('b', '0.0.0.0/0')).toBeUndefined();
    net.link(3).setUp(false);
    expect([net.run(3).route('a', '0.0.0.0/0'), net.route('c', '0.0.0.0/0')]).toEqual(['10 b', '20 a']);
    net.link(4).setUp(false);
    expect(net.run(3).route('a', '0.0.0.0/0')).toBeUndefined();
  });

  test('what leaks down has the up/down bit, loses to level 2, and never goes up again', () => {
    const net = areas(LEAK);
    expect(adverts(net, 'b', 1, D)).toMatchObject([{ isDown: true, metric: 20 }]);
    expect([net.route('a', D), net.route('c', D)]).toEqual(['30 b', '30 b']);
    net.link(3).setUp(false);
    expect(net.run(3).route('c', D)).toBe('40 a');
    expect(adverts(net, 'c', 2, D)).toEqual([]);
  });

  test('policy picks what leaks down', () => {
    const net = change(areas(), 'd', {}, { on: { lo: { tag: [7] } } });
    const sets = { 'defined-sets': { 'tag-sets': { 'tag-set': [{ name: 'seven', 'tag-value': [7] }] } } };
    const rules = policy({ 'match-tag-set': { 'tag-set': 'seven' } }, { 'set-metric': { metric: 3 } });
    const top = { 'ietf-routing-policy:routing-policy': { ...sets, ...rules } };
    offer(net, 'd', 2, {});
    change(net, 'b', { 'riftd-isis:leak-into-level-1': { policy: ['policy'] } }, { top });
    expect([net.route('a', D), net.route('a', P)]).toEqual(['13 b', undefined]);
  });

  test('level 1 beats level 2, and an external metric loses to both', () => {
    const net = offer(offer(areas(), 'd', 2, {}), 'a', 1, { metric: 500 });
    expect(net.route('b', P)).toBe('510 a');
    offer(net, 'a', 1, { tlv: TLV.externalPrefixes, hasExternalMetric: true });
    expect(net.route('b', P)).toBe('11 d');
  });

  test('an external metric keeps its type when it leaks, so no border prefers the copy of another', () => {
    const net = offer(areas(), 'a', 1, { tlv: TLV.externalPrefixes, hasExternalMetric: true });
    for (const border of 'bc') {
      expect(adverts(net, border, 2, P)).toMatchObject([{ hasExternalMetric: true, metric: 1 }]);
      expect(net.route(border, P)).toBe('11 a');
    }
  });

  test('tags, the node flag and the router ID stay with a leaked prefix', () => {
    const on = { lo: { tag: [7], tag64: ['5000000000'], 'node-flag': true } };
    const net = change(areas(), 'a', { mpls: { 'te-rid': { 'ipv4-router-id': '1.1.1.1' } } }, { on });
    const ipv4Source = address('1.1.1.1');
    expect(lspOf(net, 'a', 1)).toMatchObject({
      ipv4RouterId: ipv4Source,
      capabilities: [{ routerId: ipv4Source }],
    });
    const flags = PREFIX_FLAG.node | PREFIX_FLAG.readvertised;
    expect(adverts(net, 'b', 2, A)[0].attributes).toEqual({
      tags: [7],
      tags64: [5000000000n],
      flags,
      ipv4Source,
    });
    expect(net.node('d').router.rib.routes.get(prefix(A)).route.tags).toEqual([7n, 5000000000n]);
    expect(net.route('d', '1.1.1.1/32')).toBeUndefined();
  });

  test('a node flag on a subnet, and a tag of zero, mean nothing', () => {
    const net = offer(areas(), 'a', 1, { attributes: { flags: PREFIX_FLAG.node, tags: [0, 4] } });
    expect(adverts(net, 'b', 2, P)[0].attributes.flags).toBe(PREFIX_FLAG.readvertised);
    expect(net.node('b').router.rib.routes.get(prefix(P)).route.tags).toEqual([4n]);
  });

  test('a capability with the S bit leaks, down with the D bit, while its router is reached', () => {
    const net = areas();
    const routerId = address('9.9.9.9');
    const leaked = (name: string, level: number) =>
      lspOf(net, name, level).capabilities.flatMap((one) => (one.routerId === routerId ? [one.flags] : []));
    const announce = (flags: number) =>
      plant(net, 'd', 2, 'planted', {
        type: TLV.capability,
        lead: capabilityValue({ routerId, flags, subTlvs: [] }),
        bytes: [],
      });
    announce(0);
    expect(leaked('b', 1)).toEqual([]);
    announce(1);
    expect([leaked('b', 1), leaked('c', 2)]).toEqual([[3], []]);
    net.link(4).setUp(false);
    net.run(3);
    expect([leaked('b', 1), leaked('c', 1)]).toEqual([[], []]);
  });
});

describe('paths', () => {
  test('an overloaded router is reached but not crossed', () => {
    const net = change(square(), 'b', { overload: { status: true } });
    expect([net.route('a', D), net.route('a', '10.0.0.2/32')]).toEqual(['30 c', '20 b']);
    net.link(1).setUp(false);
    expect(net.run(3).route('a', D)).toBeUndefined();
  });

  test('an overloaded border neither leaks nor is attached', () => {
    const net = change(areas(LEAK), 'b', { overload: { status: true } });
    expect([net.route('a', '0.0.0.0/0'), net.route('a', D), net.route('d', A)].join('')).toBe('');
  });

  test('overload-max-metric makes a last resort, until its timeout', () => {
    const net = change(square(), 'b', { 'overload-max-metric': { timeout: 20 } });
    expect(net.route('a', D)).toBe('30 c');
    net.link(1).setUp(false);
    expect(net.run(3).route('a', D)).toBe(`${2 ** 24 - 2 + 20} b`);
    expect(net.run(15).route('a', D)).toBe('30 b');
  });

  test.for([
    ['old-only', [TLV.internalPrefixes], [TLV.narrowNeighbors]],
    ['wide-only', [TLV.ipv4Prefixes], [TLV.wideNeighbors]],
    ['both', [TLV.internalPrefixes, TLV.ipv4Prefixes], [TLV.narrowNeighbors, TLV.wideNeighbors]],
  ])('metric-type %s', ([value, prefixes, neighbors]) => {
    const net = square({ 'metric-type': { value } });
    const types = (entries) => new Set(entries.map(({ tlv }) => tlv));
    expect(types(adverts(net, 'd', 2, D))).toEqual(new Set(prefixes));
    expect(types(lspOf(net, 'd', 2).neighbors)).toEqual(new Set(neighbors));
    expect([net.route('a', D), net.route('a', 'fd00::4/128')]).toEqual(['30 b c', '30 b c']);
  });

  test('with both styles, the two metrics of a link or a prefix agree (RFC 3787 section 5.1)', () => {
    const net = offer(areas(BOTH), 'a', 1, { metric: 500 });
    const metrics = (entries) => entries.map(({ metric }) => metric);
    change(net, 'b', { 'overload-max-metric': { timeout: 20 } });
    expect([metrics(lspOf(net, 'b', 2).neighbors), net.route('b', D)]).toEqual([[63, 63, 63, 63], '73 d']);
    expect(metrics(adverts(net, 'b', 2, P))).toEqual([63, 63]);
    const tooHigh = { value: 64 };
    expect(() => change(net, 'b', {}, { on: { eth1: { metric: tooHigh } } })).toThrow('at most 63');
    expect(() => change(net, 'b', { 'default-metric': tooHigh }, { on: {} })).toThrow('at most 63');
  });

  test('of two metrics for a link the lower counts, unless the wide one bars it (RFC 3787 section 5.2)', () => {
    const entry = neighborEntry({ tlv: TLV.narrowNeighbors, topology: 0, node: '00000000000400', metric: 5 });
    const net = plant(square(), 'b', 2, 'planted', entry);
    const withWide = (value: number) => change(net, 'b', {}, { on: { eth3: { metric: { value } } } });
    expect([100, 2, 2 ** 24 - 1].map((value) => withWide(value).route('a', D))).toEqual([
      '25 b',
      '22 b',
      '30 c',
    ]);
  });

  test("a prefix's wide metric counts before its narrow one, but not from another topology", () => {
    const net = offer(square(), 'd', 2, { tlv: TLV.internalPrefixes });
    expect(offer(net, 'd', 2, { metric: 100 }, 'wide').route('a', P)).toBe('120 b c');
    expect(offer(net, 'd', 2, { tlv: TLV.mtIpv4Prefixes, topology: 3 }, 'wide').route('a', P)).toBe('21 b c');
  });

  test('the highest metrics take a link or a prefix out of SPF', () => {
    const unusable = { metric: { value: 2 ** 24 - 1 } };
    const net = change(square(), 'b', {}, { on: { eth3: unusable } });
    expect(offer(net, 'd', 2, { metric: 0xfe000000 }).route('a', P)).toBe(`${0xfe000000} c`);
    expect(offer(net, 'd', 2, { metric: 0xfe000001 }).route('a', P)).toBeUndefined();
    expect(change(net, 'a', {}, { on: { eth1: unusable } }).route('a', D)).toBeUndefined();
  });

  test('of too many paths, those to the lowest system IDs stay', () => {
    expect(change(square(), 'a', { 'spf-control': { paths: 1 } }).route('a', D)).toBe('30 b');
  });

  test('IPv4 crosses unnumbered links', () => {
    expect(square({}, { numbered: false }).route('a', D)).toBe('30 b c');
  });

  test('a passive interface has no neighbor, but its subnet is advertised', () => {
    const net = change(square(), 'b', {}, { on: { eth3: { passive: true } } });
    expect([net.route('a', D), net.route('a', '192.0.3.0/24')]).toEqual(['30 c', '20 b']);
  });

  test("auto-cost follows a link's speed", () => {
    const net = square({ 'auto-cost': { enabled: true, 'reference-bandwidth': 10_000 } });
    net.port('a', 1).change({ speed: 5000 });
    expect(net.run(3).route('a', D)).toBe('22 c');
  });

  test('a family that is off is neither advertised nor routed', () => {
    const off = {
      'address-families': { 'address-family-list': [{ 'address-family': 'ipv6', enabled: false }] },
    };
    const net = change(square(), 'b', off);
    expect(lspOf(net, 'b', 2).protocols).toEqual([0xcc]);
    expect([net.route('b', 'fd00::4/128'), net.route('a', 'fd00::2/128')].join('')).toBe('');
    expect([net.route('a', D), net.route('a', 'fd00::4/128')]).toEqual(['30 b c', '30 c']);
  });

  test('with multi-topology, IPv6 has its own metrics, and avoids a router without it', () => {
    const ipv6 = (more = {}) => ({ topologies: { topology: [{ name: 'ipv6-main', ...more }] } });
    const net = change(square(ipv6()), 'b', {}, { on: { eth3: ipv6({ metric: { value: 1 } }) } });
    expect([net.route('a', D), net.route('a', 'fd00::4/128')]).toEqual(['30 b c', '21 b']);
    net.configure('b', { ...at('2'), on: {} }).run(5);
    expect([net.route('a', D), net.route('a', 'fd00::4/128')]).toEqual(['30 b c', '30 c']);
  });
});

describe('scheduling', () => {
  test('a prefix change runs no SPF', () => {
    const net = square();
    const { counters } = net.instance('a').updates[2];
    const before = counters.spfRuns;
    expect(offer(net, 'd', 2, {}).route('a', P)).toBe('21 b c');
    expect(counters.spfRuns).toBe(before);
    net.link(3).setUp(false);
    net.run(3);
    expect(counters.spfRuns).toBeGreaterThan(before);
  });

  test('the back-off goes through the states of RFC 8405', () => {
    const clock = new VirtualClock();
    const runs = [];
    const delays = { initial: 5, short: 20, long: 200, timeToLearn: 100, holdDown: 500 };
    const backOff = new BackOff(
      clock,
      () => delays,
      () => runs.push(clock.now()),
    );
    const states = [0, 10, 20, 110, 600, 1100].map((time) => {
      clock.advance(time - clock.now());
      const { state } = backOff;
      backOff.event();
      return state;
    });
    clock.advance(1000);
    expect(states).toEqual(['quiet', 'short-wait', 'short-wait', 'long-wait', 'long-wait', 'quiet']);
    expect(runs).toEqual([5, 30, 310, 800, 1105]);
  });
});

test('explain tells why each offer and next hop wins or loses', () => {
  const net = areas(LEAK);
  const explain = (name: string, input: object) =>
    net.node(name).router.invoke({ path: [{ member: 'riftd-explain:explain' }], input });
  expect(explain('c', { prefix: D })).toMatchObject({
    offer: expect.arrayContaining([
      expect.objectContaining({
        originator: 'd',
        chosen: true,
        reason: 'its metric is 30, of which 20 to its router',
      }),
      expect.objectContaining({ reason: 'a route of level 2 comes before a route leaked into level 1' }),
    ]),
    'next-hop': expect.arrayContaining([
      expect.objectContaining({ interface: 'eth2', reason: 'it has no adjacency at level 2' }),
      expect.objectContaining({ neighbor: 'b', reason: 'it is on a shortest path' }),
    ]),
  });
  expect(JSON.stringify(explain('a', { interface: 'eth1' }))).toContain('adjacent to b at level 1');
  net.link(4).setUp(false);
  net.run(3);
  expect(JSON.stringify(explain('c', { prefix: D }))).toContain('no path leads to its router');
});
