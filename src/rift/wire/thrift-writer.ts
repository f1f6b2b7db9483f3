const utf8 = new TextEncoder();
/** UTF-8 never needs more bytes than this for one UTF-16 code unit. */
const BYTES_PER_CODE_UNIT = 3;

/** Writes Thrift's binary protocol into a buffer that grows, and that is meant to be reused. */
export class ThriftWriter {
  private bytes = new Uint8Array(2048);
  private view = new DataView(this.bytes.buffer);
  private offset = 0;

  get size(): number {
    return this.offset;
  }

  /** A view of what was written, valid until the next write. */
  written(): Uint8Array {
    return this.bytes.subarray(0, this.offset);
  }

  clear(): void {
    this.offset = 0;
  }

  /** Begins a field, given as `type << 16 | number`. */
  tag(tag: number): void {
    const at = this.take(3);
    this.view.setUint8(at, tag >> 16);
    this.view.setUint16(at + 1, tag);
  }

  bool(value: boolean): void {
    this.u8(value ? 1 : 0);
  }

  u8(value: number): void {
    const at = this.take(1);
    this.view.setUint8(at, value);
  }

  u16(value: number): void {
    const at = this.take(2);
    this.view.setUint16(at, value);
  }

  u32(value: number): void {
    const at = this.take(4);
    this.view.setUint32(at, value);
  }

  u64(value: bigint): void {
    const at = this.take(8);
    this.view.setBigUint64(at, value);
  }

  string(value: string): void {
    const at = this.take(4 + BYTES_PER_CODE_UNIT * value.length);
    const { written } = utf8.encodeInto(value, this.bytes.subarray(at + 4));
    this.view.setUint32(at, written);
    this.offset = at + 4 + written;
  }

  binary(value: Uint8Array): void {
    this.u32(value.length);
    const at = this.take(value.length);
    this.bytes.set(value, at);
  }

  /** Begins a list or a set. */
  list(elementType: number, count: number): void {
    this.u8(elementType);
    this.u32(count);
  }

  map(keyType: number, valueType: number, count: number): void {
    this.u8(keyType);
    this.list(valueType, count);
  }

  /** Claims the next bytes, and returns where they start. It may replace `bytes` and `view`. */
  private take(size: number): number {
    const start = this.offset;
    this.offset = start + size;
    if (this.offset > this.bytes.length) this.grow();
    return start;
  }

  private grow(): void {
    const larger = new Uint8Array(2 * this.offset);
    larger.set(this.bytes);
    this.bytes = larger;
    this.view = new DataView(larger.buffer);
  }
}
