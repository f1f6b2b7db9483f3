/** ietf-i2rs-rib: a simulated node gets the sample's RIBs by RPC, loses them, and gets them as configuration. */
import { expect } from 'vitest';
import { i2rsConfigOf } from '../../src/rib/i2rs/model/config.ts';
import { clientOf } from '../rib/i2rs/fixture.ts';
import { running } from '../support/sim.ts';
import { listen } from '../support/state.ts';
import { SAMPLES } from '../yang/samples.ts';
import type { Witness } from './witness.ts';

const { tree } = SAMPLES.find(({ name }) => name === 'i2rs.yaml');
const RIBS = tree['ietf-i2rs-rib:routing-instance']['rib-list'];
const FURTHER = RIBS.filter(({ name }) => !name.endsWith('-main'));
const TAGS = { 'riftd-i2rs:tags': ['9'] };

const listed = (...routes) => ({ 'route-list': routes });
const keyOf = (route) => ({ 'route-index': route['route-index'], match: route.match });

/** Each change, by each way of choosing routes. Meanwhile the route is the only one of its RIB. */
function updatesOf(route) {
  const { nexthop, 'route-attributes': attributes } = route;
  const changes = [
    { 'updated-route-vendor-attr': TAGS },
    { 'updated-nexthop': nexthop },
    { 'updated-route-attr': attributes },
  ];
  return changes.flatMap((change) => [
    { 'input-routes': listed({ ...keyOf(route), ...change }) },
    { 'input-route-attributes': attributes, 'update-parameters': change },
    { 'input-route-vendor-attributes': TAGS, 'update-parameters-vendor': change },
    { 'input-nexthop': nexthop, 'update-parameters-nexthop': change },
  ]);
}

export async function run(witness: Witness) {
  const fabric = running(
    { top: { level: 1 }, leaf: { level: 0, has: ['10.0.0.1/32'] } },
    'top-leaf top-leaf',
  );
  const events = listen(fabric, 'top');
  const { rpc } = clientOf(fabric, 'top');
  const call = async (name, input, expected) => {
    const output = await rpc(name, input);
    expect(output, `${name} ${JSON.stringify(input)}`).toMatchObject(expected);
    witness.operation([`ietf-i2rs-rib:${name}`], input, output);
    witness.reply(`ietf-i2rs-rib:${name}`, output);
  };
  const [done, refused] = [{ result: true }, { result: false }];
  const [one, none] = [1, 0].map((count) => ({ 'success-count': count, 'failed-count': 1 - count }));

  for (const { name, 'address-family': family, 'ip-rpf-check': check = false } of FURTHER)
    for (const outcome of [done, refused])
      await call('rib-add', { name, 'address-family': family, 'ip-rpf-check': check }, outcome);
  for (const { name, 'route-list': routes, 'riftd-i2rs:nexthop': nexthops = [] } of RIBS) {
    const detailed = { 'rib-name': name, 'return-failure-detail': true };
    for (const nexthop of nexthops) await call('nh-add', { 'rib-name': name, ...nexthop }, done);
    for (const [position, nexthop] of nexthops.entries()) {
      const route = { ...routes[position], nexthop };
      for (const outcome of [one, none])
        await call('route-add', { ...detailed, routes: listed(route) }, outcome);
      await call('nh-delete', { 'rib-name': name, ...nexthop }, refused);
      const updates = updatesOf(route);
      for (const update of updates) await call('route-update', { ...detailed, ...update }, one);
      for (const outcome of [one, none])
        await call('route-delete', { ...detailed, routes: listed(keyOf(route)) }, outcome);
      await call('route-update', { ...detailed, ...updates[0] }, none);
    }
    witness.simulatedState(fabric, 'top');
    for (const nexthop of nexthops.toReversed())
      await call('nh-delete', { 'rib-name': name, ...nexthop }, done);
  }
  for (const { name } of FURTHER) await call('rib-delete', { name }, done);

  const { router, config } = fabric.node('top');
  router.reconfigure({
    rift: [{ protocolName: 'rift', config }],
    staticRoutes: [],
    i2rs: i2rsConfigOf(tree),
  });
  fabric.settle();
  await call('rib-delete', { name: 'tenant1' }, refused);
  await call('nh-add', { 'rib-name': 'tenant1', ...RIBS[0]['riftd-i2rs:nexthop'][0] }, refused);
  witness.simulatedState(fabric, 'top');
  for (const event of events) witness.notification(event);
}
