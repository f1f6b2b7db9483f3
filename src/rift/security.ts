/** Fingerprints (RFC 9692 section 6.9.3), made and checked. */
import { createHmac, timingSafeEqual } from 'node:crypto';
import { DIGEST_SIZES } from '../protocol/digests.ts';
import { acceptedKey, type Key, sendingKey } from '../protocol/keys.ts';
import type { Security } from './config.ts';
import type { Fingerprint, Signer } from './wire/envelope.ts';
import { UNDEFINED_SECURITYKEY_ID } from './wire/schema.generated.ts';

export function signerOf({ id, hash, secret }: Key): Signer {
  return {
    keyId: id,
    fingerprintSize: DIGEST_SIZES[hash],
    sign: (covered) => createHmac(hash, secret).update(covered).digest(),
  };
}

export function currentSigner({ keys }: Security, wallTime: number): Signer | undefined {
  const key = sendingKey(keys, wallTime);
  return key && signerOf(key);
}

export function isValidFingerprint({ value, covered }: Fingerprint, key: Key): boolean {
  return value.length === DIGEST_SIZES[key.hash] && timingSafeEqual(value, signerOf(key).sign(covered));
}

/** Why a fingerprint does not pass, if it does not. */
export function fingerprintFault(
  fingerprint: Fingerprint,
  { keys, checking }: Security,
  wallTime: number,
): string | undefined {
  if (keys.length === 0 || checking === 'no-checking') return undefined;
  const { keyId } = fingerprint;
  if (keyId === UNDEFINED_SECURITYKEY_ID) return checking === 'strict' ? 'it has no fingerprint' : undefined;
  const key = acceptedKey(keys, keyId, wallTime);
  if (!key) return checking === 'permissive' ? undefined : `key ${keyId} is not accepted here`;
  return isValidFingerprint(fingerprint, key) ? undefined : `its fingerprint does not match key ${keyId}`;
}
