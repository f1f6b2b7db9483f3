/** Adjacencies that are up, and still do not carry LSPs or a family. */
import { describe, expect, test } from 'vitest';
import { kindOf } from '../../src/isis/wire/pdu.ts';
import { address } from '../../src/net/address.ts';
import { prefix } from '../../src/net/prefix.ts';
import { seededRandom } from '../../src/sim/random.ts';
import { PERFECT_MEDIUM } from '../../src/sim/segment.ts';
import { Network, P2P, type RouterSpec } from './network.ts';

/** Link 1 joins a and b, and there are two equal ways from a to d. */
const square = (spec: RouterSpec) =>
  new Network({ a: { ...spec }, b: { ...spec }, c: { ...spec }, d: { ...spec } }, 'a-b b-d a-c c-d');

function drop(net: Network, senders: string[], isLost: (pdu: Uint8Array) => boolean) {
  net.link(1).medium = (frame, from) =>
    senders.some((name) => net.port(name, 1) === from) && isLost(frame.payload)
      ? []
      : PERFECT_MEDIUM(frame, from);
}
const isLsp = (pdu: Uint8Array) => kindOf(pdu)?.kind === 'lsp';
const isFlooding = (pdu: Uint8Array) => !kindOf(pdu)?.kind.endsWith('hello');

const findings = (net: Network) =>
  Object.keys(net.specs).flatMap((name) =>
    Array.from(net.instance(name).findings(), (each) => `${name} ${each.interface} ${each.check}`),
  );
/** From a to d, and back. */
const ways = (net: Network, family: 4 | 6) => [
  net.route('a', family === 4 ? '10.0.0.4/32' : 'fd00::4/128'),
  net.route('d', family === 4 ? '10.0.0.1/32' : 'fd00::1/128'),
];
const BOTH = ['30 b c', '30 b c'];
const AROUND = ['30 c', '30 c'];

describe('on a point-to-point link', () => {
  test.for([
    ['LSPs', ['a'], ['a eth1 flooding-blocked', 'b eth1 unconfirmed-link']],
    ['all but hellos', ['a'], ['a eth1 flooding-blocked', 'b eth1 flooding-blocked']],
    ['all but hellos', ['a', 'b'], ['a eth1 flooding-blocked', 'b eth1 flooding-blocked']],
  ] as const)('that drops %s from %s, traffic goes around until it is mended', ([what, senders, found]) => {
    const net = square({ each: P2P });
    drop(net, [...senders], what === 'LSPs' ? isLsp : isFlooding);
    expect(ways(net.run(30), 4)).toEqual(AROUND);
    expect([findings(net.run(100)), ways(net, 4)]).toEqual([found, AROUND]);
    expect(net.state('a').interfaces.interface[1]['riftd-isis:impairment']).toMatch(/LSPs of level 1/);
    drop(net, [], isLsp);
    expect([ways(net.run(10), 4), findings(net)]).toEqual([BOTH, []]);
  });

  test('a filter that comes later is found with the next LSP', () => {
    const net = square({ each: P2P }).run(60);
    drop(net, ['a', 'b'], isLsp);
    net.configure('a', { on: { lo: { tag: [7] } } }).run(30);
    expect([ways(net, 4), findings(net)[0]]).toEqual([AROUND, 'a eth1 flooding-blocked']);
  });

  test('without padding, an LSP that is too large for the way ends the adjacency', () => {
    const net = new Network({ a: {}, b: {} }, 'a-b');
    const many = Array.from({ length: 100 }, (_, n) => ({
      address: address(`10.9.0.${n}`),
      prefixLength: 32,
    }));
    const [lo] = net.node('a').host.ports.values();
    for (const name of 'ab') net.configure(name, { each: { ...P2P, 'hello-padding': { enabled: false } } });
    drop(net, ['a', 'b'], (pdu) => pdu.length > 600);
    expect(net.run(30).route('b', '10.0.0.1/32')).toBe('20 a');
    lo.change({ addresses: [...lo.link.addresses, ...many] });
    expect(net.run(120).route('b', '10.0.0.1/32')).toBeUndefined();
    expect(findings(net)).toEqual(['a eth1 one-way-link', 'b eth1 mtu-mismatch']);
    drop(net, [], isLsp);
    expect([net.run(30).route('b', '10.9.0.99/32'), findings(net)]).toEqual(['20 a', []]);
  });
});

test.for(['a', 'b'])('a LAN that drops the LSPs of %s is named at both ends until it is mended', (sender) => {
  const net = new Network({ a: {}, b: {} }, 'a-b').run(60);
  drop(net, [sender], isLsp);
  net.configure(sender, { on: { lo: { tag: [7] } } }).run(60);
  // The DIS is b, which learns of it only if our LSPs reach it.
  expect(findings(net)).toEqual([
    'a eth1 flooding-blocked',
    ...(sender === 'b' ? ['b eth1 unconfirmed-link'] : []),
  ]);
  expect(net.route('a', '10.0.0.2/32')).toBeUndefined();
  drop(net, [], isLsp);
  expect([net.run(30).route('a', '10.0.0.2/32'), findings(net)]).toEqual(['20 b', []]);
});

test.for([P2P, {}])('a link with %j that loses a fifth of its flooding is not blamed', (each) => {
  const [net, random] = [new Network({ a: { each }, b: { each } }, 'a-b').run(30), seededRandom(3)];
  drop(net, ['a', 'b'], (pdu) => isFlooding(pdu) && random() < 0.2);
  for (let tag = 1; tag <= 200; tag++) {
    net.configure(tag % 2 ? 'a' : 'b', { on: { lo: { tag: [tag] } } }).run(3);
    expect(findings(net)).toEqual([]);
  }
});

