import fc from 'fast-check';
import { BlockList, isIP } from 'node:net';
import { expect, test } from 'vitest';
import {
  address,
  addressFamily,
  formatAddress,
  isLinkLocal,
  isLoopback,
  isMulticast,
  parseAddress,
  readAddress,
  writeAddress,
} from '../../src/net/address.ts';
import { anyAddress } from '../support/addresses.ts';
import { holds } from '../support/property.ts';

const canonicalIpv6 = (text) => new URL(`http://[${text}]`).hostname.slice(1, -1);

test('text is an address exactly when node:net says so', () => {
  const piece = fc.constantFrom(
    '',
    '',
    '0',
    '1',
    '01',
    'fF',
    'abcd',
    '12345',
    'g',
    ' ',
    '256',
    '1.2.3.4',
    '1.2.3',
    '1\n',
  );
  const nearMiss = fc
    .tuple(fc.array(piece, { maxLength: 9 }), fc.constantFrom(':', ':', '.'))
    .map(([pieces, mark]) => pieces.join(mark));
  const damaged = fc
    .tuple(
      fc.oneof(fc.ipV4(), fc.ipV6()),
      fc.nat(40),
      fc.nat(2),
      fc.constantFrom('', ':', '::', '.', '0', ':1'),
    )
    .map(([text, at, cut, added]) => text.slice(0, at) + added + text.slice(at + cut));
  const property = fc.property(fc.oneof(nearMiss, damaged), (text) => {
    const parsed = parseAddress(text);
    expect(parsed === undefined ? 0 : addressFamily(parsed)).toBe(isIP(text));
  });
  holds(property, 5000);
});

test('an address is written as a URL writes it', () => {
  holds(fc.property(fc.ipV4(), (text) => formatAddress(address(text)) === text));
  holds(fc.property(fc.ipV6(), (text) => formatAddress(address(text)) === canonicalIpv6(text)));
  const ipv6 = anyAddress.filter((value) => addressFamily(value) === 6).map(formatAddress);
  holds(fc.property(ipv6, (text) => text === canonicalIpv6(text)));
});

test('an address comes back from text and from bytes', () => {
  const property = fc.property(anyAddress, (value) => {
    const bytes = new Uint8Array(20);
    writeAddress(value, bytes, 3);
    expect(readAddress(bytes, 3, addressFamily(value))).toBe(value);
    expect(parseAddress(formatAddress(value))).toBe(value);
  });
  holds(property);
});

test('a zone is no part of an address', () => {
  expect(() => address('fe80::1%eth0')).toThrow('"fe80::1%eth0" is not an IP address');
});

test.for([
  ['link-local', isLinkLocal, '169.254.0.0/16', 'fe80::/10'],
  ['multicast', isMulticast, '224.0.0.0/4', 'ff00::/8'],
  ['loopback', isLoopback, '127.0.0.0/8', '::1/128'],
])('%s addresses are those of their ranges', ([, isOfKind, ...ranges]) => {
  const list = new BlockList();
  for (const [start, length] of ranges.map((range) => range.split('/')))
    list.addSubnet(start, +length, `ipv${isIP(start)}`);
  const samples = Array.from({ length: 256 }, (_, n) => {
    const hex = n.toString(16).padStart(2, '0');
    return [`${n}.254.0.1`, `169.${n}.0.1`, `${hex}80::1`, `fe${hex}::1`, `::${hex}`];
  }).flat();
  const expected = samples.filter((text) => list.check(text, `ipv${isIP(text)}`));
  expect(samples.filter((text) => isOfKind(address(text)))).toEqual(expected);
});
