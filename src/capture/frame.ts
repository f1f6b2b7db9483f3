/** What the two file formats have in common. */

export interface Frame {
  /** Nanoseconds since 1970. A simple packet block of pcapng has none. */
  readonly time: bigint | undefined;
  /** From the LINKTYPE registry. */
  readonly linkType: number;
  /** The name of a pcapng interface, or else its number. It is somebody else's text. */
  readonly interface: string | undefined;
  /** As many as were captured. */
  readonly bytes: Buffer;
}

/** A file is a sequence of records, each of which begins by telling its size. */
export interface CaptureFormat {
  /** How many bytes `sizeOf` needs of the next record. */
  readonly headSize: number;
  sizeOf(head: Buffer): number;
  /** Not every record is a frame. */
  read(record: Buffer): Frame | undefined;
}

/** A record that makes no sense, after which the next one cannot be found. */
export class DamagedRecord extends Error {}

export const NANOSECONDS_PER_SECOND = 1_000_000_000n;

export interface ByteOrder {
  u16(bytes: Buffer, at: number): number;
  u32(bytes: Buffer, at: number): number;
  i64(bytes: Buffer, at: number): bigint;
}

const BYTE_ORDERS: readonly ByteOrder[] = [
  {
    u16: (bytes, at) => bytes.readUInt16LE(at),
    u32: (bytes, at) => bytes.readUInt32LE(at),
    i64: (bytes, at) => bytes.readBigInt64LE(at),
  },
  {
    u16: (bytes, at) => bytes.readUInt16BE(at),
    u32: (bytes, at) => bytes.readUInt32BE(at),
    i64: (bytes, at) => bytes.readBigInt64BE(at),
  },
];

/** The byte order in which the magic number stands at that place, if it does. */
export function byteOrderOf(bytes: Buffer, at: number, magic: number): ByteOrder | undefined {
  return BYTE_ORDERS.find((order) => order.u32(bytes, at) === magic);
}
