import fc from 'fast-check';
import { expect, test } from 'vitest';
import { formatPrefix, prefix } from '../../../src/net/prefix.ts';
import { fromWirePrefix, toWirePrefix } from '../../../src/rift/wire/prefixes.ts';
import { anyPrefix } from '../../support/addresses.ts';
import { holds } from '../../support/property.ts';

const ipv4 = (address, prefixlen) => ({ ipv4prefix: { address, prefixlen } });
const ipv6 = (hex, prefixlen) => ({
  ipv6prefix: { address: Uint8Array.from(Buffer.from(hex, 'hex')), prefixlen },
});

test.for([
  ['192.0.2.128/25', ipv4(0xc00002ff, 25)],
  ['0.0.0.0/0', ipv4(0xffffffff, 0)],
  ['255.255.255.255/32', ipv4(0xffffffff, 32)],
  ['2001:db8::/32', ipv6('20010db8', 32)],
  ['2001:db8:8000::/33', ipv6('20010db8ff', 33)],
  ['::/0', ipv6('', 0)],
  ['ffff:ffff:ffff:ffff:ffff:ffff:ffff:fffe/127', ipv6('ff'.repeat(16), 127)],
])('%s is read without host bits, and padded on the right', ([text, wire]) => {
  expect(formatPrefix(fromWirePrefix(wire))).toBe(text);
});

test.for([{}, ipv4(0, 33), ipv6('20010db8', 33), ipv6('00'.repeat(16), 129), ipv6('00'.repeat(17), 64)])(
  '%j is no prefix',
  (wire) => expect(fromWirePrefix(wire)).toBeUndefined(),
);

test('IPv4 is written unsigned, and IPv6 in 16 bytes', () => {
  expect(toWirePrefix(prefix('192.0.2.0/24'))).toEqual(ipv4(0xc0000200, 24));
  expect(toWirePrefix(prefix('2001:db8::/32'))).toEqual(ipv6('20010db8'.padEnd(32, '0'), 32));
});

test('every prefix comes back as it was', () => {
  holds(fc.property(anyPrefix, (value) => fromWirePrefix(toWirePrefix(value)) === value));
});
