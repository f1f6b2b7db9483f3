/** Reads the value of one TLV, and never past its end. */
import { type Address, addressSize, type Family, readAddress } from '../../net/address.ts';
import type { RawTlv } from './tlvs.ts';

export class BadValue extends Error {}

export class Cursor {
  constructor(
    readonly bytes: Buffer,
    private at: number = 0,
    private readonly end: number = bytes.length,
  ) {}

  get left(): number {
    return this.end - this.at;
  }

  /** Gives where the bytes begin. */
  skip(size: number): number {
    if (size > this.left) throw new BadValue('it is cut short');
    return (this.at += size) - size;
  }

  number(size: number): number {
    return this.bytes.readUIntBE(this.skip(size), size);
  }

  take(size: number): Buffer {
    return this.bytes.subarray(this.skip(size), this.at);
  }

  hex(size: number): string {
    return this.bytes.toString('hex', this.skip(size), this.at);
  }

  address(family: Family): Address {
    return readAddress(this.bytes, this.skip(addressSize(family)), family);
  }

  /** Up to the end. */
  all<Item>(read: (cursor: Cursor) => Item): Item[] {
    const items: Item[] = [];
    while (this.left > 0) items.push(read(this));
    return items;
  }

  subTlvs(size: number): RawTlv[] {
    return new Cursor(this.bytes, this.skip(size), this.at).all((inner) => ({
      type: inner.number(1),
      value: inner.take(inner.number(1)),
    }));
  }
}
