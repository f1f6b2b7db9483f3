/** The HMAC that RIPv2 (RFC 4822 section 2.5) and IS-IS (RFC 5310 section 3.3) share. */
import { createHash, createHmac, timingSafeEqual } from 'node:crypto';
import type { HashName, Key } from './keys.ts';

export const DIGEST_SIZES: Readonly<Record<HashName, number>> = {
  cleartext: 0,
  md5: 16,
  sha1: 20,
  sha224: 28,
  sha256: 32,
  sha384: 48,
  sha512: 64,
};

const APAD = Uint8Array.of(0x87, 0x8f, 0xe1, 0xf3);

/** Of a packet whose digest, at `at`, counts as Apad. Unlike in RFC 2104, a key longer than a digest is hashed. */
export function paddedHmac({ hash, secret }: Key, packet: Uint8Array, at: number): Buffer {
  const size = DIGEST_SIZES[hash];
  return createHmac(hash, secret.length > size ? createHash(hash).update(secret).digest() : secret)
    .update(packet.subarray(0, at))
    .update(Buffer.alloc(size, APAD))
    .update(packet.subarray(at + size))
    .digest();
}

export function sameSecret(a: Uint8Array, b: Uint8Array): boolean {
  return a.length === b.length && timingSafeEqual(a, b);
}
