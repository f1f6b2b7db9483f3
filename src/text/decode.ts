/** Turns a user's file into text, however their editor saved it. */
import { closeSync, openSync, readSync } from 'node:fs';
import { BadInput } from './failure.ts';
import { printable } from './printable.ts';
import { systemErrorText } from './system-error.ts';

export const MEBIBYTE = 1 << 20;
export const MAX_FILE_BYTES = 128 * MEBIBYTE;

export function badInputAt(fileName: string, line: number, cause: string): BadInput {
  return new BadInput(printable(`${fileName}:${line}: ${cause}`));
}

export function readText(path: string): string {
  return decodeText(readBytes(path), path);
}

/** Reads in pieces, because a pipe or a device has no size to check beforehand. */
export function readBytes(path: string): Buffer {
  const pieces: Buffer[] = [];
  let size = 0;
  let descriptor: number | undefined;
  try {
    descriptor = openSync(path, 'r');
    const piece = Buffer.allocUnsafe(MEBIBYTE / 16);
    for (let count; size <= MAX_FILE_BYTES && (count = readSync(descriptor, piece)) > 0; size += count) {
      pieces.push(Buffer.from(piece.subarray(0, count)));
    }
  } catch (error) {
    throw new BadInput(printable(`${path}: cannot be read: ${systemErrorText(error)}`));
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
  if (size > MAX_FILE_BYTES) {
    throw new BadInput(printable(`${path}: larger than the limit of ${MAX_FILE_BYTES / MEBIBYTE} MiB`));
  }
  return Buffer.concat(pieces);
}

/** UTF-8, UTF-16, or what an XML declaration names. A code page that nothing marks is never guessed. */
export function decodeText(bytes: Uint8Array, fileName: string): string {
  const encoding = encodingOf(bytes);
  let decoder: InstanceType<typeof TextDecoder>;
  try {
    decoder = new TextDecoder(encoding, { fatal: true });
  } catch {
    throw badInputAt(fileName, 1, `the encoding ${encoding} is not supported; save the file as UTF-8`);
  }
  try {
    return decoder.decode(bytes);
  } catch {
    const lenient = new TextDecoder(encoding).decode(bytes);
    const line = lenient.slice(0, lenient.indexOf('\ufffd')).split('\n').length;
    throw badInputAt(fileName, line, `not valid ${encoding.toUpperCase()} text; save the file as UTF-8`);
  }
}

function encodingOf(bytes: Uint8Array): string {
  const start = Buffer.from(bytes.subarray(0, 200)).toString('latin1');
  if (/^(\xff\xfe|[^\0]\0)\0\0|^\0\0/.test(start)) return 'UTF-32';
  if (/^(\xff\xfe|[^\0]\0)/.test(start)) return 'utf-16le';
  if (/^(\xfe\xff|\0)/.test(start)) return 'utf-16be';
  // A declaration that could be read byte by byte is not in UTF-16, whatever it says.
  return /^<\?xml[^>]*encoding=["'](?!utf-?(?:8|16))([\w-]+)/i.exec(start)?.[1] ?? 'utf-8';
}

/** Drops byte-order marks, and ends every line with a line feed alone. */
export function normalizeText(text: string): string {
  const bare = text.replace(/^\ufeff+/, '');
  return bare.includes('\r') ? bare.replace(/\r\r\n|\r\n?/g, '\n') : bare;
}
