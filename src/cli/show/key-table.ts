/** The key-value store of one RIFT instance. */
import { isUtf8 } from 'node:buffer';
import { tableOf } from './cells.ts';
import type { Instance } from './data.ts';

/** The Experimental and Well-Known types have sub-types (RFC 9992 section 2.1). */
function identifierOf(key: number): string {
  return key >>> 24 <= 2 ? `${(key >>> 16) & 0xff}.${key & 0xffff}` : String(key & 0xffffff);
}

function valueOf(base64: string): string {
  const bytes = Buffer.from(base64, 'base64');
  const isText = isUtf8(bytes) && !/\p{Cc}/u.test(bytes.toString());
  return isText ? JSON.stringify(bytes.toString()) : `0x${bytes.toString('hex')}`;
}

export function keyTable({ 'riftd:key-value-store': store }: Instance): string {
  return tableOf(
    ['DIRECTION', 'TYPE', 'IDENTIFIER', 'FROM', 'FOR THIS NODE', 'VALUE'],
    (['south', 'north'] as const).flatMap((direction) =>
      (store?.[direction] ?? [])
        .toSorted((a, b) => a.key - b.key)
        .map(({ key, originator, targeted = true, value }) => [
          direction,
          key >>> 24,
          identifierOf(key),
          originator,
          targeted ? 'yes' : 'no',
          value && valueOf(value),
        ]),
    ),
  );
}
