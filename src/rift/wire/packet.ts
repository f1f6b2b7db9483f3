// The body of a RIFT packet: a ProtocolPacket in Thrift's binary protocol (RFC 9692 section 6.9.3).
import { readProtocolPacket, writeProtocolPacket } from './codec.generated.ts';
import type { ProtocolPacket } from './schema.generated.ts';
import { ThriftReader } from './thrift-reader.ts';
import { ThriftWriter } from './thrift-writer.ts';

const writer = new ThriftWriter();

/** Throws MalformedPacket. The result shares no memory with `body`. Bytes after the packet are ignored. */
export function decodePacket(body: Uint8Array): ProtocolPacket {
  return readProtocolPacket(new ThriftReader(body));
}

/** The bytes are valid only until the next encoding: a buffer of their own would cost more than a LIE does. */
export function encodeForSending(packet: ProtocolPacket): Uint8Array {
  encodedSize(writeProtocolPacket, packet);
  return writer.written();
}

export function encodePacket(packet: ProtocolPacket): Uint8Array {
  return encodeForSending(packet).slice();
}

/** How many bytes a generated `write` function makes of a value. */
export function encodedSize<T>(write: (writer: ThriftWriter, value: T) => void, value: T): number {
  writer.clear();
  write(writer, value);
  return writer.size;
}
