import { endianness } from 'node:os';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { decodeError, MessageReader, MessageWriter } from '../../src/linux/netlink/codec.ts';
import { decodeAddress, decodeLink } from '../../src/linux/netlink/link-messages.ts';
import {
  createGateway,
  decodeNexthop,
  encodeMembers,
  writeGroup,
} from '../../src/linux/netlink/nexthop-messages.ts';
import { decodeRoute, deleteRoute, writeRoute } from '../../src/linux/netlink/route-messages.ts';
import { address } from '../../src/net/address.ts';
import { prefix } from '../../src/net/prefix.ts';
import { anyPrefix } from '../support/addresses.ts';
import { needs } from '../support/needs.ts';
import { holds } from '../support/property.ts';

const hex = (text) => Buffer.from(text.replaceAll(' ', ''), 'hex');
const readerOf = (bytes) => new MessageReader(Buffer.from(bytes)).reset(bytes.length);

function first(bytes) {
  const reader = readerOf(bytes);
  expect(reader.next()).toBe(true);
  return reader;
}

function written(write) {
  const writer = new MessageWriter();
  write(writer);
  return Buffer.from(writer.take());
}

/** A message of the given type and flags around a body. */
function framed(type, body, flags = 0) {
  const message = Buffer.concat([Buffer.alloc(16), hex(body)]);
  message.writeUInt32LE(message.length, 0);
  message.writeUInt16LE(type, 4);
  message.writeUInt16LE(flags, 6);
  return message;
}

describe("bytes as the kernel's headers lay them out", () => {
  test.beforeEach((context) =>
    needs(context, { what: 'a little-endian machine', present: endianness() === 'LE' }),
  );

  test('a new route is exclusive, and a deletion names our protocol', () => {
    expect(
      written((w) => writeRoute(w, 'create', prefix('10.1.0.0/16'), { table: 254, protocol: 201 }, 2048, 7)),
    ).toEqual(
      framed(24, '02100000 fec90001 00000000 08000100 0a010000 08000600 00080000 08001e00 07000000', 0x601),
    );
    expect(
      written((w) => deleteRoute(w, prefix('10.1.0.0/16'), { table: 254, protocol: 201 }, 2048)),
    ).toEqual(framed(25, '02100000 fec9ff00 00000000 08000100 0a010000 08000600 00080000', 0x1));
  });

  test('an IPv4 gateway is on the link, and a weight is stored less one', () => {
    expect(written((w) => createGateway(w, 7, 201, { linkIndex: 3, gateway: address('10.0.0.2') }))).toEqual(
      framed(104, '0200c900 04000000 08000100 07000000 08000500 03000000 08000600 0a000002', 0x601),
    );
    expect(written((w) => writeGroup(w, 'replace', 8, 201, encodeMembers([{ id: 7, weight: 255 }])))).toEqual(
      framed(104, '0000c900 00000000 08000100 08000000 0c000200 07000000 fe000000', 0x101),
    );
  });

  test("an error has its number and the kernel's words, with or without the request", () => {
    const [request, words] = ['14000000 18000000 00000000 00000000', '07000100 6e6f0000'];
    const expected = { errno: 22, explanation: 'no' };
    expect(decodeError(first(framed(2, `eaffffff ${request} ${words}`, 0x300)))).toEqual(expected);
    expect(decodeError(first(framed(2, `eaffffff ${request} ffffffff ${words}`, 0x200)))).toEqual(expected);
    expect(decodeError(first(framed(3, '00000000')))).toEqual({ errno: 0, explanation: undefined });
  });

  test("a link is up only with carrier, and a bridge's news of a port is not of the link", () => {
    const link = (family, flags) =>
      decodeLink(
        first(framed(16, `${family}000100 05000000 ${flags} 00000000 07000300 65310000 08000400 dc050000`)),
      );
    expect(link('00', '41000100')).toMatchObject({
      index: 5,
      name: 'e1',
      mtu: 1500,
      enabled: true,
      up: true,
    });
    expect(link('00', '41000000')).toMatchObject({ enabled: true, up: false });
    expect(link('07', '41000100')).toBeUndefined();
  });

  test.for([
    ['80', 'usable'],
    ['c0', 'tentative'],
    ['c8', 'duplicate'],
  ])('an address with flags %s is %s', ([flags, state]) => {
    const message = framed(20, `0a40${flags}00 05000000 14000100 fe800000 00000000 00000000 00000001`);
    expect(decodeAddress(first(message))).toMatchObject({
      address: address('fe80::1'),
      prefixLength: 64,
      state,
    });
  });

  test('no decoder reads beyond a message, whatever is in it', () => {
    const byte = fc.oneof(fc.constantFrom(0, 0, 1, 2, 4, 6, 8, 10, 254), fc.nat(255));
    holds(
      fc.property(fc.array(byte, { maxLength: 60, size: 'max' }), (body) => {
        for (const decode of [decodeError, decodeLink, decodeAddress, decodeRoute, decodeNexthop]) {
          expect(() => decode(first(framed(2, Buffer.from(body).toString('hex'))))).not.toThrow();
        }
      }),
      1000,
    );
  });
});

test('a batch reads back in order from a reused writer, and only its whole messages when cut', () => {
  const writer = new MessageWriter();
  const route = fc.record({
    prefix: anyPrefix,
    table: fc.oneof(fc.nat(255), fc.nat()),
    protocol: fc.nat(255),
    metric: fc.nat(),
    nexthopId: fc.nat(),
  });
  holds(
    fc.property(fc.array(route, { minLength: 1, maxLength: 120, size: 'max' }), fc.nat(20), (routes, cut) => {
      for (const each of routes) writeRoute(writer, 'create', each.prefix, each, each.metric, each.nexthopId);
      const bytes = writer.take();
      const read = [];
      for (const reader = readerOf(bytes.subarray(0, bytes.length - cut)); reader.next();) {
        read[reader.sequence] = decodeRoute(reader);
      }
      expect(read).toMatchObject(routes.slice(0, cut ? -1 : undefined).map((each) => ({ ...each })));
    }),
    50,
  );
});
