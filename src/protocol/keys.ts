/** Shared secrets and their lifetimes (RFC 8177), for any protocol. */

/** `cleartext` is sent as it is. */
export type HashName = 'cleartext' | 'md5' | 'sha1' | 'sha224' | 'sha256' | 'sha384' | 'sha512';

/** Wall time, in milliseconds since 1970. */
export interface Period {
  readonly from: number;
  readonly until: number;
}

export const ALWAYS: Period = { from: -Infinity, until: Infinity };

export interface Key {
  readonly id: number;
  /** The protocol decides how it is keyed, and validation sees that the chain's algorithm says the same. */
  readonly hash: HashName;
  readonly secret: Uint8Array;
  readonly send: Period;
  readonly accept: Period;
}

export type KeyChain = readonly Key[];

export const holds = ({ from, until }: Period, now: number): boolean => from <= now && now < until;

function highest(keys: KeyChain, rank: (key: Key) => number): Key | undefined {
  return keys.toSorted((a, b) => rank(b) - rank(a) || b.id - a.id)[0];
}

/**
 * Of the valid keys, the one that became so last. When none is valid the nearest stays in use, because
 * both alternatives are worse: sending without a key, and cutting the fabric apart.
 */
export function sendingKey(chain: KeyChain, now: number): Key | undefined {
  if (chain.length <= 1) return chain[0];
  const valid = chain.filter(({ send }) => holds(send, now));
  const expired = chain.filter(({ send }) => send.until <= now);
  return (
    highest(valid, ({ send }) => send.from) ??
    highest(expired, ({ send }) => send.until) ??
    highest(chain, ({ send }) => -send.from)
  );
}

export function acceptedKey(chain: KeyChain, id: number, now: number): Key | undefined {
  const key = chain.find((each) => each.id === id);
  if (!key || holds(key.accept, now)) return key;
  const isLastResort = !chain.some(({ accept }) => holds(accept, now)) && key === sendingKey(chain, now);
  return isLastResort ? key : undefined;
}
