import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { SERVED } from '../../scripts/yang/served.ts';
import { argumentOf, childrenOf, parseStatements } from '../../scripts/yang/statements.ts';
import { TLV } from '../../src/isis/wire/tlvs.ts';
import { hostnameTlv, tlv } from '../../src/isis/wire/write-tlvs.ts';
import { libraryState } from '../../src/management/yang-library.ts';
import { BadInput } from '../../src/text/failure.ts';
import {
  hello,
  INCIDENTS,
  lsp,
  OWN_LSP,
  password,
  passwordTlv,
  scene,
  STRANGE_LSP,
  withByte,
} from '../coverage/isis-incidents.ts';
import { metricsOf, promisedMetrics } from '../support/metrics.ts';
import { needs } from '../support/needs.ts';
import { listen, notificationTexts, stateText } from '../support/state.ts';
import { complaints, YANGLINT } from '../yang/yanglint.ts';
import { Network, P2P, type RouterSpec } from './network.ts';

const named = (events: object[], name: string) => events.flatMap((event) => event[`ietf-isis:${name}`] ?? []);

function published(keyword: string) {
  const paths = SERVED.folders.flatMap((folder) => readdirSync(folder).map((file) => join(folder, file)));
  const [module] = parseStatements(
    readFileSync(
      paths.find((path) => path.includes('/ietf-isis@')),
      'utf8',
    ),
  );
  return childrenOf(module, keyword);
}

function recordLog(net: Network, name: string) {
  const lines = [];
  const record = (...parts) => lines.push(parts);
  net.node(name).host.log = { debug: record, info: record, warn: record, error: record };
  return lines;
}

test('the library has all features but three', (context) => {
  needs(context, ...YANGLINT);
  const [{ module }] = libraryState()['ietf-yang-library:yang-library']['module-set'];
  const { feature } = module.find(({ name }) => name === 'ietf-isis');
  const absent = published('feature').flatMap(({ argument }) => (feature.includes(argument) ? [] : argument));
  expect([feature.length, absent.sort()]).toEqual([21, ['ldp-igp-sync', 'osi-interface', 'remote-lfa']]);
});

