import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { parseSchema } from '../../../scripts/thrift/schema.ts';
import * as codec from '../../../src/rift/wire/codec.generated.ts';
import { MalformedPacket } from '../../../src/rift/wire/malformed.ts';
import { decodePacket, encodedSize, encodePacket } from '../../../src/rift/wire/packet.ts';
import { MAX_NESTING, ThriftReader } from '../../../src/rift/wire/thrift-reader.ts';
import { ThriftWriter } from '../../../src/rift/wire/thrift-writer.ts';
import { ApacheCodec, RIFT_SCHEMA } from '../../support/apache-thrift.ts';
import { holds } from '../../support/property.ts';

const apache = new ApacheCodec();
const packets = apache.arbitrary('ProtocolPacket');
const STRUCT_NAMES = RIFT_SCHEMA.structs.map(({ name }) => name);

const read = (name, bytes) => codec[`read${name}`](new ThriftReader(bytes));
const readHex = (name, text) => read(name, Buffer.from(text.replaceAll(' ', ''), 'hex'));

function outcomeOf(bytes) {
  try {
    decodePacket(bytes);
    return 'decoded';
  } catch (error) {
    if (error instanceof MalformedPacket && error.offset <= bytes.length) return 'malformed';
    throw error;
  }
}

describe('against Apache Thrift', () => {
  test.for(STRUCT_NAMES)('each side reads the %s of the other, and the bytes agree', (name) => {
    const property = fc.property(apache.arbitrary(name), (value) => {
      const writer = new ThriftWriter();
      codec[`write${name}`](writer, value);
      const theirs = apache.encode(name, value);
      expect(read(name, theirs)).toEqual(value);
      expect(apache.decode(name, writer.written())).toEqual(value);
      expect(Buffer.compare(writer.written(), theirs)).toBe(0);
      expect(encodedSize(codec[`write${name}`], value)).toBe(theirs.length);
    });
    holds(property, 60);
  });

  test('an encoded packet outlasts later ones, and a decoded one outlasts its bytes', () => {
    const values = fc.sample(packets, { seed: 1, numRuns: 200 });
    const bodies = values.map(encodePacket);
    expect(bodies).toEqual(values.map((value) => apache.encode('ProtocolPacket', value)));
    const decoded = bodies.map((body) =>
      decodePacket(Buffer.from(body.buffer, body.byteOffset, body.length)),
    );
    for (const body of bodies) body.fill(0);
    expect(decoded).toEqual(values);
  });

  test('the writer grows, whichever kind of value meets the end of its buffer', () => {
    const pair = { local_id: 1, remote_id: 2, platform_interface_name: 'é€😀', bfd_up: true };
    const neighbor = { level: 1, link_ids: [pair] };
    const neighbors = Array.from({ length: 80 }, (_, i) => [BigInt(i), neighbor]);
    for (let shift = 0; shift < 70; shift++) {
      const first = [99n, { level: 1, link_ids: [{ ...pair, platform_interface_name: 'x'.repeat(shift) }] }];
      const node = {
        level: 2,
        neighbors: [first, ...neighbors],
        capabilities: { protocol_minor_version: 0 },
      };
      const writer = new ThriftWriter();
      codec.writeNodeTIEElement(writer, node);
      expect(Buffer.compare(writer.written(), apache.encode('NodeTIEElement', node))).toBe(0);
    }
  });

  test('fields of a later version are skipped in every struct', () => {
    const [future] = parseSchema([
      `struct Future {
         1: optional bool a; 2: optional i8 b; 3: optional i16 c; 4: optional i32 d; 5: optional i64 e;
         6: optional binary f; 7: optional list<set<string>> g; 8: optional map<i16, map<TIEID, bool>> h;
       }
       struct TIEID {}`,
    ]).structs;
    const extra = { id: 300, name: 'extra', type: { kind: 'struct', name: 'Future' }, required: true };
    const structs = RIFT_SCHEMA.structs.map((struct) =>
      struct.oneMemberOnly || struct.name === 'TIEID'
        ? struct
        : { ...struct, fields: [extra, ...struct.fields] },
    );
    const later = new ApacheCodec({ ...RIFT_SCHEMA, structs: [...structs, future] });
    const property = fc.property(later.arbitrary('ProtocolPacket'), (value) => {
      const bytes = later.encode('ProtocolPacket', value);
      expect(decodePacket(bytes)).toEqual(apache.decode('ProtocolPacket', bytes));
    });
    holds(property, 100);
  });
});

