/** Each leaf of ietf-rift is changed on a running node, and the effect is looked for on the wire or in routes. */
import { createHmac } from 'node:crypto';
import { expect, test } from 'vitest';
import { address, formatAddress } from '../../../src/net/address.ts';
import { prefix } from '../../../src/net/prefix.ts';
import { routerConfigOf } from '../../../src/router/model/config.ts';
import { schemaRoot } from '../../../src/yang/schema.ts';
import { validateTree } from '../../../src/yang/validate.ts';
import { prefixList, Puppet } from '../../support/puppet.ts';
import { everyInterface, fabricOf, reconfigure, running, tableOf } from '../../support/sim.ts';

const SHA = (bits) => `ietf-key-chain:hmac-sha-${bits}`;
const CHAIN = {
  name: 'chain',
  key: [{ 'key-id': '9', 'crypto-algorithm': SHA(256), 'key-string': { keystring: 'hush' } }],
};
const ADDRESSES = ['fe80::1', 'fe80::2', '192.0.2.1', '192.0.2.2'];

/** From leaves by their paths, like 'global/pod'. Each list has one entry. */
function configOf(leaves) {
  const rift = { name: 'rift', global: { 'tie-security': [] }, interfaces: [{ name: 'eth1' }] };
  for (const [path, value] of Object.entries({ 'global/configured-level': 2, ...leaves })) {
    const steps = path.split('/');
    const parent = steps.slice(0, -1).reduce((node, step) => {
      const child = (node[step] ??= {});
      return Array.isArray(child) ? (child[0] ??= { 'security-type': 'private' }) : child;
    }, rift);
    parent[steps.at(-1)] = value;
  }
  const protocol = { type: 'ietf-rift:rift', name: 'rift', 'ietf-rift:rift': [rift] };
  const tree = {
    'ietf-key-chain:key-chains': { 'key-chain': [CHAIN] },
    'ietf-routing:routing': { 'control-plane-protocols': { 'control-plane-protocol': [protocol] } },
  };
  return routerConfigOf(validateTree(tree, schemaRoot), { systemId: () => 1n, hostName: 'node' });
}

class Bench {
  readonly fabric = fabricOf({ node: {} }).start();
  readonly child = new Puppet(this.fabric, 'node', 1);

  constructor() {
    const addresses = ADDRESSES.map((text) => ({ address: address(text), prefixLength: 24 }));
    this.child.cable.ends[0].port.change({ addresses });
  }

  configure(leaves) {
    this.fabric.node('node').router.reconfigure(configOf(leaves));
    this.fabric.clock.advance(1);
  }

  /** What the node sends in so many seconds. */
  hear(kind, seconds = 2) {
    this.child.heard.length = 0;
    this.fabric.clock.advance(seconds * 1000);
    return this.child.take(kind);
  }

  lie(family = 6) {
    return this.hear('lie').findLast(({ frame }) => (frame.source.length === 4 ? 4 : 6) === family);
  }

  /** The child never acknowledges, so the node keeps sending its TIEs. */
  ties(seconds = 5) {
    this.child.connect().describe('North');
    return this.hear('tie', seconds);
  }

  nodeTie(seconds?) {
    return this.ties(seconds).findLast(({ tie }) => tie.element.node);
  }

  accepts(send = (child) => child.lie()) {
    this.fabric.clock.advance(4000);
    send(this.child);
    return this.child.interface.lie.neighbor !== undefined;
  }
}

const lie = (read, family?) => (bench) => read(bench.lie(family));
const nodeTie = (read) => (bench) => read(bench.nodeTie());
const lieTo = (text) => (bench) => {
  const source = address(text.includes(':') ? 'fe80::9' : '192.0.2.9');
  return bench.accepts((child) => child.lie({}, { source, destination: address(text) }));
};
const overloadedAfter = (seconds) => (bench) => bench.nodeTie(seconds).tie.element.node.flags.overload;
const southPrefixes = (bench) =>
  bench.ties().findLast(({ tie }) => tie.element.prefixes).tie.element.prefixes.prefixes.length;
const isSignedWith = (secret) => (fingerprint) =>
  createHmac('sha256', secret).update(fingerprint.covered).digest().equals(fingerprint.value);