describe('notifications', () => {
  const [own, strange, onLink] = [
    { 'lsp-id': '0000.0000.0001.00-00' },
    { 'lsp-id': '0000.0000.00ff.0a-0b' },
    { 'interface-name': 'eth1', 'interface-level': 'level-1' },
  ];
  const raw = { ...onLink, 'raw-pdu': expect.stringMatching(/^g/) };
  const FIRST = {
    'adjacency-state-change': {
      ...onLink,
      neighbor: 'b',
      'neighbor-system-id': '0000.0000.0002',
      state: 'down',
      reason: 'the link is down',
    },
    'area-mismatch': raw,
    'attempt-to-exceed-max-sequence': own,
    'authentication-failure': raw,
    'authentication-type-failure': raw,
    'corrupted-lsp-detected': { 'lsp-id': '0000.0000.0002.00-00' },
    'database-overload': { overload: 'on' },
    'id-len-mismatch': { ...raw, 'pdu-field-len': 8 },
    'if-state-change': { ...onLink, state: 'down' },
    'lsp-error-detected': { ...raw, ...strange, 'error-offset': 27, 'tlv-type': TLV.hostname },
    'lsp-generation': own,
    'lsp-received': {
      ...onLink,
      ...strange,
      sequence: 1000,
      'neighbor-system-id': '0000.0000.0002',
      'received-timestamp': 2000,
    },
    'lsp-too-large': { ...strange, 'interface-name': 'eth2', 'pdu-size': 2027 },
    'max-area-addresses-mismatch': { ...raw, 'max-area-addresses': 5 },
    'own-lsp-purge': { ...onLink, ...own },
    'protocols-supported-mismatch': { ...raw, protocols: [0x81] },
    'rejected-adjacency': { ...raw, reason: '0000.0000.0002 runs no level that this interface runs' },
    'sequence-number-skipped': { ...onLink, ...own },
    'version-skew': { ...raw, 'protocol-version': 2 },
  };

  test.for(Object.keys(INCIDENTS))('%s tells what happened', (name) => {
    const { net, events } = scene();
    INCIDENTS[name](net);
    expect(named(events, name)[0]).toMatchObject({
      'routing-protocol-name': 'isis',
      'isis-level': 'level-1',
      ...FIRST[name],
    });
  });

  test('exactly those keep 5 s apart of which the model demands it', (context) => {
    needs(context, ...YANGLINT);
    const all = published('notification');
    expect(all.map(({ argument }) => argument).sort()).toEqual(Object.keys(INCIDENTS));
    const { net, events } = scene();
    const { journal } = net.instance('a');
    for (const each of all) {
      const name = each.argument;
      const counts = [0, 4.999, 0.002].map((seconds) => {
        net.run(seconds);
        journal.notify(name, undefined, () => ({ isProbe: true }));
        return named(events, name).filter(({ isProbe }) => isProbe).length;
      });
      expect(counts, name).toEqual(/throttled/.test(argumentOf(each, 'description')) ? [1, 1, 2] : [1, 2, 3]);
    }
  });

  test('what is throttled is still counted', () => {
    const { net, events } = scene();
    for (let second = 0; second < 7; second++) INCIDENTS['id-len-mismatch'](net.run(1));
    expect(named(events, 'id-len-mismatch')).toHaveLength(2);
    expect(net.state('a')['system-counters'].level[0]['id-len-mismatch']).toBe(7);
  });

  test('the end of an overload is told too', () => {
    const { net, events } = scene();
    INCIDENTS['database-overload'](net);
    net.run(1500);
    expect(named(events, 'database-overload').map(({ overload }) => overload)).toEqual(['on', 'off']);
  });

  test('so is a configured overload', () => {
    const { net, events } = scene();
    for (const status of [true, true, false])
      net.configure('a', { isis: { ...net.specs.a.isis, overload: { status } } });
    expect(named(events, 'database-overload').map(({ overload }) => overload)).toEqual(['on', 'off']);
  });

  test('an overload with two causes ends with the last', () => {
    const { net, events } = scene();
    const configure = (status: boolean) =>
      net.configure('a', { isis: { ...net.specs.a.isis, overload: { status } } });
    const told = () => named(events, 'database-overload').map(({ overload }) => overload);
    configure(true);
    INCIDENTS['database-overload'](net);
    net.run(1500);
    expect(told()).toEqual(['on']);
    configure(false);
    expect(told()).toEqual(['on', 'off']);
  });

  test('a drain is an overload', () => {
    const { net, events } = scene();
    net.instance('a').drain(() => {});
    net.run(0.5);
    expect(named(events, 'database-overload')).toMatchObject([{ overload: 'on' }]);
  });
});

describe('the RPCs', () => {
  const invoke = (net: Network, rpc: string, input = {}) =>
    net.node('a').router.invoke({
      path: [{ member: `ietf-isis:${rpc}` }],
      input: { 'routing-protocol-instance-name': 'isis', ...input },
    });
  const star = () => new Network({ a: {}, b: {}, c: {} }, 'a-b a-c').run(40);
  const adjacencies = (net: Network) =>
    net
      .state('a')
      .interfaces.interface.flatMap(({ name, adjacencies }) =>
        (adjacencies?.adjacency ?? []).map(({ usage }) => `${name} ${usage}`),
      );
  const ALL = ['eth1 level-1', 'eth1 level-2', 'eth2 level-1', 'eth2 level-2'];

  test.for([
    [{}, []],
    [{ level: 'level-2' }, ['eth1 level-1', 'eth2 level-1']],
    [{ interface: 'eth1' }, ['eth2 level-1', 'eth2 level-2']],
    [{ interface: 'eth1', level: 'level-1' }, ALL.slice(1)],
  ])('clear-adjacency with %j ends those, and they come back', ([input, left]) => {
    const net = star();
    invoke(net, 'clear-adjacency', input);
    expect(adjacencies(net)).toEqual(left);
    expect(adjacencies(net.run(40))).toEqual(ALL);
    expect(net.route('a', '10.0.0.2/32')).toBe('20 b');
  });

  test('clear-database forgets a level, ends its adjacencies, and issues our LSP again', () => {
    const net = star();
    const lsps = (name, level) => net.instance(name).updates[level].database.lsps;
    const [{ sequence }, { size }] = [lsps('a', 1).get(OWN_LSP), lsps('a', 2)];
    invoke(net, 'clear-database', { level: 'level-1' });
    expect([...lsps('a', 1).keys()].filter((id) => id !== OWN_LSP)).toEqual([]);
    expect([lsps('a', 2).size, adjacencies(net)]).toEqual([size, ['eth1 level-2', 'eth2 level-2']]);
    net.run(40);
    expect(lsps('b', 1).get(OWN_LSP).sequence).toBeGreaterThan(sequence);
    expect([adjacencies(net), net.route('b', '10.0.0.3/32')]).toEqual([ALL, '30 a']);
  });

  test.for([
    ['clear-adjacency', { 'routing-protocol-instance-name': 'x' }, 'routing-protocol-instance-not-found'],
    ['clear-database', { 'routing-protocol-instance-name': 'x' }, 'routing-protocol-instance-not-found'],
    ['clear-adjacency', { level: 'level-2' }, 'bad-isis-level'],
    ['clear-database', { level: 'level-2' }, 'bad-isis-level'],
    ['clear-adjacency', { interface: 'eth9' }, 'isis-interface-not-found'],
  ] as const)('%s with %j fails with %s', ([rpc, input, appTag]) => {
    const { net, events } = scene();
    expect(() => invoke(net, rpc, input)).toThrow(expect.objectContaining({ appTag }));
    expect(events).toEqual([]);
  });
});

