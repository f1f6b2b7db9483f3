import { type Address, addressSize, type Family, formatAddress, parseAddress } from './address.ts';

/**
 * A prefix as a string: the bytes of its address, host bits zero, then its length.
 * Within a family, string order puts a prefix just before those that it covers.
 */
export type Prefix = string & { readonly kind: 'Prefix' };

export function prefixFamily(value: Prefix): Family {
  return value.length === 5 ? 4 : 6;
}

export function prefixLength(value: Prefix): number {
  return value.charCodeAt(value.length - 1);
}

export function prefixAddress(value: Prefix): Address {
  return value.slice(0, -1) as Address;
}

/** Writes the 4 or 16 address bytes. */
export function writePrefixAddress(value: Prefix, bytes: Uint8Array, offset: number): void {
  for (let i = 0; i < value.length - 1; i++) bytes[offset + i] = value.charCodeAt(i);
}

/** Clears the host bits, as does every function here that makes a prefix. */
export function ipv4Prefix(bits: number, length: number): Prefix {
  const kept = length === 0 ? 0 : bits & (-1 << (32 - length));
  return String.fromCharCode(
    kept >>> 24,
    (kept >>> 16) & 0xff,
    (kept >>> 8) & 0xff,
    kept & 0xff,
    length,
  ) as Prefix;
}

function byteMask(length: number, index: number): number {
  return (0xff00 >> Math.max(0, Math.min(8, length - 8 * index))) & 0xff;
}

const SCRATCH_CODES = { 4: Array.from({ length: 5 }, () => 0), 6: Array.from({ length: 17 }, () => 0) };

/** Reads only the bytes that `length` reaches into. */
export function readPrefix(bytes: Uint8Array, offset: number, family: Family, length: number): Prefix {
  const codes = SCRATCH_CODES[family];
  const size = addressSize(family);
  for (let i = 0; i < size; i++) codes[i] = 8 * i < length ? bytes[offset + i]! & byteMask(length, i) : 0;
  codes[size] = length;
  return String.fromCharCode(...codes) as Prefix;
}

/** The prefix of the given length around an address; by default its host route. */
export function prefixOf(value: Address, length: number = 8 * value.length): Prefix {
  const codes: number[] = [];
  for (let i = 0; i < value.length; i++) codes.push(value.charCodeAt(i) & byteMask(length, i));
  return String.fromCharCode(...codes, length) as Prefix;
}

export function covers(outer: Prefix, inner: Prefix): boolean {
  const length = prefixLength(outer);
  return (
    outer.length === inner.length &&
    length <= prefixLength(inner) &&
    prefixOf(prefixAddress(inner), length) === outer
  );
}

export function parsePrefix(text: string): Prefix | undefined {
  const [, addressText = '', length = ''] = /^([^/]+)\/(\d{1,3})$/.exec(text) ?? [];
  const parsed = parseAddress(addressText);
  return parsed !== undefined && +length <= 8 * parsed.length ? prefixOf(parsed, +length) : undefined;
}

/** For text that is known to be right: constants, and values that were validated. */
export function prefix(text: string): Prefix {
  const parsed = parsePrefix(text);
  if (parsed === undefined) throw new RangeError(`"${text}" is not an IP prefix`);
  return parsed;
}

export function formatPrefix(value: Prefix): string {
  return `${formatAddress(prefixAddress(value))}/${prefixLength(value)}`;
}

export const DEFAULT_PREFIX: Readonly<Record<Family, Prefix>> = { 4: prefix('0.0.0.0/0'), 6: prefix('::/0') };

/** The prefix and those that cover it, longest first, as far as they are longer than `length`. */
export function* coversLongerThan(value: Prefix, length: number): Generator<Prefix> {
  for (let each = prefixLength(value); each > length; each--) yield prefixOf(prefixAddress(value), each);
}
