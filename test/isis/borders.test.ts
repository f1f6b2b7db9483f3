/** IS-IS and another protocol redistribute each other at two routers. */
import { describe, expect, test } from 'vitest';
import { prefix } from '../../src/net/prefix.ts';
import { seededRandom } from '../../src/sim/random.ts';
import { policy } from '../rip/network.ts';
import { Network, P2P, type RouterSpec } from './network.ts';

/** IS-IS runs on links 1 to 3, and the other protocol on 4 to 6. */
const LINKS = 'i-j i-b j-c b-x c-x x-y';
const OWNERS = { i: '10.0.0.1/32', y: '172.16.0.0/24' };
const each = { ...P2P, 'hello-padding': { enabled: false } };
const OFF = { enabled: false };

const statics = (family: 4 | 6, ...prefixes: string[]) => {
  const route = prefixes.map((text) => ({
    'destination-prefix': text,
    'next-hop': { 'special-next-hop': 'blackhole' },
  }));
  return {
    type: 'static',
    name: 'static',
    'static-routes': { [`ietf-ipv${family}-unicast-routing:ipv${family}`]: { route } },
  };
};

const OTHERS = {
  ripv2: (name: string, links: string[], more = {}) => ({
    type: 'ietf-rip:ripv2',
    name: 'rip',
    'ietf-rip:rip': {
      redistribute: 'bc'.includes(name) ? { isis: [{ instance: 'isis', ...more }] } : { static: {} },
      interfaces: { interface: links.map((link) => ({ interface: link })) },
    },
  }),
  rift: (name: string, links: string[]) => ({
    type: 'ietf-rift:rift',
    name: 'rift',
    'ietf-rift:rift': [
      {
        name: 'default',
        global: { 'configured-level': name === 'x' ? 1 : 0 },
        'riftd:interface-pattern': links.map((pattern) => ({ pattern })),
        'riftd:redistribute': [{ source: 'bc'.includes(name) ? 'isis' : 'static' }],
      },
    ],
  }),
};

function build(source: keyof typeof OTHERS, { seed = 1, isis = {} } = {}) {
  const border = (name: string, link: string): RouterSpec => ({
    each,
    isis: { 'riftd-isis:redistribute': [{ source }], ...isis },
    on: { [link]: OFF },
    protocols: [OTHERS[source](name, [link])],
  });
  const specs = {
    i: { each },
    j: { each },
    b: border('b', 'eth4'),
    c: border('c', 'eth5'),
    x: { isis: OFF, protocols: [OTHERS[source]('x', ['eth4', 'eth5', 'eth6'])] },
    y: { isis: OFF, protocols: [OTHERS[source]('y', ['eth6']), statics(4, OWNERS.y)] },
  };
  return new Network(specs, LINKS, { seed }).run(40);
}

/** Where each branch ends. */
function fates(net: Network, name: string, owner: string, path: string[] = []): string[] {
  if (path.includes(name)) return [`loop ${[...path, name]}`];
  const { routes } = net.node(name).host;
  const hops = (routes.get(prefix(OWNERS[owner])) ?? routes.get(prefix('0.0.0.0/0')))?.hops ?? [];
  return name === owner || hops.length === 0
    ? [name]
    : hops.flatMap(({ gateway }) => fates(net, net.fabric.ownerOf(gateway).name, owner, [...path, name]));
}