describe('a clear-text password', () => {
  const SECRET = 'open-sesame';

  /** With the raw PDUs and LSPs as text. */
  function revealed(shown: unknown) {
    return JSON.stringify(shown, (name, value) => {
      if (name === 'raw-pdu') return Buffer.from(value, 'base64').toString('latin1');
      const isHex = typeof value === 'string' && /^(\w\w:)+\w\w$/.test(value);
      return isHex ? Buffer.from(value.replaceAll(':', ''), 'hex').toString('latin1') : value;
    });
  }

  test('is in no state, notification, log or finding', () => {
    const spec = (key) => ({
      isis: { authentication: password(key) },
      each: { ...P2P, 'hello-authentication': password(key) },
    });
    const net = new Network({ a: spec(SECRET), b: spec(SECRET), c: spec(`${SECRET}2`) }, 'a-b a-c');
    const [events, log] = [listen(net.fabric, 'a'), recordLog(net, 'a')];
    net.run(40);
    const text = revealed([
      JSON.parse(stateText(net.fabric, 'a')),
      events,
      log,
      [...net.instance('a').findings()],
    ]);
    for (const part of ['raw-data', 'raw-pdu', 'key-mismatch', 'was dropped', 'key-chain:cleartext'])
      expect(text).toContain(part);
    expect(text).not.toContain('sesame');
  });

  test('is not in the raw-pdu of a PDU whose header is damaged', () => {
    const { net, events } = scene();
    const tlvs = [...passwordTlv(SECRET), ...tlv(TLV.padding, new Array(255).fill(0))];
    for (const pdu of [hello(tlvs), lsp(STRANGE_LSP, tlvs), withByte(hello(tlvs), 3, 8)])
      for (const at of [1, 4, 9])
        for (let value = 0; value < 40; value++) net.inject('b', 1, withByte(pdu, at, value)).run(5);
    expect(named(events, 'lsp-error-detected').length).toBeGreaterThan(40);
    expect(events.map(revealed).filter((text) => text.includes('sesame'))).toEqual([]);
  });
});

