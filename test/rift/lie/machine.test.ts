import { describe, expect, test } from 'vitest';
import { address } from '../../../src/net/address.ts';
import { Puppet } from '../../support/puppet.ts';
import { fabricOf, interfaceOf, running, tableOf, tap } from '../../support/sim.ts';

function facing(ownLevel: number, puppetLevel: number | undefined) {
  return new Puppet(fabricOf({ node: { level: ownLevel } }).start(), 'node', puppetLevel);
}

describe('the handshake', () => {
  test('goes through TwoWay to ThreeWay, and answers each step at once', () => {
    const puppet = facing(1, 0);
    puppet.take('lie');
    puppet.lie({ neighbor: undefined });
    expect(puppet.interface.lie.state).toBe('two-way');
    const [answer] = puppet.take('lie');
    expect(answer.lie.neighbor).toEqual({ originator: 900n, remote_id: 5 });
    expect(answer.envelope.remoteNonce).toBe(77);
    puppet.lie();
    expect(puppet.interface.adjacency.direction).toBe('south');
  });

  test('takes two riftd nodes less than a tick', () => {
    const fabric = fabricOf({ a: { level: 1 }, b: { level: 0 } }, 'a-b').start();
    fabric.clock.advance(5);
    expect(tableOf(fabric, 'b')).toEqual({ '0.0.0.0/0': 'a' });
  });

  test('sends a LIE about once a second when nothing changes', () => {
    const puppet = facing(1, 0).connect();
    puppet.take('lie');
    puppet.fabric.clock.advance(20_000);
    const lies = puppet.take('lie');
    expect(lies.length).toBeGreaterThanOrEqual(20);
    expect(lies.length).toBeLessThanOrEqual(23);
    expect(lies[0].frame).toMatchObject({ hopLimit: 1, port: 914, destination: address('ff02::a1f7') });
  });

  test('bounds its rate when the neighbor flaps', () => {
    const puppet = facing(1, 0).connect();
    puppet.take('lie');
    for (let i = 0; i < 1000; i++) puppet.lie(i % 2 ? {} : { neighbor: undefined });
    expect(puppet.take('lie').length).toBeLessThan(30);
  });
});

describe('ThreeWay ends', () => {
  test("after the neighbor's hold time, to the millisecond", () => {
    const puppet = facing(1, 0).connect({ holdtime: 7 });
    puppet.fabric.clock.advance(6990);
    expect(puppet.interface.lie.state).toBe('three-way');
    puppet.fabric.clock.advance(20);
    expect(puppet.interface.lie.state).toBe('one-way');
    expect(puppet.take('lie').at(-1).envelope.remoteNonce).toBe(77);
    puppet.fabric.clock.advance(1000);
    expect(puppet.take('lie')[0].envelope.remoteNonce).toBe(0);
  });

  test.for([
    ['a dropped reflection', (puppet) => puppet.lie({ neighbor: undefined }), 'two-way'],
    ['another MTU', (puppet) => puppet.lie({ link_mtu_size: 9000 }), 'one-way'],
    ['another address', (puppet) => puppet.lie({}, { source: address('fe80::bad') }), 'one-way'],
    ['another level', (puppet) => Object.assign(puppet, { level: 2 }).lie(), 'one-way'],
    ['another system', (puppet) => Object.assign(puppet, { systemId: 7n }).lie(), 'multiple-neighbors-wait'],
    [
      'a wrong reflection',
      (puppet) => puppet.lie({ neighbor: { originator: 1n, remote_id: 9 } }),
      'multiple-neighbors-wait',
    ],
    ['an event without a transition', (puppet) => puppet.interface.lie.push('NewNeighbor'), 'one-way'],
    ['loss of carrier', (puppet) => puppet.cable.segment.setUp(false), 'one-way'],
    ['loss of our address', (puppet) => puppet.cable.ends[0].port.change({ addresses: [] }), 'one-way'],
  ])('on %s', ([, act, state]) => {
    const puppet = facing(1, 0).connect();
    act(puppet);
    puppet.fabric.clock.advance(1);
    expect(puppet.interface.lie.state).toBe(state);
    expect(puppet.interface.adjacency).toBeUndefined();
  });

  test('at once when the neighbor stops', () => {
    const fabric = running({ a: { level: 1 }, b: { level: 0 } }, 'a-b');
    fabric.node('a').stop();
    fabric.clock.advance(5);
    expect(tableOf(fabric, 'b')).toEqual({});
  });
});

