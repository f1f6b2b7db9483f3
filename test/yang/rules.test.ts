import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { schemaRoot } from '../../src/yang/schema.ts';
import { validateText } from '../../src/yang/validate.ts';
import { needs } from '../support/needs.ts';
import { chain, protocols, rift } from './snippets.ts';
import { reprint, YANGLINT } from './yanglint.ts';

const BFD_WITH_CHAIN = protocols(
  "{type: 'ietf-bfd-types:bfdv1', name: b, ietf-bfd:bfd: {ietf-bfd-ip-sh:ip-sh: " +
    '{interfaces: [{interface: e, authentication: {key-chain: c}}]}}}',
);
const SECRET = 'key-string: {keystring: s}';
const EXPLICIT = "key: s, crypto-algorithm: 'ietf-key-chain:hmac-sha-1'";
const [EARLY, LATE] = ["'2027-01-01T00:00:00Z'", "'2027-01-01T00:00:01Z'"];

const global = (text) => rift(`global: {${text}}`);
const origin = (text, beside = '') => global(`tie-security: [{security-type: private, ${text}}], ${beside}`);
const lifetime = (text) => chain(`${SECRET}, lifetime: {send-lifetime: {${text}}}`);
const published = (direction, type, identifier, rest) =>
  rift(
    `'riftd:key-value': [{direction: ${direction}, key-type: ${type}, key-identifier: ${identifier}, ${rest}}]`,
  );
const base64 = (length) => Buffer.alloc(length).toString('base64');

