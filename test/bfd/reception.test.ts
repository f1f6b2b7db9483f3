import fc from 'fast-check';
import { expect, test } from 'vitest';
import { decodePacket } from '../../src/bfd/wire/packet.ts';
import { address } from '../../src/net/address.ts';
import { BFD_DROPS } from '../../src/protocol/bfd-report.ts';
import { holds } from '../support/property.ts';
import { packet, scripted } from './fixture.ts';

/** Each of these packets would take the session down, if it were accepted. */
const down = (fields = {}) => packet({ state: 'down', ...fields });
const patched = (offset, value, bytes = down()) => bytes.fill(value, offset, offset + 1);

const CASES = [
  ['bad-version', patched(0, 0x40)],
  ['length-too-small', patched(3, 23)],
  ['length-too-small', down({ authenticated: true })],
  ['truncated', patched(3, 25)],
  ['truncated', new Uint8Array()],
  ['zero-multiplier', down({ multiplier: 0 })],
  ['multipoint', patched(1, 0x41)],
  ['zero-my-discriminator', down({ myDiscriminator: 0 })],
  ['unknown-your-discriminator', down({ yourDiscriminator: 8 })],
  ['zero-your-discriminator', packet({ yourDiscriminator: 0 })],
  ['zero-your-discriminator', packet({ yourDiscriminator: 0, state: 'init' })],
  ['no-session', down({ yourDiscriminator: 0 }), { source: address('10.0.0.3') }],
  ['authenticated', patched(3, 28, Buffer.concat([down({ authenticated: true }), Buffer.of(1, 4, 1, 65)]))],
  ['bad-ttl', down(), { hopLimit: 254 }],
];

/** authentication.test.ts has these. */
const WITH_KEYS = [
  'unauthenticated',
  'unknown-key',
  'wrong-authentication-type',
  'bad-sequence-number',
  'bad-digest',
];

test.for(CASES)('%s is dropped and counted, and keeps no session alive', ([reason, payload, frame]) => {
  const { clock, a, deliver } = scripted();
  clock.advance(100);
  deliver(payload, frame);
  expect(a.host.bfd.report().drops).toEqual({ [reason]: 1 });
  expect(a.report()).toMatchObject({ state: 'up', statistics: { invalid: reason === 'no-session' ? 0 : 1 } });
  clock.advance(51);
  expect(a.report()).toMatchObject({ state: 'down', diagnostic: 1 });
});

test('a session in AdminDown drops packets, and answers no Poll', () => {
  const { a, say } = scripted();
  a.open({ adminDown: true });
  say({ state: 'init', poll: true });
  expect(a.sent).toMatchObject([{ state: 'admin-down', diagnostic: 7, final: false }]);
  expect(a.host.bfd.report().drops).toEqual({ 'admin-down': 1 });
  expect(new Set([...CASES.map(([reason]) => reason), 'admin-down', ...WITH_KEYS])).toEqual(
    new Set(BFD_DROPS),
  );
});

test('the discriminator finds a session from any source, but only on its own link', () => {
  const { clock, a, deliver } = scripted();
  const other = a.host.addPort({ addresses: a.port.link.addresses });
  a.open({ linkIndex: other.link.index, changed() {} });
  clock.advance(0);
  deliver(down(), {}, other);
  expect(a.told).toEqual([]);
  deliver(down(), { source: address('10.0.0.3') });
  expect(a.told).toEqual(['failed']);
  expect(a.sent.at(-1).frame.destination).toBe(a.destination);
});

test('the fields lie where RFC 5880 section 4.1 puts them', () => {
  const bytes = Buffer.from(
    '23a20518' + 'fffffffe' + '00000002' + '000f4240' + '0000c350' + '00000000',
    'hex',
  );
  const fields = decodePacket(bytes);
  expect(fields).toEqual({
    diagnostic: 3,
    state: 'init',
    poll: true,
    final: false,
    authenticated: false,
    demand: true,
    multiplier: 5,
    myDiscriminator: 0xffff_fffe,
    yourDiscriminator: 2,
    desiredMinTx: 1_000_000,
    requiredMinRx: 50_000,
  });
  expect(packet(fields)).toEqual(bytes);
});

test('every mutated packet is taken or counted, and a good peer brings the session back', () => {
  const edits = fc.array(fc.tuple(fc.nat(23), fc.nat(255)), { maxLength: 4 });
  const mutation = fc.tuple(edits, fc.oneof(fc.constant(24), fc.nat(60)), fc.nat(100));
  holds(
    fc.property(fc.array(mutation, { minLength: 50, maxLength: 50 }), (mutations) => {
      const { clock, a, deliver, say } = scripted();
      const before = a.report().statistics.received;
      for (const [changes, size, pause] of mutations) {
        const bytes = Buffer.concat([packet()], size);
        for (const [offset, value] of changes) bytes[offset] = value;
        deliver(bytes);
        clock.advance(pause);
      }
      const dropped = Object.values(a.host.bfd.report().drops).reduce((sum, count) => sum + count, 0);
      expect(a.report().statistics.received - before + dropped).toBe(mutations.length);
      say({ state: 'init' });
      expect(a.report().state).toBe('up');
    }),
    100,
  );
});
