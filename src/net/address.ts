export type Family = 4 | 6;
export const FAMILIES: readonly Family[] = [4, 6];

/**
 * An IP address as a string of 4 or 16 characters, one for each byte. Such strings are compact,
 * compare with `===`, serve as map keys and cross threads unchanged.
 */
export type Address = string & { readonly kind: 'Address' };

export function addressFamily(address: Address): Family {
  return address.length === 4 ? 4 : 6;
}

export function addressSize(family: Family): number {
  return family === 4 ? 4 : 16;
}

export function readAddress(bytes: Uint8Array, offset: number, family: Family): Address {
  if (family === 4) {
    return String.fromCharCode(
      bytes[offset]!,
      bytes[offset + 1]!,
      bytes[offset + 2]!,
      bytes[offset + 3]!,
    ) as Address;
  }
  return Reflect.apply(String.fromCharCode, undefined, bytes.subarray(offset, offset + 16)) as Address;
}

export function writeAddress(address: Address, bytes: Uint8Array, offset: number): void {
  for (let i = 0; i < address.length; i++) bytes[offset + i] = address.charCodeAt(i);
}

export function isLinkLocal(address: Address): boolean {
  const [first, second] = [address.charCodeAt(0), address.charCodeAt(1)];
  return address.length === 4 ? first === 169 && second === 254 : first === 0xfe && (second & 0xc0) === 0x80;
}

export function isMulticast(address: Address): boolean {
  return address.length === 4 ? address.charCodeAt(0) >> 4 === 0xe : address.charCodeAt(0) === 0xff;
}

export function isLoopback(address: Address): boolean {
  return address.length === 4 ? address.charCodeAt(0) === 127 : address === '\x01'.padStart(16, '\0');
}

function parseIpv4(text: string): number[] | undefined {
  const parts = text.split('.');
  const valid = parts.length === 4 && parts.every((part) => /^(0|[1-9]\d{0,2})$/.test(part) && +part < 256);
  return valid ? parts.map(Number) : undefined;
}

function parseGroups(text: string, endsAddress: boolean): number[] | undefined {
  if (text === '') return [];
  const groups = text.split(':');
  const ipv4 = endsAddress && text.includes('.') ? parseIpv4(groups.pop()!) : [];
  if (!ipv4 || !groups.every((group) => /^[\da-f]{1,4}$/i.test(group))) return undefined;
  return [...groups.map((group) => parseInt(group, 16)).flatMap((word) => [word >> 8, word & 0xff]), ...ipv4];
}

function parseIpv6(text: string): number[] | undefined {
  const [before = '', after, extra] = text.split('::');
  const head = parseGroups(before, after === undefined);
  if (after === undefined) return head?.length === 16 ? head : undefined;
  const tail = parseGroups(after, true);
  if (!head || !tail || extra !== undefined || head.length + tail.length > 14) return undefined;
  return [...head, ...new Array<number>(16 - head.length - tail.length).fill(0), ...tail];
}

export function parseAddress(text: string): Address | undefined {
  const bytes = text.includes(':') ? parseIpv6(text) : parseIpv4(text);
  return bytes && (String.fromCharCode(...bytes) as Address);
}

/** For text that is known to be right: constants, and values that were validated. */
export function address(text: string): Address {
  const parsed = parseAddress(text);
  if (parsed === undefined) throw new RangeError(`"${text}" is not an IP address`);
  return parsed;
}

/** IPv6 is written as RFC 5952 asks. */
export function formatAddress(value: Address): string {
  const byte = (index: number): number => value.charCodeAt(index);
  if (value.length === 4) return `${byte(0)}.${byte(1)}.${byte(2)}.${byte(3)}`;
  const groups = Array.from({ length: 8 }, (_, i) => ((byte(2 * i) << 8) | byte(2 * i + 1)).toString(16));
  let [gapStart, gapLength, zeros] = [0, 0, 0];
  groups.forEach((group, index) => {
    zeros = group === '0' ? zeros + 1 : 0;
    if (zeros > gapLength) [gapStart, gapLength] = [index + 1 - zeros, zeros];
  });
  if (gapLength < 2) return groups.join(':');
  return `${groups.slice(0, gapStart).join(':')}::${groups.slice(gapStart + gapLength).join(':')}`;
}

export const UNSPECIFIED: Readonly<Record<Family, Address>> = { 4: address('0.0.0.0'), 6: address('::') };
