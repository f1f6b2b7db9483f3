/** Each test repeats a long job, with a protocol's change between another two of its slices each time. */
import { expect, test } from 'vitest';
import { base, familyOf, loneRouter, out, route, via } from './fixture.ts';

const bulk = (count, nexthop) =>
  Array.from({ length: count }, (_, at) => route(100 + at, `20.${at >> 8}.${at & 255}.0/24`, nexthop));

function afterTurns(node, turns: number, event: () => void) {
  node.clock.defer(() => (turns === 0 ? event() : afterTurns(node, turns - 1, event)));
}

test("a protocol's route may change behind a client's that is about to go", async () => {
  const node = loneRouter();
  node.host.notifier.isHeard = false;
  await node.add([
    ...bulk(4200, out('eth3')),
    route(1, '11.0.0.0/8', out('eth3')),
    route(2, '12.0.0.0/8', via('11.0.0.1')),
  ]);
  for (let turns = 0; turns < 6; turns++) {
    node.learn('11.0.0.0/8', [1, '10.0.1.2']);
    node.ports[2].setCarrier(true);
    node.settle();
    node.ports[2].setCarrier(false);
    afterTurns(node, turns, () => node.learn('11.0.0.0/8', [2, '10.0.2.2']));
    node.settle();
    expect(node.table()['12.0.0.0/8'], `after ${turns} turns`).toBe('10.0.2.2*1');
  }
});

test("a protocol's route may come while a RIB is first copied", async () => {
  const node = loneRouter();
  await node.rpc('rib-add', { name: 'red', 'address-family': familyOf('ipv4') });
  await node.add(bulk(2100, out('eth3')), 'red');
  const lookup = {
    'rib-name': 'ipv4-main',
    routes: { 'route-list': [route(1, '20.0.0.0/8', base({ 'rib-name': 'red' }))] },
  };
  for (let turns = 0; turns < 5; turns++) {
    const reply = node.send('route-add', lookup);
    afterTurns(node, turns, () => node.learn('20.0.0.0/16', [1, '10.0.1.2']));
    node.settle();
    await reply;
    const table = node.table();
    expect([table['20.0.0.0/24'], table['20.1.0.0/24']], `after ${turns} turns`).toEqual([
      undefined,
      '0.0.0.0*1',
    ]);
    node.learn('20.0.0.0/16');
    await node.rpc('route-delete', { ...lookup, routes: { 'route-list': [{ 'route-index': '1' }] } });
  }
});
