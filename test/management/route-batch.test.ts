import fc from 'fast-check';
import { expect, test } from 'vitest';
import { splitRouteBatch } from '../../src/management/restconf/route-batch.ts';
import { prefix } from '../../src/net/prefix.ts';

const PATH = [{ member: 'ietf-i2rs-rib:route-add' }];
const TAILS = [{ a: 1 }, { a: 12 }, { a: { b: '}"{é' } }, {}];

const routesOf = (kinds) =>
  kinds.map((kind, n) => ({
    'route-index': String(7 * n),
    match:
      kind < 4
        ? { ipv4: { 'dest-ipv4-prefix': `${n % 256}.255.${n >> 8}.9/${n % 33}` } }
        : { ipv6: { 'dest-ipv6-prefix': `2001:DB8:${n}::/48` } },
    ...TAILS[kind % 4],
  }));
const textOf = (routes, indent = 0) =>
  JSON.stringify({ input: { routes: { 'route-list': routes }, 'rib-name': 'é' } }, null, indent);

function split(text: string, size = 65_536) {
  const bytes = Buffer.from(text);
  return splitRouteBatch(
    PATH,
    Array.from({ length: Math.ceil(bytes.length / size) }, (_, n) =>
      bytes.subarray(n * size, (n + 1) * size),
    ),
  );
}

test('a batch holds the same routes as its JSON, however that is spaced and cut', () => {
  const kinds = fc.array(fc.nat(7), { minLength: 400, maxLength: 1500, size: 'max' });
  const property = fc.property(
    kinds,
    fc.nat(2),
    fc.integer({ min: 50, max: 70_000 }),
    (list, indent, size) => {
      const routes = routesOf(list);
      const { body, batch } = split(textOf(routes, indent), size);
      const { input } = JSON.parse(body.toString());
      const samples = input.routes['route-list'];
      expect([input['rib-name'], samples.length]).toEqual(['é', new Set(list).size]);
      const gist = ({ a, match }) => [a, Object.keys(match)];
      expect(Array.from(batch.templates, (which) => gist(samples[which]))).toEqual(routes.map(gist));
      expect(Array.from(batch.indexes, String)).toEqual(routes.map((route) => route['route-index']));
      expect(batch.prefixes).toBe(
        routes.map(({ match }) => prefix(Object.values(match.ipv4 ?? match.ipv6)[0])).join(''),
      );
    },
  );
  fc.assert(property, { seed: 5, numRuns: 15 });
});

test.for([
  ['"2100"', '"7"'],
  ['44.255.1.9', '44.256.1.9'],
  ['44.255.1.9', '044.255.1.9'],
  ['1.9/3"', '1.9/33"'],
  ['DB8:301::', 'DB8::301::'],
  ['"2100"', '2100'],
  ['}]', '},]'],
])('%s spoilt to %s is left to the validator', ([right, wrong]) => {
  const text = textOf(routesOf(Array.from({ length: 400 }, (_, n) => 4 * (n % 2))));
  expect(split(text)).toBeDefined();
  expect(split(text.replace(right, wrong))).toBeUndefined();
});
