/** The rules of key chains, and of the places that use keys. */
import type { Instance } from './instance.ts';
import type { Predicate } from './predicate.ts';

const HMACS = [
  'ietf-key-chain:hmac-sha-1',
  'riftd:hmac-sha-224',
  'ietf-key-chain:hmac-sha-256',
  'ietf-key-chain:hmac-sha-384',
  'ietf-key-chain:hmac-sha-512',
];

/** Digests that hold the key in their own field, with the size of that. */
const KEYED_DIGESTS: Readonly<Record<string, number>> = {
  'ietf-key-chain:md5': 16,
  'ietf-key-chain:sha-1': 20,
};

const CLEAR_TEXT = 'ietf-key-chain:cleartext';
const NO_HMACS = [...Object.keys(KEYED_DIGESTS), CLEAR_TEXT];

const NOT_FOR_RIP = ['ietf-key-chain:sha-1', 'riftd:hmac-sha-224'];

const KEYS_OF_CHAIN = '/key-chain:key-chains/key-chain:key-chain[key-chain:name = current()]/key-chain:key';

function isOneOf(identities: readonly string[], node = '.'): string {
  return identities
    .map((name) => `derived-from-or-self(${node}, '${name.replace('ietf-', '')}')`)
    .join(' or ');
}

const IS_KEYED_DIGEST = isOneOf(Object.keys(KEYED_DIGESTS), 'key-chain:crypto-algorithm');

function keysOfChain(reference: Instance): readonly Instance[] {
  return reference.select(['/', 'key-chains', { name: 'key-chain', where: { name: [] } }, 'key']);
}

function isKeyedDigest(key: Instance): boolean {
  return key.text('crypto-algorithm')! in KEYED_DIGESTS;
}

function algorithmAmong(identities: readonly string[]): Predicate {
  return {
    expression: isOneOf(identities),
    rule: `this algorithm is not supported; expected one of ${identities.join(', ')}`,
    holds: (node) => identities.includes(node.text()!),
  };
}

function keyFits(algorithm: string): Predicate {
  const bytes = KEYED_DIGESTS[algorithm]!;
  const hexadecimal = 3 * bytes - 1;
  return {
    expression:
      `not(${isOneOf([algorithm])} and (string-length(../key-string/keystring) > ${bytes} or ` +
      `string-length(../key-string/hexadecimal-string) > ${hexadecimal}))`,
    rule: `a key for this algorithm has at most ${bytes} bytes`,
    holds(node) {
      const sizeOf = (leaf: string): number => Buffer.byteLength(node.parent!.text('key-string', leaf) ?? '');
      return (
        node.text() !== algorithm ||
        (sizeOf('keystring') <= bytes && sizeOf('hexadecimal-string') <= hexadecimal)
      );
    },
  };
}

function hasKey(security: Instance): boolean {
  return security.hasAny('key-chain', 'crypto-algorithm');
}

function idsUpTo(highest: number, use: string): Predicate {
  return {
    expression: `not(${KEYS_OF_CHAIN}[key-chain:key-id = 0 or key-chain:key-id > ${highest}])`,
    rule: `a chain of ${use} keys can have only the key IDs 1..${highest}`,
    holds: (node) =>
      keysOfChain(node)
        .map((key) => Number(key.text('key-id')))
        .every((id) => id >= 1 && id <= highest),
  };
}

function periodsOf(lifetime: Instance): Instance[] {
  return [...lifetime.schema.children.values()].flatMap((child) => lifetime.all(child));
}

function hasKeyToCheck(checking: Instance): boolean {
  return checking.value === 'no-checking' || checking.select(['..', 'security']).some(hasKey);
}

