import fc from 'fast-check';
import { readAddress } from '../../src/net/address.ts';
import { prefixOf } from '../../src/net/prefix.ts';

/** Mostly zeros, so that IPv6 addresses have gaps and prefixes often cover each other. */
const byte = fc.oneof({ arbitrary: fc.constant(0), weight: 3 }, fc.nat(0xff));

export const anyAddress = fc
  .tuple(fc.array(byte, { minLength: 16, maxLength: 16 }), fc.constantFrom(4, 6))
  .map(([bytes, family]) => readAddress(Uint8Array.from(bytes), 0, family));

export const anyPrefix = anyAddress.chain((address) =>
  fc.nat(8 * address.length).map((length) => prefixOf(address, length)),
);
