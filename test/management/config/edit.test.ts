import fc from 'fast-check';
import { expect, test } from 'vitest';
import { changesBetween, describeChange } from '../../../src/management/config/diff.ts';
import { applyEdit, applyEdits, valueAt } from '../../../src/management/config/edit.ts';
import { parseDataPath } from '../../../src/management/restconf/uri.ts';
import { SAMPLES } from '../../yang/samples.ts';

const STATIC = '/ietf-routing:routing/control-plane-protocols/control-plane-protocol=static,s/static-routes';
const ROUTE = `${STATIC}/ietf-ipv6-unicast-routing:ipv6/route=2001%3ADB8%3A0%3A%3A%2F32`;
const STATEMENT =
  '/ietf-routing-policy:routing-policy/policy-definitions/policy-definition=p/statements/statement';
const edit = (tree, operation, path, value?, position?) =>
  applyEdit(tree, { operation, path: parseDataPath(path), value, position });
const at = (tree, path) => valueAt(tree, parseDataPath(path));

test('an edit makes its ancestors with canonical keys, and displaces the other cases of a choice', () => {
  const first = edit({}, 'merge', `${ROUTE}/next-hop/special-next-hop`, 'blackhole');
  const second = edit(first, 'merge', ROUTE, { 'next-hop': { 'outgoing-interface': 'eth1' } });
  expect(at(second, ROUTE)).toEqual({
    'destination-prefix': '2001:db8::/32',
    'next-hop': { 'outgoing-interface': 'eth1' },
  });
  expect(at(first, `${ROUTE}/next-hop`)).toEqual({ 'special-next-hop': 'blackhole' });
  expect(at(edit(second, 'delete', ROUTE), STATIC)).toBeUndefined();
  expect(edit({}, 'remove', ROUTE)).toEqual({});
});

test.for([
  ['data-exists', 'create', ROUTE, {}],
  ['data-missing', 'delete', `${ROUTE}/description`],
  ['invalid-value', 'merge', ROUTE, { 'destination-prefix': '::/0' }],
  ['invalid-value', 'replace', `${ROUTE}/destination-prefix`, '::/0'],
  ['invalid-value', 'delete', `${ROUTE}/destination-prefix`],
  ['invalid-value', 'merge', '/ietf-routing:routing/ribs', {}],
])('%s answers %s %s', ([tag, ...words]) => {
  expect(() => edit(edit({}, 'create', ROUTE), ...words)).toThrow(expect.objectContaining({ tag }));
});

test('entries go where they are put', () => {
  let tree = edit({}, 'create', `${STATEMENT}=a`);
  tree = edit(tree, 'create', `${STATEMENT}=b`, {}, { where: 'first' });
  tree = edit(tree, 'create', `${STATEMENT}=c`, {}, { where: 'after', keys: ['b'] });
  tree = edit(tree, 'move', `${STATEMENT}=a`, undefined, { where: 'before', keys: ['c'] });
  tree = edit(tree, 'replace', `${STATEMENT}=b`, {});
  expect(at(tree, STATEMENT).map(({ name }) => name)).toEqual(['b', 'a', 'c']);
});

test('the changes between two trees turn one into the other', () => {
  const thinned = (value, dice) => {
    if (Array.isArray(value))
      return value.filter(() => dice.next().value > 0).map((each) => thinned(each, dice));
    if (typeof value !== 'object' || !value) return value;
    return Object.fromEntries(Object.entries(value).map(([member, each]) => [member, thinned(each, dice)]));
  };
  const trees = fc
    .tuple(fc.constantFrom(...SAMPLES), fc.infiniteStream(fc.nat(8)))
    .map(([{ tree }, dice]) => thinned(tree, dice));
  const property = fc.property(trees, trees, (from, to) => {
    const edits = changesBetween(from, to).map(({ path, after }) => ({
      operation: after === undefined ? 'remove' : 'replace',
      path,
      value: after,
    }));
    expect(changesBetween(applyEdits(from, edits), to)).toEqual([]);
  });
  fc.assert(property, { seed: 4, numRuns: 100 });
});

test('a change shows that a secret changed, and not what it is', () => {
  const KEY = '/ietf-key-chain:key-chains/key-chain=c/key=1/key-string/keystring';
  const [first, second] = ['hunter2', 'hunter3'].map((secret) => edit({}, 'merge', KEY, secret));
  const shown = [...changesBetween({}, first), ...changesBetween(first, second)].map(describeChange);
  expect(shown.map(({ operation }) => operation)).toEqual(['create', 'replace']);
  expect(JSON.stringify(shown)).not.toContain('hunter');
});
