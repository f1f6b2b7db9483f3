import { describe, expect, test } from 'vitest';
import { NoSuchTarget } from '../../../src/protocol/operations.ts';
import { explicitKey } from '../../../src/protocol/key-chains.ts';
import { signerOf } from '../../../src/rift/security.ts';
import { withOriginHeader, writeEnvelope } from '../../../src/rift/wire/envelope.ts';
import { prefixList, Puppet } from '../../support/puppet.ts';
import {
  cut,
  everyInterface,
  FIGURE_2,
  fabricOf,
  interfaceOf,
  reconfigure,
  restore,
  running,
  tableOf,
  tap,
} from '../../support/sim.ts';
import { riftAction, riftStateOf } from '../../support/state.ts';

const LEAF = '0000.0000.0000.0002';
const PAIR = { spine: { level: 1 }, leaf: { level: 0, has: ['10.0.0.0/8'] } };
const statistics = (fabric, name) => riftStateOf(fabric, name).statistics;
const link = (fabric, name) => statistics(fabric, name).interfaces[0]['intf-states-statistics'];
const flooding = (fabric, name) => statistics(fabric, name).neighbors[0]['tie-state-statistics'];
const lonePuppet = (settings = {}) =>
  new Puppet(fabricOf({ node: { level: 1, ...settings } }).start(), 'node', 0).connect();

test('the counts and the largest packets are those on the wire, summed over parallel links', () => {
  const fabric = fabricOf(PAIR, 'spine-leaf spine-leaf');
  const taps = fabric.cables.map((cable) => tap(fabric, cable));
  fabric.start().settle();
  const from = (sender, kind, packets = taps.flat()) =>
    packets.filter((packet) => packet.sender === sender && packet[kind]);
  const seen = flooding(fabric, 'spine');
  for (const kind of ['tie', 'tide', 'tire']) {
    const sizes = from('spine', kind).map(({ envelope }) => envelope.content.length);
    expect(seen[`num-transmitted-${kind}s`]).toBe(sizes.length);
    expect(seen['largest-tie'][`largest-${kind}-sent`].size).toBe(Math.max(...sizes));
    expect(seen[`num-received-${kind}s`]).toBe(from('leaf', kind).length);
  }
  const lies = from('spine', 'lie', taps[0]);
  const epoch = fabric.clock.wallTime() - fabric.clock.now();
  expect(link(fabric, 'spine')['intf-lie-states']).toMatchObject({
    'num-lie-transmitted': lies.length,
    'num-lie-received': from('leaf', 'lie', taps[0]).length,
    'last-lie-sent-time': String(Math.floor(epoch + lies.at(-1).at)),
  });
  expect(seen).toMatchObject({
    'transmit-queue': 0,
    'num-retransmitted-ties': 0,
    'num-seq-mismatch-pkts-received': 0,
    'last-sent-tie': { originator: '0000.0000.0000.0001', 'tie-direction-type': 'south' },
    'last-recv-tie': { originator: LEAF, 'tie-direction-type': 'north' },
  });
});

test('requests, duplicates, gaps and retransmissions are counted', () => {
  const puppet = lonePuppet();
  const { fabric } = puppet;
  const id = puppet.id('North', 'Prefix');
  for (const sequence of [5n, 5n, 4n]) puppet.tie(id, sequence, { prefixes: prefixList(['10.0.0.0/8']) });
  const version = (header, remaining_lifetime) => ({ headers: [{ header, remaining_lifetime }] });
  puppet.send({ tire: version({ tieid: id, seq_nr: 6n }, 1000) });
  const [{ tie }] = puppet.take('tie');
  for (const packetNumber of [7, 8, 10])
    puppet.sendBytes(puppet.seal(puppet.body({ tire: version(tie.header, 0) }), { packetNumber }), 915);
  puppet.take('tie');
  fabric.clock.advance(3000);
  expect(flooding(fabric, 'node')).toMatchObject({
    'num-same-older-ties-received': 2,
    'num-request-locally': 1,
    'num-request-remotely': 3,
    'num-seq-mismatch-pkts-received': 1,
    'num-retransmitted-ties': puppet.take('tie').length,
    'transmit-queue': 1,
    'last-queued-tie': { 'reason-queued': 'it was not acknowledged' },
    'last-recv-tie': { seq: '4', 'tie-type': 'prefix', 'remaining-lifetime': 604_796 },
  });
});

