import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { escapeXml } from '../../src/text/markup.ts';
import { answerQuery } from '../../src/management/answer.ts';
import { xmlOfPath } from '../../src/management/xml-text.ts';
import { parseXml } from '../../src/text/xml.ts';
import { schemaRoot } from '../../src/yang/schema.ts';
import { withoutSecrets } from '../../src/yang/secrets.ts';
import { validateText } from '../../src/yang/validate.ts';
import { needs } from '../support/needs.ts';
import { reprint, YANGLINT } from '../yang/yanglint.ts';
import { routingTree } from './fixture.ts';

const RIFT = [
  { member: 'ietf-routing:routing' },
  { member: 'control-plane-protocols' },
  { member: 'control-plane-protocol', keys: ['ietf-rift:rift', 'main'] },
  { member: 'ietf-rift:rift', keys: ['default'] },
];

const CONFIGURATION = routingTree([
  {
    name: 'default',
    global: { 'configured-level': 1, 'lie-tx-port': 914 },
    interfaces: [{ name: 'eth0', cost: 5, 'address-families': ['ipv4', 'ipv6'] }, { name: 'eth1' }],
  },
]);

const state = () =>
  routingTree([
    {
      name: 'default',
      global: { 'node-level': 1 },
      interfaces: [
        { state: 'one-way', name: 'eth0', 'address-families': ['ipv4', 'ipv6'].values() },
        { name: 'eth1', cost: 3, neighbors: [].values() },
      ].values(),
      database: { ties: [].values() },
    },
  ]);

const text = (query, configuration = CONFIGURATION) =>
  [...answerQuery({ path: RIFT, content: 'all', ...query }, configuration, state)].join('');
const instance = (query) => JSON.parse(text(query))['ietf-rift:rift'][0];
const interfaces = (...selections) =>
  instance({ selections: selections.map((each) => ({ member: 'interfaces', ...each })) }).interfaces;

test('nonconfig drops the entries and containers that have no state', () => {
  expect(instance({ content: 'nonconfig' })).toEqual({
    name: 'default',
    global: { 'node-level': 1 },
    interfaces: [{ name: 'eth0', state: 'one-way' }],
  });
  expect(text({ content: 'nonconfig', format: 'xml' })).toBe(
    '<rift xmlns="urn:ietf:params:xml:ns:yang:ietf-rift"><name>default</name>' +
      '<global><node-level>1</node-level></global>' +
      '<interfaces><name>eth0</name><state>one-way</state></interfaces></rift>',
  );
});

describe('selections', () => {
  test('keep the keys, and drop an entry that has nothing chosen', () => {
    expect(interfaces({ children: [{ member: 'state' }] })).toEqual([{ name: 'eth0', state: 'one-way' }]);
    expect(interfaces({ children: [{ member: 'name' }] })).toEqual([{ name: 'eth0' }, { name: 'eth1' }]);
  });

  test('match leaves and leaf-lists, and add up', () => {
    const ipv6 = [{ member: 'address-families', value: 'ipv6' }];
    expect(interfaces({ matches: ipv6 })).toMatchObject([{ cost: 5, 'address-families': ['ipv4', 'ipv6'] }]);
    expect(
      interfaces(
        { matches: ipv6, children: [{ member: 'state' }] },
        { matches: [{ member: 'cost', value: '3' }], children: [] },
      ),
    ).toEqual([
      { name: 'eth0', 'address-families': ['ipv6'], state: 'one-way' },
      { name: 'eth1', cost: 3 },
    ]);
  });

  test.each(['json', 'xml'])('pause at each entry that they pass over, in %s', (format) => {
    let made = 0;
    function* endless() {
      for (;;) yield { name: `eth${made++}` };
    }
    const selections = [{ member: 'interfaces', matches: [{ member: 'name', value: 'none' }] }];
    const tree = () => routingTree([{ name: 'default', interfaces: endless() }]);
    const answer = answerQuery({ path: RIFT, content: 'all', format, selections }, {}, tree);
    for (let piece = 0; piece < 10; piece++) answer.next();
    expect(made).toBe(10);
  });

  test('depth counts from the target, or from what is selected', () => {
    expect(instance({ depth: 1 })).toEqual({ name: 'default' });
    expect(instance({ depth: 2 })).toEqual({
      name: 'default',
      global: {},
      interfaces: [{ name: 'eth0' }, { name: 'eth1' }],
      database: {},
    });
    expect(instance({ depth: 2, selections: [{ member: 'global' }] }).global['node-level']).toBe(1);
  });
});

