import { expect, test } from 'vitest';
import { reconfigure, running, tableOf } from '../../support/sim.ts';
import { stateOf } from '../../support/state.ts';
import { base, clientOf, familyOf, loneRouter, route, via } from './fixture.ts';

const NET = '192.0.2.0/24';
const DISCARD = base({ special: 'ietf-i2rs-rib:discard' });

test('routes enter RIFT unless they are local-only, and show in ietf-routing', async () => {
  const fabric = running({ top: { level: 1 }, leaf: { level: 0 } }, 'top-leaf');
  reconfigure(fabric, 'leaf', { redistribute: [{ source: 'i2rs' }] });
  const leaf = clientOf(fabric, 'leaf');
  const hidden = { 'route-preference': 10, 'local-only': true };
  await leaf.add([
    route(1, NET, DISCARD),
    { ...route(2, '11.0.0.0/8', DISCARD), 'route-attributes': hidden },
  ]);
  const learned = () => Object.keys(tableOf(fabric.settle(), 'top')).filter((each) => each !== '0.0.0.0/0');
  expect(learned()).toEqual([NET]);
  expect(JSON.stringify(stateOf(fabric, 'leaf')['ietf-routing:routing'].ribs)).toContain('riftd-i2rs:i2rs');

  await leaf.rpc('route-update', {
    'rib-name': 'ipv4-main',
    'input-routes': { 'route-list': [{ 'route-index': '1', 'updated-route-attr': hidden }] },
  });
  expect(learned()).toEqual([]);
});

test("a protocol's route shows with its members and its status, and no RPC removes it", async () => {
  const node = loneRouter(['', '']);
  node.learn(NET, [1, 'fe80::1'], [2, 'fe80::2']);
  await node.add([route(1, NET, DISCARD)]);
  const [, shown] = node.routes();
  expect(shown).toMatchObject({
    'riftd-i2rs:source-protocol': 'ietf-rift:rift',
    'route-status': { 'route-reason': 'ietf-i2rs-rib:higher-route-preference' },
  });
  const members = shown.nexthop['nexthop-lb']['nexthop-list'].map((each) => each['nexthop-member-id']);
  const listed = [...node.ribState()['riftd-i2rs:nexthop']].flatMap((each) => each?.['nexthop-id'] ?? []);
  expect([members.length, members]).toEqual([2, listed]);
  const routes = { 'route-list': [{ 'route-index': shown['route-index'] }] };
  expect(await node.rpc('route-delete', { 'rib-name': 'ipv4-main', routes })).toMatchObject({
    'failed-count': 1,
  });
});

test('a configured route displaces an ephemeral one, of whose end the client hears first', async () => {
  const node = loneRouter();
  await node.add([route(1, '11.0.0.0/8', DISCARD)]);
  node.events.length = 0;
  const routes = [route(2, NET, DISCARD, 20), route(1, NET, via('10.0.1.2'))];
  node.commit({
    'rib-list': [{ name: 'ipv4-main', 'address-family': familyOf('ipv4'), 'route-list': routes }],
  });
  node.settle();
  expect(node.table()).toEqual({ [NET]: '10.0.1.2*1' });
  const told = node.events.flatMap((each) => each['ietf-i2rs-rib:route-change'] ?? []);
  expect(told.filter((each) => each['route-index'] === '1').map((each) => each['route-state'])).toEqual([
    'ietf-i2rs-rib:inactive',
    'ietf-i2rs-rib:active',
  ]);
  const deletion = { 'rib-name': 'ipv4-main', routes: { 'route-list': [{ 'route-index': '1' }] } };
  await expect(node.rpc('route-delete', deletion)).rejects.toThrow('is in the configuration');
});