describe('a key that some routers lack', () => {
  const entry = (id: number, sends: boolean) => ({
    'key-id': String(id),
    'crypto-algorithm': 'hmac-sha-256',
    'key-string': { keystring: `secret ${id}` },
    lifetime: {
      'send-lifetime': sends ? { always: [null] } : { 'start-date-time': '2100-01-01T00:00:00Z' },
      'accept-lifetime': { always: [null] },
    },
  });
  const keys = (sent: number, ...accepted: number[]): RouterSpec => ({
    isis: { authentication: { 'key-chain': 'k' } },
    top: {
      'ietf-key-chain:key-chains': {
        'key-chain': [{ name: 'k', key: [entry(sent, true), ...accepted.map((id) => entry(id, false))] }],
      },
    },
  });

  test("does not cost a LAN its use when it seals a third router's LSP", () => {
    const net = new Network({ a: keys(1), b: keys(1, 2), c: keys(1, 2) }, 'a-b b-c').run(60);
    net.configure('c', { ...keys(2, 1), on: { lo: { tag: [7] } } }).run(100);
    expect([net.route('a', '10.0.0.2/32'), findings(net)]).toEqual(['20 b', ['a eth1 key-mismatch']]);
  });

  test.for([P2P, {}])(
    'leaves its router forwarding over %j, as the others cannot learn of a change',
    (each) => {
      const spec = () => ({ ...keys(1), each });
      const net = new Network({ b: spec(), a: spec(), c: spec(), d: spec() }, 'a-b b-d a-c c-d').run(60);
      net.configure('b', { ...keys(2, 1), on: { lo: { tag: [7] } } }).run(100);
      expect([net.route('a', '10.0.0.4/32'), net.route('b', '10.0.0.4/32')]).toEqual(['30 b c', '20 d']);
      expect([...net.instance('b').findings()].at(-1).problem).toMatch(/stays in use/);
      expect([net.configure('b', keys(1)).run(40).route('a', '10.0.0.4/32'), findings(net)]).toEqual([
        '30 b c',
        [],
      ]);
    },
  );
});

describe.for([
  ['one topology', {}, AROUND],
  ['two topologies', { topologies: { topology: [{ name: 'ipv6-main' }] } }, BOTH],
] as const)('with %s', ([, isis, ipv4]) => {
  test('IPv6 avoids a link with an end that has no link-local address', () => {
    const net = square({ each: P2P, isis }).run(30);
    const port = net.port('b', 1);
    const { addresses } = port.link;
    port.change({ addresses: addresses.slice(1) });
    expect([ways(net.run(10), 6), ways(net, 4)]).toEqual([AROUND, ipv4]);
    expect(findings(net)).toEqual(['a eth1 family-missing', 'b eth1 family-missing']);
    port.change({ addresses });
    expect([ways(net.run(10), 6), findings(net)]).toEqual([BOTH, []]);
  });

  test('IPv6 avoids a router that does not forward it, and still reaches that', () => {
    const net = square({ each: P2P, isis }).run(30);
    net.port('b', 1).change({ unforwarded: [6] });
    expect([ways(net.run(10), 6), ways(net, 4), net.route('a', 'fd00::2/128')]).toEqual([
      AROUND,
      ipv4,
      '20 b',
    ]);
  });
});

test('a link without IPv6 keeps its metric while nobody has an IPv6 prefix', () => {
  const net = square({ each: P2P });
  for (const name of 'abcd') {
    const [lo] = net.node(name).host.ports.values();
    lo.change({ addresses: lo.link.addresses.slice(0, 1) });
  }
  net.port('b', 1).change({ addresses: net.port('b', 1).link.addresses.slice(1) });
  expect([ways(net.run(30), 4), findings(net)]).toEqual([BOTH, []]);
});

test('only what the kernel has connected is advertised, and a peer is on the link', () => {
  const net = new Network({ a: { each: P2P }, b: { each: P2P } }, 'a-b');
  const own = (text: string, prefixLength: number, subnet?: string) => ({
    address: address(text),
    prefixLength,
    subnet: subnet && prefix(subnet),
  });
  net.port('a', 1).change({
    addresses: [
      own('198.51.100.1', 32, '198.51.100.1/32'),
      own('172.16.0.1', 32, '172.17.0.1/32'),
      own('203.0.113.7', 24),
    ],
  });
  net.port('b', 1).change({ addresses: [own('172.17.0.1', 32, '172.16.0.1/32')] });
  net.run(30);
  expect(net.node('b').host.routes.get(prefix('10.0.0.1/32')).hops[0].gateway).toBe(address('172.16.0.1'));
  expect(['203.0.113.0/24', '203.0.113.7/32'].map((text) => net.route('b', text))).toEqual([
    undefined,
    '20 172.16.0.1',
  ]);
});

test('clones are named with both ports, and parallel links are not', () => {
  const clone = { each: P2P, isis: { 'system-id': '0000.0000.0099' } };
  const net = new Network({ a: { each: P2P }, b: clone, c: clone, d: { each: P2P } }, 'a-b a-c a-d a-d').run(
    10,
  );
  expect([...net.instance('a').findings()]).toMatchObject([
    { check: 'duplicate-system-id', problem: expect.stringContaining('on eth1 and eth2') },
  ]);
});
