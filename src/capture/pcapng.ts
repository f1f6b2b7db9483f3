// The pcapng format: blocks of `type:4 size:4 body size:4`. A section header sets the byte order, and
// the interfaces that are described after it set the link type and the clock of their frames.
import {
  type ByteOrder,
  byteOrderOf,
  type CaptureFormat,
  DamagedRecord,
  type Frame,
  NANOSECONDS_PER_SECOND,
} from './frame.ts';

const BLOCK = { section: 0x0a0d0d0a, interface: 1, oldPacket: 2, simplePacket: 3, packet: 6 } as const;
const OPTION = { end: 0, name: 2, resolution: 9, timeOffset: 14 } as const;
const BYTE_ORDER_MAGIC = 0x1a2b3c4d;
const EMPTY_BLOCK_SIZE = 12;
const PACKET_HEADER_SIZE = 20;
const MAX_INTERFACES = 65_536;
const LONGEST_NAME = 256;

interface CaptureInterface {
  name: string;
  linkType: number;
  snapshotLength: number;
  ticksPerSecond: bigint;
  offsetSeconds: bigint;
}

export function pcapngFormat(magicBytes: Buffer): CaptureFormat | undefined {
  const order = byteOrderOf(magicBytes, 0, BLOCK.section);
  return order && new Pcapng(order);
}

function need(body: Buffer, size: number): void {
  if (body.length < size) throw new DamagedRecord('a block is too small for what it holds');
}

class Pcapng implements CaptureFormat {
  readonly headSize = EMPTY_BLOCK_SIZE;
  private interfaces: CaptureInterface[] = [];

  constructor(private order: ByteOrder) {}

  sizeOf(head: Buffer): number {
    // This type reads the same in both orders.
    if (this.order.u32(head, 0) === BLOCK.section) {
      const order = byteOrderOf(head, 8, BYTE_ORDER_MAGIC);
      if (!order) throw new DamagedRecord('a section header lacks its byte-order mark');
      this.order = order;
    }
    const size = this.order.u32(head, 4);
    if (size < EMPTY_BLOCK_SIZE || size % 4 !== 0) throw new DamagedRecord(`no block can have ${size} bytes`);
    return size;
  }

  read(block: Buffer): Frame | undefined {
    const { order } = this;
    if (order.u32(block, block.length - 4) !== block.length) {
      throw new DamagedRecord('the two sizes of a block differ');
    }
    const type = order.u32(block, 0);
    const body = block.subarray(8, -4);
    if (type === BLOCK.packet || type === BLOCK.oldPacket) return this.packet(type, body);
    if (type === BLOCK.simplePacket) return this.simplePacket(body);
    if (type === BLOCK.section) this.beginSection(body);
    if (type === BLOCK.interface) this.addInterface(body);
    return undefined;
  }

  private beginSection(body: Buffer): void {
    need(body, 16);
    const version = this.order.u16(body, 4);
    if (version !== 1) throw new DamagedRecord(`a section has version ${version} instead of 1`);
    this.interfaces = [];
  }

  private addInterface(body: Buffer): void {
    const { order, interfaces } = this;
    need(body, 8);
    if (interfaces.length === MAX_INTERFACES) {
      throw new DamagedRecord(`a section has more than the limit of ${MAX_INTERFACES} interfaces`);
    }
    const added: CaptureInterface = {
      name: String(interfaces.length),
      linkType: order.u16(body, 0),
      snapshotLength: order.u32(body, 4) || Infinity,
      ticksPerSecond: 1_000_000n,
      offsetSeconds: 0n,
    };
    for (const [code, value] of this.options(body.subarray(8))) {
      if (code === OPTION.name) {
        added.name = value.toString('utf8', 0, LONGEST_NAME).split('\0')[0] || added.name;
      } else if (code === OPTION.resolution && value.length === 1) {
        added.ticksPerSecond = (value[0]! & 0x80 ? 2n : 10n) ** BigInt(value[0]! & 0x7f);
      } else if (code === OPTION.timeOffset && value.length === 8) {
        added.offsetSeconds = order.i64(value, 0);
      }
    }
    interfaces.push(added);
  }

  private *options(bytes: Buffer): Generator<[code: number, value: Buffer]> {
    for (let at = 0; at < bytes.length && this.order.u16(bytes, at) !== OPTION.end;) {
      const end = at + 4 + this.order.u16(bytes, at + 2);
      need(bytes, end);
      yield [this.order.u16(bytes, at), bytes.subarray(at + 4, end)];
      at = 4 * Math.ceil(end / 4);
    }
  }

  private interfaceAt(index: number): CaptureInterface {
    const found = this.interfaces[index];
    if (!found) throw new DamagedRecord(`a frame is from interface ${index}, which is not described`);
    return found;
  }

  private packet(type: number, body: Buffer): Frame {
    const { order } = this;
    need(body, PACKET_HEADER_SIZE);
    const from = this.interfaceAt(type === BLOCK.packet ? order.u32(body, 0) : order.u16(body, 0));
    const ticks = (BigInt(order.u32(body, 4)) << 32n) + BigInt(order.u32(body, 8));
    const end = PACKET_HEADER_SIZE + order.u32(body, 12);
    need(body, end);
    return {
      time:
        (ticks * NANOSECONDS_PER_SECOND) / from.ticksPerSecond + from.offsetSeconds * NANOSECONDS_PER_SECOND,
      linkType: from.linkType,
      interface: from.name,
      bytes: body.subarray(PACKET_HEADER_SIZE, end),
    };
  }

  private simplePacket(body: Buffer): Frame {
    need(body, 4);
    const { name, linkType, snapshotLength } = this.interfaceAt(0);
    const end = 4 + Math.min(this.order.u32(body, 0), snapshotLength);
    need(body, end);
    return { time: undefined, linkType, interface: name, bytes: body.subarray(4, end) };
  }
}
