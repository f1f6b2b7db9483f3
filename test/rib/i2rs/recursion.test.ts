import { expect, test } from 'vitest';
import { running } from '../../support/sim.ts';
import { listen } from '../../support/state.ts';
import { clientOf, route, via } from './fixture.ts';

function diamond() {
  const nodes = {
    top: { level: 2 },
    s1: { level: 1 },
    s2: { level: 1 },
    leaf: { level: 0, has: ['10.0.0.1/32'] },
  };
  const fabric = running(nodes, 'top-s1,s2 leaf-s1,s2');
  return { fabric, top: clientOf(fabric, 'top') };
}

test("a route through a leaf's loopback follows RIFT's route to it", async () => {
  const { fabric, top } = diamond();
  const events = listen(fabric, 'top');
  expect(await top.add([route(1, '192.0.2.0/24', via('10.0.0.1'))])).toEqual({
    'success-count': 1,
    'failed-count': 0,
  });
  for (const hops of [2, 1]) {
    expect(top.table()['192.0.2.0/24']).toBe(top.table()['10.0.0.1/32']);
    expect(top.table()['192.0.2.0/24'].split(',')).toHaveLength(hops);
    fabric.cables[1 + hops].segment.setUp(false);
    fabric.settle();
  }
  expect(top.table()['192.0.2.0/24']).toBeUndefined();
  const changes = events.flatMap((event) => event['ietf-i2rs-rib:route-change'] ?? []);
  expect(changes.map((change) => change['route-installed-state'])).toEqual([
    'ietf-i2rs-rib:installed',
    'ietf-i2rs-rib:uninstalled',
  ]);
});

test('routes that lead through each other are inactive until the loop is broken', async () => {
  const { top } = diamond();
  await top.add([route(1, '192.0.2.0/24', via('192.0.3.1')), route(2, '192.0.3.0/24', via('192.0.2.1'))]);
  const routes = () => top.ribState()['route-list'].slice(0, 2);
  const faults = () => routes().map((each) => each['route-status']['riftd-i2rs:fault']);
  expect(faults()).toEqual(Array(2).fill('it is resolved through itself'));
  await top.add([route(3, '192.0.3.1/32', via('10.0.0.1'))]);
  expect(faults()).toEqual([undefined, undefined]);
});
