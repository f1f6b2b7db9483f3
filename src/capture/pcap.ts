// The pcap format: a file header, then a header before each frame.
//
//   magic:4 version:4 unused:8 snapshot-length:4 link-type:4
//   seconds:4 fraction:4 captured-length:4 original-length:4 frame
import {
  type ByteOrder,
  byteOrderOf,
  type CaptureFormat,
  type Frame,
  NANOSECONDS_PER_SECOND,
} from './frame.ts';

const FILE_HEADER_SIZE = 24;
const FRAME_HEADER_SIZE = 16;
const VARIANTS = [
  { magic: 0xa1b2c3d4, nanosecondsPerTick: 1000n },
  { magic: 0xa1b23c4d, nanosecondsPerTick: 1n },
];

export function pcapFormat(magicBytes: Buffer): CaptureFormat | undefined {
  for (const { magic, nanosecondsPerTick } of VARIANTS) {
    const order = byteOrderOf(magicBytes, 0, magic);
    if (order) return new Pcap(order, nanosecondsPerTick);
  }
  return undefined;
}

class Pcap implements CaptureFormat {
  readonly headSize = FRAME_HEADER_SIZE;
  /** Known once the file header is read. */
  private linkType: number | undefined;

  constructor(
    private readonly order: ByteOrder,
    private readonly nanosecondsPerTick: bigint,
  ) {}

  sizeOf(head: Buffer): number {
    return this.linkType === undefined ? FILE_HEADER_SIZE : FRAME_HEADER_SIZE + this.order.u32(head, 8);
  }

  read(record: Buffer): Frame | undefined {
    const { order, linkType } = this;
    if (linkType === undefined) {
      // The upper half tells of a frame check sequence, which IP's own length leaves out anyway.
      this.linkType = order.u32(record, 20) & 0xffff;
      return undefined;
    }
    const time =
      BigInt(order.u32(record, 0)) * NANOSECONDS_PER_SECOND +
      BigInt(order.u32(record, 4)) * this.nanosecondsPerTick;
    return { time, linkType, interface: undefined, bytes: record.subarray(FRAME_HEADER_SIZE) };
  }
}
