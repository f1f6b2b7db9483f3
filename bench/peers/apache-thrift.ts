/**
 * Reads a Prefix TIE with Apache Thrift's TBinaryProtocol, in code like that which Apache's compiler writes. The
 * compiler's own cannot carry RIFT: it makes all of a TIE's prefixes one key.
 */
import { createRequire } from 'node:module';
import type { ProtocolPacket } from '../../src/rift/wire/schema.generated.ts';

interface Protocol {
  readFieldBegin(): { ftype: number; fid: number };
  readMapBegin(): { size: number };
  readByte(): number;
  readI16(): number;
  readI32(): number;
  readI64(): object;
  readBinary(): Buffer;
  skip(type: number): void;
}

const thrift = createRequire(import.meta.url)('thrift') as {
  TFramedTransport: new (bytes: Buffer) => object;
  TBinaryProtocol: new (transport: object) => Protocol;
  toBigInt(value: object): bigint;
};

/** One for each prefix, so these are written out. */
function readNetwork(protocol: Protocol): object {
  let [address, prefixlen]: [unknown?, number?] = [];
  for (let field; (field = protocol.readFieldBegin()).ftype !== STOP;) {
    if (field.fid === 1) address = field.ftype === I32 ? protocol.readI32() >>> 0 : protocol.readBinary();
    else if (field.fid === 2) prefixlen = protocol.readByte() & 0xff;
    else protocol.skip(field.ftype);
  }
  return { address, prefixlen };
}

function readPrefix(protocol: Protocol): object {
  let ipv4prefix, ipv6prefix;
  for (let field; (field = protocol.readFieldBegin()).ftype !== STOP;) {
    if (field.fid === 1) ipv4prefix = readNetwork(protocol);
    else if (field.fid === 2) ipv6prefix = readNetwork(protocol);
    else protocol.skip(field.ftype);
  }
  return { ipv4prefix, ipv6prefix };
}

function readAttributes(protocol: Protocol): object {
  let metric;
  for (let field; (field = protocol.readFieldBegin()).ftype !== STOP;) {
    if (field.fid === 2) metric = protocol.readI32();
    else protocol.skip(field.ftype);
  }
  return { metric };
}

type Reader = (protocol: Protocol) => unknown;

const [STOP, I32] = [0, 8];
const byte: Reader = (protocol) => protocol.readByte();
const i16: Reader = (protocol) => protocol.readI16();
const i32: Reader = (protocol) => protocol.readI32();
const i64: Reader = (protocol) => thrift.toBigInt(protocol.readI64());

function prefixes(protocol: Protocol): object[][] {
  const entries = [];
  for (let left = protocol.readMapBegin().size; left > 0; left--)
    entries.push([readPrefix(protocol), readAttributes(protocol)]);
  return entries;
}

/** For the few that a TIE has once. */
function struct(fields: Record<number, readonly [name: string, read: Reader]>): Reader {
  return (protocol) => {
    const value: Record<string, unknown> = {};
    for (let field; (field = protocol.readFieldBegin()).ftype !== STOP;) {
      const known = fields[field.fid];
      if (known) value[known[0]] = known[1](protocol);
      else protocol.skip(field.ftype);
    }
    return value;
  };
}

const tieId = struct({
  1: ['direction', i32],
  2: ['originator', i64],
  3: ['tietype', i32],
  4: ['tie_nr', i32],
});
const tie = struct({
  1: ['header', struct({ 2: ['tieid', tieId], 3: ['seq_nr', i64] })],
  2: ['element', struct({ 2: ['prefixes', struct({ 1: ['prefixes', prefixes] })] })],
});
const packet = struct({
  1: [
    'header',
    struct({ 1: ['major_version', byte], 2: ['minor_version', i16], 3: ['sender', i64], 4: ['level', byte] }),
  ],
  2: ['content', struct({ 4: ['tie', tie] })],
});

export function decodeWithApache(body: Uint8Array): ProtocolPacket {
  const transport = new thrift.TFramedTransport(Buffer.from(body.buffer, body.byteOffset, body.length));
  return packet(new thrift.TBinaryProtocol(transport)) as ProtocolPacket;
}