test('a dropped packet is counted by its kind and its fault', () => {
  const [good, bad] = ['a', 'b'].map((secret) => explicitKey(1, 'ietf-key-chain:hmac-sha-256', secret));
  const security = { keys: [good], checking: 'loose' };
  const puppet = lonePuppet({ ...everyInterface({ security }), tieSecurity: security });
  const junk = Buffer.from('junk');
  const send = (times, port, content, fields, signer?) => {
    const all = { packetNumber: 0, localNonce: 1, remoteNonce: puppet.nonce, ...fields };
    for (let i = 0; i < times; i++) puppet.sendBytes(writeEnvelope(all, content, signer), port);
  };
  const stale = { remoteNonce: ((puppet.nonce + 100) % 65_535) + 1 };
  const asTie = { remainingLifetime: 1000 };
  send(1, 914, junk, {}, signerOf(bad));
  send(2, 914, junk, stale);
  send(3, 914, junk, {});
  send(4, 915, withOriginHeader(junk), asTie, signerOf(bad));
  send(5, 915, withOriginHeader(junk, signerOf(bad)), asTie);
  send(6, 915, withOriginHeader(junk), { ...asTie, ...stale });
  send(7, 915, junk, stale);
  expect(link(puppet.fabric, 'node')['intf-lie-states']).toMatchObject({
    'num-lie-drop-invalid-envelope': 1,
    'num-lie-drop-invalid-nonce': 2,
    'num-lie-corrupted': 3,
  });
  expect(flooding(puppet.fabric, 'node')['num-tie-dropped']).toEqual({
    'num-tie-outer-envelope': 4,
    'num-tie-inner-envelope': 5,
    'num-tie-nonce': 6,
  });
});

test.for([
  ['the link went down', (fabric) => cut(fabric, 'spine-leaf')],
  ['the hold time expired', (fabric) => fabric.node('leaf').crash()],
  ['our level changed', (fabric) => reconfigure(fabric, 'spine', { level: 2 })],
  ['the neighbor is in fabric 1 and we are in 2', (fabric) => reconfigure(fabric, 'spine', { fabricId: 2 })],
])('a lost neighbor is remembered with the reason that %s', ([reason, fail]) => {
  const fabric = running(PAIR, 'spine-leaf');
  const before = link(fabric, 'spine');
  expect(before).toMatchObject({ 'num-of-nbrs-3way': 1, 'number-of-flaps': 0, 'num-of-nbrs-down': 0 });
  fail(fabric);
  const after = link(fabric.settle(), 'spine');
  expect(after).toMatchObject({
    'number-of-flaps': 1,
    'num-of-nbrs-down': 1,
    'num-local-level-change': reason === 'our level changed' ? 1 : 0,
    'nbrs-down-reasons': [{ 'system-id': LEAF, 'last-down-reason': reason }],
  });
  expect(after['last-down'] > before['last-up']).toBe(true);
  expect(flooding(fabric, 'spine')['num-received-ties']).toBeGreaterThan(0);
});

test('neighbors that come and go leave a bounded record', () => {
  const puppet = lonePuppet();
  for (let i = 0; i < 300; i++) {
    puppet.lie({ link_mtu_size: 1 });
    puppet.systemId++;
    puppet.fabric.clock.advance(500);
    puppet.connect();
  }
  expect(statistics(puppet.fabric, 'node').neighbors).toHaveLength(256 + 1);
  expect(link(puppet.fabric, 'node')['nbrs-down-reasons']).toHaveLength(16);
});

test('the flood repeaters are those that LIEs name, and the other parent withholds TIEs', () => {
  const fabric = running(FIGURE_2.nodes, FIGURE_2.links);
  reconfigure(fabric, 'leaf111', { floodRedundancy: 1 }).settle();
  const { interfaces, statistics: counted } = riftStateOf(fabric, 'leaf111');
  const elected = interfaces.map((each) => each['advertised-in-lies']['you-are-flood-repeater']);
  expect(elected.toSorted()).toEqual([false, true]);
  expect(counted.interfaces.map((each) => each['flood-repeater-statistics'])).toEqual(
    interfaces.map(({ neighbors }, i) => ({
      'flood-repeater': elected[i] ? neighbors[0]['system-id'] : undefined,
      'num-flood-repeater-changes': elected[i] ? 1 : 2,
      'last-flood-repeater-change-reason': expect.stringMatching(elected[i] ? /came up/ : /elected/),
    })),
  );
  reconfigure(fabric, 'leaf111', { nodeName: 'renamed' }).settle();
  const reduced = ['spine111', 'spine112'].map((name) => flooding(fabric, name)['num-flood-reduced-ties']);
  expect(reduced).toEqual(elected.map((isRepeater) => (isRepeater ? 0 : 1)));
});

test('routes are counted by the way that they lead, through a disaggregation and back', () => {
  const fabric = running(FIGURE_2.nodes, FIGURE_2.links);
  const counts = () =>
    ['leaf111', 'spine111', 'tof21'].map((name) => Object.values(statistics(fabric, name).global).join());
  expect(counts()).toEqual(['2,0', '2,3', '0,5']);
  cut(fabric, 'spine112-leaf112');
  expect(tableOf(fabric, 'leaf111')['10.1.12.0/24']).toBe('spine111');
  expect(counts()).toEqual(['4,0', '2,3', '0,5']);
  restore(fabric, 'spine112-leaf112');
  expect(counts()).toEqual(['2,0', '2,3', '0,5']);
});