/** Two nodes below the child, at unequal distances, offer one prefix with clocks a second apart. */
function distanceToMoved(bench) {
  const { child, fabric } = bench;
  const below = [
    [901n, 1, 100n],
    [902n, 5, 101n],
  ];
  child
    .connect()
    .describe('North', 9n, { neighbors: [[1n, { level: 2 }], ...below.map(([id]) => [id, { level: 0 }])] });
  for (const [id, metric, AS_sec] of below) {
    const node = {
      level: 0,
      neighbors: [[child.systemId, { level: 1 }]],
      capabilities: { protocol_minor_version: 0 },
    };
    child.tie(child.id('North', 'Node', id), 1n, { node });
    const prefixes = prefixList(['10.0.0.0/8'], { metric, monotonic_clock: { timestamp: { AS_sec } } });
    child.tie(child.id('North', 'Prefix', id), 1n, { prefixes });
  }
  return fabric.node('node').router.rib.routes.get(prefix('10.0.0.0/8')).route.metric;
}

const OUTER = { 'interfaces/security/key': 'a', 'interfaces/security/crypto-algorithm': SHA(256) };
const ORIGIN = { 'global/tie-security/key': 'a', 'global/tie-security/crypto-algorithm': SHA(256) };
const OVERLOAD = { 'global/overload/overload': true };
const IPV6_ONLY = { 'interfaces/address-families': ['ipv6'] };
const BFD = { 'global/riftd:bfd/enabled': true };

/** The leaf, its new value, what to look at, what is seen before and after, and other leaves that it needs. */
// prettier-ignore
const EDITS = [
  ['global/system-id', '0000.0000.0000.0007', lie(({ header }) => header.sender), 1n, 7n],
  ['global/fabric-id', 2, lie(({ lie }) => lie.fabric_id), 1, 2],
  ['global/pod', 3, nodeTie(({ tie }) => tie.element.node.pod), undefined, 3],
  ['global/fabric-prefix', '10.0.0.0/8', southPrefixes, 2, 3],
  ['global/fabric-prefix-advertise', false, southPrefixes, 3, 2, { 'global/fabric-prefix': '10.0.0.0/8' }],
  ['global/configured-level', 5, lie(({ header }) => header.level), 2, 5],
  ['global/overload/overload', true, overloadedAfter(5), false, true],
  ['global/overload/on-startup-timeout', 8, overloadedAfter(5), true, false, OVERLOAD],
  ['global/overload/immediate-timeout', 2, overloadedAfter(5), true, false, OVERLOAD],
  ['global/node-capabilities/hierarchy-indications', 'top-of-fabric', lie(({ header }) => header.level), undefined, 24,
    { 'global/configured-level': undefined }],
  ['global/node-capabilities/flood-reduction', false,
    nodeTie(({ tie }) => tie.element.node.capabilities.flood_reduction), true, false],
  ['global/maximum-nonce-delta', 1, (bench) => bench.accepts((child) =>
    child.sendBytes(child.lieBytes({}, { remoteNonce: child.nonce - 3 }), 914)), true, false],
  ['global/nonce-increasing-interval', 2,
    (bench) => new Set(bench.hear('lie', 10).map(({ envelope }) => envelope.localNonce)).size > 4, false, true],
  ['global/adjusted-lifetime', 600, nodeTie(({ envelope }) => envelope.remainingLifetime <= 600), false, true],
  ['global/rx-lie-multicast-addr/ipv4', '224.0.0.200', lieTo('224.0.0.200'), false, true],
  ['global/rx-lie-multicast-addr/ipv6', 'ff02::99', lieTo('ff02::99'), false, true],
  ['global/tx-lie-multicast-addr/ipv4', '224.0.0.200', lie(({ frame }) => formatAddress(frame.destination), 4),
    '224.0.0.121', '224.0.0.200'],
  ['global/tx-lie-multicast-addr/ipv6', 'ff02::99', lie(({ frame }) => formatAddress(frame.destination)),
    'ff02::a1f7', 'ff02::99'],
  ['global/lie-tx-port', 1914, lie(({ frame }) => frame.port), 914, 1914],
  ...['global/global-link-capabilities', 'interfaces/link-capabilities'].flatMap((at) => [
    [`${at}/bfd-capable`, false, lie(({ lie }) => lie.link_capabilities.bfd), true, false, BFD],
    [`${at}/v4-forwarding-capable`, false, lie(({ lie }) => lie.link_capabilities.ipv4_forwarding_capable),
      true, false, IPV6_ONLY],
    [`${at}/mtu-size`, 1400, lie(({ lie }) => lie.link_mtu_size), 1500, 1400],
  ]),
  ['global/tide-generation-interval', 1, (bench) => (bench.child.connect(), bench.hear('tide', 10).length >= 10),
    false, true, { 'global/tide-generation-interval': 60_000 }],
  ['global/tie-security/key-chain', 'chain', nodeTie(({ envelope }) => envelope.origin.keyId), 0, 9],
  ['global/tie-security/key', 'b', nodeTie(({ envelope }) => isSignedWith('b')(envelope.origin)), false, true, ORIGIN],
  ['global/tie-security/crypto-algorithm', SHA(512), nodeTie(({ envelope }) => envelope.origin.value.length),
    32, 64, ORIGIN],
  ['global/inner-security-key-id', 70_000, nodeTie(({ envelope }) => envelope.origin.keyId), 1, 70_000, ORIGIN],
  ['global/hop-limit', 255, lie(({ frame }) => frame.hopLimit), 1, 255],
  ['global/maximum-clock-delta', '2', distanceToMoved, 7, 3],
  ['interfaces/cost', 7, nodeTie(({ tie }) => tie.element.node.neighbors[0][1].cost), 1, 7],
  ['interfaces/rx-flood-port', 1915, lie(({ lie }) => lie.flood_port), 915, 1915],
  ['interfaces/holdtime', 9, lie(({ lie }) => lie.holdtime), 3, 9],
  ['interfaces/address-families', ['ipv6'], lie((heard) => heard !== undefined, 4), true, false],
  ['interfaces/advertised-source-addr/ipv4', '192.0.2.2', lie(({ frame }) => formatAddress(frame.source), 4),
    '192.0.2.1', '192.0.2.2'],
  ['interfaces/advertised-source-addr/ipv6', 'fe80::2', lie(({ frame }) => formatAddress(frame.source)),
    'fe80::1', 'fe80::2'],
  ['interfaces/broadcast-capable', true, lieTo('ff02::2'), false, true],
  ['interfaces/allow-horizontal-link', false, (bench) => bench.accepts(), true, false, { 'global/configured-level': 1 }],
  ['interfaces/security/key-chain', 'chain', lie(({ envelope }) => envelope.outer.keyId), 0, 9],
  ['interfaces/security/key', 'b', lie(({ envelope }) => isSignedWith('b')(envelope.outer)), false, true, OUTER],
  ['interfaces/security/crypto-algorithm', SHA(512), lie(({ envelope }) => envelope.outer.value.length), 32, 64, OUTER],
  ['interfaces/security-checking', 'loose', (bench) => bench.accepts(), false, true, OUTER],
];

