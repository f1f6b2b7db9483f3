import { expect, test } from 'vitest';
import { ConfiguredSessions } from '../../src/bfd/configured-sessions.ts';
import { address } from '../../src/net/address.ts';
import { PERFECT_MEDIUM } from '../../src/sim/segment.ts';
import { FAST } from '../bfd/fixture.ts';
import { everyInterface, fabricOf, interfaceOf, reconfigure, tableOf } from '../support/sim.ts';

const withBfd = (strict = false) => everyInterface({ bfd: { ...FAST, strict } });
const LOSES_BFD = ({ port }) => (port === 3784 ? [] : [0.1]);

function pair(spine, leaf, medium = PERFECT_MEDIUM) {
  const fabric = fabricOf({ spine: { level: 1, ...spine }, leaf: { level: 0, ...leaf } }, 'spine-leaf');
  const [{ segment }] = fabric.cables;
  segment.medium = medium;
  fabric.start().settle();
  const isUsedAfter = (ms: number) => {
    fabric.clock.advance(ms);
    return tableOf(fabric, 'leaf')['0.0.0.0/0'] === 'spine';
  };
  return { fabric, segment, isUsedAfter };
}

test('a silent link is out of the routes within the detection time', () => {
  const { fabric, segment, isUsedAfter } = pair(withBfd(), withBfd());
  expect(interfaceOf(fabric, 'leaf').bfd.isUp).toBe(true);
  segment.medium = () => [];
  expect(isUsedAfter(151)).toBe(false);
  segment.medium = PERFECT_MEDIUM;
  expect(isUsedAfter(5000)).toBe(true);
});

test('after a failure the adjacency waits for BFD, though LIEs pass', () => {
  const { fabric, segment, isUsedAfter } = pair(withBfd(), withBfd());
  segment.medium = LOSES_BFD;
  expect(isUsedAfter(10_000)).toBe(false);
  expect(interfaceOf(fabric, 'leaf').fault).toBe('BFD is not up');
  segment.medium = PERFECT_MEDIUM;
  expect(isUsedAfter(3000)).toBe(true);
});

test('a session that never came up is no failure, unless it is strict', () => {
  const { fabric, isUsedAfter } = pair(withBfd(), withBfd(), LOSES_BFD);
  const { adjacency } = interfaceOf(fabric, 'leaf');
  expect(isUsedAfter(30_000)).toBe(true);
  expect(interfaceOf(fabric, 'leaf').adjacency).toBe(adjacency);
  expect(pair(withBfd(), withBfd(true), LOSES_BFD).isUsedAfter(30_000)).toBe(false);
  expect(pair(withBfd(true), withBfd(true)).isUsedAfter(0)).toBe(true);
});

test('no session starts towards a neighbor without BFD, and turning it off drops nothing', () => {
  const { fabric } = pair(withBfd(), withBfd());
  const { adjacency } = interfaceOf(fabric, 'leaf');
  reconfigure(fabric, 'spine', everyInterface({})).settle();
  expect(interfaceOf(fabric, 'leaf').adjacency).toBe(adjacency);
  expect(interfaceOf(fabric, 'leaf').bfd.isUp).toBeUndefined();
});

test('a neighbor that crashed is taken back', () => {
  const { fabric, isUsedAfter } = pair(withBfd(), withBfd());
  fabric.node('spine').crash();
  expect(isUsedAfter(200)).toBe(false);
  fabric.start();
  expect(isUsedAfter(5000)).toBe(true);
});

test('a failure is forgotten once BFD has been off', () => {
  const { fabric, segment, isUsedAfter } = pair(withBfd(), withBfd());
  segment.medium = LOSES_BFD;
  expect(isUsedAfter(5000)).toBe(false);
  for (const spine of [everyInterface({}), withBfd()]) {
    reconfigure(fabric, 'spine', spine);
    expect(isUsedAfter(5000)).toBe(true);
  }
});

test.for([
  [false, true],
  [true, false],
])('after a failure, with strict %s, AdminDown at one end frees the link: %s', ([strict, used]) => {
  const { fabric, segment, isUsedAfter } = pair(withBfd(strict), withBfd(strict));
  segment.medium = LOSES_BFD;
  expect(isUsedAfter(5000)).toBe(false);
  const { host } = fabric.node('spine');
  const [{ destination }] = host.bfd.report().sessions;
  const held = { interface: 'eth1', destination, timers: FAST, adminDown: true };
  new ConfiguredSessions(host).reconfigure({ protocolName: 'bfd', sessions: [held] });
  segment.medium = PERFECT_MEDIUM;
  expect(isUsedAfter(5000)).toBe(used);
});

test.for([0, 1])('when only the BFD packets of end %i are lost, no route ever returns to the link', (end) => {
  const { fabric, segment, isUsedAfter } = pair(withBfd(), withBfd());
  const { port } = fabric.cables[0].ends[end];
  segment.medium = (frame, from) => (from === port ? LOSES_BFD(frame) : [0.1]);
  expect(isUsedAfter(151)).toBe(false);
  const { routesChangedAt } = fabric.node('leaf').host;
  expect(isUsedAfter(20_000)).toBe(false);
  expect(fabric.node('leaf').host.routesChangedAt).toBe(routesChangedAt);
});

test('a session that moves from IPv4 to IPv6 keeps the link ID as its discriminator', () => {
  const fabric = fabricOf({ spine: { level: 1, ...withBfd() }, leaf: { level: 0, ...withBfd() } });
  const only = (text) => [{ address: address(text), prefixLength: 24 }];
  const { ends } = fabric.connect(['spine', 'leaf'], (_, end) => ({ addresses: only(`192.0.2.${end + 1}`) }));
  fabric.start().settle();
  for (const [end, { port }] of ends.entries())
    port.change({ addresses: [...port.link.addresses, ...only(`fe80::${end + 1}`)] });
  fabric.settle();
  expect(fabric.node('leaf').host.bfd.report().sessions).toMatchObject([
    { destination: address('fe80::1'), state: 'up', discriminator: 1, remote: { discriminator: 1 } },
  ]);
});

test('the session returns on a link that is made again', () => {
  const { fabric, isUsedAfter } = pair(withBfd(), withBfd());
  fabric.disconnect(fabric.cables[0]);
  fabric.connect(['spine', 'leaf']);
  expect(isUsedAfter(5000)).toBe(true);
  expect(fabric.node('leaf').host.bfd.report().sessions).toMatchObject([{ linkIndex: 2, state: 'up' }]);
});
