import { describe, expect, test } from 'vitest';
import { envelopeOf } from '../../src/isis/keys.ts';
import { LSP_FIELD } from '../../src/isis/wire/pdu.ts';
import { readSeal } from '../../src/isis/wire/authentication.ts';
import { writeLsp } from '../../src/isis/wire/write-pdu.ts';
import { Network, P2P, type RouterSpec } from './network.ts';

const ALGORITHMS = ['cleartext', 'md5', 'hmac-sha-1', 'hmac-sha-256', 'hmac-sha-384', 'hmac-sha-512'];
const [A, OF_A] = ['10.0.0.1/32', '0000000000010000'];

const key = (algorithm: string, secret = 'secret') => ({
  key: secret,
  'crypto-algorithm': `ietf-key-chain:${algorithm}`,
});
const keyed = (hellos: object, lsps = hellos, isis = {}): RouterSpec => ({
  isis: { authentication: lsps, ...isis },
  each: { 'hello-authentication': hellos },
  on: { eth1: P2P },
});
/** A point-to-point link, and then a LAN. */
const line = (a: RouterSpec, others = a) => new Network({ a, b: others, c: others }, 'a-b b-c').run(4);
const checks = (net: Network) => [...net.instance('b').findings()].map(({ check }) => check);
const isUp = (net: Network) =>
  net
    .instance('b')
    .circuits.get('eth1')
    .adjacencies.some((each) => each.isUp);
const stored = (net: Network, name: string) => net.instance(name).updates[1].database.lsps.get(OF_A);

test.for(ALGORITHMS)('%s admits the same secret, and no other', (algorithm) => {
  const right = keyed(key(algorithm, 'link'), key(algorithm));
  const net = line(right);
  expect([net.route('c', A), checks(net)]).toEqual(['30 b', []]);
  const wrong = line(keyed(key(algorithm, 'other'), key(algorithm)), right);
  expect([isUp(wrong), checks(wrong)]).toEqual([false, ['key-mismatch']]);
});

test.for([
  ['another secret', key('hmac-sha-256', 'other'), 'authenticationFails'],
  ['another key ID', { ...key('hmac-sha-256'), 'riftd-isis:key-id': 2 }, 'authenticationFails'],
  ['another digest', key('hmac-sha-512'), 'authenticationFails'],
  ['another type', key('md5'), 'authenticationTypeFails'],
  ['no key', {}, 'authenticationTypeFails'],
] as const)('LSPs with %s are refused over a good adjacency', ([, lsps, counter]) => {
  const net = line(keyed(key('md5'), lsps), keyed(key('md5'), key('hmac-sha-256')));
  expect([isUp(net), stored(net, 'b'), checks(net)]).toEqual([true, undefined, ['key-mismatch']]);
  expect(net.instance('b').updates[1].counters[counter]).toBeGreaterThan(0);
});

test('each level has its own key', () => {
  const spec = (secret: string) => keyed({}, { 'level-1': key('md5', secret), 'level-2': key('md5') });
  const net = line(spec('one'), spec('two'));
  expect([stored(net, 'b'), net.route('c', A)]).toEqual([undefined, '30 b']);
});

test.for(['md5', 'hmac-sha-256'])('a rollover of %s keys goes unnoticed', (algorithm) => {
  // The virtual clock starts with 2025.
  const at = '2025-01-01T00:00:20Z';
  const entry = (id: number, lifetime: object) => ({
    'key-id': String(id),
    'crypto-algorithm': algorithm,
    'key-string': { keystring: `secret ${id}` },
    lifetime: { 'send-accept-lifetime': lifetime },
  });
  const keys = [
    entry(1, { 'start-date-time': '2024-01-01T00:00:00Z', 'end-date-time': at }),
    entry(2, { 'start-date-time': at }),
  ];
  const top = {
    'ietf-key-chain:key-chains': {
      'key-chain': [{ name: 'k', 'accept-tolerance': { duration: 15 }, key: keys }],
    },
  };
  const net = line({ ...keyed({ 'key-chain': 'k' }), top });
  const changedAt = net.node('c').host.routesChangedAt;
  expect([net.run(70).node('c').host.routesChangedAt, checks(net)]).toEqual([changedAt, []]);
  expect(readSeal(stored(net, 'c').bytes).keyId).toBe(algorithm === 'md5' ? undefined : 2);
  // A newcomer takes only LSPs that were sealed again.
  net.node('c').crash();
  net.node('c').start();
  expect(net.run(4).route('c', A)).toBe('30 b');
});