test.for([
  ['controls', 'x\n\u001b[2J\u0000\u202e\uffff<&'],
  ['nothing but controls', '\u0001'.repeat(255)],
])('a hostname with %s stays text', ([, hostname], context) => {
  needs(context, ...YANGLINT);
  const { net, events } = scene();
  const log = recordLog(net, 'a');
  // Router b would defend its LSP.
  net.link(1).medium = (_, from) => (from === net.port('b', 1) ? [0.1] : []);
  net.inject('b', 1, lsp('0000000000020000', hostnameTlv(hostname))).run(1);
  const { hostnames, database } = net.state('a');
  const texts = [stateText(net.fabric, 'a'), stateText(net.fabric, 'a', 'xml')];
  const { summary } = net.instance('a').explainer.link('eth1');
  net.link(1).setUp(false);
  net.run(0.1);
  const names = [
    hostnames.hostname.find((each) => each['system-id'] === '0000.0000.0002').hostname,
    database.levels[0].lsp[1]['dynamic-hostname'],
    named(events, 'adjacency-state-change')[0].neighbor,
    log.find(([, message]) => message === 'IS-IS adjacency down')[0].neighbor,
    summary,
  ];
  for (const name of names) expect(name).toMatch(/^[ -~]*\\u\{[ -~]*$/);
  expect(complaints('data', texts) + complaints('notif', events.flatMap(notificationTexts))).toBe('');
});

describe('settings that cannot take effect together', () => {
  const isis = (members): RouterSpec => ({ isis: members });
  const each = (members, others = {}): RouterSpec => ({ each: members, isis: others });
  const off = (...families) => ({
    'address-families': {
      'address-family-list': families.map((family) => ({ 'address-family': family, enabled: false })),
    },
  });
  const [narrow, levelOne] = [{ 'metric-type': { value: 'old-only' } }, { 'level-type': 'level-1' }];
  const second = { 'area-address': ['49'], interfaces: { interface: [{ name: 'eth1' }] } };

  test.for<[string, RouterSpec]>([
    ['system-id cannot be zero', isis({ 'system-id': '0000.0000.0000' })],
    ['it has 2 area addresses', isis({ 'area-address': ['49', '48'], 'maximum-area-addresses': 1 })],
    ['both address families are off', isis(off('ipv4', 'ipv6'))],
    ['nine tenths', isis({ 'lsp-refresh': 1081 })],
    ['exclude each other', isis({ nsr: { enabled: true }, 'graceful-restart': { enabled: true } })],
    ['hold-down must be longer', isis({ 'spf-control': { 'ietf-spf-delay': { 'hold-down': 100 } } })],
    ['a preference below 2', isis({ preference: { external: 1 } })],
    ['ipv4-main is turned off', isis({ topologies: { topology: [{ name: 'ipv4-main', enabled: false }] } })],
    ['needs both levels', isis({ ...levelOne, 'riftd-isis:leak-into-level-1': {} })],
    [
      'into a level that it does not run',
      isis({ ...levelOne, 'riftd-isis:redistribute': [{ source: 'static', level: 'level-2' }] }),
    ],
    ['default-metric is at most 63', isis({ ...narrow, 'default-metric': { value: 64 } })],
    ['isis: a cleartext key has at most 254', isis({ authentication: password('x'.repeat(255)) })],
    ['its level is not one', each({ 'level-type': 'level-2' }, levelOne)],
    [
      'no address family',
      each({ 'address-families': { 'address-family-list': [{ 'address-family': 'ipv4' }] } }, off('ipv4')),
    ],
    ['priority applies only', each({ ...P2P, priority: { value: 1 } })],
    ['serves both levels', each({ ...P2P, 'hello-interval': { 'level-1': { value: 1 } } })],
    ['at most 65535', each({ 'hello-interval': { value: 30000 } })],
    ['a metric of 0', each({ metric: { value: 0 } })],
    ['a metric is at most 63', each({ metric: { value: 64 } }, narrow)],
    ['needs a mesh-group', each({ 'mesh-group-enabled': 'mesh-set' })],
    ['does not have the topology', each({ topologies: { topology: [{ name: 'ipv6-main' }] } })],
    ['eth1: a cleartext key has at most 254', each({ 'hello-authentication': password('x'.repeat(255)) })],
    ['runs there too', { protocols: [{ type: 'ietf-isis:isis', name: 'other', 'ietf-isis:isis': second }] }],
  ])('are refused with "%s"', ([message, spec]) => {
    const start = () => new Network({ a: spec, b: {} }, 'a-b');
    expect(start).toThrow(BadInput);
    expect(start).toThrow(message);
  });

  test.for<RouterSpec>([
    isis({ 'lsp-refresh': 1080, preference: { default: 2 }, authentication: password('x'.repeat(254)) }),
    each({ metric: { value: 63 }, 'hello-interval': { value: 21845 } }, narrow),
    each({ passive: true, metric: { value: 0 } }),
  ])('are not seen in those at the limit, %#', (spec) => {
    expect(new Network({ a: spec, b: {} }, 'a-b').run(1).state('a')).toHaveProperty('database');
  });
});

test('the metrics are those of the manual', () => {
  const net = scene().net.inject('b', 1, Uint8Array.of(0x83));
  expect(metricsOf(net.instance('a'))).toEqual(promisedMetrics(/^isis_/));
});