/** Each is a refusal, and a function that makes a refused and a nearly equal valid configuration. */
const RULES = [
  ['no fabric-prefix to advertise', (value) => global(`fabric-prefix-advertise: ${value}`), true, false],
  [
    'without "overload: true"',
    (text) => global(`overload: {immediate-timeout: 1, ${text}}`),
    '',
    'overload: true',
  ],
  ['1..300', (value) => global(`nonce-increasing-interval: ${value}`), 301, 300],
  [
    'algorithm is not supported',
    (name) => chain(SECRET, 1, name),
    'replay-protection-only',
    "'riftd:hmac-sha-224'",
  ],
  ['at most 16 bytes', (size) => chain(`key-string: {keystring: ${'s'.repeat(size)}}`, 1, 'md5'), 17, 16],
  [
    'at most 20 bytes',
    (size) => chain(`key-string: {hexadecimal-string: '${'ab:'.repeat(size - 1)}ab'}`, 1, 'sha-1'),
    21,
    20,
  ],
  ['not supported by RIFT', (name) => chain(SECRET, 1, name) + origin('key-chain: c'), 'sha-1', 'hmac-sha-1'],
  ['only md5 and sha-1 keys', (name) => chain(SECRET, 1, name) + BFD_WITH_CHAIN, 'hmac-sha-1', 'sha-1'],
  ['key IDs 0..255', (id) => chain(SECRET, id, 'md5') + BFD_WITH_CHAIN, 256, 0],
  ['needs a start-date-time', (text) => lifetime(`duration: 1, ${text}`), '', `start-date-time: ${LATE}`],
  [
    'after start-date-time',
    (start) => lifetime(`start-date-time: ${start}, end-date-time: ${LATE}`),
    LATE,
    EARLY,
  ],
  ['IDs 1..16777215', (id) => chain(SECRET, id) + origin('key-chain: c'), 2 ** 24, 2 ** 24 - 1],
  ['no "d" in /key-chains', (name) => chain(SECRET) + origin(`key-chain: ${name}`), 'd', 'c'],
  ['only shared secrets', (value) => origin(`${EXPLICIT}, shared: ${value}`), false, true],
  ['expected a key-chain, or a key', origin, '', EXPLICIT],
  [
    'without an explicit key',
    (text) => chain(SECRET) + origin(text, 'inner-security-key-id: 9'),
    'key-chain: c',
    EXPLICIT,
  ],
  ['an integer 1..255', (type) => published('north', type, 1, 'text: a'), 0, 3],
  ['an integer 1..16777215', (identifier) => published('north', 3, identifier, 'text: a'), 0, 1],
  ['a sub-type 1..255', (identifier) => published('north', 1, identifier, 'text: a'), "'0.1'", "'1.1'"],
  [
    'a sub-identifier 1..65535',
    (identifier) => published('north', 1, identifier, 'text: a'),
    "'1.0'",
    "'1.1'",
  ],
  ['take a sub-type', (type) => published('north', type, 65536, 'text: a'), 2, 3],
  ['other types one number', (type) => published('north', type, "'1.1'", 'text: a'), 3, 2],
  ['only a southbound key', (way) => published(way, 3, 1, 'text: a, targets: [leaves]'), 'north', 'south'],
  [
    'together with system IDs',
    (one) => published('south', 3, 1, `text: a, targets: [${one}, 0000.0000.0000.0001]`),
    'leaves',
    '0000.0000.0000.0002',
  ],
  ['expected value or text', (way) => published(way, 2, "'127.1'", ''), 'north', 'south'],
  ['needs none', (identifier) => published('south', 2, identifier, ''), "'126.1'", "'127.1'"],
  ['1..1000 bytes', (length) => published('north', 3, 1, `value: ${base64(length)}`), 1001, 1000],
  ...[
    ['interfaces', 'name'],
    ["'riftd:interface-pattern'", 'pattern'],
  ].flatMap(([list, key]) => {
    const link = (text) => rift(`${list}: [{${key}: a, ${text}}]`);
    const instance = (name, [lie, flood, linkName = 'a']) =>
      `{name: ${name}, global: {lie-tx-port: ${lie}}, ${list}: [{${key}: ${linkName}, rx-flood-port: ${flood}}]}`;
    const protocol = (name, text) => `{type: 'ietf-rift:rift', name: ${name}, 'ietf-rift:rift': [${text}]}`;
    const first = `{name: q, ${list}: [{${key}: a}]}`;
    const together = (ports) => protocols(protocol('p', `${first}, ${instance('r', ports)}`));
    const apart = (ports) => protocols(`${protocol('o', first)}, ${protocol('p', instance('r', ports))}`);
    return [
      ['IDs 1..255', (id) => chain(SECRET, id) + link('security: {key-chain: c}'), 256, 255],
      ['IDs 1..255', (id) => chain(SECRET, id) + link('security: {key-chain: c}'), 0, 1],
      [
        'only shared secrets',
        (type) => link(`security: {${EXPLICIT}, security-type: ${type}}`),
        'public',
        'private',
      ],
      ['crypto-algorithm: is missing', (text) => link(`security: {${text}}`), 'key: s', EXPLICIT],
      ['without a key', (text) => link(`security-checking: strict, ${text}`), '', `security: {${EXPLICIT}}`],
      ['the same UDP port', together, [914, 2], [1, 2]],
      ['the same UDP port', together, [1, 915], [914, 915, 'b']],
      ['the same UDP port', together, [915, 2], [1, 2]],
      ['the same UDP port', apart, [1, 914], [1, 2]],
    ];
  }),
];

test.for(RULES)('refuses: %s', ([message, make, refused, valid]) => {
  expect(() => validateText(make(refused), 'a', schemaRoot)).toThrow(message);
  expect(validateText(make(valid), 'a', schemaRoot)).not.toEqual({});
});

test('yanglint draws each of those lines in the same place', (context) => {
  needs(context, ...YANGLINT);
  const asJson = (text) =>
    JSON.stringify(parse(text), (member, value) => (member === 'key-id' ? String(value) : value));
  const texts = RULES.flatMap(([, make, refused, valid]) => [make(refused), make(valid)]);
  const printed = reprint(texts.map(asJson), 'json');
  expect(texts.filter((_, index) => (printed[index] === undefined) !== (index % 2 === 0))).toEqual([]);
});

test.for([
  ['expected a time such as', lifetime("start-date-time: '2027-02-29T00:00:00Z'")],
  ['expected a time such as', lifetime("start-date-time: '2027-01-01T00:00:00+99:00'")],
  ['1..1000 bytes', published('north', 3, 1, `text: ${'é'.repeat(501)}`)],
])('refuses what a pattern cannot: %s', ([message, text]) => {
  expect(() => validateText(text, 'a', schemaRoot)).toThrow(message);
});
