/** The password of RFC 2453 section 4.1, and the digests of RFC 4822. */
import { createHash } from 'node:crypto';
import { DIGEST_SIZES, paddedHmac, sameSecret } from '../../protocol/digests.ts';
import type { Key } from '../../protocol/keys.ts';
import { checkBody, ENTRY_SIZE, HEADER_SIZE, Refusal, withHeader } from './message.ts';
import { RIPV2 } from './ripv2.ts';

const AT = { marker: 4, type: 6, password: 8, packetLength: 8, keyId: 10, digestLength: 11, sequence: 12 };
const MARKER = 0xffff;
const [PASSWORD, CRYPTOGRAPHIC] = [2, 3];
const TRAILER = Uint8Array.of(0xff, 0xff, 0, 1);
const BODY_AT = HEADER_SIZE + ENTRY_SIZE;
/** Of a password, and of a key for MD5. */
export const SHORT_KEY_SIZE = 16;
/** Older routers read no more. */
const LARGEST_MESSAGE = 512;

/** What a message says of its authentication. */
export type Seal = { readonly body: Uint8Array } & (
  | { readonly type: 'none' | 'password' }
  | { readonly type: 'digest'; readonly keyId: number; readonly sequence: number; readonly digestAt: number }
);

const padded = ({ secret }: Key): Buffer => Buffer.concat([secret], SHORT_KEY_SIZE);

function digestOf(key: Key, message: Uint8Array, at: number): Buffer {
  if (key.hash !== 'md5') return paddedHmac(key, message, at);
  return createHash('md5').update(message.subarray(0, at)).update(padded(key)).digest();
}

export function entriesBeside(key: Key): number {
  const trailer = key.hash === 'cleartext' ? 0 : TRAILER.length + DIGEST_SIZES[key.hash];
  return Math.floor((LARGEST_MESSAGE - BODY_AT - trailer) / ENTRY_SIZE);
}

export function sealed(command: number, body: Uint8Array, key: Key, sequence: number): Buffer {
  const size = DIGEST_SIZES[key.hash];
  const trailer = size > 0 ? [TRAILER, new Uint8Array(size)] : [];
  const message = withHeader(command, RIPV2.version, new Uint8Array(ENTRY_SIZE), body, ...trailer);
  message.writeUInt16BE(MARKER, AT.marker);
  message.writeUInt16BE(size > 0 ? CRYPTOGRAPHIC : PASSWORD, AT.type);
  if (size === 0) {
    message.set(padded(key), AT.password);
    return message;
  }
  message.writeUInt16BE(BODY_AT + body.length, AT.packetLength);
  message.set([key.id, size], AT.keyId);
  message.writeUInt32BE(sequence, AT.sequence);
  message.set(digestOf(key, message, message.length - size), message.length - size);
  return message;
}

export function readSeal(bytes: Uint8Array): Seal {
  const message = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  if (message.length < BODY_AT || message.readUInt16BE(AT.marker) !== MARKER)
    return { type: 'none', body: checkBody(message.subarray(HEADER_SIZE)) };
  const type = message.readUInt16BE(AT.type);
  if (type === PASSWORD) return { type: 'password', body: checkBody(message.subarray(BODY_AT)) };
  if (type !== CRYPTOGRAPHIC)
    throw new Refusal('authentication', `it has the unknown authentication type ${type}`);
  const end = message.readUInt16BE(AT.packetLength);
  if (end < BODY_AT || !message.subarray(end, end + TRAILER.length).equals(TRAILER))
    throw new Refusal('malformed', `it has no authentication trailer at byte ${end}`);
  return {
    type: 'digest',
    body: checkBody(message.subarray(BODY_AT, end)),
    keyId: message[AT.keyId]!,
    sequence: message.readUInt32BE(AT.sequence),
    digestAt: end + TRAILER.length,
  };
}

/** The stated length of the digest is covered by it, and not read: for MD5 many routers count the trailer in. */
export function isSealedWith(key: Key, message: Uint8Array, seal: Seal): boolean {
  if (seal.type === 'digest')
    return (
      key.hash !== 'cleartext' &&
      sameSecret(message.subarray(seal.digestAt), digestOf(key, message, seal.digestAt))
    );
  return (
    seal.type === 'password' &&
    key.hash === 'cleartext' &&
    sameSecret(message.subarray(AT.password, BODY_AT), padded(key))
  );
}
