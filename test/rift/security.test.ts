import { describe, expect, test } from 'vitest';
import { ALWAYS, sendingKey } from '../../src/protocol/keys.ts';
import { VirtualClock } from '../../src/sim/virtual-clock.ts';
import { Puppet } from '../support/puppet.ts';
import { everyInterface, fabricOf, interfaceOf, reconfigure, running, tableOf, tap } from '../support/sim.ts';

const key = (id: number, secret = `secret ${id}`, more = {}) => ({
  id,
  hash: 'sha256',
  secret: Buffer.from(secret),
  send: ALWAYS,
  accept: ALWAYS,
  ...more,
});
const outer = (keys, checking = 'strict') => everyInterface({ security: { keys, checking } });
const origin = (keys, checking = 'strict') => ({ tieSecurity: { keys, checking } });
const pair = (spine, leaf) =>
  running({ spine: { level: 1, ...spine }, leaf: { level: 0, has: ['10.0.0.0/8'], ...leaf } }, 'spine-leaf');
const reasons = (fabric) => [...interfaceOf(fabric, 'spine').transport.dropped.keys()];
const works = (fabric) => tableOf(fabric, 'spine')['10.0.0.0/8'] === 'leaf';

test.for(['sha1', 'sha224', 'sha256', 'sha384', 'sha512'])('HMAC with %s signs both envelopes', (hash) => {
  const settings = { ...outer([key(255, 'a', { hash })]), ...origin([key(2 ** 24 - 1, 'b', { hash })]) };
  const fabric = pair(settings, settings);
  expect([works(fabric), reasons(fabric)]).toEqual([true, []]);
});

describe.for([
  ['outer', outer],
  ['origin', origin],
])('of a good, an absent, an unknown and a wrong %s fingerprint', ([kind, secure]) => {
  test.for([
    ['strict', 1],
    ['loose', 2],
    ['permissive', 3],
    ['no-checking', 4],
  ])('%s passes the first %s', ([checking, passing]) => {
    [[key(1)], [], [key(2)], [key(1, 'other')]].forEach((keys, index) => {
      const fabric = pair(secure([key(1)], checking), secure(keys, 'no-checking'));
      expect(works(fabric)).toBe(index < passing);
      expect(reasons(fabric)).toEqual(index < passing ? [] : [`${kind}-fingerprint`]);
    });
  });
});

test('nonces and the fingerprint are checked before the body is decoded', () => {
  const puppet = new Puppet(fabricOf({ node: { level: 1, ...outer([key(1)]) } }).start(), 'node', 0);
  puppet.sendBytes(puppet.seal(Buffer.from('junk')), 914);
  puppet.sendBytes(puppet.seal(Buffer.from('junk'), { remoteNonce: (puppet.nonce + 100) % 65_535 }), 914);
  expect(puppet.drops).toEqual({ 'outer-fingerprint': 1, nonce: 1 });
});

test('our nonce moves on with each state and every 300 s, and skips 0', () => {
  const puppet = new Puppet(fabricOf({ node: { level: 1 } }).start(), 'node', 0);
  puppet.interface.transport.nonces.local = 0xfffe;
  puppet.fabric.clock.advance(1000);
  puppet.connect().fabric.clock.advance(600_000);
  const nonces = puppet.take('lie').map(({ envelope }) => envelope.localNonce);
  expect([...new Set(nonces)].slice(-5)).toEqual([0xfffe, 0xffff, 1, 2, 3]);
});

test.for([
  ['strict', 'three-way'],
  ['loose', 'two-way'],
])('with %s checking, a LIE that reflects no nonce leaves the state at %s', ([checking, state]) => {
  const secure = outer([key(1)], checking);
  const fabric = pair(secure, secure);
  fabric.node('leaf').crash();
  fabric.start().clock.advance(0.15);
  expect(interfaceOf(fabric, 'spine').lie.state).toBe(state);
  expect(works(fabric.settle())).toBe(true);
});

