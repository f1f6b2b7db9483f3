/** Writes the captures that no tool at hand does: big-endian, damaged, or with chosen fragments. */
import { address } from '../../src/net/address.ts';

export const hex = (text: string) => Buffer.from(text.replaceAll(' ', ''), 'hex');
const bytesOf = (text: string) => Buffer.from(address(text), 'latin1');

export function writer(order: 'BE' | 'LE') {
  const sized =
    (size) =>
    (...values) =>
      Buffer.concat(
        values.map((value) => {
          const bytes = Buffer.alloc(size);
          bytes[`writeUInt${order}`](value, 0, size);
          return bytes;
        }),
      );
  const [u16, u32] = [sized(2), sized(4)];
  const padded = (bytes) => Buffer.concat([bytes, Buffer.alloc(-bytes.length & 3)]);
  const block = (type, ...parts) => {
    const body = padded(Buffer.concat(parts));
    return Buffer.concat([u32(type, body.length + 12), body, u32(body.length + 12)]);
  };
  return {
    u16,
    u32,
    block,
    option: (code, value) => Buffer.concat([u16(code, value.length), padded(value)]),
    section: () => block(0x0a0d0d0a, u32(0x1a2b3c4d), u16(1, 0), Buffer.alloc(8, 0xff)),
    interface: (linkType, ...options) => block(1, u16(linkType, 0), u32(0), ...options),
    packet: (frame, ticks = 0, from = 0) => block(6, u32(from, 0, ticks, frame.length, frame.length), frame),
    /** Frame n has the time n seconds and 5 ticks. */
    pcap: (frames, linkType = 101, magic = 0xa1b2c3d4) =>
      Buffer.concat([
        u32(magic),
        u16(2, 4),
        u32(0, 0, 262_144, linkType),
        ...frames.flatMap((frame, i) => [u32(i + 1, 5, frame.length, frame.length), frame]),
      ]),
  };
}

const { u16, u32 } = writer('BE');
export const { pcap } = writer('LE');

export const udp = (payload: Uint8Array) => Buffer.concat([u16(1000, 2000, payload.length + 8, 0), payload]);

export function ipv4(payload: Buffer, { id = 1, offset = 0, more = false, options = hex('') } = {}) {
  const size = 20 + options.length;
  const header = u16(
    0x4000 + (size << 6),
    size + payload.length,
    id,
    offset / 8 + (more ? 0x2000 : 0),
    0x0111,
    0,
  );
  return Buffer.concat([header, bytesOf('192.0.2.1'), bytesOf('192.0.2.2'), options, payload]);
}

export function ipv6(nextHeader: number, ...parts: Buffer[]) {
  const payload = Buffer.concat(parts);
  const header = u16(0x6000, 0, payload.length, (nextHeader << 8) + 1);
  return Buffer.concat([header, bytesOf('fe80::1'), bytesOf('fe80::2'), payload]);
}

export const fragmentHeader = (nextHeader: number, offset: number, more: boolean) =>
  Buffer.concat([u16(nextHeader << 8, offset + Number(more)), u32(7)]);
