/** Values of attributes, as strings with a character for each byte. */
import { LITTLE_ENDIAN } from '../addon.ts';

export function bigEndian(value: number, size: 2 | 4): string {
  const bytes = Buffer.alloc(size);
  bytes.writeUIntBE(value, 0, size);
  return bytes.toString('latin1');
}

export function hostEndian(value: number, size: 2 | 4): string {
  const bytes = bigEndian(value, size);
  return LITTLE_ENDIAN ? [...bytes].reverse().join('') : bytes;
}

/** From hexadecimal with colons. */
export function octets(text: string): string {
  return Buffer.from(text.replaceAll(':', ''), 'hex').toString('latin1');
}

/** RFC 3032 section 2.1, with only the labels and the bottom of the stack set. */
export function labelStack(labels: readonly number[] = []): string {
  return labels
    .map((label, at) => bigEndian(label * 0x1000 + (at === labels.length - 1 ? 0x100 : 0), 4))
    .join('');
}

/** A netlink attribute with its padding, or nothing for an empty value. */
export function attribute(type: number, value: string): string {
  if (value === '') return '';
  return hostEndian(4 + value.length, 2) + hostEndian(type, 2) + value + '\0'.repeat(-value.length & 3);
}