test('an SPF run counts for the direction of the TIE that set it off', () => {
  const fabric = running({ ...PAIR, top: { level: 2 } }, 'spine-leaf top-spine');
  const spf = () => statistics(fabric, 'spine')['spf-statistics'];
  reconfigure(fabric, 'spine', { poolThreshold: 0 }).settle();
  const [north, south] = spf();
  expect(south['triggering-tie']).toBeUndefined();
  reconfigure(fabric, 'leaf', { pod: 1 }).settle();
  expect(spf()).toMatchObject([
    north,
    {
      'riftd-rift:runs': south['riftd-rift:runs'] + 1,
      'triggering-tie': { originator: LEAF, 'tie-type': 'node' },
    },
  ]);
  expect(spf()[1]['start-time'] > south['end-time']).toBe(true);
  reconfigure(fabric, 'top', { pod: 1 }).settle();
  expect(spf()[0]['triggering-tie'].originator).toBe('0000.0000.0000.0003');
});

test("a neighbor's cost is its own word, and its bandwidth that of all links", () => {
  const fabric = running(
    {
      spine: { level: 1, ...everyInterface({ bandwidth: 40 }) },
      leaf: { level: 0, ...everyInterface({ cost: 7 }) },
    },
    'spine-leaf spine-leaf',
  );
  expect(riftStateOf(fabric, 'spine').interfaces[0].neighbors).toMatchObject([{ cost: 7, bandwidth: 80 }]);
});

describe('an action', () => {
  const twoLeaves = () => running({ ...PAIR, other: { level: 0 } }, 'spine-leaf spine-other');
  const invoke = (fabric, ...action) =>
    fabric.node('spine').router.invoke({ path: riftAction(...action), input: {} });

  test.for([`interfaces=eth1/neighbors=${LEAF}/clear-neighbor`, 'interfaces=eth1/clear-all-neighbors'])(
    '%s forms that adjacency anew, and no other',
    (action) => {
      const fabric = twoLeaves();
      const other = interfaceOf(fabric, 'spine', 2).adjacency;
      invoke(fabric, action);
      expect(interfaceOf(fabric, 'spine').lie.state).toBe('one-way');
      expect(tableOf(fabric.settle(), 'spine')['10.0.0.0/8']).toBe('leaf');
      expect(link(fabric, 'leaf')['number-of-flaps']).toBe(1);
      expect(link(fabric, 'spine')['nbrs-down-reasons'][0]['last-down-reason']).toMatch(/operator/);
      expect(interfaceOf(fabric, 'spine', 2).adjacency).toBe(other);
    },
  );

  test.for([
    ['spf-statistics', 'n-spf/clear-spf-statistics', (entry) => entry['riftd-rift:runs']],
    [
      'interfaces',
      'eth1/clear-intf-statistics',
      (entry) => entry['intf-states-statistics']['intf-lie-states']['num-lie-received'],
    ],
    [
      'neighbors',
      `${LEAF}/clear-nbr-statistics`,
      (entry) => entry['tie-state-statistics']['num-received-ties'],
    ],
  ])('clears one entry of %s, which then counts again', ([list, action, count]) => {
    const fabric = twoLeaves();
    const before = statistics(fabric, 'spine');
    invoke(fabric, `statistics/${list}=${action}`);
    const after = statistics(fabric, 'spine');
    expect(count(before[list][0])).toBeGreaterThan(0);
    expect(count(after[list][0])).toBe(0);
    expect({ ...after, [list]: after[list].slice(1) }).toEqual({ ...before, [list]: before[list].slice(1) });
    cut(fabric, 'spine-other');
    reconfigure(fabric, 'leaf', { nodeName: 'renamed' }).settle();
    expect(count(statistics(fabric, 'spine')[list][0])).toBeGreaterThan(0);
  });

  test.for([
    [['interfaces=eth1/clear-all-neighbors', 'blue'], /no RIFT instance blue/],
    [['interfaces=eth9/clear-all-neighbors'], /does not run on eth9/],
    [[`interfaces=eth2/neighbors=${LEAF}/clear-neighbor`], /0002 is no neighbor on eth2/],
    [['statistics/interfaces=eth9/clear-intf-statistics'], /does not run on eth9/],
    [['statistics/neighbors=0000.0000.0000.0009/clear-nbr-statistics'], /no statistics of \S+0009/],
  ])('%j names what is missing', ([action, words]) => {
    const fabric = twoLeaves();
    expect(() => invoke(fabric, ...action)).toThrow(NoSuchTarget);
    expect(() => invoke(fabric, ...action)).toThrow(words);
  });
});
