import { expect, test } from 'vitest';
import { address } from '../../src/net/address.ts';
import { prefix } from '../../src/net/prefix.ts';
import { DISCARD, nextHopSet } from '../../src/protocol/forwarding.ts';
import { Rib } from '../../src/rib/rib.ts';
import { fabricOf, tableOf } from '../support/sim.ts';

const NET = prefix('10.0.0.0/8');
const via = (linkIndex: number) => ({
  nextHops: nextHopSet([{ linkIndex, gateway: address('fe80::1'), weight: 1 }]),
  metric: 1,
});

function setUp() {
  const updates = [];
  const rib = new Rib(
    {
      update: (changes) => updates.push([...changes]),
      stateOf: () => ({ installed: true }),
    },
    { wallTime: () => 0 },
  );
  const owner = (source, preference: number, foreign = false) => {
    const sink = rib.sinkFor({ source, name: source, preference, foreign });
    return (route) => {
      sink.set(NET, route);
      sink.commit();
    };
  };
  return {
    rib,
    updates,
    rift: owner('rift', 20),
    manual: owner('static', 5),
    kernel: owner('kernel', 1, true),
  };
}

test('the lowest preference is programmed, and the next takes over with no gap', () => {
  const { updates, rift, manual } = setUp();
  rift(via(1));
  manual(via(2));
  rift(via(3));
  manual(undefined);
  rift(undefined);
  expect(updates).toEqual([1, 2, 3, undefined].map((link) => [[NET, link && via(link).nextHops]]));
});

test("another owner's route displaces ours, and is reported to those who watch", () => {
  const { rib, updates, rift, kernel } = setUp();
  const heard = [];
  rib.watch('kernel', (_, active) => heard.push(active !== undefined));
  rift(via(1));
  kernel({ nextHops: DISCARD, metric: 0 });
  kernel(undefined);
  expect(updates.map(([[, hops]]) => hops !== undefined)).toEqual([true, false, true]);
  expect(heard).toEqual([true, false]);
});

test('a route is not installed before it is committed', () => {
  const { rib } = setUp();
  const sink = rib.sinkFor({ source: 'rift', name: 'other', preference: 20, foreign: false });
  sink.set(NET, via(1));
  expect(rib.installState(NET).installed).toBe(false);
  sink.commit();
  expect(rib.installState(NET).installed).toBe(true);
});

test('a host address on any interface is redistributed, for as long as one interface has it', () => {
  const leaf = { level: 0, redistribute: [{ source: 'connected' }] };
  const fabric = fabricOf({ spine: { level: 1 }, leaf }, 'spine-leaf');
  const addresses = [
    { address: address('10.7.0.1'), prefixLength: 32 },
    { address: address('fd07::1'), prefixLength: 128 },
  ];
  const ports = ['dummy0', 'dummy1'].map((name) => fabric.node('leaf').host.addPort({ name, addresses }));
  const advertised = () =>
    Object.keys(tableOf(fabric.settle(), 'spine'))
      .filter((each) => !each.endsWith('/0'))
      .sort();
  fabric.start();
  for (const port of ports.toReversed()) {
    expect(advertised()).toEqual(['10.7.0.1/32', 'fd07::1/128']);
    port.change({ addresses: [] });
  }
  expect(advertised()).toEqual([]);
});

test.for([
  [[], ['10.0.0.1/32']],
  [['connected'], ['10.0.0.1/32', '10.2.0.0/24']],
  [['kernel'], ['10.0.0.1/32', '10.3.0.0/16']],
])('redistributing %j advertises %j, for as long as they last', ([redistribute, expected]) => {
  const fabric = fabricOf(
    { spine: { level: 1 }, leaf: { level: 0, redistribute: redistribute.map((source) => ({ source })) } },
    'spine-leaf',
  );
  const { host } = fabric.node('leaf');
  const on = (text: string, prefixLength: number) => ({ address: address(text), prefixLength });
  const ports = [
    host.addPort({ name: 'lo', loopback: true, addresses: [on('127.0.0.1', 8), on('10.0.0.1', 32)] }),
    host.addPort({ addresses: [on('10.2.0.1', 24)] }),
  ];
  host.setForeignRoute(prefix('10.3.0.0/16'), true);
  expect(Object.keys(tableOf(fabric.start().settle(), 'spine')).sort()).toEqual(['0.0.0.0/0', ...expected]);

  for (const port of ports) port.change({ addresses: [] });
  host.setForeignRoute(prefix('10.3.0.0/16'), false);
  expect(Object.keys(tableOf(fabric.settle(), 'spine'))).toEqual(['0.0.0.0/0']);
});
