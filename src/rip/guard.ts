/** One interface's authentication: which keys seal its messages, and which messages pass. */
import type { Host, LogFields } from '../protocol/host.ts';
import { acceptedKey, holds, type Key, type KeyChain, sendingKey } from '../protocol/keys.ts';
import type { Neighbor } from './neighbor.ts';
import { isSealedWith, type Seal } from './wire/authentication.ts';
import { Refusal } from './wire/message.ts';

const KINDS = { none: 'no authentication', password: 'a password', digest: 'a digest' };

/** RFC 4822 section 5.1: while a neighbor still uses an older key, each message also goes out under that. */
export function sendingKeys(chain: KeyChain, neighbors: Iterable<Neighbor>, now: number): Key[] {
  const current = sendingKey(chain, now);
  if (!current) return [];
  const inUse = new Set(Array.from(neighbors, ({ keyId }) => keyId));
  return [...chain.filter((key) => key !== current && inUse.has(key.id) && holds(key.send, now)), current];
}

/** RFC 2453 section 5.2, and RFC 4822 section 2.3.2. */
export function checkSeal(chain: KeyChain, message: Uint8Array, seal: Seal, now: number): void {
  const refuse = (detail: string): never => {
    throw new Refusal('authentication', detail);
  };
  if (chain.length === 0)
    return seal.type === 'none'
      ? undefined
      : refuse(`it has ${KINDS[seal.type]}, and this interface has no key`);
  if (seal.type === 'digest') {
    const key = acceptedKey(chain, seal.keyId, now) ?? refuse(`no valid key has its key ID, ${seal.keyId}`);
    return isSealedWith(key, message, seal)
      ? undefined
      : refuse(`its digest under key ${seal.keyId} is wrong`);
  }
  // A password has no key ID.
  const passwords = chain.filter(({ id, hash }) => hash === 'cleartext' && acceptedKey(chain, id, now));
  if (seal.type === 'none' || passwords.length === 0)
    refuse(`it has ${KINDS[seal.type]}, which this interface does not take`);
  if (!passwords.some((key) => isSealedWith(key, message, seal))) refuse('its password is wrong');
}

/** Logs each key's expiry, as RFC 4822 section 5.1 demands. */
export class ExpiryWatch {
  private readonly told = new Set<string>();

  constructor(
    private readonly host: Host,
    private readonly place: LogFields,
  ) {}

  check(chain: KeyChain): void {
    const now = this.host.clock.wallTime();
    for (const key of chain) {
      const hasSendingEnded = key.send.until <= now;
      const { until } = hasSendingEnded ? key.send : key.accept;
      if (until > now) continue;
      const isLast = key === (hasSendingEnded ? sendingKey(chain, now) : acceptedKey(chain, key.id, now));
      const event = `${key.id} ${until} ${isLast}`;
      if (this.told.has(event)) continue;
      this.told.add(event);
      const message = isLast
        ? 'the last RIPv2 authentication key has expired, and stays in use'
        : 'a RIPv2 authentication key has expired';
      this.host.log.warn({ ...this.place, keyId: key.id }, message);
    }
  }
}
