import { expect, test } from 'vitest';
import { VIEWS } from '../../src/cli/show/views.ts';
import { restconfGet } from '../../src/management/client.ts';
import { routingTree, serveFixture } from '../management/fixture.ts';

const id = (number) => `0000.0000.0000.000${number}`;

const UPLINK = {
  name: 'eth2',
  state: 'three-way',
  'link-direction-type': 'north',
  neighbors: [
    {
      'system-id': id(2),
      'node-level': 24,
      'received-source-addr': { ipv6: 'fe80::2' },
      'riftd:name': 'top\x1b',
      'riftd:up-time': 3725,
    },
  ],
};

const tie = (direction, originator, type, content) => ({
  'tie-direction-type': direction,
  originator: id(originator),
  'tie-type': type,
  'tie-number': 1,
  seq: '18446744073709551615',
  'remaining-lifetime': 604_000,
  ...content,
});

const INSTANCE = {
  name: 'a/b',
  global: {
    'system-id': id(1),
    'node-level': 23,
    'proto-major-ver': 8,
    'proto-minor-ver': 0,
    hal: { 'hal-value': 24 },
    'riftd:node-name': 'spine',
    'riftd:ztp-state': 'updating-clients',
  },
  interfaces: [
    {
      name: 'eth10',
      'link-id': 10,
      state: 'one-way',
      'was-the-last-lie-accepted': false,
      'last-lie-reject-reason': 'MTU mismatch',
      'riftd:dropped': [
        { reason: 'malformed', packets: '2' },
        { reason: 'hop-limit', packets: '3' },
      ],
    },
    { ...UPLINK, 'link-id': 2 },
  ],
  database: {
    ties: [
      tie('north', 3, 'prefix', {
        prefixes: { prefixes: [1, 2, 3, 4, 5].map((n) => ({ prefix: `${n}::/16` })) },
      }),
      tie('north', 1, 'node', { node: { name: 'spine', level: 23, neighbors: [{ 'system-id': id(2) }] } }),
      tie('south', 2, 'node', { node: { name: 'top', level: 24 } }),
    ],
  },
};

const route = (prefix, source, members) => ({
  'ietf-ipv4-unicast-routing:destination-prefix': prefix,
  'source-protocol': source,
  ...members,
});
const hop = (link, weight) => ({
  'outgoing-interface': link,
  'riftd:gateway': 'fe80::2',
  'riftd:weight': weight,
});

const ROUTES = [
  route('10.0.0.0/8', 'ietf-rift:rift', { 'next-hop': { 'special-next-hop': 'blackhole' } }),
  route('10.0.0.0/8', 'ietf-routing:direct', {
    active: [null],
    'next-hop': { 'outgoing-interface': 'eth2' },
  }),
  route('9.0.0.0/8', 'ietf-routing:static', {
    active: [null],
    'riftd:installed': false,
    'riftd:refusal': 'Nexthop device is not up',
    'next-hop': { 'next-hop-list': { 'next-hop': [hop('eth10', 1)] } },
  }),
  route('0.0.0.0/0', 'ietf-rift:rift', {
    active: [null],
    'riftd:installed': true,
    'riftd:metric': 2,
    'riftd:route-type': 'south-prefix',
    'next-hop': { 'next-hop-list': { 'next-hop': [hop('eth2', 3), hop('eth3', 1)] } },
  }),
];

async function daemonWith(...instances) {
  const state = () => routingTree(instances, [{ name: 'ipv4-main', routes: { route: ROUTES } }]);
  const { socket } = await serveFixture(routingTree(instances.map(({ name }) => ({ name }))), state);
  return (path) => restconfGet(socket, path);
}

async function table(view, ...instances) {
  return `\n${await VIEWS[view].tables(await daemonWith(...instances))}\n`;
}

