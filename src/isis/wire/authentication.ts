/** TLV 10: clear text (RFC 1195), HMAC-MD5 (RFC 5304) and the HMAC-SHA family (RFC 5310). */
import { createHmac } from 'node:crypto';
import { DIGEST_SIZES, paddedHmac, sameSecret } from '../../protocol/digests.ts';
import type { Key } from '../../protocol/keys.ts';
import { kindOf, LAYOUTS, LSP_FIELD, type Pdu } from './pdu.ts';
import { tlvOffsets } from './read-tlvs.ts';
import { TLV } from './tlvs.ts';
import { type Bytes, number, tlv } from './write-tlvs.ts';

export const SEAL_TYPE = { cleartext: 1, sha: 3, md5: 54 } as const;

export interface Seal {
  readonly type: number;
  /** Only HMAC-SHA has one. */
  readonly keyId?: number;
  /** Where the password or the digest lies in the PDU. */
  readonly at: number;
  readonly end: number;
}

export const sealTypeOf = ({ hash }: Key): number =>
  hash === 'cleartext' || hash === 'md5' ? SEAL_TYPE[hash] : SEAL_TYPE.sha;

/** With the digest still zero. */
export function sealTlv(key: Key | undefined): Bytes {
  if (!key) return [];
  const type = sealTypeOf(key);
  const value = type === SEAL_TYPE.cleartext ? key.secret : new Uint8Array(DIGEST_SIZES[key.hash]);
  return tlv(TLV.authentication, [type, ...(type === SEAL_TYPE.sha ? number(key.id, 2) : []), ...value]);
}

export function readSeal(pdu: Buffer): Seal | undefined {
  const start = tlvOffsets(pdu).find((at) => pdu[at] === TLV.authentication && pdu[at + 1]! > 0);
  if (start === undefined) return undefined;
  const [type, end] = [pdu[start + 2]!, start + 2 + pdu[start + 1]!];
  return type === SEAL_TYPE.sha && end >= start + 5
    ? { type, keyId: pdu.readUInt16BE(start + 3), at: start + 5, end }
    : { type, at: start + 3, end };
}

function digestOf(key: Key, { kind, bytes }: Pick<Pdu, 'kind' | 'bytes'>, { at, end }: Seal): Buffer {
  const text = Buffer.from(bytes).fill(0, at, end);
  // RFC 5304 section 2: these change, or are made later.
  if (kind === 'lsp')
    for (const field of [LSP_FIELD.lifetime, LSP_FIELD.checksum]) text.writeUInt16BE(0, field);
  return key.hash === 'md5' ? createHmac('md5', key.secret).update(text).digest() : paddedHmac(key, text, at);
}

/** The PDU has the key's `sealTlv`, and is otherwise complete. */
export function fillSeal(key: Key, pdu: Pick<Pdu, 'kind' | 'bytes'>): void {
  const seal = readSeal(pdu.bytes)!;
  if (key.hash !== 'cleartext') pdu.bytes.set(digestOf(key, pdu, seal), seal.at);
}

export const couldHaveSealed = (key: Key, { type, keyId }: Seal): boolean =>
  sealTypeOf(key) === type && (type !== SEAL_TYPE.sha || key.id === keyId);

export function isSealedWith(key: Key, pdu: Pdu, seal: Seal): boolean {
  if (!couldHaveSealed(key, seal)) return false;
  return sameSecret(
    pdu.bytes.subarray(seal.at, seal.end),
    key.hash === 'cleartext' ? key.secret : digestOf(key, pdu, seal),
  );
}

/** A copy that may be shown, even of a damaged PDU: a password is zeroed, and it ends where its TLVs make no sense. */
export function withoutPassword(pdu: Uint8Array): Buffer {
  const copy = Buffer.from(pdu);
  let at = Math.min(Math.max(copy[1] ?? 0, 8), 33);
  // If the type and the header's length disagree, either may be right about where the TLVs begin.
  const known = kindOf(copy);
  if (known && LAYOUTS[known.kind].size !== copy[1])
    return copy.subarray(0, Math.min(at, LAYOUTS[known.kind].size));
  for (; at + 2 + (copy[at + 1] ?? 0) <= copy.length; at += 2 + copy[at + 1]!) {
    const isDigest = copy[at + 2] === SEAL_TYPE.sha || copy[at + 2] === SEAL_TYPE.md5;
    if (copy[at] === TLV.authentication && !isDigest && copy[at + 1]! > 0)
      copy.fill(0, at + 3, at + 2 + copy[at + 1]!);
  }
  return copy.subarray(0, at + 2);
}