test('packet numbers count each kind by itself, and decide nothing', () => {
  const puppet = new Puppet(fabricOf({ node: { level: 1 } }).start(), 'node', 0).connect();
  puppet.fabric.clock.advance(10_000);
  for (const kind of ['lie', 'tide']) {
    const numbers = puppet.heard
      .filter((packet) => packet[kind])
      .map(({ envelope }) => envelope.packetNumber);
    expect(numbers.slice(1)).toEqual(numbers.slice(0, -1).map((number) => number + 1));
    expect(numbers.length).toBeGreaterThan(1);
  }
  for (const packetNumber of [9, 9, 3])
    puppet.sendBytes(puppet.lieBytes({ name: `${packetNumber}` }, { packetNumber }), 914);
  expect([puppet.drops, puppet.interface.lie.neighbor.lie.name]).toEqual([{}, '3']);
});

test('a recorded handshake cannot be replayed', () => {
  const settings = { ...outer([key(1)]), nonceInterval: 5, maximumNonceDelta: 2 };
  const fabric = fabricOf(
    { spine: { level: 1, ...settings }, leaf: { level: 0, ...settings } },
    'spine-leaf',
  );
  const seen = tap(fabric, fabric.cables[0]);
  fabric.start().clock.advance(1);
  const recorded = seen.filter(({ sender }) => sender === 'leaf');
  const { adjacency, transport } = interfaceOf(fabric, 'spine');
  fabric.clock.advance(15_000);
  for (const { frame } of recorded) fabric.cables[0].ends[0].port.deliver(frame);
  expect(interfaceOf(fabric, 'spine').adjacency).toBe(adjacency);
  expect(transport.dropped.get('nonce').packets).toBe(recorded.length);
});

test('a secure neighbor believes a goodbye', () => {
  const fabric = pair(outer([key(1)]), outer([key(1)]));
  fabric.node('leaf').stop();
  fabric.clock.advance(1);
  expect(works(fabric)).toBe(false);
});

describe('a rollover drops no adjacency', () => {
  const at = (seconds: number) => new VirtualClock().wallTime() + seconds * 1000;
  const secure = (keys) => ({ ...outer(keys), ...origin(keys) });

  test('by lifetimes, and the TIEs are signed anew', () => {
    const keys = [
      key(1, 'old', { send: { from: -Infinity, until: at(20) }, accept: { from: -Infinity, until: at(30) } }),
      key(2, 'new', { send: { from: at(20), until: Infinity }, accept: { from: at(10), until: Infinity } }),
    ];
    const fabric = pair(secure(keys), secure(keys));
    const { adjacency } = interfaceOf(fabric, 'spine');
    fabric.clock.advance(60_000);
    expect(interfaceOf(fabric, 'spine').adjacency).toBe(adjacency);
    expect([adjacency.neighbor.keyId, reasons(fabric)]).toEqual([2, []]);
    fabric.node('spine').stop();
    expect(works(fabric.start().settle())).toBe(true);
  });

  test('by edits, one node at a time', () => {
    const fabric = pair(secure([key(1)]), secure([key(1)]));
    const { adjacency } = interfaceOf(fabric, 'spine');
    const acceptOnly = key(2, undefined, { send: { from: Infinity, until: Infinity } });
    for (const keys of [[key(1), acceptOnly], [key(1), key(2)], [key(2)]]) {
      for (const name of ['spine', 'leaf']) reconfigure(fabric, name, secure(keys)).clock.advance(5000);
    }
    expect(interfaceOf(fabric, 'spine').adjacency).toBe(adjacency);
    expect([adjacency.neighbor.keyId, reasons(fabric)]).toEqual([2, []]);
  });

  test('nor does the end of the last key', () => {
    const until = (seconds: number) => ({
      send: { from: 0, until: at(seconds) },
      accept: { from: 0, until: at(seconds) },
    });
    const keys = [key(2, 'a', until(-10)), key(1, 'b', until(-5))];
    expect(sendingKey(keys, at(0)).id).toBe(1);
    expect(works(pair(secure(keys), secure(keys)))).toBe(true);
    expect(works(pair(secure(keys), secure([key(2, 'a')])))).toBe(false);
  });
});
