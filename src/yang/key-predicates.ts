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

function hasKey(security: Instance): boolean {
  return security.hasAny('key-chain', 'crypto-algorithm');
}

function idsUpTo(highest: number, use: string): Predicate {
  return {
    expression:
      'not(/key-chain:key-chains/key-chain:key-chain[key-chain:name = current()]' +
      `/key-chain:key[key-chain:key-id = 0 or key-chain:key-id > ${highest}])`,
    rule: `a chain of ${use} keys can have only the key IDs 1..${highest}`,
    holds: (node) =>
      node
        .select(['/', 'key-chains', { name: 'key-chain', where: { name: [] } }, 'key', 'key-id'])
        .every(({ value }) => Number(value) >= 1 && Number(value) <= highest),
  };
}

function periodsOf(lifetime: Instance): Instance[] {
  return [...lifetime.schema.children.values()].flatMap((child) => lifetime.all(child));
}

export const KEY_PREDICATES: Readonly<Record<string, Predicate>> = {
  isHmac: {
    expression: HMACS.map((name) => `derived-from-or-self(., '${name.replace('ietf-', '')}')`).join(' or '),
    rule: `this algorithm is not supported; expected one of ${HMACS.join(', ')}`,
    holds: (node) => HMACS.includes(node.text()!),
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
    holds: (node) => node.value === 'no-checking' || node.select(['..', 'security']).some(hasKey),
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
