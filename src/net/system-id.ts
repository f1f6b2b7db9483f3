/** A 64-bit RIFT system ID. Zero is illegal (RFC 9692 section 7.2). */
export type SystemId = bigint;

const LARGEST = 2n ** 64n - 1n;

/** Takes decimal, `0x` hexadecimal, or the dotted form of RFC 9719. */
export function parseSystemId(text: string): SystemId | undefined {
  const number = /^[\da-f]{4}(\.[\da-f]{4}){3}$/i.test(text) ? `0x${text.replaceAll('.', '')}` : text;
  if (!/^(\d{1,20}|0x[\da-f]{1,16})$/i.test(number)) return undefined;
  const id = BigInt(number);
  return id > 0n && id <= LARGEST ? id : undefined;
}

export function formatSystemId(id: SystemId): string {
  return id
    .toString(16)
    .padStart(16, '0')
    .replace(/(.{4})(?!$)/g, '$1.');
}
