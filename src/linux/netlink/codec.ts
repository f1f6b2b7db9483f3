/** The framing of netlink(7): a header, a fixed structure, and attributes, each padded to 4 bytes. */
import type { Family } from '../../net/address.ts';
import { withColons } from '../../text/hex.ts';
import { LITTLE_ENDIAN } from '../addon.ts';

export const NLMSG_NOOP = 1;
export const NLMSG_ERROR = 2;
export const NLMSG_DONE = 3;

const NLM_F_REQUEST = 0x1;
export const NLM_F_ACK = 0x4;
export const NLM_F_DUMP_INTR = 0x10;
export const NLM_F_DUMP = 0x300;
export const NLM_F_REPLACE = 0x100;
const NLM_F_EXCL = 0x200;
export const NLM_F_CREATE = 0x400;
export const NLM_F_APPEND = 0x800;
const NLM_F_CAPPED = 0x100;
const NLMSGERR_ATTR_MSG = 1;

/** `create` fails if the object exists, whoever owns it, and `replace` if it does not. */
export type WriteMode = 'create' | 'replace';
export const MODE_FLAGS = { create: NLM_F_CREATE | NLM_F_EXCL, replace: NLM_F_REPLACE } as const;

export const ADDRESS_FAMILY = { 4: 2, 6: 10 } as const;

export function familyOf(addressFamily: number): Family | undefined {
  if (addressFamily === ADDRESS_FAMILY[4]) return 4;
  return addressFamily === ADDRESS_FAMILY[6] ? 6 : undefined;
}

const HEADER_SIZE = 16;
const NLA_F_NESTED = 0x8000;
const ATTRIBUTE_TYPE_MASK = 0x3fff;
const align = (size: number): number => size + (-size & 3);

/** Encodes requests end to end. Each one's sequence number is its position. */
export class MessageWriter {
  count = 0;
  private bytes = new Uint8Array(4096);
  private view = new DataView(this.bytes.buffer);
  private start = 0;
  private end = 0;

  get size(): number {
    return this.end;
  }

  /** Starts a message whose fixed structure is all zeros. */
  begin(type: number, flags: number, fixedSize: number): this {
    this.start = this.end;
    this.extend(HEADER_SIZE + fixedSize);
    this.view.setUint16(this.start + 4, type, LITTLE_ENDIAN);
    this.view.setUint16(this.start + 6, flags | NLM_F_REQUEST, LITTLE_ENDIAN);
    this.view.setUint32(this.start + 8, this.count++, LITTLE_ENDIAN);
    return this;
  }

  fixed8(offset: number, value: number): this {
    this.bytes[this.start + HEADER_SIZE + offset] = value;
    return this;
  }

  fixed16(offset: number, value: number): this {
    this.view.setUint16(this.start + HEADER_SIZE + offset, value, LITTLE_ENDIAN);
    return this;
  }

  fixed32(offset: number, value: number): this {
    this.view.setUint32(this.start + HEADER_SIZE + offset, value, LITTLE_ENDIAN);
    return this;
  }

  attribute8(type: number, value: number): this {
    const at = this.attribute(type, 1);
    this.bytes[at] = value;
    return this;
  }

  attribute32(type: number, value: number): this {
    const at = this.attribute(type, 4);
    this.view.setUint32(at, value, LITTLE_ENDIAN);
    return this;
  }

  /** From a string with a character for each byte. */
  attributeBytes(type: number, value: string, size: number = value.length): this {
    const at = this.attribute(type, size);
    for (let i = 0; i < size; i++) this.bytes[at + i] = value.charCodeAt(i);
    return this;
  }

  attributeText(type: number, text: string): this {
    return this.attributeBytes(type, Buffer.from(`${text}\0`).toString('latin1'));
  }

  /** An attribute that holds those which `fill` writes. */
  nest(type: number, fill: () => void): this {
    const at = this.attribute(type | NLA_F_NESTED, 0) - 4;
    fill();
    this.view.setUint16(at, this.end - at, LITTLE_ENDIAN);
    return this;
  }

  /** What was written, valid until the next message is begun. */
  take(): Uint8Array {
    const messages = this.bytes.subarray(0, this.end);
    this.count = this.end = 0;
    return messages;
  }

  private attribute(type: number, size: number): number {
    const at = this.extend(4 + size);
    this.view.setUint16(at, 4 + size, LITTLE_ENDIAN);
    this.view.setUint16(at + 2, type, LITTLE_ENDIAN);
    return at + 4;
  }

  private extend(size: number): number {
    const at = this.end;
    this.end += align(size);
    if (this.end > this.bytes.length) {
      const grown = new Uint8Array(2 * this.end);
      grown.set(this.bytes);
      this.bytes = grown;
      this.view = new DataView(grown.buffer);
    }
    for (let i = at; i < this.end; i += 4) this.view.setUint32(i, 0);
    this.view.setUint32(this.start, this.end - this.start, LITTLE_ENDIAN);
    return at;
  }
}

