/** From validated `ietf-key-chain` data (RFC 8177) to key chains. */
import type { ConfigTree, Entry, KeyChainData, Member } from '../yang/config-tree.ts';
import { millisecondsOf } from '../yang/date-and-time.ts';
import { ALWAYS, type HashName, type Key, type KeyChain, type Period } from './keys.ts';

/** By name. */
export type KeyChains = ReadonlyMap<string, KeyChain>;

type KeyData = Entry<KeyChainData, 'key'>;
type PeriodData = Member<Member<KeyData, 'lifetime'>, 'send-lifetime'>;

export function keyChainDataOf(tree: ConfigTree): readonly KeyChainData[] {
  return tree['ietf-key-chain:key-chains']?.['key-chain'] ?? [];
}

export function keyChainsOf(tree: ConfigTree): KeyChains {
  return new Map(keyChainDataOf(tree).map((chain) => [chain.name, keysOf(chain)]));
}

export function keysOf(chain: KeyChainData): KeyChain {
  const toleranceMs = (chain['accept-tolerance']?.duration ?? 0) * 1000;
  return (chain.key ?? []).map((key) => keyOf(key, toleranceMs));
}

/** A key that stands in a protocol's own settings, and so has no lifetime. */
export function explicitKey(id: number, algorithm: string, text: string): Key {
  return { id, hash: hashOf(algorithm), secret: bytesOf(text, 'utf8'), send: ALWAYS, accept: ALWAYS };
}

/** The keys of a protocol's `key-chain`, or of its `key` and `crypto-algorithm`. There may be none. */
export function keysFrom(
  data: { readonly 'key-chain'?: string; readonly key?: string; readonly 'crypto-algorithm'?: string } = {},
  explicitId: number = 1,
  chains: KeyChains,
): KeyChain {
  const { 'key-chain': chain, 'crypto-algorithm': algorithm, key } = data;
  if (chain !== undefined) return chains.get(chain)!;
  return algorithm === undefined ? [] : [explicitKey(explicitId, algorithm, key!)];
}

/** A copy, because a small Buffer shares its memory with others, and all of that would cross threads. */
export function bytesOf(text: string, encoding: 'utf8' | 'hex' | 'base64'): Uint8Array {
  return new Uint8Array(Buffer.from(text, encoding));
}

function keyOf(data: KeyData, toleranceMs: number): Key {
  const { keystring, 'hexadecimal-string': hexadecimal } = data['key-string']!;
  const both = data.lifetime?.['send-accept-lifetime'];
  const accept = periodOf(both ?? data.lifetime?.['accept-lifetime']);
  return {
    id: Number(data['key-id']),
    hash: hashOf(data['crypto-algorithm']),
    secret: hexadecimal ? bytesOf(hexadecimal.replaceAll(':', ''), 'hex') : bytesOf(keystring!, 'utf8'),
    send: periodOf(both ?? data.lifetime?.['send-lifetime']),
    accept: { from: accept.from - toleranceMs, until: accept.until + toleranceMs },
  };
}

/** Validation lets through only the identities `cleartext`, `md5`, `sha-1` and `hmac-sha-N`. */
function hashOf(algorithm: string): HashName {
  return algorithm.replace(/^.*:(hmac-)?|-/g, '') as HashName;
}

function periodOf(data: PeriodData = {}): Period {
  const { 'start-date-time': start, 'end-date-time': end, duration } = data;
  const from = start === undefined ? ALWAYS.from : millisecondsOf(start);
  if (duration !== undefined) return { from, until: from + duration * 1000 };
  return { from, until: end === undefined ? ALWAYS.until : millisecondsOf(end) };
}