test('show node', async () => {
  expect(await table('node', INSTANCE)).toMatchInlineSnapshot(`
    "
    NAME   SYSTEM ID            LEVEL  LEVEL FROM  BEST OFFER  ZTP STATE         RIFT VERSION
    spine  0000.0000.0000.0001  23     ztp         24          updating-clients  8.0
    "
  `);
});

test('show neighbors', async () => {
  expect(await table('neighbors', INSTANCE)).toMatchInlineSnapshot(`
    "
    NEIGHBOR   SYSTEM ID            LEVEL  DIRECTION  INTERFACE  STATE      UP     ADDRESS
    top\\u{1b}  0000.0000.0000.0002  24     north      eth2       three-way  1h02m  fe80::2
    "
  `);
});

test('show interfaces', async () => {
  expect(await table('interfaces', INSTANCE)).toMatchInlineSnapshot(`
    "
    INTERFACE  LINK ID  STATE      DIRECTION  NEIGHBOR   DROPPED  FAULT
    eth2       2        three-way  north      top\\u{1b}  0        -
    eth10      10       one-way    -          -          5        LIE rejected: MTU mismatch
    "
  `);
});

test('show database', async () => {
  expect(await table('database', INSTANCE)).toMatchInlineSnapshot(`
    "
    DIRECTION  ORIGINATOR           TYPE    NUMBER  SEQUENCE              LIFETIME  CONTENT
    south      top                  node    1       18446744073709551615  6d23h     level 24: no neighbors
    north      0000.0000.0000.0003  prefix  1       18446744073709551615  6d23h     1::/16, 2::/16, 3::/16 and 2 more
    north      spine                node    1       18446744073709551615  6d23h     level 23: top
    "
  `);
});

test('show keys', async () => {
  const store = {
    south: [{ key: 0x027f0001, originator: id(2), value: 'CgAB', targeted: false }],
    north: [{ key: 0x04000102, originator: id(3), value: btoa('rack 7') }],
  };
  expect(await table('keys', { name: 'a', 'riftd:key-value-store': store })).toMatchInlineSnapshot(`
    "
    DIRECTION  TYPE  IDENTIFIER  FROM                 FOR THIS NODE  VALUE
    south      2     127.1       0000.0000.0000.0002  no             0x0a0001
    north      4     258         0000.0000.0000.0003  yes            "rack 7"
    "
  `);
});

test('show routes', async () => {
  expect(await table('routes', INSTANCE)).toMatchInlineSnapshot(`
    "
    PREFIX      SOURCE  TYPE          METRIC  STATE      NEXT HOP          INTERFACE  NEIGHBOR
    0.0.0.0/0   rift    south-prefix  2       installed  fe80::2 weight 3  eth2       top\\u{1b}
                                                         fe80::2 weight 1  eth3       -
    9.0.0.0/8   static  -             -       refused    fe80::2           eth10      -
    10.0.0.0/8  direct  -             -       active     connected         eth2       -
    10.0.0.0/8  rift    -             -       inactive   blackhole         -          -

    REFUSED    KERNEL'S REASON
    9.0.0.0/8  Nexthop device is not up
    "
  `);
});

test('each of several instances gets a title, even one with nothing to show', async () => {
  const lines = (await table('neighbors', INSTANCE, { name: 'idle' })).split('\n');
  expect(lines.filter((line) => line.startsWith('Instance'))).toEqual([
    'Instance a/b of main:',
    'Instance idle of main:',
  ]);
});

test('JSON is the tree from its top, cut down to the subject', async () => {
  const get = await daemonWith(INSTANCE, { name: 'idle' });
  expect(await VIEWS.neighbors.document(get)).toEqual(
    routingTree([{ name: 'a/b', interfaces: [UPLINK] }, { name: 'idle' }]),
  );
  expect(await VIEWS.routes.document(get)).toEqual({
    'ietf-routing:routing': { ribs: { rib: [{ name: 'ipv4-main', routes: { route: ROUTES } }] } },
  });
});
