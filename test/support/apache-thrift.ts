// Apache Thrift's TBinaryProtocol, steered by the parsed schema. It shares no code with our codecs.
import fc from 'fast-check';
import thrift from 'thrift';
import { loadRiftSchema, type Schema, type Type } from '../../scripts/thrift/schema.ts';

const { Type: T } = thrift.Thrift;
const TYPE_CODES = {
  bool: T.BOOL,
  i8: T.BYTE,
  i16: T.I16,
  i32: T.I32,
  i64: T.I64,
  string: T.STRING,
  binary: T.STRING,
  struct: T.STRUCT,
  list: T.LIST,
  set: T.SET,
  map: T.MAP,
};
const code = (type: Type) => TYPE_CODES[type.kind];

export const RIFT_SCHEMA = loadRiftSchema();

export class ApacheCodec {
  private readonly structs;

  constructor(schema: Schema = RIFT_SCHEMA) {
    this.structs = new Map(schema.structs.map((struct) => [struct.name, struct]));
  }

  /** Writes the fields that the value has, whether or not the schema requires others. */
  encode(name: string, value): Uint8Array {
    let frame;
    const transport = new thrift.TFramedTransport(undefined, (flushed) => (frame = flushed));
    this.write(new thrift.TBinaryProtocol(transport), { kind: 'struct', name }, value);
    transport.flush();
    return new Uint8Array(frame.subarray(4));
  }

  decode(name: string, bytes: Uint8Array) {
    const transport = new thrift.TFramedTransport(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length));
    return this.read(new thrift.TBinaryProtocol(transport), { kind: 'struct', name });
  }

  /** Valid values of a struct, over the whole unsigned range of each integer. */
  arbitrary(name: string) {
    const { fields, oneMemberOnly } = this.structs.get(name);
    const members = fields.map((field) => [field.name, this.arbitraryOf(field.type)]);
    if (oneMemberOnly) return fc.oneof(...members.map(([key, member]) => fc.record({ [key]: member })));
    const requiredKeys = fields.filter((field) => field.required).map((field) => field.name);
    return fc.record(Object.fromEntries(members), { requiredKeys });
  }

  private arbitraryOf(type: Type) {
    switch (type.kind) {
      case 'bool':
        return fc.boolean();
      case 'i8':
        return fc.nat(0xff);
      case 'i16':
        return fc.nat(0xffff);
      case 'i32':
        return fc.integer({ min: 0, max: 0xffffffff });
      case 'i64':
        return fc.bigInt(0n, 2n ** 64n - 1n);
      case 'string':
        return fc.string({ unit: 'binary' });
      case 'binary':
        return fc.uint8Array({ maxLength: 20 });
      case 'struct':
        return this.arbitrary(type.name);
      case 'map':
        return fc.array(fc.tuple(this.arbitraryOf(type.key), this.arbitraryOf(type.value)), { maxLength: 4 });
      default:
        return fc.array(this.arbitraryOf(type.element), { maxLength: 4 });
    }
  }

  private write(protocol, type: Type, value) {
    switch (type.kind) {
      case 'bool':
        return protocol.writeBool(value);
      case 'i8':
        return protocol.writeByte((value << 24) >> 24);
      case 'i16':
        return protocol.writeI16((value << 16) >> 16);
      case 'i32':
        return protocol.writeI32(value | 0);
      case 'i64':
        return protocol.writeI64(thrift.fromBigInt(BigInt.asIntN(64, value)));
      case 'string':
        return protocol.writeString(value);
      case 'binary':
        return protocol.writeBinary(Buffer.from(value));
      case 'struct':
        for (const field of this.structs.get(type.name).fields) {
          if (value[field.name] === undefined) continue;
          protocol.writeFieldBegin(field.name, code(field.type), field.id);
          this.write(protocol, field.type, value[field.name]);
        }
        return protocol.writeFieldStop();
      case 'map':
        protocol.writeMapBegin(code(type.key), code(type.value), value.length);
        return value.forEach(([key, entry]) => {
          this.write(protocol, type.key, key);
          this.write(protocol, type.value, entry);
        });
      default:
        protocol[type.kind === 'set' ? 'writeSetBegin' : 'writeListBegin'](code(type.element), value.length);
        return value.forEach((element) => this.write(protocol, type.element, element));
    }
  }

  private read(protocol, type: Type) {
    switch (type.kind) {
      case 'bool':
        return protocol.readBool();
      case 'i8':
        return protocol.readByte() & 0xff;
      case 'i16':
        return protocol.readI16() & 0xffff;
      case 'i32':
        return protocol.readI32() >>> 0;
      case 'i64':
        return BigInt.asUintN(64, thrift.toBigInt(protocol.readI64()));
      case 'string':
        return protocol.readString();
      case 'binary':
        return new Uint8Array(protocol.readBinary());
      case 'struct':
        return this.readStruct(protocol, this.structs.get(type.name).fields);
      case 'map':
        return Array.from({ length: protocol.readMapBegin().size }, () => [
          this.read(protocol, type.key),
          this.read(protocol, type.value),
        ]);
      default: {
        const { size } = type.kind === 'set' ? protocol.readSetBegin() : protocol.readListBegin();
        return Array.from({ length: size }, () => this.read(protocol, type.element));
      }
    }
  }

  private readStruct(protocol, fields) {
    const value = {};
    for (;;) {
      const { ftype, fid } = protocol.readFieldBegin();
      if (ftype === T.STOP) return value;
      const field = fields.find(({ id, type }) => id === fid && code(type) === ftype);
      if (field) value[field.name] = this.read(protocol, field.type);
      else protocol.skip(ftype);
    }
  }
}
