import fc from 'fast-check';
import { expect, test } from 'vitest';
import { compileSchema } from '../../scripts/yang/compile.ts';
import { BadInput } from '../../src/text/failure.ts';
import { SchemaNode } from '../../src/yang/schema-node.ts';
import { schemaRoot } from '../../src/yang/schema.ts';
import { validateText } from '../../src/yang/validate.ts';
import { needs, tool } from '../support/needs.ts';
import { SAMPLES } from './samples.ts';
import { reprint, YANGLINT } from './yanglint.ts';

// yanglint 2.1 reads a 64-bit value with a leading zero as octal, so none here goes above 07.
const VALUES = [
  ...[0, 1, 2, 16, 24, 25, 255, 256, 599, 600, 65535, 65536, 2 ** 31 - 1, 2 ** 32, -1, 1.5, true, false],
  ...[
    '',
    '1',
    'true',
    'a',
    'b a',
    'a a',
    'a-$',
    'a b',
    'eth1',
    'a'.repeat(16),
    'swp[',
    'é',
    '\u0001',
    [null],
    [],
  ],
  ...[
    '0000.0000.0000.0000',
    '0000.0000.0000.00fF',
    '0000.0000.0001',
    'leaf-only',
    'top-of-fabric',
    'infinity',
  ],
  ...['10.0.0.1', '10.0.0.256', '10.0.0.1%eth1', '239.1.1.1', '10.1.2.3/16', '10.0.0.0/33', 'ipv4', 'nsap'],
  ...[
    'FE80:0::1',
    'FF02::1',
    '2001:db8::1',
    '1::2::3',
    '2001:DB8:1::1/48',
    '::/129',
    'blackhole',
    'prohibit',
  ],
  ...['static', 'direct', 'rift', 'ietf-rift:rift', 'riftd:kernel', 'iana-if-type:other', 'circle', 'shape'],
  ...['-1.50', '-1.51', '0.125', '+07', '18446744073709551615', '18446744073709551616', 'YWJj', 'YWI='],
  ...[
    3,
    300,
    301,
    914,
    915,
    10914,
    10915,
    2 ** 24 - 1,
    2 ** 24,
    '0',
    '255',
    '256',
    '16777216',
    'c0:FF',
    'c0:f',
  ],
  ...[
    'public',
    'private',
    'strict',
    'no-checking',
    'links',
    'origins',
    'north',
    'south',
    'leaves',
    'not-set',
  ],
  ...[
    'ietf-key-chain:md5',
    'ietf-key-chain:hmac-sha-1',
    'riftd:hmac-sha-224',
    '127.1',
    '0.1',
    '1.0',
    '1.65536',
  ],
  ...['2026-06-01T00:00:00Z', '2027-01-02T02:00:00+02:00', '2028-02-29T23:59:59.25-08:00', '2027-01-01'],
];

/** The modules cannot demand a secret, or replies would be invalid. */
const MISSING_SECRET =
  /(security[^/]*|authentication(\/level-\d)?)\/key: is missing$|key-string: expected keystring or hexadecimal-string$/;

/** Every place in a tree: the object or array, the key in it, and the schema of what is there. */
function placesOf(holder, schema) {
  if (typeof holder !== 'object' || holder === null || !schema) return [];
  return Object.keys(holder).flatMap((key) => {
    const own = Array.isArray(holder) ? schema : schema.child(key);
    return [{ holder, key, schema: own }, ...placesOf(holder[key], own)];
  });
}

function mutate(tree, root, [kind, ...numbers]) {
  const pick = (items) => items[numbers.pop() % items.length];
  const places = placesOf(tree, root).filter((place) => place.schema);
  if (places.length === 0) return;
  const { holder, key, schema } = pick(places);
  const value = holder[key];
  if (kind === 'remove') {
    if (Array.isArray(holder)) holder.splice(+key, 1);
    else Reflect.deleteProperty(holder, key);
  } else if (typeof value !== 'object' || value === null) {
    const alike = VALUES.filter((other) => typeof other === typeof value);
    holder[key] = pick(kind === 'replace' ? VALUES : alike);
  } else if (Array.isArray(value)) {
    const copy = structuredClone(pick(value) ?? 1);
    if (kind === 'replace' && typeof copy === 'object') copy[schema.keys.at(-1)] = pick(VALUES);
    if (schema.kind !== 'leaf') value.push(copy);
  } else {
    const member = pick([...schema.children.keys(), ...(schema.row.unsupported ?? []), 'unknown']);
    value[member] = structuredClone(
      places.find((place) => place.key === member)?.holder[member] ?? pick(VALUES),
    );
  }
}

function corpusOf(valid, root, size) {
  const number = fc.noBias(fc.nat());
  const mutation = fc.tuple(fc.constantFrom('remove', 'replace', 'vary'), number, number, number);
  const recipes = fc.sample(fc.array(mutation, { minLength: 1, maxLength: 2 }), {
    seed: 9719,
    numRuns: size,
  });
  return [[], ...recipes].map((mutations) => {
    const tree = structuredClone(valid);
    for (const one of mutations) mutate(tree, root, one);
    return JSON.stringify(tree);
  });
}

function verdict(text, root) {
  try {
    return validateText(text, 'a.json', root);
  } catch (error) {
    if (error instanceof BadInput) return error.message;
    throw error;
  }
}

/** Both must take the same configurations, and we must read yanglint's XML as the same data. */
function expectAgreement(corpus, root, source?) {
  const printed = reprint(corpus, 'xml', source);
  let accepted = 0;
  corpus.forEach((text, index) => {
    const ours = verdict(text, root);
    const xml = printed[index];
    if (typeof ours === 'string' && MISSING_SECRET.test(ours)) return;
    if (typeof ours === 'string') return expect.soft(xml, `${ours}\n${text}`).toBeUndefined();
    accepted++;
    // yanglint prints nothing for empty data too.
    expect.soft(validateText(xml ?? '<config/>', 'a.xml', root), text).toEqual(ours);
  });
  expect(accepted / corpus.length).toBeGreaterThan(0.2);
  expect(accepted / corpus.length).toBeLessThan(0.8);
}

test.for(SAMPLES)('riftd and yanglint agree on changes to $name', ({ tree }, context) => {
  needs(context, ...YANGLINT);
  const count = Math.min(1000, Math.max(200, Math.round(JSON.stringify(tree).length / 6)));
  expectAgreement(corpusOf(tree, schemaRoot, count), schemaRoot);
});

test('riftd and yanglint agree on the rest of YANG', (context) => {
  needs(context, tool('yanglint'));
  const source = { folders: [import.meta.dirname], modules: ['sampler'], deviations: [], predicates: {} };
  const root = new SchemaNode(compileSchema(source));
  const top = {
    group: [
      { name: 'a', member: [1, 2] },
      { name: 'b', place: { row: 2 }, member: [24, 25, 255] },
    ],
    pick: { group: 'a', member: 2, loose: 'c' },
    ...{ ratio: '0.5', big: '7', flags: 'a', blob: 'eHl6', shape: 'round', timer: 'infinity' },
    ...{ marked: [null], left: true },
  };
  expectAgreement(corpusOf({ 'sampler:top': top }, root, 1000), root, source);
});
