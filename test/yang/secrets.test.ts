import { join } from 'node:path';
import { expect, test } from 'vitest';
import { checkConfiguration } from '../../src/daemon/check.ts';
import { loadConfiguration } from '../../src/daemon/configuration.ts';
import { schemaRoot } from '../../src/yang/schema.ts';
import { validateText } from '../../src/yang/validate.ts';
import { needs } from '../support/needs.ts';
import { chain, rift } from './snippets.ts';
import { reprint, YANGLINT } from './yanglint.ts';

const source = { file: join(import.meta.dirname, 'samples/rift.yaml'), shorthand: {} };
const SECRETS = /hush|c0:ff/i;

test('what is shown lacks the secrets, and nothing else', async () => {
  const whole = JSON.stringify(await loadConfiguration(source));
  const shown = JSON.stringify((await checkConfiguration(source)).configuration);
  expect(whole).toMatch(SECRETS);
  expect(shown).not.toMatch(SECRETS);
  expect(shown).toBe(whole.replace(/,"key-string":\{[^}]*\}|"key":"hush[^"]*",/g, ''));
});

test('what is shown is still valid for yanglint', async (context) => {
  needs(context, ...YANGLINT);
  const { configuration: shown } = await checkConfiguration(source);
  expect(JSON.parse(reprint([JSON.stringify(shown)], 'json')[0])).toEqual(shown);
});

test.for([
  ['key-string: expected keystring or hexadecimal-string', chain('')],
  [
    'security/key: is missing',
    rift("interfaces: [{name: a, security: {crypto-algorithm: 'riftd:hmac-sha-224'}}]"),
  ],
  ['keystring: expected printable text of 1..1024', chain("key-string: {keystring: ''}")],
])('a key without its secret is refused: %s', ([message, text]) => {
  expect(() => validateText(text, 'a', schemaRoot)).toThrow(message);
});

const block = (value) =>
  `ietf-key-chain:key-chains:\n key-chain:\n - name: c\n   key:\n   - key-id: 1\n     key-string:\n      keystring: ${value}\n`;
const xml = (value) =>
  '<key-chains xmlns="urn:ietf:params:xml:ns:yang:ietf-key-chain"><key-chain><name>c</name><key>' +
  `<key-id>1</key-id><key-string><keystring>${value}</keystring></key-string></key></key-chain></key-chains>`;

test.for([
  chain('key-string: {hexadecimal-string: hush}'),
  chain('key-string: {hexadecimal-string: c0:ff:e}'),
  chain(`key-string: {keystring: ${'hush'.repeat(300)}}`),
  chain('key-string: {keystring: a,hush}'),
  chain('key-string: {keystring:hush}'),
  chain('key-string: hush'),
  rift('interfaces: [{name: a, security: {key: a,hush}}]'),
  ...[
    '"hush\\0"',
    '"\\Uhush-hush"',
    '"\\xhush"',
    '|hush',
    '>hush',
    '*hush',
    '!hush',
    '!a!hush b',
    '@hush',
  ].map(block),
  ...['"a"hush', "'hush", '[hush]', '{hush}', 'a: hush', ']hush', '| hush', '%hush'].map(block),
  ...['a&hush;', 'a&hush', 'a<hush', 'a<hush>', 'a<hush/>', 'a</hush>', 'a<hush:b>'].map(xml),
])('an error does not repeat a mistyped secret: %#', (text) => {
  expect(() => validateText(text, 'a', schemaRoot)).toThrow(/^a:\d+: (?!.*(hu(sh)?\b|c0:ff))/);
});