export const KEY_PREDICATES: Readonly<Record<string, Predicate>> = {
  isHmac: algorithmAmong(HMACS),
  isChainAlgorithm: algorithmAmong([...NO_HMACS, ...HMACS]),
  isRipAlgorithm: algorithmAmong(
    [CLEAR_TEXT, 'ietf-key-chain:md5', ...HMACS].filter((name) => !NOT_FOR_RIP.includes(name)),
  ),
  isIsisAlgorithm: algorithmAmong([CLEAR_TEXT, 'ietf-key-chain:md5', ...HMACS]),
  md5KeyFits: keyFits('ietf-key-chain:md5'),
  sha1KeyFits: keyFits('ietf-key-chain:sha-1'),
  chainOfHmacs: {
    expression: `not(${KEYS_OF_CHAIN}[${isOneOf(NO_HMACS, 'key-chain:crypto-algorithm')}])`,
    rule: 'this chain has an md5, sha-1 or cleartext key, and that algorithm is not supported by RIFT; expected HMAC keys',
    holds: (node) => keysOfChain(node).every((key) => HMACS.includes(key.text('crypto-algorithm')!)),
  },
  chainForBfd: {
    expression: `not(${KEYS_OF_CHAIN}[key-chain:key-id > 255 or not(${IS_KEYED_DIGEST})])`,
    rule: 'a chain for BFD can have only md5 and sha-1 keys, with the key IDs 0..255',
    holds: (node) =>
      keysOfChain(node).every((key) => isKeyedDigest(key) && Number(key.text('key-id')) <= 255),
  },
  chainForRip: {
    expression: `not(${KEYS_OF_CHAIN}[key-chain:key-id > 255 or ${isOneOf(NOT_FOR_RIP, 'key-chain:crypto-algorithm')}])`,
    rule: 'a chain for RIPv2 can have only the key IDs 0..255, and no sha-1 or hmac-sha-224 key',
    holds: (node) =>
      keysOfChain(node).every(
        (key) => Number(key.text('key-id')) <= 255 && !NOT_FOR_RIP.includes(key.text('crypto-algorithm')!),
      ),
  },
  chainForIsis: {
    expression: `not(${KEYS_OF_CHAIN}[key-chain:key-id > 65535 or ${isOneOf(['ietf-key-chain:sha-1'], 'key-chain:crypto-algorithm')}])`,
    rule: 'a chain for IS-IS can have only the key IDs 0..65535, and no sha-1 key',
    holds: (node) =>
      keysOfChain(node).every(
        (key) =>
          Number(key.text('key-id')) <= 65535 && key.text('crypto-algorithm') !== 'ietf-key-chain:sha-1',
      ),
  },
  outerKeyIds: idsUpTo(2 ** 8 - 1, 'outer'),
  originKeyIds: idsUpTo(2 ** 24 - 1, 'origin'),
  isSharedSecret: {
    expression: "not(security-type = 'public' or shared = 'false')",
    rule: 'only shared secrets are supported: security-type can only be private, and shared only true',
    holds: (node) => node.text('security-type') !== 'public' && node.text('shared') !== 'false',
  },
  securityHasKey: {
    expression: 'key-chain or crypto-algorithm or not(security-type or shared)',
    rule: 'expected a key-chain, or a key and its crypto-algorithm',
    holds: (node) => hasKey(node) || !node.hasAny('security-type', 'shared'),
  },
  checkingHasKey: {
    expression: ". = 'no-checking' or ../security/key-chain or ../security/crypto-algorithm",
    rule: 'has no effect without a key in "security"',
    holds: hasKeyToCheck,
  },
  checkingHasOrInheritsKey: {
    expression:
      ". = 'no-checking' or ../security/key-chain or ../security/crypto-algorithm or ../riftd:inherit = 'true'",
    rule: 'has no effect without a key in "security"',
    holds: (node) => hasKeyToCheck(node) || node.parent!.text('riftd:inherit') === 'true',
  },
  idHasExplicitKey: {
    expression: '../tie-security/crypto-algorithm',
    rule: 'has no effect without an explicit key in "tie-security"; the keys of a chain have their own IDs',
    holds: (node) => node.parent!.text('tie-security', 'crypto-algorithm') !== undefined,
  },
  durationHasStart: {
    expression: 'not(*[duration][not(start-date-time)])',
    rule: 'a duration needs a start-date-time',
    holds: (node) =>
      periodsOf(node).every((period) => period.hasAny('start-date-time') || !period.hasAny('duration')),
  },
  endFollowsStart: {
    expression:
      'not(*[start-date-time][end-date-time]' +
      "[translate(substring(end-date-time, 1, 19), '-T:', '') <= " +
      "translate(substring(start-date-time, 1, 19), '-T:', '')])",
    rule: 'end-date-time must be at least a second after start-date-time',
    holds: (node) =>
      periodsOf(node).every((period) => {
        const secondOf = (leaf: string): string | undefined => period.text(leaf)?.slice(0, 19);
        const [start, end] = [secondOf('start-date-time'), secondOf('end-date-time')];
        return start === undefined || end === undefined || start < end;
      }),
  },
};
