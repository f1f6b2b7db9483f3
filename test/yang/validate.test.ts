import { expect, test } from 'vitest';
import { schemaRoot } from '../../src/yang/schema.ts';
import { validateText } from '../../src/yang/validate.ts';
import { protocols, rift } from './snippets.ts';

const PROTOCOL = '/ietf-routing:routing/control-plane-protocols/control-plane-protocol';
const RIFT = `${PROTOCOL}[type='ietf-rift:rift'][name='p']/ietf-rift:rift[name='r']`;

const route = (text) =>
  protocols(
    `{type: static, name: s, static-routes: {'ietf-ipv6-unicast-routing:ipv6': {route: [{destination-prefix: '::/0', ${text}}]}}}`,
  );
const kernelXml = (text) =>
  `<routing xmlns="urn:ietf:params:xml:ns:yang:ietf-routing">\n<kernel xmlns="urn:riftd:yang:riftd">\n${text}</kernel></routing>`;

test('an error gives file, line, path and what was expected', () => {
  expect(() => validateText(rift('global: {configured-level: 25}'), 'a.yaml', schemaRoot)).toThrow(
    `a.yaml:5: ${RIFT}/global/configured-level: expected an integer 0..24, found "25"`,
  );
});

test.for([
  ['unknown member "sytem-id"; did you mean "system-id"?', rift('global: {sytem-id: 1}')],
  ['did you mean "riftd:node-name"?', rift('global: {node-name: a}')],
  ['did you mean "ietf-routing:routing"?', 'routing:'],
  ['did you mean "leaf-only"?', rift('global: {node-capabilities: {hierarchy-indications: leaf}}')],
  ['did you mean "ietf-rift:rift"?', protocols('{type: rift, name: p}')],
  ['"router-id" is not supported by riftd', 'ietf-routing:routing: {router-id: 192.0.2.1}'],
  ['"node-level" is not configuration', rift('global: {node-level: 1}')],
  ['not all zero', rift('global: {system-id: 0000.0000.0000.0000}')],
  ['600..604800, found "599"', rift('global: {adjusted-lifetime: 599}')],
  ['an IPv4 multicast address', rift('global: {tx-lie-multicast-addr: {ipv4: 10.0.0.1}}')],
  [
    'contradicts',
    rift('global: {configured-level: 1, node-capabilities: {hierarchy-indications: leaf-only}}'),
  ],
  ['expected a list, found a map', rift('interfaces: {name: eth1}')],
  ['the key "name" is missing', rift('interfaces: [{cost: 1}]')],
  ['"cost" is given twice', rift("interfaces: [{name: a, cost: 1, 'ietf-rift:cost': 2}]")],
  ['duplicate entry', rift("'riftd:prefix': [{prefix: 10.0.0.0/8}, {prefix: 10.0.0.1/8}]")],
  ['a second protocol of this type', protocols('{type: static, name: a}, {type: static, name: b}')],
  ['this type of protocol is not supported', protocols('{type: direct, name: a}')],
  [
    'only in a protocol of type ietf-rift:rift',
    protocols("{type: static, name: a, 'ietf-rift:rift': [{name: r}]}"),
  ],
  ['next-hop: expected outgoing-interface, next-hop-address', route('')],
  ['expected at least one entry', route('next-hop: {next-hop-list: {}}')],
  ['expected an outgoing-interface or', route('next-hop: {next-hop-list: {next-hop: [{index: a}]}}')],
  ['needs an outgoing-interface', route("next-hop: {next-hop-address: 'FE80::1'}")],
  ['cannot be given together', route("next-hop: {next-hop-address: '1::1', special-next-hop: blackhole}")],
  ['unknown member "\\u{1b}[2J"', '"\\e[2J": 1'],
  ['a:3: /ietf-routing:routing/riftd:kernel/metric: expected an integer', kernelXml('<metric>x</metric>')],
  ['a:3: /ietf-routing:routing/riftd:kernel: unknown member "metrik"', kernelXml('<metrik\n>1</metrik>')],
  ['a:4: <metric>: given twice, first on line 3', kernelXml('<metric>1</metric>\n<metric>1</metric>')],
  ['the attribute "operation" is not supported', kernelXml('<metric operation="delete">1</metric>')],
  ['<kernel>: expected elements, found text', kernelXml('1')],
  ['a:3: unexpected close tag', kernelXml('<metric>')],
  ['nested more than 64', '<a>'.repeat(100_000)],
  ['<routing>: has no namespace', '<routing/>'],
  ['did you mean "urn:riftd:yang:riftd"?', '<kernel xmlns="urn:rift:yang:riftd"/>'],
  ['a:2: a DTD is not allowed', '<?xml version="1.0"?>\n<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>'],
])('refuses: %s', ([message, text]) => {
  expect(() => validateText(text, 'a', schemaRoot)).toThrow(message);
});

test('only JSON minds quotes', () => {
  const text = '{"ietf-routing:routing": {"riftd:kernel": {"metric": "7"}}}';
  const tree = { 'ietf-routing:routing': { 'riftd:kernel': { metric: 7 } } };
  expect(() => validateText(text, 'a.json', schemaRoot)).toThrow('JSON needs this value without quotes');
  expect(validateText(text, 'a.yaml', schemaRoot)).toEqual(tree);
  const xml = `<config xmlns="urn:ietf:params:xml:ns:netconf:base:1.0">${kernelXml('<metric>\n 7\n</metric>')}</config>`;
  expect(validateText(xml, 'a.xml', schemaRoot)).toEqual(tree);
});

test('free text, which may be a secret, is not quoted in an error', () => {
  const text = rift(`global: {'riftd:node-name': ${'s'.repeat(65)}}`);
  expect(() => validateText(text, 'a', schemaRoot)).toThrow(/expected printable text of 1..64 characters$/);
});

test('the schema knows state, actions and notifications by their member names', () => {
  const find = (path) => path.split('/').reduce((node, member) => node.child(member), schemaRoot);
  const interfaces = `${PROTOCOL.slice(1)}/ietf-rift:rift/interfaces`;
  expect(find(interfaces)).toMatchObject({ kind: 'list', module: 'ietf-rift', config: true, keys: ['name'] });
  expect(find(`${interfaces}/neighbors/riftd:name`)).toMatchObject({
    name: 'name',
    module: 'riftd',
    config: false,
  });
  expect(find(`${interfaces}/clear-all-neighbors`)).toMatchObject({ kind: 'action', config: false });
  expect(find('ietf-rift:error-set').kind).toBe('notification');
  expect(find(`${interfaces}/fault`)).toBeUndefined();
});

test.for(['', '# only a note\n'])('a file with nothing in it is refused: %j', (text) => {
  expect(() => validateText(text, 'a.yaml', schemaRoot)).toThrow('a.yaml:1: the file is empty');
});
