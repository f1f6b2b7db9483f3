import { describe, expect, test } from 'vitest';
import { ConfiguredSessions } from '../../src/bfd/configured-sessions.ts';
import { address } from '../../src/net/address.ts';
import { prefix } from '../../src/net/prefix.ts';
import { established, FAST, pair } from './fixture.ts';

const SLOW = { transmitMs: 500, receiveMs: 500, multiplier: 5 };

test('clients share a session, at their fastest timers', () => {
  const { clock, a, b } = established({}, [SLOW, FAST]);
  const second = a.open();
  expect(second.state).toBe('down');
  clock.advance(2000);
  expect(a.told).toEqual(['up']);
  expect(a.host.bfd.report().sessions).toMatchObject([{ transmitInterval: 50_000 }]);
  second.close();
  clock.advance(2000);
  expect(b.report().remote).toMatchObject({ multiplier: 5, transmitInterval: 500_000 });
  expect(b.told).toEqual([]);
});

test('the last close says AdminDown until it is heard, which is no failure, and frees the port', () => {
  const { clock, a, b, sessions } = established({}, [FAST, { ...FAST, receiveMs: 900 }]);
  a.fate = () => (a.sent.length > 1 ? [0.1] : []);
  sessions[0].close();
  clock.advance(3001);
  expect([a.told, b.told]).toEqual([[], ['admin-down']]);
  expect(a.host.bfd.report().sessions).toEqual([]);
  expect(() => a.host.openUdp({ linkIndex: 1, family: 4, port: 3784 })).not.toThrow();
});

test.for([undefined, 5])('a session can be opened again at once, with discriminator %s', (discriminator) => {
  const { clock, a, b, sessions } = established();
  sessions[0].close();
  const again = a.open({ discriminator });
  clock.advance(20_000);
  expect(again.state).toBe('up');
  expect(b.told).not.toContain('failed');
  expect(b.report().remote.discriminator).toBe(discriminator ?? a.report().discriminator);
});

test('discriminators and source ports are unique', () => {
  const { clock, a } = pair();
  for (let i = 0; i < 500; i++)
    a.open({ destination: address(`10.1.${i >> 8}.${i & 255}`), discriminator: 5 });
  clock.advance(0);
  const { sessions } = a.host.bfd.report();
  const ports = sessions.map(({ sourcePort }) => sourcePort);
  expect(sessions[0].discriminator).toBe(5);
  expect(new Set(sessions.map(({ discriminator }) => discriminator)).size).toBe(500);
  expect(new Set(ports.filter((port) => port >= 49152 && port <= 65535)).size).toBe(500);
});

test('a port that is taken is reported, and tried again', () => {
  const { clock, a, b } = pair();
  const rival = a.host.openUdp({ linkIndex: 1, family: 4, port: 3784, receive() {} });
  const [session] = [a.open(), b.open()];
  clock.advance(3000);
  expect(a.report()).toMatchObject({ fault: 'UDP port 3784 is in use on eth0', statistics: { sent: 0 } });
  rival.close();
  clock.advance(1001);
  expect([session.state, a.report().fault]).toEqual(['up', undefined]);
});

describe('a configured session', () => {
  function configured() {
    const { clock, a, b } = pair();
    const configOf = (changes = {}) => ({
      protocolName: 'bfd',
      sessions: [
        { interface: 'eth0', destination: a.destination, timers: FAST, adminDown: false, ...changes },
      ],
    });
    const sessions = new ConfiguredSessions(a.host);
    sessions.reconfigure(configOf());
    const peer = b.open();
    clock.advance(1000);
    expect(b.told.splice(0).at(-1)).toBe('up');
    const change = (changes) => (sessions.reconfigure(configOf(changes)), clock.advance(5000));
    return { clock, a, b, sessions, peer, change };
  }

  test('returns when its link is made again', () => {
    const { clock, a, sessions, peer } = configured();
    a.host.removePort(a.port);
    clock.advance(1000);
    expect([peer.state, ...sessions.faults.values()]).toEqual(['down', 'there is no such interface']);
    a.replug();
    clock.advance(3000);
    expect(peer.state).toBe('up');
    expect(a.host.bfd.report().sessions).toMatchObject([{ linkIndex: 2 }]);
  });

  test('takes the nearest address, and changes source and timers without a flap', () => {
    const { a, b, change } = configured();
    const { sourcePort } = a.report();
    const addresses = ['192.0.2.1', '10.0.0.3', 'fe80::1'].map((text) => ({ address: address(text) }));
    a.port.change({ addresses: [...addresses, ...a.port.link.addresses] });
    change({ timers: SLOW });
    expect(a.sent.at(-1)).toMatchObject({ desiredMinTx: 500_000, frame: { source: address('10.0.0.3') } });
    expect([b.told, a.report().sourcePort]).toEqual([[], sourcePort]);
  });

  test('prefers the address that has the destination for its peer to a nearer service address', () => {
    const { a, change } = configured();
    const service = { address: address('10.0.0.3'), prefixLength: 32 };
    const facing = { address: address('192.0.2.1'), prefixLength: 32, subnet: prefix('10.0.0.2/32') };
    a.port.change({ addresses: [service, facing] });
    change({ timers: SLOW });
    expect(a.sent.at(-1).frame.source).toBe(facing.address);
  });

  test('can be held down, released and stopped', () => {
    const { clock, b, sessions, peer, change } = configured();
    change({ adminDown: true });
    expect([b.told, b.report().remote.state]).toEqual([['admin-down'], 'admin-down']);
    change();
    expect(peer.state).toBe('up');
    sessions.stop();
    clock.advance(1);
    expect(b.told.at(-1)).toBe('admin-down');
    clock.advance(10_000);
    expect(b.told.at(-1)).toBe('down');
  });
});