describe('defaults', () => {
  const TAG = { 'ietf-netconf-with-defaults:default': true };

  test('trim drops a leaf that was set to its default', () => {
    expect(instance({}).global['lie-tx-port']).toBe(914);
    expect(instance({ defaults: 'trim' }).global).toEqual({ 'configured-level': 1, 'node-level': 1 });
  });

  test('only a default that nobody set, and that is in use, is tagged', () => {
    const { global, interfaces } = instance({ defaults: 'report-all-tagged' });
    expect(global['@lie-tx-port']).toBeUndefined();
    expect(interfaces[1]).toMatchObject({ cost: 3, 'rx-flood-port': 915, '@rx-flood-port': TAG });
    expect(interfaces[1]['@cost']).toBeUndefined();
    const path = [...RIFT, { member: 'interfaces', keys: ['eth1'] }, { member: 'rx-flood-port' }];
    expect(JSON.parse(text({ path, defaults: 'report-all-tagged' }))['@ietf-rift:rx-flood-port']).toEqual(
      TAG,
    );
    const [element] = parseXml(text({ path, defaults: 'report-all-tagged', format: 'xml' }), '').children;
    expect(element.attributes).toEqual([
      { name: 'default', namespace: 'urn:ietf:params:xml:ns:netconf:default:1.0', value: 'true' },
    ]);
  });
});

describe('against yanglint', () => {
  const file = new URL('../yang/samples/rift.yaml', import.meta.url);
  const everything = validateText(readFileSync(file, 'utf8'), 'samples/rift.yaml', schemaRoot);
  const whole = (query, tree) => text({ path: [], content: 'config', ...query }, tree);

  test('XML reads back as the same configuration', () => {
    expect(validateText(whole({ format: 'xml' }, everything), 'a.xml', schemaRoot)).toEqual(everything);
  });

  test('report-all adds the same defaults', (context) => {
    needs(context, ...YANGLINT);
    // yanglint cannot know that an interface that inherits takes its defaults from a pattern.
    const json = JSON.stringify(everything).replaceAll('"riftd:inherit":true', '"riftd:inherit":false');
    const [theirs] = reprint([json], 'json -d all');
    const ours = JSON.parse(whole({ defaults: 'report-all' }, JSON.parse(json)))['ietf-restconf:data'];
    const canonical = (json) => withoutSecrets(validateText(json, 'a.json', schemaRoot), schemaRoot);
    expect(canonical(JSON.stringify(ours))).toEqual(canonical(theirs));
  });
});

test('text stays text in XML', () => {
  const escaped = escapeXml('<a b="c">&]]>\r\n\x1b\ud800\uffff😀');
  expect(parseXml(`<x>${escaped}</x>`, '').children[0].text).toBe('<a b="c">&]]>\r\n\ufffd\ufffd\ufffd😀');
});

test('a path in XML has a declared prefix on every name', () => {
  const path = "/ietf-routing:routing/x[type='ietf-rift:rift'][name='a/b']/riftd:y/z";
  const [element] = parseXml(xmlOfPath('error-path', path), '').children;
  expect(element.text).toBe(
    "/ietf-routing:routing/ietf-routing:x[ietf-routing:type='ietf-rift:rift'][ietf-routing:name='a/b']/riftd:y/riftd:z",
  );
  expect([...element.scope.keys()]).toEqual(['ietf-routing', 'ietf-rift', 'riftd']);
});
