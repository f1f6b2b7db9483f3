import { expect, test } from 'vitest';
import { ConfiguredSessions } from '../../src/bfd/configured-sessions.ts';
import { CONTROL_PORT } from '../../src/bfd/wire/packet.ts';
import { ALWAYS } from '../../src/protocol/keys.ts';
import { FAST, pair } from './fixture.ts';

const key = (fields = {}) => ({
  id: 1,
  hash: 'sha1',
  secret: Buffer.from('hush'),
  send: ALWAYS,
  accept: ALWAYS,
  ...fields,
});
const RULE = { keys: [key()], meticulous: true };

function secured(ours = RULE, theirs = ours) {
  const { clock, a, b } = pair();
  for (const [end, rule] of [
    [a, ours],
    [b, theirs],
  ]) {
    end.host.bfd.authenticate(rule ? [{ ...rule, linkIndex: end.port.link.index }] : []);
    end.open();
  }
  clock.advance(5000);
  const deliver = (payload) => {
    a.port.deliver({ payload, source: b.source, destination: a.source, hopLimit: 255, port: CONTROL_PORT });
    clock.advance(0);
  };
  return { clock, a, b, deliver, drops: () => a.host.bfd.report().drops };
}

test.for([
  ['unauthenticated', null],
  ['unknown-key', { ...RULE, keys: [key({ id: 2 })] }],
  ['wrong-authentication-type', { ...RULE, keys: [key({ hash: 'md5' })] }],
  ['wrong-authentication-type', { ...RULE, meticulous: false }],
  ['bad-digest', { ...RULE, keys: [key({ secret: Buffer.from('other') })] }],
])('a peer is kept out as %s', ([reason, theirs]) => {
  const { a, drops } = secured(RULE, theirs);
  expect([a.report().state, Object.keys(drops())]).toEqual(['down', [reason]]);
});

test.for([
  [true, 2],
  [false, 1],
])('with meticulous %s, %i of the last two packets are replays', ([meticulous, count]) => {
  const { a, b, deliver, drops } = secured({ ...RULE, meticulous });
  for (const { frame } of b.sent.slice(-2)) deliver(frame.payload);
  expect([a.report().state, drops()]).toEqual(['up', { 'bad-sequence-number': count }]);
});

test('no packet with a changed bit or a short length is accepted', () => {
  const { clock, a, b, deliver } = secured();
  b.fate = () => [];
  clock.advance(50);
  const { payload } = b.sent.at(-1).frame;
  const { received } = a.report().statistics;
  for (let bit = 0; bit < 8 * payload.length; bit++)
    deliver(payload.map((byte, at) => (at === bit >> 3 ? byte ^ (1 << (bit & 7)) : byte)));
  for (let size = 4; size < payload.length; size++)
    deliver(Uint8Array.from(payload.subarray(0, size)).with(3, size));
  expect(a.report().statistics.received).toBe(received);
  deliver(payload);
  expect(a.report().statistics.received).toBe(received + 1);
});

test('a session returns after more packets were lost than the window holds', () => {
  const { clock, a, b } = secured();
  b.fate = () => [];
  clock.advance(30_000);
  b.fate = () => [0.1];
  clock.advance(5000);
  expect(a.told.slice(-4).join()).toMatch(/failed.*up$/);
});

test('keys change at the end of their lifetimes without a flap', () => {
  const at = pair().a.host.clock.wallTime() + 6000;
  const first = key({ send: { ...ALWAYS, until: at }, accept: { ...ALWAYS, until: at + 100 } });
  const second = key({ id: 2, hash: 'md5', send: { ...ALWAYS, from: at } });
  const { clock, a, drops } = secured({ ...RULE, keys: [first, second] });
  expect(a.report().remoteAuthenticationType).toBe(5);
  clock.advance(5000);
  expect([a.report(), drops()]).toMatchObject([
    { remoteAuthenticationType: 3, statistics: { downs: 0 } },
    {},
  ]);
});

test("a session's own keys beat the link's, and sign its goodbye", () => {
  const { clock, a, b } = pair();
  b.host.bfd.authenticate([{ ...RULE, linkIndex: b.port.link.index }]);
  b.open();
  const sessions = new ConfiguredSessions(a.host);
  sessions.reconfigure({
    sessions: [{ interface: 'eth0', destination: a.destination, timers: FAST, authentication: RULE }],
    authentication: new Map([['eth0', { ...RULE, keys: [key({ id: 9 })] }]]),
  });
  clock.advance(5000);
  sessions.reconfigure(undefined);
  clock.advance(1000);
  expect(b.told.slice(-2)).toEqual(['up', 'admin-down']);
});
