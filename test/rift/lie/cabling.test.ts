import { expect, test } from 'vitest';
import { address } from '../../../src/net/address.ts';
import { Puppet } from '../../support/puppet.ts';
import { everyInterface, fabricOf, interfaceOf, running, tap } from '../../support/sim.ts';

const ABOVE = { level: 2 };

test.for([
  [{ fabricId: 2 }, /fabric 2 and we are in 1/],
  [{ pod: 8 }, /PoD 8 and we are in 7/],
  [{ instanceName: 'blue' }, /instance name/],
  [{ level: 5 }, /more than one from our level/],
])('a neighbor with %j is miscabled, and the north hears of it until it is gone', ([settings, reason]) => {
  const spine = { level: 1, pod: 7, instanceName: 'red' };
  const fabric = fabricOf({ top: ABOVE, spine, other: { level: 0, ...settings } }, 'top-spine spine-other');
  const seen = tap(fabric, fabric.cables[0]);
  const reported = () =>
    seen.findLast(({ tie, sender }) => sender === 'spine' && tie?.element.node).tie.element.node;
  fabric.start().settle();
  expect(interfaceOf(fabric, 'spine', 2).lie.verdict.reason).toMatch(reason);
  expect(reported()).toMatchObject({ miscabled_links: [2], pod: 7, fabric_id: 1 });
  fabric.node('other').crash();
  fabric.settle();
  expect(reported().miscabled_links).toBeUndefined();
});

test('LIEs carry the label, PoD, fabric and instance name', () => {
  const place = { pod: 3, fabricId: 9, instanceName: 'red' };
  const fabric = running(
    { a: { level: 1, ...place, ...everyInterface({ label: 100 }) }, b: { level: 0, ...place } },
    'a-b',
  );
  expect(interfaceOf(fabric, 'b').adjacency.neighbor.lie).toMatchObject({
    label: 100,
    pod: 3,
    fabric_id: 9,
    instance_name: 'red',
  });
});

test.for([
  ['192.0.2.255', true, true],
  ['255.255.255.255', true, true],
  ['192.0.2.127', true, false],
  ['192.0.2.255', false, false],
])('a LIE to %s, with broadcasts accepted %s, is heard: %s', ([destination, acceptsBroadcast, heard]) => {
  const fabric = fabricOf({ node: { level: 1, ...everyInterface({ acceptsBroadcast }) } }).start();
  const puppet = new Puppet(fabric, 'node', 0);
  const [{ port }] = puppet.cable.ends;
  // The simulator delivers only to addresses that the link has.
  port.change({
    addresses: ['192.0.2.1', destination].map((text, index) => ({
      address: address(text),
      prefixLength: index ? 32 : 24,
    })),
  });
  fabric.clock.advance(1);
  puppet.lie({}, { source: address('192.0.2.2'), destination: address(destination) });
  expect(puppet.interface.lie.neighbor !== undefined).toBe(heard);
});

test('packets come from the configured address', () => {
  const chosen = address('fe80::77');
  const fabric = fabricOf({ a: { level: 1, ...everyInterface({ source: { 6: chosen } }) }, b: { level: 0 } });
  fabric.connect(['a', 'b'], ({ addresses }, end) => ({
    addresses: [...addresses, ...(end ? [] : [{ address: chosen, prefixLength: 64 }])],
  }));
  expect(interfaceOf(fabric.start().settle(), 'b').adjacency.neighbor.addresses[6]).toBe(chosen);
});

test('a configured address that the link lacks is a fault, while the other family goes ahead', () => {
  const chosen = address('192.0.2.7');
  const fabric = running(
    { a: { level: 1, ...everyInterface({ source: { 4: chosen } }) }, b: { level: 0 } },
    'a-b',
  );
  const a = interfaceOf(fabric, 'a');
  expect(a.fault).toBe('advertised-source-addr 192.0.2.7 is not a usable address of the link');
  expect(a.adjacency).toBeDefined();
  const [{ port }] = fabric.cables[0].ends;
  port.change({ addresses: [...port.link.addresses, { address: chosen, prefixLength: 24 }] });
  fabric.clock.advance(1);
  expect([a.fault, a.transport.sourceOf(4)]).toEqual([undefined, chosen]);
});

test('a step of the wall clock expires nothing', () => {
  const fabric = running({ a: { level: 1 }, b: { level: 0 } }, 'a-b');
  const { routesChangedAt } = fabric.node('b').host;
  for (const wallTime of [0, 1e15]) {
    fabric.clock.wallTime = () => wallTime;
    fabric.clock.advance(10_000);
  }
  expect(fabric.node('b').host.routesChangedAt).toBe(routesChangedAt);
});
