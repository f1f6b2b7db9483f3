import { MalformedPacket } from './malformed.ts';
import { STOP, WireType } from './wire-type.ts';

/** Returned in place of a count when a collection held other types than the schema says. */
export const SKIPPED = -1;

/** How deep an unknown field may nest. The schema itself has no recursion, and reaches about ten. */
export const MAX_NESTING = 64;

/** The fewest bytes that a value of each type takes; for a scalar, its size. */
const SMALLEST_SIZE: Readonly<Partial<Record<number, number>>> = {
  [WireType.bool]: 1,
  [WireType.i8]: 1,
  [WireType.double]: 8,
  [WireType.i16]: 2,
  [WireType.i32]: 4,
  [WireType.i64]: 8,
  [WireType.string]: 4,
  [WireType.struct]: 1,
  [WireType.map]: 6,
  [WireType.set]: 5,
  [WireType.list]: 5,
  [WireType.uuid]: 16,
};

const FIELD_NUMBER_SIZE = 2;
const utf8 = new TextDecoder('utf-8', { ignoreBOM: true });

/** Reads Thrift's binary protocol from bytes that nobody vouches for. Integers are unsigned. */
export class ThriftReader {
  // The generated readers take tags and integers straight from these three.
  readonly view: DataView;
  readonly end: number = 0;
  offset = 0;
  private readonly bytes: Uint8Array;

  constructor(bytes: Uint8Array) {
    this.bytes = bytes;
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    this.end = bytes.length;
  }

  fail(reason: string, offset: number = this.offset): never {
    throw new MalformedPacket(reason, offset);
  }

  cutShort(offset: number): never {
    return this.fail('the packet is cut short', offset);
  }

  u32(): number {
    return this.view.getUint32(this.take(4));
  }

  u64(): bigint {
    return this.view.getBigUint64(this.take(8));
  }

  /** Invalid UTF-8 becomes U+FFFD: a garbled name is no reason to lose a TIE. */
  string(): string {
    const start = this.take(this.u32());
    return utf8.decode(this.bytes.subarray(start, this.offset));
  }

  /** A copy. Most are IPv6 addresses, for which a loop beats making a view to copy from. */
  binary(): Uint8Array {
    const length = this.u32();
    const start = this.take(length);
    const copy = new Uint8Array(length);
    for (let i = 0; i < length; i++) copy[i] = this.bytes[start + i]!;
    return copy;
  }

  /** Begins a list or a set, and returns its count or SKIPPED. */
  list(elementType: number): number {
    const start = this.offset;
    const found = this.u8();
    const count = this.count(found);
    return found === elementType || count === 0 ? count : this.skipFrom(start, WireType.list);
  }

  /** Begins a map, and returns its count or SKIPPED. */
  map(keyType: number, valueType: number): number {
    const start = this.offset;
    const foundKey = this.u8();
    const foundValue = this.u8();
    const count = this.count(foundKey, foundValue);
    const expected = foundKey === keyType && foundValue === valueType;
    return expected || count === 0 ? count : this.skipFrom(start, WireType.map);
  }

  /** Passes over a field that a later minor version added (RFC 9692 section 7.1). */
  skipField(type: number): void {
    this.skip(type, 1);
  }

  /** Claims the next bytes, and returns where they start. */
  private take(size: number): number {
    const start = this.offset;
    if (size > this.end - start) this.cutShort(start);
    this.offset = start + size;
    return start;
  }

  private u8(): number {
    return this.view.getUint8(this.take(1));
  }

  private smallestSize(type: number): number {
    return SMALLEST_SIZE[type] ?? this.fail(`unknown Thrift type ${type}`);
  }

  /** Refuses a count that the rest of the packet cannot hold, before anything is allocated for it. */
  private count(type: number, valueType?: number): number {
    const count = this.u32();
    if (count === 0) return 0;
    const size = this.smallestSize(type) + (valueType === undefined ? 0 : this.smallestSize(valueType));
    if (count * size > this.end - this.offset) {
      this.fail(`${count} elements do not fit in the rest of the packet`, this.offset - 4);
    }
    return count;
  }

  private skipFrom(start: number, type: number): number {
    this.offset = start;
    this.skip(type, 1);
    return SKIPPED;
  }

  private skip(type: number, depth: number): void {
    if (depth > MAX_NESTING) this.fail(`an unknown field nests deeper than ${MAX_NESTING} levels`);
    if (type === WireType.struct) {
      for (let fieldType = this.u8(); fieldType !== STOP; fieldType = this.u8()) {
        this.take(FIELD_NUMBER_SIZE);
        this.skip(fieldType, depth + 1);
      }
    } else if (type === WireType.map) {
      const keyType = this.u8();
      const valueType = this.u8();
      for (let left = this.count(keyType, valueType); left > 0; left--) {
        this.skip(keyType, depth + 1);
        this.skip(valueType, depth + 1);
      }
    } else if (type === WireType.list || type === WireType.set) {
      const elementType = this.u8();
      for (let left = this.count(elementType); left > 0; left--) this.skip(elementType, depth + 1);
    } else {
      this.take(type === WireType.string ? this.u32() : this.smallestSize(type));
    }
  }
}