describe.for(['ripv2', 'rift'] as const)('with %s', (source) => {
  test('all reach each other, and each border uses the domain of the prefix', () => {
    const net = build(source);
    for (const from of 'ijbcxy')
      for (const to of 'iy') expect(new Set(fates(net, from, to)), `${from} to ${to}`).toEqual(new Set([to]));
    // A RIFT leaf has only a default route.
    const hops = [...'bc'].flatMap((name) =>
      [...'iy'].map((to) => (net.route(name, OWNERS[to]) ?? net.route(name, '0.0.0.0/0')).at(-1)),
    );
    expect(hops).toEqual(['i', 'x', 'j', 'x']);
  });

  test.for([1, 2, 3])('no failure leaves a loop, with seed %i', (seed) => {
    const [net, random] = [build(source, { seed }), seededRandom(seed)];
    for (let round = 0; round < 4; round++) {
      for (const { segment } of net.fabric.cables) segment.setUp(random() > 0.25);
      net.run(60);
      const all = [...'ijbcxy'].flatMap((from) => [...'iy'].flatMap((to) => fates(net, from, to)));
      expect(all.filter((fate) => fate.startsWith('loop'))).toEqual([]);
    }
  });
});

const withPolicy = (conditions: object, actions = {}) => ({
  'ietf-routing-policy:routing-policy': policy(conditions, actions),
});

test('policy sets the metric of what comes in', () => {
  const net = build('ripv2');
  const isis = { 'riftd-isis:redistribute': [{ source: 'ripv2', policy: ['policy'] }] };
  expect(net.route('i', OWNERS.y)).toBe('20 b');
  net.configure('b', { isis, top: withPolicy({}, { 'set-metric': { metric: 50 } }) }).run(5);
  expect(net.route('i', OWNERS.y)).toBe('30 j');
});

test.for([
  [1, '2 b c'],
  [2, '2 c'],
])('match-route-type of level %i picks what goes out', ([level, expected]) => {
  const net = build('ripv2');
  const top = withPolicy({ 'match-route-type': { 'route-type': [`isis-level-${level}-type`] } });
  net.configure('b', { top, protocols: [OTHERS.ripv2('b', ['eth4'], { 'route-policy': 'policy' })] });
  expect(net.run(40).route('x', OWNERS.i)).toBe(expected);
});

test('a link-local prefix is not redistributed', () => {
  const isis = { 'riftd-isis:redistribute': [{ source: 'static' }] };
  const protocols = [statics(6, 'fe80:1::/64', 'fd01::/64')];
  const net = new Network({ a: { each, isis, protocols }, b: { each } }, 'a-b').run(5);
  const database = JSON.stringify(net.state('b').database);
  expect(database).toContain('fd01::');
  expect(database).not.toContain('fe80:1::');
});

describe('a redistributed route that another router leaks back', () => {
  const LEAK = { 'riftd-isis:leak-into-level-1': {} };

  test.for(['level-all', 'level-1', 'level-2'])('does not oust its source at %s', (level) => {
    const isis = { preference: { default: 2 }, 'riftd-isis:redistribute': [{ source: 'static', level }] };
    const specs = { a: { each, isis, protocols: [statics(4, OWNERS.y)] }, b: { each, isis: LEAK } };
    const net = new Network(specs, 'a-b').run(10);
    const changedAt = net.node('a').host.routesChangedAt;
    expect(net.run(10).node('a').host.routesChangedAt).toBe(changedAt);
    expect(net.route('b', OWNERS.y)).toBe('20 a');
  });

  test('does not oust it where narrow metrics carry no domain tag', () => {
    const isis = { 'metric-type': { value: 'old-only' } };
    const net = build('ripv2', { isis });
    net.link(5).setUp(false);
    const changedAt = net.run(10).node('i').host.routesChangedAt;
    expect(net.run(10).node('i').host.routesChangedAt).toBe(changedAt);
    expect(fates(net, 'j', 'y')).toEqual(['y']);
  });

  test("is not mistaken for another router's own, once the source is gone", () => {
    const from = (level: string): RouterSpec => ({
      each,
      isis: { 'riftd-isis:redistribute': [{ source: 'static', level }] },
      protocols: [statics(4, OWNERS.y)],
    });
    const net = new Network({ a: from('level-1'), b: from('level-2') }, 'a-b').run(5);
    expect(net.configure('a', { protocols: [] }).run(3).route('a', OWNERS.y)).toBe('20 b');
  });
});