describe('a reader forgives', () => {
  test.for([
    ['a double', '04 0063 0000000000000000'],
    ['a UUID', `10 0063 ${'ab'.repeat(16)}`],
    ['an empty map without types', '0d 0063 00 00 00000000'],
    ['a known field of another type', '0b 0001 00000001 41'],
    ['the deepest nesting allowed', '0c 0063'.repeat(MAX_NESTING) + '00'.repeat(MAX_NESTING)],
  ])('%s', ([, field]) => {
    expect(readHex('LinkCapabilities', `${field} 02 0002 01 00`)).toEqual({ ipv4_forwarding_capable: true });
  });

  test('a collection of other elements than the schema says', () => {
    const tagsAsI32 = '0e 0003 08 00000002 00000001 00000002';
    expect(readHex('PrefixAttributes', `${tagsAsI32} 08 0002 00000007 00`)).toEqual({ metric: 7 });
    expect(readHex('KeyValueTIEElement', '0d 0001 08 03 00000001 00000005 09 00')).toEqual({ keyvalues: [] });
  });

  test('a purge without its map', () => {
    const node = { level: 1, capabilities: { protocol_minor_version: 0 } };
    const bytes = apache.encode('TIEElement', { node, prefixes: {}, keyvalues: {} });
    expect(read('TIEElement', bytes)).toEqual({
      node: { ...node, neighbors: [] },
      prefixes: { prefixes: [] },
      keyvalues: { keyvalues: [] },
    });
  });

  test('a union whose member it does not know', () => {
    expect(readHex('TIEElement', '0c 0020 00 00')).toEqual({});
    expect(readHex('PacketContent', '0c 0020 00 00')).toEqual({});
  });

  test('a name that is not UTF-8, and keeps a byte order mark', () => {
    const pair = readHex('LinkIDPair', '08 0001 00000001 08 0002 00000002 0b 000b 00000005 efbbbf ff 41 00');
    expect(pair.platform_interface_name).toBe('\ufeff\ufffdA');
  });
});

describe('a reader refuses', () => {
  test('every truncation', () => {
    const property = fc.property(packets, (packet) => {
      const body = encodePacket(packet);
      return body.every((_, length) => outcomeOf(body.subarray(0, length)) === 'malformed');
    });
    holds(property, 40);
  });

  test('every missing required field but the three maps', () => {
    for (const { name, fields } of RIFT_SCHEMA.structs) {
      const [value] = fc.sample(apache.arbitrary(name), { seed: 1, numRuns: 1 });
      for (const field of fields.filter(({ required, type }) => required && type.kind !== 'map')) {
        const bytes = apache.encode(name, { ...value, [field.name]: undefined });
        expect(() => read(name, bytes)).toThrow(`${name} lacks ${field.name}`);
      }
    }
  });

  test.for([
    [
      'a huge list',
      'TIDEPacket',
      '0f 0003 0c 7fffffff 00',
      '2147483647 elements do not fit in the rest of the packet at byte 4',
    ],
    ['a negative count', 'TIREPacket', '0e 0001 0c ffffffff 00', '4294967295 elements'],
    ['a huge map', 'PrefixTIEElement', '0d 0001 0c 0c 7fffffff 00', '2147483647 elements'],
    [
      'a count that is one too many',
      'PrefixAttributes',
      `0e 0003 0a 00000002 ${'00'.repeat(15)}`,
      '2 elements',
    ],
    ['a huge unknown list', 'NodeFlags', '0f 0063 0c 7fffffff 00', '2147483647 elements'],
    ['a list of nothing', 'NodeFlags', '0f 0063 01 7fffffff 00', 'unknown Thrift type 1'],
    ['a huge string', 'LIEPacket', '0b 0001 ffffffff 00', 'cut short at byte 7'],
    ['a huge binary', 'IPv6PrefixType', '0b 0001 7fffffff 00', 'cut short at byte 7'],
    ['an unknown type', 'NodeFlags', '63 0001 00', 'unknown Thrift type 99 at byte 3'],
    ['one level too many', 'NodeFlags', '0c 0063'.repeat(MAX_NESTING + 1), 'nests deeper than 64'],
    ['deep lists', 'NodeFlags', `0f 0063 ${'0f 00000001'.repeat(13_000)}`, 'nests deeper'],
    ['deep maps', 'NodeFlags', `0d 0063 ${'0d 0d 00000001'.repeat(10_000)}`, 'nests deeper'],
    [
      'an address of two families',
      'IPAddressType',
      '08 0001 00000001 0b 0002 00000000 00',
      'several members',
    ],
  ])('%s', ([, name, bytes, message]) => {
    expect(() => readHex(name, bytes)).toThrow(MalformedPacket);
    expect(() => readHex(name, bytes)).toThrow(message);
  });

  test('damaged packets with no other error than MalformedPacket', () => {
    const outcomes = new Set();
    const damage = fc.array(fc.tuple(fc.nat(), fc.nat(255)), { minLength: 1, maxLength: 4 });
    const property = fc.property(packets, damage, (packet, changes) => {
      const body = encodePacket(packet);
      for (const [place, byte] of changes) body[place % body.length] = byte;
      outcomes.add(outcomeOf(body));
    });
    holds(property, 1000);
    expect(outcomes).toEqual(new Set(['decoded', 'malformed']));
  });

  test('without capturing a stack, or taking it from other errors', () => {
    expect(new MalformedPacket('wrong', 3).stack).not.toContain('\n');
    expect(new Error('other').stack).toContain('\n');
  });
});