/** A cursor over messages, and over the attributes of the current one. It stops at any that is cut short. */
export class MessageReader {
  type = 0;
  flags = 0;
  sequence = 0;
  /** The port whose request caused the message, or 0 if the kernel acted by itself. */
  port = 0;
  /** Where the fixed structure starts. */
  body = 0;
  /** Where the current attribute's value starts, and its size. */
  value = 0;
  valueSize = 0;

  private readonly view: DataView;
  private size = 0;
  private messageEnd = 0;
  private nextAttributeAt = 0;

  constructor(readonly bytes: Buffer) {
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  }

  /** Starts over, on the first `size` bytes. */
  reset(size: number): this {
    this.size = size;
    this.messageEnd = 0;
    return this;
  }

  next(): boolean {
    const at = align(this.messageEnd);
    const length = at + HEADER_SIZE <= this.size ? this.u32(at) : 0;
    if (length < HEADER_SIZE || at + length > this.size) return false;
    this.type = this.u16(at + 4);
    this.flags = this.u16(at + 6);
    this.sequence = this.u32(at + 8);
    this.port = this.u32(at + 12);
    this.body = at + HEADER_SIZE;
    this.messageEnd = at + length;
    return true;
  }

  /** Moves to the attributes behind a fixed structure, and tells whether that structure is all there. */
  skipFixed(size: number): boolean {
    this.nextAttributeAt = this.body + align(size);
    return this.body + size <= this.messageEnd;
  }

  /** Moves to the next attribute and gives its type, or -1 at the end. */
  nextAttribute(): number {
    const at = this.nextAttributeAt;
    const length = at + 4 <= this.messageEnd ? this.u16(at) : 0;
    if (length < 4 || at + length > this.messageEnd) return -1;
    this.value = at + 4;
    this.valueSize = length - 4;
    this.nextAttributeAt = at + align(length);
    return this.u16(at + 2) & ATTRIBUTE_TYPE_MASK;
  }

  u8(at: number): number {
    return this.bytes[at]!;
  }

  u16(at: number): number {
    return this.view.getUint16(at, LITTLE_ENDIAN);
  }

  u32(at: number): number {
    return this.view.getUint32(at, LITTLE_ENDIAN);
  }

  u64(at: number): bigint {
    return this.view.getBigUint64(at, LITTLE_ENDIAN);
  }

  value32(): number {
    return this.valueSize < 4 ? 0 : this.u32(this.value);
  }

  /** As a string with a character for each byte. */
  valueBytes(): string {
    return this.bytes.toString('latin1', this.value, this.value + this.valueSize);
  }

  /** As a `phys-address` of RFC 6991. */
  valueOctets(): string {
    return withColons(this.bytes.toString('hex', this.value, this.value + this.valueSize));
  }

  /** Reads an attribute that is nested in the current one, if there is one of this type. */
  nested<Value>(type: number, read: () => Value): Value | undefined {
    return this.within(this.value, this.value + this.valueSize, () => {
      let found = this.nextAttribute();
      while (found >= 0 && found !== type) found = this.nextAttribute();
      return found === type ? read() : undefined;
    });
  }

  /** Lets `read` walk over the attributes between two offsets, and then goes on where it was. */
  within<Value>(start: number, end: number, read: () => Value): Value {
    const { messageEnd, nextAttributeAt, value: outer, valueSize } = this;
    this.nextAttributeAt = start;
    this.messageEnd = end;
    const value = read();
    this.messageEnd = messageEnd;
    this.nextAttributeAt = nextAttributeAt;
    this.value = outer;
    this.valueSize = valueSize;
    return value;
  }

  /** All that follows the current attribute, in the same form. */
  rest(): string {
    return this.bytes.toString('latin1', this.nextAttributeAt, this.messageEnd);
  }

  valueText(): string {
    return this.bytes.toString('utf8', this.value, this.value + this.valueSize).split('\0', 1)[0]!;
  }
}

export interface KernelError {
  /** 0 for success. */
  readonly errno: number;
  /** The kernel's own words, where it has any. */
  readonly explanation: string | undefined;
}

/** Of NLMSG_ERROR or NLMSG_DONE. */
export function decodeError(message: MessageReader): KernelError {
  const errno = message.skipFixed(4) ? -message.u32(message.body) | 0 : 0;
  if (message.type === NLMSG_ERROR && message.skipFixed(4 + HEADER_SIZE) && !(message.flags & NLM_F_CAPPED)) {
    message.skipFixed(4 + message.u32(message.body + 4));
  }
  for (let type; (type = message.nextAttribute()) >= 0;) {
    if (type === NLMSGERR_ATTR_MSG) return { errno, explanation: message.valueText() };
  }
  return { errno, explanation: undefined };
}
