import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { CounterFile } from '../../src/daemon/counter-file.ts';
import { prefix } from '../../src/net/prefix.ts';
import { readSeal, sealed } from '../../src/rip/wire/authentication.ts';
import { SILENT_LOG } from '../../src/sim/sim-host.ts';
import { scratchFolder } from '../cli/riftlab-command.ts';
import { stateText } from '../support/state.ts';
import { Network } from './network.ts';

const P = '10.1.0.0/16';
const keyed = (algorithm: string, key = 'hunter2') => ({
  authentication: { key, 'crypto-algorithm': `ietf-key-chain:${algorithm}` },
});
const pair = (a, b = a) => new Network({ a: { has: [P], ...a }, b: { ...b } }, 'a-b').run(1);
const sealsOf = (net, name) =>
  net.seen
    .splice(0)
    .filter(({ sender }) => sender === name)
    .map(({ frame }) => readSeal(frame.payload));

test.for(['cleartext', 'md5', 'hmac-sha-1', 'hmac-sha-256', 'hmac-sha-384', 'hmac-sha-512'])(
  '%s lets only the same key in',
  (algorithm) => {
    const has = Array.from({ length: 60 }, (_, n) => `10.1.${n}.0/24`).concat(P);
    const net = pair({ each: keyed(algorithm), has }, { each: keyed(algorithm) });
    expect(net.route('b', P)).toBe('2 a');
    expect(Math.max(...net.seen.map(({ frame }) => frame.payload.length))).toSatisfy(
      (size) => size > 492 && size <= 512,
    );
    for (const theirs of [keyed(algorithm, 'hunter3'), {}]) {
      const refusing = pair({ each: theirs }, { each: keyed(algorithm) });
      expect(refusing.route('b', P)).toBeUndefined();
      const findings = [...refusing.instance('b').findings()];
      expect(findings).toMatchObject([{ check: 'key-mismatch' }]);
      expect(JSON.stringify(findings) + stateText(refusing.fabric, 'b')).not.toContain('hunter');
    }
  },
);

test('a replayed packet is dropped', () => {
  const net = pair({ each: keyed('md5') });
  const { frame } = net.seen.find(({ sender, entries }) => sender === 'a' && entries.length > 0);
  const old = Buffer.from(frame.payload);
  expect(net.configure('a', { has: [] }).run(10).inject('a', old).route('b', P)).toBeUndefined();
  expect(net.state('b').interfaces.interface[0]['riftd-rip:dropped']).toContainEqual(
    expect.objectContaining({ reason: 'replay' }),
  );
});

test('field fault 19: the sequence number never falls, across kill -9 and a clock that is set back', () => {
  const net = pair({ each: keyed('md5') });
  const node = net.fabric.node('a');
  for (const yearsBack of [0, 1, 30]) {
    net.run(5000);
    node.kill();
    // The number in memory is tied to this object, and a new process has only what was written.
    node.host.counters = { ...node.host.counters };
    vi.spyOn(net.fabric.clock, 'wallTime').mockReturnValue(Date.UTC(2025 - yearsBack, 0));
    node.start();
  }
  const numbers = sealsOf(net.run(200), 'a').map(({ sequence }) => sequence);
  expect(numbers).toEqual(numbers.toSorted((a, b) => a - b));
  expect([numbers[0], new Set(numbers).size > 400, net.route('b', P)]).toEqual([0, true, '2 a']);
});

test('the numbers are kept on disk, and a file that cannot be read is left alone', () => {
  const folder = scratchFolder();
  new CounterFile(folder, SILENT_LOG).write('a', 7);
  expect(new CounterFile(folder, SILENT_LOG).read('a')).toBe(7);
  writeFileSync(join(folder, 'counters.json'), '{"format":2}');
  const error = vi.fn();
  new CounterFile(folder, { ...SILENT_LOG, error }).write('a', 8);
  new CounterFile(folder, { ...SILENT_LOG, error }).read('a');
  expect(error.mock.calls.map(([{ cause }]) => cause)).toEqual(
    Array(2).fill(expect.stringContaining('has format 2')),
  );
});

function chained(...keys: [id: number, lifetime?: object][]) {
  const key = keys.map(([id, times]) => ({
    'key-id': String(id),
    'crypto-algorithm': 'hmac-sha-256',
    'key-string': { keystring: `secret ${id}` },
    lifetime: times && { 'send-accept-lifetime': times },
  }));
  return {
    top: { 'ietf-key-chain:key-chains': { 'key-chain': [{ name: 'keys', key }] } },
    each: { authentication: { 'key-chain': 'keys' } },
  };
}

