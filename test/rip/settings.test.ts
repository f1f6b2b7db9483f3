import { describe, expect, test } from 'vitest';
import { address, formatAddress } from '../../src/net/address.ts';
import { prefix } from '../../src/net/prefix.ts';
import { Network, policy, prefixSet, VERSIONS } from './network.ts';

const POLICY = 'ietf-routing-policy:routing-policy';
const explain = (net, name, input) =>
  net.fabric.node(name).router.invoke({ path: [{ member: 'riftd-explain:explain' }], input });

describe.for(VERSIONS)('$version', ({ version, P, Q, cover, ALL, mode }) => {
  const chain = (b = {}) => new Network({ a: { has: [P, Q] }, b, c: {} }, 'a-b b-c', version).run(50);
  const square = (d = {}) =>
    new Network({ a: { has: [P] }, b: {}, c: {}, d }, 'a-b a-c b-d c-d', version).run(50);

  test.for([
    ['simple', []],
    ['poison-reverse', [16]],
    ['disabled', [2]],
  ] as const)('split horizon %s sends back %j', ([split, metrics]) => {
    const net = chain({ each: { 'split-horizon': split } });
    net.said('b', P);
    expect([
      ...new Set(
        net
          .run(100)
          .said('b', P, 1)
          .map(({ metric }) => metric),
      ),
    ]).toEqual(metrics);
  });

  test('equal paths share, up to maximum-paths, and cost and distance count', () => {
    const net = square();
    expect(net.route('d', P)).toBe('3 b c');
    expect(
      net
        .configure('d', { rip: { 'maximum-paths': 1, distance: 7 } })
        .run(1)
        .route('d', P),
    ).toMatch(/^3 [bc]$/);
    expect(explain(net, 'd', { prefix: P })).toMatchObject({
      route: { preference: 7, installed: true },
      offer: [{ chosen: true }],
    });
    expect(
      net
        .configure('d', { rip: {}, on: { eth3: { cost: 5 } } })
        .run(50)
        .route('d', P),
    ).toBe('3 c');
    net.link(4).setUp(false);
    expect(net.run(50).route('d', P)).toBe('7 b');
  });

  test('passive sends nothing, but to explicit neighbors, and no-listen hears nothing', () => {
    const net = chain();
    expect(
      net
        .configure('b', { on: { eth2: { passive: [null] } } })
        .run(1)
        .route('c', P),
    ).toBeUndefined();
    net.seen.length = 0;
    expect(net.run(100).seen.filter(({ sender, link }) => sender === 'b' && link === 2)).toEqual([]);
    const [far] = net.fabric.node('c').host.ports.values();
    const neighbor = [{ address: formatAddress(far.link.addresses[version === 'ripv2' ? 1 : 0].address) }];
    expect(
      net
        .configure('b', { on: { eth2: { passive: [null], neighbors: { neighbor } } } })
        .run(1)
        .route('c', P),
    ).toBe('3 b');
    expect(
      net
        .configure('b', { on: { eth1: { 'no-listen': [null] } } })
        .run(100)
        .route('b', P),
    ).toBeUndefined();
  });

  test.for([
    ['in', 'eth1', undefined],
    ['out', undefined, '2 a'],
  ] as const)('a distribute-list filters %s', ([direction, link, atB]) => {
    const rip = { 'distribute-list': [{ 'prefix-set-name': 'set', direction, 'if-name': link }] };
    const net = chain()
      .configure('b', { rip, top: { [POLICY]: prefixSet(mode, P) } })
      .run(11);
    expect([net.route('b', Q), net.route('c', Q), net.route('c', P)]).toEqual([atB, undefined, '3 b']);
    expect(net.configure('b', { rip: {} }).run(11).route('c', Q)).toBe('3 b');
  });

  test('a summary stands for its parts, for as long as there is one', () => {
    const net = chain()
      .configure('b', { on: { eth2: { 'summary-address': { address: cover, metric: 4 } } } })
      .run(1);
    expect([net.route('c', cover), net.route('c', P)]).toEqual(['5 b', undefined]);
    expect(
      net
        .configure('a', { has: [P] })
        .run(12)
        .route('c', cover),
    ).toBe('5 b');
    expect(net.configure('a', { has: [] }).run(12).route('c', cover)).toBeUndefined();
  });

  test('a default is originated where it is asked for, and two originators do not use each other', () => {
    const rip = { 'originate-default-route': { enabled: true }, 'default-metric': 3 };
    const net = chain({ rip, on: { eth2: { 'originate-default-route': { enabled: false } } } });
    expect([net.route('a', ALL), net.route('c', ALL)]).toEqual(['4 b', undefined]);
    net.configure('a', { rip }).run(50);
    expect([net.route('a', ALL), net.route('b', ALL)]).toEqual([undefined, undefined]);
  });

  test("with a policy, the default follows the RIB's", () => {
    const top = {
      [POLICY]: policy({ 'source-protocol': 'ietf-routing:static' }, { 'set-metric': { metric: 6 } }),
    };
    const net = chain({
      top,
      rip: { redistribute: {}, 'originate-default-route': { enabled: true, 'route-policy': 'policy' } },
    });
    expect(net.route('c', ALL)).toBeUndefined();
    expect(
      net
        .configure('b', { has: [ALL] })
        .run(6)
        .route('c', ALL),
    ).toBe('7 b');
    expect(net.configure('b', { has: [] }).run(11).route('c', ALL)).toBeUndefined();
  });

  test('policy chooses what is redistributed, and its tag is kept along the way', () => {
    const top = {
      [POLICY]: {
        ...prefixSet(mode, P),
        ...policy({ 'match-prefix-set': { 'prefix-set': 'set' } }, { 'set-tag': 77 }),
      },
    };
    const net = chain()
      .configure('a', { top, rip: { redistribute: { static: { metric: 5, 'route-policy': 'policy' } } } })
      .run(12);
    expect([net.route('c', P), net.route('c', Q)]).toEqual(['7 b', undefined]);
    expect(net.fabric.node('c').router.rib.routes.get(prefix(P)).route.tags).toEqual([77n]);
  });

  test("BGP's routes come from the kernel by their protocol number, and addresses on lo are connected", () => {
    const net = new Network(
      { a: { rip: { redistribute: { bgp: [{ asn: 1, metric: 4 }], connected: {} } } }, b: {} },
      'a-b',
      version,
    );
    const { host } = net.fabric.node('a');
    host.setForeignRoute(prefix(P), true, 186);
    host.setForeignRoute(prefix(Q), true, 188);
    const own = version === 'ripv2' ? '10.9.9.9/32' : 'fd09::9/128';
    host.addPort({
      name: 'lo',
      loopback: true,
      addresses: [{ address: address(own.split('/')[0]), prefixLength: Number(own.split('/')[1]) }],
    });
    expect([P, Q, own].map((text) => net.run(1).route('b', text))).toEqual(['5 a', undefined, '2 a']);
  });

  test('a route that the RIB does not use is not passed on', () => {
    const net = chain({ rip: { redistribute: {} } })
      .configure('b', { has: [P] })
      .run(6);
    expect([net.route('c', P), net.route('c', Q)]).toEqual([undefined, '3 b']);
  });

  test('one instance redistributes another', () => {
    const other = {
      type: `ietf-rip:${version}`,
      name: 'other',
      'ietf-rip:rip': { interfaces: { interface: [{ interface: 'eth1' }] } },
    };
    const rip = {
      interfaces: { interface: [{ interface: 'eth2' }] },
      redistribute: { [version]: [{ instance: 'other', metric: 9 }] },
    };
    expect(chain({ rip, protocols: [other] }).route('c', P)).toBe('10 b');
  });

  test('BFD finds a silent link in a second, and the route returns with the session', () => {
    const each = { bfd: { enabled: true, 'min-interval': 100_000 } };
    const net = new Network({ a: { has: [P], each }, b: { each } }, 'a-b', version).run(50);
    const { medium } = net.link(1);
    net.link(1).medium = () => [];
    expect(net.run(0.5).route('b', P)).toBeUndefined();
    net.link(1).medium = medium;
    expect(net.run(4).route('b', P)).toBe('2 a');
  });

  test('clear-rip-route forgets, and asks anew', () => {
    const net = chain();
    const { router } = net.fabric.node('b');
    const clear = (name: string) =>
      router.invoke({ path: [{ member: 'ietf-rip:clear-rip-route' }], input: { 'rip-instance': name } });
    clear('rip');
    expect([net.run(0).route('b', P), net.run(0.1).route('b', P)]).toEqual([undefined, '2 a']);
    expect(() => clear('other')).toThrow('no RIP instance "other"');
  });

  test('a restart keeps the routes until they are learned again, and no longer than that can take', () => {
    const net = chain();
    const { medium } = net.link(1);
    net.link(1).medium = () => [];
    net.fabric.node('b').kill();
    net
      .configure('a', { has: [P] })
      .run(1)
      .fabric.node('b')
      .start();
    expect([net.run(40).route('b', P), net.route('c', P)]).toEqual(['kept a', '3 b']);
    net.link(1).medium = medium;
    expect([net.run(51).route('b', P), net.route('b', Q)]).toEqual(['2 a', undefined]);
  });

  test('a stop turns the neighbors away first', () => {
    const net = square();
    let isDrained = false;
    net.fabric.node('b').router.drain(() => (isDrained = true));
    expect([net.run(0.6).route('d', P), isDrained]).toEqual(['3 c', true]);
  });

  test('the table has a limit, which doctor tells of', () => {
    const net = chain({ rip: { 'riftd-rip:route-limit': 3 } });
    expect([P, Q].filter((text) => net.route('b', text))).toHaveLength(1);
    expect([...net.instance('b').findings()]).toMatchObject([{ check: 'database-full' }]);
  });
});

test.for([
  [
    { each: { timers: { 'update-interval': 61 } } },
    'interface eth1: invalid-interval must be at least three times',
  ],
  [{ each: { neighbors: { neighbor: [{ address: 'fe80::1' }] } } }, 'must have an IPv4 address'],
  [{ each: { 'summary-address': { metric: 2 } } }, 'no address'],
  [
    { each: { authentication: { key: 'seventeen bytes!!', 'crypto-algorithm': 'ietf-key-chain:md5' } } },
    'at most 16 bytes',
  ],
  [{ rip: { redistribute: { ripv2: [{ instance: 'rip' }] } } }, 'cannot redistribute itself'],
  [{ rip: { redistribute: { nat: {} } } }, 'not supported'],
  [{ rip: { 'distribute-list': [{ 'prefix-set-name': 'typo', direction: 'in' }] } }, 'there is no "typo"'],
] as const)('%j is refused', ([a, error]) => {
  expect(() => new Network({ a: { ...a }, b: {} }, 'a-b')).toThrow(error);
});
