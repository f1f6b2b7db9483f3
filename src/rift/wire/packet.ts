// The body of a RIFT packet: a ProtocolPacket in Thrift's binary protocol (RFC 9692 section 6.9.3).
import { readProtocolPacket, writeProtocolPacket } from './codec.generated.ts';
import type { ProtocolPacket } from './schema.generated.ts';
import { ThriftReader } from './thrift-reader.ts';
import { ThriftWriter } from './thrift-writer.ts';

const SLAB_SIZE = 8192;
const LARGEST_IN_SLAB = 512;

const writer = new ThriftWriter();
let slab = new ArrayBuffer(SLAB_SIZE);
let slabUsed = 0;

/** An ArrayBuffer costs more than encoding a LIE, so small packets share one. No byte is handed out twice. */
function allocate(size: number): Uint8Array {
  if (size > LARGEST_IN_SLAB) return new Uint8Array(size);
  if (slabUsed + size > SLAB_SIZE) {
    slab = new ArrayBuffer(SLAB_SIZE);
    slabUsed = 0;
  }
  slabUsed += size;
  return new Uint8Array(slab, slabUsed - size, size);
}

/** Throws MalformedPacket. The result shares no memory with `body`. Bytes after the packet are ignored. */
export function decodePacket(body: Uint8Array): ProtocolPacket {
  return readProtocolPacket(new ThriftReader(body));
}

/** The bytes are the caller's to keep, but their `buffer` may hold other packets: never transfer it. */
export function encodePacket(packet: ProtocolPacket): Uint8Array {
  const body = allocate(encodedSize(writeProtocolPacket, packet));
  body.set(writer.written());
  return body;
}

/** How many bytes a generated `write` function makes of a value. */
export function encodedSize<T>(write: (writer: ThriftWriter, value: T) => void, value: T): number {
  writer.clear();
  write(writer, value);
  return writer.size;
}