test.for(['md5', 'hmac-sha-256'])('with %s, a purge needs the key and has no body', (algorithm) => {
  const net = line(keyed(key(algorithm), key(algorithm), { 'poi-tlv': true }));
  const { counters } = net.instance('a').updates[1];
  const version = { id: OF_A, sequence: stored(net, 'b').sequence, lifetime: 0 };
  const withBody = Buffer.from(stored(net, 'b').bytes);
  withBody.writeUInt16BE(0, LSP_FIELD.lifetime);
  net.inject('c', 2, withBody).inject('c', 2, writeLsp({ level: 1, maximumAreas: 3 }, version, 3, []));
  expect([stored(net, 'b').isPurged, counters.ownLspPurges]).toEqual([false, 0]);
  // Router b adds the purge originator, and seals it again.
  net.inject('c', 2, writeLsp(envelopeOf(net.instance('c'), 1), version, 3, [])).run(2);
  expect([counters.ownLspPurges, net.route('c', A)]).toEqual([1, '30 b']);
});

describe('own LSPs under a key that is gone (RFC 5304 section 2.1)', () => {
  const [FRAGMENT, STATIC] = ['0000000000010001', '20.1.0.0/24'];
  const route = Array.from({ length: 300 }, (_, n) => ({
    'destination-prefix': `20.${n >> 8}.${n & 255}.0/24`,
    'next-hop': { 'special-next-hop': 'blackhole' },
  }));
  const protocols = [
    { type: 'static', name: 's', 'static-routes': { 'ietf-ipv4-unicast-routing:ipv4': { route } } },
  ];

  /** While router a is away, all get a new key, and a loses its static routes. CSNPs are not repeated. */
  function rolledOver(how: string, isis = {}) {
    const spec = (secret: string): RouterSpec => ({
      isis: {
        authentication: key('md5', secret),
        'level-type': 'level-1',
        'riftd-isis:redistribute': [{ source: 'static' }],
        ...isis,
      },
      each: { ...P2P, 'csnp-interval': 600 },
    });
    const net = line({ ...spec('old'), protocols }, spec('old')).run(4);
    expect(net.route('c', STATIC)).toBe('30 b');
    net.node('a')[how]();
    for (const name of 'abc') net.configure(name, { ...spec('new'), protocols: [] });
    net.run(1).node('a').start();
    return net.run(5);
  }

  test.for([
    ['reboot', 'crash', {}],
    ['graceful restart', 'kill', { 'graceful-restart': { enabled: true } }],
  ] as const)('are replaced or purged after a %s', ([, how, isis]) => {
    const net = rolledOver(how, isis);
    expect(net.instance('a').resync.mode).toBeUndefined();
    expect(stored(net, 'c').checksum).toBe(stored(net, 'a').checksum);
    expect(net.instance('c').updates[1].database.lsps.get(FRAGMENT).isPurged).toBe(true);
    expect([net.route('c', STATIC), net.route('c', A)]).toEqual([undefined, '30 b']);
  });

  test('cannot be forged to use up the sequence numbers', () => {
    const net = line(keyed(key('md5')));
    const { sequence } = stored(net, 'a');
    const forged = { id: OF_A, sequence: 0xfffffffe, lifetime: 1200 };
    net.inject('b', 1, writeLsp({ level: 1, maximumAreas: 3 }, forged, 3, [])).run(1);
    expect(stored(net, 'a').sequence).toBe(sequence);
  });
});
