/** Settings of ietf-isis whose effect no other test shows. */
import { expect, test } from 'vitest';
import { readTlvs } from '../../src/isis/wire/read-tlvs.ts';
import { address } from '../../src/net/address.ts';
import { prefix } from '../../src/net/prefix.ts';
import { Network, P2P, type RouterSpec } from './network.ts';

const each = { ...P2P, 'hello-padding': { enabled: false } };
const [A, B] = ['10.0.0.1/32', '10.0.0.2/32'];
const OF_A = '0000000000010000';

const pair = (a: RouterSpec, b: RouterSpec = {}) =>
  new Network({ a: { each, ...a }, b: { each, ...b } }, 'a-b').run(5);

/** Fragment zero of a, as b stores it and as b shows it. */
const stored = (net: Network, level = 2) => net.instance('b').updates[level].database.lsps.get(OF_A);
const shown = (net: Network) => net.state('b').database.levels[0].lsp[0];

test('node tags are in the capability TLV', () => {
  const tags = { 'node-tag': [{ tag: 7 }, { tag: 2 ** 32 - 1 }] };
  expect(shown(pair({ isis: { 'node-tags': tags } }))['router-capabilities']).toMatchObject({
    'router-capability': [{ 'node-tags': tags }],
  });
});

const routerIds = (ids: object): RouterSpec => ({ isis: { mpls: { 'te-rid': ids } } });

test("the IPv6 router ID is advertised, and is the source of a node's prefix", () => {
  const net = pair({ ...routerIds({ 'ipv6-router-id': 'fd09::9' }), on: { lo: { 'node-flag': true } } });
  expect(shown(net)).toMatchObject({
    'ipv6-te-routerid': 'fd09::9',
    'ipv6-reachability': { prefixes: [{ 'node-flag': true, 'ipv6-source-router-id': 'fd09::9' }] },
  });
});

test("a router ID is given as an interface's address only if it is one", () => {
  const net = pair(routerIds({ 'ipv4-router-id': '192.0.1.1', 'ipv6-router-id': 'fd09::9' }));
  expect(readTlvs(stored(net).bytes).addresses).toEqual([address('192.0.1.1'), address('fd00::1')]);
});

test.for([{ 'ipv4-router-id': '0.0.0.0' }, { 'ipv6-router-id': '::' }, { 'ipv6-router-id': 'fe80::1' }])(
  'the router ID %j is refused',
  (ids) => expect(() => pair(routerIds(ids))).toThrow('a router ID'),
);

test('lsp-refresh sets how often an unchanged LSP is issued', () => {
  const net = pair({ isis: { 'lsp-refresh': 10 } });
  const before = stored(net).sequence;
  expect(stored(net.run(30)).sequence - before).toBeOneOf([3, 4]);
});

test("maximum-area-addresses is the number of the area's addresses that level 2 learns", () => {
  const areas = (maximum: number) => {
    const own = (...more: string[]) => ({
      isis: { 'maximum-area-addresses': maximum, 'area-address': ['49.0001', ...more] },
    });
    return readTlvs(stored(pair(own('49.0004', '49.0005'), own('49.0002', '49.0003'))).bytes).areas;
  };
  expect([areas(4), areas(5).length]).toEqual([['490001', '490002', '490003', '490004'], 5]);
});

test.for<[string, RouterSpec]>([
  ['instance', { isis: { enabled: false } }],
  ['interface', { on: { eth1: { enabled: false } } }],
])('a disabled %s ends its adjacencies and routes, until it is enabled', ([, off]) => {
  const net = pair({});
  const routes = () => [net.route('a', B), net.route('b', A)];
  net.configure('a', off).run(1);
  expect(routes()).toEqual([undefined, undefined]);
  net.configure('a', { isis: {}, on: {} }).run(5);
  expect(routes()).toEqual(['20 b', '20 a']);
});

test("an interface's address families limit its subnets and its next hops", () => {
  const ipv6 = { 'address-families': { 'address-family-list': [{ 'address-family': 'ipv6' }] } };
  const net = pair({ on: { eth1: ipv6 } });
  expect([net.route('a', B), net.route('a', 'fd00::2/128')]).toEqual([undefined, '20 b']);
  expect(readTlvs(stored(net).bytes).prefixes.map((entry) => entry.prefix)).not.toContain(
    prefix('192.0.1.0/24'),
  );
});

test("a topology's default metric applies to its family alone", () => {
  const isis = { topologies: { topology: [{ name: 'ipv6-main', 'default-metric': { value: 3 } }] } };
  const net = pair({ isis }, { isis });
  expect([net.route('a', B), net.route('a', 'fd00::2/128')]).toEqual(['20 b', '6 b']);
});

test('each of the SPF delays is used in its state', () => {
  const delays = { 'initial-delay': 100, 'short-delay': 300, 'long-delay': 700 };
  const periods = { 'time-to-learn': 1500, 'hold-down': 3000 };
  const net = pair({ isis: { 'spf-control': { 'ietf-spf-delay': { ...delays, ...periods } } } }).run(5);
  const waits = [1, 1, 4, 1].map((seconds, index) => {
    net.configure('b', { on: { lo: { metric: { value: 1 + index } } } }).run(seconds);
    const { event } = net.instance('a').journal.spfLog.entries.at(-1);
    return Math.round(event.startedAt - event.scheduledAt);
  });
  expect(waits).toEqual([100, 300, 700, 100]);
});

test("BFD's interval and multiplier set the detection time", () => {
  const spec = { each: { ...each, bfd: { enabled: true, 'min-interval': 50_000, 'local-multiplier': 8 } } };
  const net = pair(spec, spec);
  net.link(1).medium = () => [];
  expect([net.run(0.3).route('a', B), net.run(0.2).route('a', B)]).toEqual(['20 b', undefined]);
});

test('restart-interval is how long a neighbor waits for a planned restart', () => {
  const net = pair({ isis: { 'graceful-restart': { enabled: true, 'restart-interval': 50 } } }).run(5);
  net.node('a').handOver();
  expect([net.run(48).route('b', A), net.run(4).route('b', A)]).toEqual(['20 a', undefined]);
});

test.for([
  ['level-1', true],
  ['level-2', false],
])('LFA at %s protects a route of level 1: %s', ([level, isProtected]) => {
  const spec = { each: { ...each, 'fast-reroute': { lfa: { [level as string]: { enabled: true } } } } };
  const net = new Network({ a: spec, b: spec, c: spec }, 'a-b a-c b-c').run(5);
  expect(Boolean(net.node('a').host.routes.get(prefix(B)).standby?.length)).toBe(isProtected);
});

test.for([
  [{ default: 2 }, '20 b'],
  [{ internal: 200 }, '0'],
])('the preference %j decides against a static route', ([preference, expected]) => {
  const route = [{ 'destination-prefix': B, 'next-hop': { 'special-next-hop': 'blackhole' } }];
  const statics = { 'ietf-ipv4-unicast-routing:ipv4': { route } };
  const protocols = [{ type: 'static', name: 'static', 'static-routes': statics }];
  const net = pair({ isis: { preference }, protocols });
  expect(net.route('a', B)).toBe(expected);
});