test('in a rollover both keys are sent, until the neighbor has the new one', () => {
  const both = chained([1], [2, { 'start-date-time': '2025-01-01T00:01:00Z' }]);
  const net = pair(both, chained([1])).configure('b', { has: ['10.2.0.0/16'] });
  const keysSent = (seconds: number) => [
    ...new Set(sealsOf(net.run(seconds), 'a').map(({ keyId }) => keyId)),
  ];
  expect([keysSent(400), net.route('b', P)]).toEqual([[1, 2], '2 a']);
  net.configure('b', both);
  keysSent(100);
  expect([keysSent(400), net.route('b', P)]).toEqual([[2], '2 a']);
});

test('the last key stays in use when it expires, and that is logged', () => {
  const net = pair(
    chained([1, { 'start-date-time': '2024-01-01T00:00:00Z', 'end-date-time': '2025-01-01T00:01:00Z' }]),
  );
  const warn = vi.fn();
  net.fabric.node('a').host.log = { ...SILENT_LOG, warn };
  expect(net.run(600).route('b', P)).toBe('2 a');
  expect(warn.mock.calls).toEqual([
    [{ protocol: 'ripv2:rip', interface: 'eth1', keyId: 1 }, expect.stringContaining('the last RIPv2')],
  ]);
});

test('without a record of its sequence number, a router begins with 0 on every link, and only once', () => {
  const each = keyed('md5');
  const net = new Network({ a: { on: { eth1: each, eth2: each } }, b: {} }, 'a-b a-b a-b').run(5);
  net.configure('a', { each }).run(5).link(1).setUp(false);
  net.run(5).link(1).setUp(true);
  const sent = net.run(5).seen.filter(({ sender }) => sender === 'a');
  for (const link of [1, 2, 3]) {
    const numbers = sent.flatMap((packet) =>
      packet.link === link ? (readSeal(packet.frame.payload).sequence ?? []) : [],
    );
    expect(numbers.lastIndexOf(0)).toBe(0);
  }
});

test('a replayed request is not answered, whatever port it comes from', () => {
  const net = pair({ each: keyed('md5') });
  const { frame } = net.seen.find(({ sender, isResponse }) => sender === 'b' && !isResponse);
  net.run(50).inject('b', Buffer.from(frame.payload), { sourcePort: 40_000 });
  expect(net.seen.filter((each) => each.frame.port === 40_000)).toEqual([]);
});

/** Has `a` offer P with a sequence number, and tells whether `b` took that. */
function takes(net, sequence: number, keyIndex = 0) {
  const port = net.instance('b').interfaces.get('eth1');
  const before = port.badPackets.total;
  const body = net.dialect.write([{ prefix: prefix(P), metric: 1, tag: 0 }]);
  net.inject('a', sealed(2, body, port.settings.keys[keyIndex], sequence));
  return port.badPackets.total === before;
}

test('a neighbor that starts over with 0 does so under all its keys', () => {
  const net = pair({ puppet: true }, chained([1], [2]));
  expect([takes(net, 900, 0), takes(net, 900, 1), takes(net, 0, 0)]).toEqual([true, true, false]);
  expect([takes(net.run(181), 0, 0), takes(net, 0, 1)]).toEqual([true, true]);
});

test('a neighbor whose numbers fell is heard again after flush-interval, though BFD keeps it known', () => {
  const net = pair({ each: { ...keyed('md5'), bfd: { enabled: true } } }).run(10);
  expect(takes(net, 0xffff_0000)).toBe(true);
  expect([net.run(200).route('b', P), net.run(100).route('b', P)]).toEqual([undefined, '2 a']);
});

test('the end of an accept lifetime is logged too', () => {
  const spec = chained([1]);
  spec.top['ietf-key-chain:key-chains']['key-chain'][0].key[0].lifetime = {
    'accept-lifetime': { 'start-date-time': '2024-01-01T00:00:00Z', 'end-date-time': '2025-01-01T00:01:00Z' },
  };
  const net = pair(spec);
  const warn = vi.fn();
  net.fabric.node('a').host.log = { ...SILENT_LOG, warn };
  net.run(600);
  expect(warn.mock.calls).toEqual([
    [expect.objectContaining({ keyId: 1 }), expect.stringContaining('the last RIPv2')],
  ]);
});

test.for([
  ['a key without an algorithm', { each: { authentication: { key: 'hunter2' } } }],
  ['a chain without keys', chained()],
] as const)('%s is refused, and does not turn authentication off', ([, spec]) => {
  expect(() => pair(spec)).toThrow();
});
