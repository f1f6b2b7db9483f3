import { expect, test } from 'vitest';
import { address } from '../../../src/net/address.ts';
import { prefix } from '../../../src/net/prefix.ts';
import { labelKey } from '../../../src/protocol/steering.ts';
import { base, familyOf, group, loneRouter, out, route, via } from './fixture.ts';

const NET = '192.0.2.0/24';
const mpls = (...operations) =>
  base({
    'tunnel-encapsulation': {
      'mpls-header': { 'label-operations': operations.map((each, at) => ({ 'label-oper-id': at, ...each })) },
    },
  });
const push = (label) => ({ 'label-push': { label } });
const POP = base({ 'tunnel-decapsulation': { 'label-pop': { 'label-pop': 'ietf-i2rs-rib:label-pop' } } });
const GRE = base({
  'tunnel-encapsulation': { 'gre-header': { 'ipv4-dest': '11.0.0.1', 'protocol-type': 0x0800 } },
});
const faultsOf = (routes) => routes.map((each) => each['route-status']['riftd-i2rs:fault']);

async function routerWith(nexthops, rib = 'ipv4-main') {
  const node = loneRouter();
  if (rib === 'labels') await node.rpc('rib-add', { name: rib, 'address-family': familyOf('mpls') });
  for (const [at, nexthop] of nexthops.entries()) await node.define(at + 1, nexthop, rib);
  return node;
}

test('a chain pushes its labels from the inside out, and only in the order that Linux can', async () => {
  const node = await routerWith([mpls(push(100), push(200)), mpls(push(300)), via('10.0.1.2')]);
  await node.add([route(1, NET, group('chain', [1, 2, 3])), route(2, '11.0.0.0/8', group('chain', [3, 1]))]);
  expect(node.host.routes.get(prefix(NET)).hops).toMatchObject([
    { gateway: address('10.0.1.2'), encapsulation: { labels: [300, 200, 100] } },
  ]);
  expect(faultsOf(node.routes())[1]).toContain('in this order');
  await node.define(2, mpls(push(301)));
  expect(node.host.routes.get(prefix(NET)).hops[0].encapsulation.labels).toEqual([301, 200, 100]);
});

test('a label route swaps its own label, or pops', async () => {
  const swap = mpls({ 'label-swap': { 'in-label': 100, 'out-label': 200 } });
  const node = await routerWith([swap, POP, via('10.0.1.2')], 'labels');
  const nexthops = [group('chain', [1, 3]), group('chain', [1, 3]), group('chain', [2, 3]), POP];
  await node.add(
    nexthops.map((each, at) => ({ ...route(at, NET, each), match: { 'mpls-label': 100 + at } })),
    'labels',
  );
  const [swapped, other, popped, bare] = [100, 101, 102, 103].map((label) =>
    node.host.steering.labelRoutes.get(labelKey(label)),
  );
  expect(swapped.hops[0].encapsulation.labels).toEqual([200]);
  expect([other, faultsOf(node.routes('labels'))[1]]).toEqual([
    undefined,
    expect.stringContaining('label 101'),
  ]);
  expect(popped.hops).toEqual([{ linkIndex: 1, gateway: address('10.0.1.2'), weight: 1 }]);
  expect(bare.special).toBe('receive');
});

test('a tunnel needs a route to its far end, other than through itself', async () => {
  const node = await routerWith([GRE, out('eth2')]);
  await node.add([route(1, NET, GRE), route(2, '11.0.0.0/8', GRE)]);
  expect(faultsOf(node.routes()).slice(0, 2)).toEqual([
    'no route leads to 11.0.0.1',
    'it is resolved through itself',
  ]);
  node.learn('0.0.0.0/0', [1, '10.0.1.2']);
  node.settle();
  expect(Object.keys(node.table())).toEqual(['0.0.0.0/0', NET]);

  await node.add([route(3, '11.0.0.0/16', group('chain', [1, 2]))]);
  expect(node.host.routes.get(prefix('11.0.0.0/16')).hops).toMatchObject([
    { linkIndex: 2, encapsulation: { tunnel: { kind: 'gre' } } },
  ]);
});

test('a route that covers its own gateway fails alone', async () => {
  const node = loneRouter();
  node.learn('0.0.0.0/0', [1, '10.0.1.2']);
  await node.add([route(1, NET, via('11.0.0.1')), route(2, '11.0.0.0/8', via('11.0.0.1'))]);
  expect(node.table()).toEqual({ '0.0.0.0/0': '10.0.1.2*1', [NET]: '10.0.1.2*1' });
});

test.each(['lb', 'protection'] as const)(
  'a default route by %s outlives the route to one member',
  async (kind) => {
    const node = await routerWith([via('11.0.0.1'), via('10.0.1.2')]);
    node.learn('11.0.0.1/32', [2, '10.0.2.2']);
    await node.add([route(1, '0.0.0.0/0', group(kind, [1, 2]))]);
    expect(node.table()['0.0.0.0/0']).toContain('10.0.2.2');
    node.learn('11.0.0.1/32');
    node.settle();
    expect(node.table()).toEqual({ '0.0.0.0/0': '10.0.1.2*1' });
  },
);

test('protection hands the kernel a standby, unless that is the same neighbor', async () => {
  const node = await routerWith([out('eth3'), via('10.0.2.2'), out('eth2')]);
  await node.add([route(1, NET, group('protection', [1, 2]))]);
  expect(node.host.routes.get(prefix(NET))).toMatchObject({
    hops: [{ linkIndex: 3 }],
    standby: [{ linkIndex: 2 }],
  });
  await node.define(
    4,
    base({ 'egress-interface-ipv4-address': { 'outgoing-interface': 'eth3', 'ipv4-address': '11.0.0.1' } }),
  );
  await node.add([
    route(2, '11.0.0.0/8', group('protection', [1, 4])),
    route(3, '12.0.0.0/8', via('11.0.0.1')),
  ]);
  expect(node.host.routes.get(prefix('12.0.0.0/8')).standby).toEqual([]);
});