test.for(EDITS)('%s takes effect while the node runs', ([path, value, look, before, after, needed = {}]) => {
  const bench = new Bench();
  bench.configure(needed);
  expect(look(bench)).toBe(before);
  bench.configure({ ...needed, [path]: value });
  expect(look(bench)).toBe(after);
});

test('global/algorithm-type takes effect while the node runs', () => {
  const fabric = running(
    {
      top: { level: 2 },
      a: { level: 1 },
      b: { level: 1, ...everyInterface({ cost: 5 }) },
      leaf: { level: 0, has: ['10.0.0.0/8'] },
    },
    'top-a,b a,b-leaf',
  );
  expect(tableOf(fabric, 'top')['10.0.0.0/8']).toBe('a');
  const { allPaths } = configOf({ 'global/algorithm-type': 'all-path' }).rift[0].config;
  expect(tableOf(reconfigure(fabric, 'top', { allPaths }).settle(), 'top')['10.0.0.0/8']).toBe('a b');
});

test('that leaves only the keys, and the leaves that permit a single value', () => {
  const leavesOf = (node, path) =>
    [...node.children.values()]
      .filter(({ config, module }) => config && module === 'ietf-rift')
      .flatMap((child) => (child.type ? path + child.name : leavesOf(child, `${path}${child.name}/`)));
  const rift = 'ietf-routing:routing/control-plane-protocols/control-plane-protocol/ietf-rift:rift'
    .split('/')
    .reduce((node, member) => node.child(member), schemaRoot);
  const edited = ['global/algorithm-type', ...EDITS.map(([path]) => path)];
  const rest = leavesOf(rift, '').filter((path) => !edited.includes(path));
  expect(new Set(rest.map((path) => path.split('/').at(-1)))).toEqual(
    new Set(['name', 'security-type', 'shared']),
  );
});
