/** Which keys seal and check which PDUs (RFC 5310 section 3.2). */
import { acceptedKey, type KeyChain, sendingKey } from '../protocol/keys.ts';
import type { IsisInstance } from './instance.ts';
import { couldHaveSealed, isSealedWith, readSeal, SEAL_TYPE, sealTypeOf } from './wire/authentication.ts';
import type { Level } from './wire/ids.ts';
import { LSP_FIELD, type Pdu } from './wire/pdu.ts';
import { tlvOffsets } from './wire/read-tlvs.ts';
import { TLV } from './wire/tlvs.ts';
import type { Envelope } from './wire/write-pdu.ts';

/** RFC 5304 section 2, with what RFC 6232 adds. */
const ALLOWED_IN_PURGE: readonly number[] = [TLV.authentication, TLV.purgeOriginator, TLV.hostname];
const TYPE_NAMES: Readonly<Partial<Record<number, string>>> = {
  [SEAL_TYPE.cleartext]: 'a password',
  [SEAL_TYPE.md5]: 'HMAC-MD5',
  [SEAL_TYPE.sha]: 'HMAC-SHA',
};

export function envelopeOf(
  { config, host }: IsisInstance,
  level: Level,
  keys: KeyChain = config.at[level].keys,
): Envelope {
  return { level, maximumAreas: config.maximumAreas, key: sendingKey(keys, host.clock.wallTime()) };
}

export interface AuthenticationFault {
  readonly reason: 'authentication' | 'authentication-type';
  readonly detail: string;
}

/** Without keys everything passes (RFC 1142 section 7.3.15.1). */
export function authenticationFault(
  keys: KeyChain,
  pdu: Pdu,
  wallTime: number,
): AuthenticationFault | undefined {
  if (keys.length === 0) return undefined;
  const { kind, bytes } = pdu;
  const seal = readSeal(bytes);
  if (!seal || keys.every((key) => sealTypeOf(key) !== seal.type)) {
    const found = seal
      ? (TYPE_NAMES[seal.type] ?? `authentication of type ${seal.type}`)
      : 'no authentication';
    return {
      reason: 'authentication-type',
      detail: `it has ${found}, and ${TYPE_NAMES[sealTypeOf(keys[0]!)]} is expected`,
    };
  }
  const wrong = (detail: string): AuthenticationFault => ({ reason: 'authentication', detail });
  const candidates = keys.filter((key) => couldHaveSealed(key, seal) && acceptedKey(keys, key.id, wallTime));
  if (candidates.length === 0)
    return wrong(`no key${seal.keyId === undefined ? '' : ` with the ID ${seal.keyId}`} is accepted now`);
  if (!candidates.some((key) => isSealedWith(key, pdu, seal)))
    return wrong('it was sealed with another secret');
  // The digest leaves out the lifetime, so anybody could turn an LSP into a purge.
  const isPurge =
    kind === 'lsp' && seal.type !== SEAL_TYPE.cleartext && bytes.readUInt16BE(LSP_FIELD.lifetime) === 0;
  return isPurge && tlvOffsets(bytes).some((at) => !ALLOWED_IN_PURGE.includes(bytes[at]!))
    ? wrong('it is a purge with a body')
    : undefined;
}