describe('acceptance (section 6.2)', () => {
  test.for([
    [1, 2, true],
    [1, 1, true],
    [5, 0, true],
    [0, 5, true],
    [1, 3, false],
    [0, 0, false],
    [1, undefined, false],
    [24, 25, false],
  ])('level %s with level %s: %s', ([own, theirs, forms]) => {
    expect(facing(own, theirs).connect().interface.adjacency !== undefined).toBe(forms);
  });

  test.for([0n, 1n])('refuses system ID %s', (systemId) => {
    const puppet = Object.assign(facing(1, 0), { systemId }).connect();
    expect(puppet.interface.lie.verdict.reason).toMatch(/system ID/);
    expect(puppet.interface.lie.state).toBe('one-way');
  });

  test('takes a missing MTU for 1400, and names both MTUs', () => {
    const puppet = facing(1, 0).connect({ link_mtu_size: undefined });
    expect(puppet.interface.lie.verdict.reason).toBe("the neighbor's MTU is 1400 and ours is 1500");
    puppet.cable.ends[0].port.change({ mtu: 1400 });
    puppet.fabric.clock.advance(1);
    expect(puppet.connect({ link_mtu_size: undefined }).interface.lie.state).toBe('three-way');
  });

  test('a leaf keeps only its highest parents', () => {
    const fabric = running({ leaf: { level: 0 }, low: { level: 1 }, high: { level: 2 } }, 'leaf-low,high');
    expect(tableOf(fabric, 'leaf')).toEqual({ '0.0.0.0/0': 'high' });
  });
});

describe('a packet is counted, dropped and changes nothing', () => {
  const goodbye = { neighbor: undefined };
  test.for([
    ['hop-limit', (puppet) => puppet.lie(goodbye, { hopLimit: 64 })],
    [
      'destination',
      (puppet) => puppet.lie(goodbye, { destination: puppet.interface.link.addresses[0].address }),
    ],
    ['wrong-port', (puppet) => puppet.sendBytes(puppet.lieBytes(goodbye), 915)],
    [
      'nonce',
      (puppet) =>
        puppet.sendBytes(puppet.lieBytes(goodbye, { remoteNonce: (puppet.nonce + 6) % 65_535 }), 914),
    ],
    ['malformed', (puppet) => puppet.sendBytes(puppet.seal(puppet.body({})), 914)],
    [
      'wrong-sender',
      (puppet) => puppet.sendBytes(puppet.seal(puppet.body({ tire: { headers: [] } }, { sender: 8n })), 915),
    ],
    ['invalid-tie', (puppet) => puppet.tie(puppet.id('North', 'Node'), 1n, { prefixes: { prefixes: [] } })],
  ])('for reason %s', ([reason, act]) => {
    const puppet = facing(1, 0).connect();
    const { adjacency } = puppet.interface;
    const { database } = puppet.fabric.node('node').rift;
    const size = database.size;
    act(puppet);
    expect(puppet.drops).toEqual({ [reason]: 1 });
    expect(puppet.interface.adjacency).toBe(adjacency);
    expect(database.size).toBe(size);
  });

  test('when it is cut short anywhere', () => {
    const puppet = facing(1, 0).connect();
    const whole = puppet.lieBytes(goodbye);
    for (let length = 0; length < whole.length; length++) puppet.sendBytes(whole.subarray(0, length), 914);
    expect(puppet.drops).toEqual({ malformed: whole.length });
    expect(puppet.interface.lie.state).toBe('three-way');
  });
});

test('three nodes on one segment wait, stay quiet, say why, and recover when one leaves', () => {
  const fabric = fabricOf({ a: { level: 1 }, b: { level: 0 }, c: { level: 1 } });
  const seen = tap(fabric, fabric.connect(['a', 'b', 'c']));
  fabric.start().clock.advance(120_000);
  const waiting = ['a', 'b', 'c']
    .map((name) => interfaceOf(fabric, name).lie)
    .filter(({ state }) => state === 'multiple-neighbors-wait');
  expect(waiting.length).toBeGreaterThan(0);
  expect(waiting[0].verdict.reason).toMatch(/more than one neighbor/);
  expect(seen.filter(({ lie }) => lie).length).toBeLessThan(3 * 120);

  fabric.node('c').stop();
  expect(tableOf(fabric.settle(30_000), 'b')).toEqual({ '0.0.0.0/0': 'a' });
});
