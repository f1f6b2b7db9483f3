import { expect, test } from 'vitest';
import { base, familyOf, group, loneRouter, out, ref, route, via } from './fixture.ts';

const NET = '192.0.2.0/24';
const GATEWAY = via('10.0.1.2');
const MAIN = { 'rib-name': 'ipv4-main' };
const DETAILED = { 'return-failure-detail': true };
const many = (count, make) => Array.from({ length: count }, (_, at) => make(at));
const fromSource = (at) => ({
  ...route(at, NET, GATEWAY),
  match: { ipv4: { 'src-ipv4-prefix': `11.0.${at >> 8}.${at & 255}/32` } },
});
const ribOf = (name, more = {}) => ({ name, 'address-family': familyOf('ipv4'), ...more });

test.each([
  ['did you mean "ipv4-main"', route(2, NET, GATEWAY), 'ipv4-mian'],
  ['2001:db8::/32 does not belong in the IPv4 RIB', route(2, '2001:db8::/32', GATEWAY)],
  ['192.0.2.0/33', route(2, '192.0.2.0/33', GATEWAY)],
  ['no interface "eth9"', route(2, NET, out('eth9'))],
  ['no interface "eth9"', { ...route(2, NET, GATEWAY), match: { 'interface-identifier': 'eth9' } }],
  ['has no next hop 7', route(2, NET, ref(7))],
  ['has no next hop 7', route(2, NET, group('lb', [7]))],
  ['no RIB "red"', route(2, NET, base({ 'rib-name': 'red' }))],
  ['"ipv6-main" does not suit', route(2, NET, base({ 'rib-name': 'ipv6-main' }))],
  ['224.0.0.1 cannot be a gateway', route(2, NET, via('224.0.0.1'))],
  ['fe80::1 needs an outgoing-interface', route(2, NET, via('fe80::1'))],
  ['gateway 10.0.1.2 does not suit', route(2, '2001:db8::/32', GATEWAY), 'ipv6-main'],
  ['next hop is empty', route(2, NET, undefined)],
  ['next hop is empty', route(2, NET, base({}))],
  ['next hop is empty', route(2, NET, base({ 'tunnel-encapsulation': { 'mpls-header': {} } }))],
  ['next hop is empty', route(2, NET, group('chain', []))],
  ['match is empty', { ...route(2, NET, GATEWAY), match: { ipv4: {} } }],
  [
    'at most 256 members',
    route(
      2,
      NET,
      group(
        'chain',
        many(257, (at) => at),
      ),
    ),
  ],
  ['4026531840 is reserved', route(2, NET, { 'nexthop-id': 0xf0000000, ...GATEWAY })],
  ["for the protocols' routes", { ...route(2, NET, GATEWAY), 'route-index': String(2n ** 63n) }],
])('an error says %s, and changes nothing', async (cause, bad, rib = 'ipv4-main') => {
  const node = loneRouter();
  await node.add([route(1, NET, via('10.0.2.2'))]);
  const everything = () => [node.routes(), node.table(), node.host.steering.rules, node.events.length];
  const before = everything();
  await expect(node.add([bad], rib)).rejects.toThrow(cause);
  expect(everything()).toEqual(before);
});

test('one bad route does not fail the others', async () => {
  const node = loneRouter();
  await node.add([route(1, NET, GATEWAY)]);
  const routes = [route(1, NET, GATEWAY), route(2, NET, out('eth9')), route(3, '11.0.0.0/8', GATEWAY)];
  expect(await node.add(routes, 'ipv4-main', DETAILED)).toMatchObject({
    'success-count': 1,
    'failure-detail': {
      'failed-routes': [
        { 'route-index': '1', 'error-code': 1 },
        { 'route-index': '2', 'error-code': 3, 'riftd-i2rs:reason': 'there is no interface "eth9"' },
      ],
    },
  });
  expect(Object.keys(node.table())).toEqual([NET, '11.0.0.0/8']);
});

test('a next hop that may not be shared has one user, by whatever way', async () => {
  const node = loneRouter();
  const update = (nexthop) =>
    node.rpc('route-update', {
      ...MAIN,
      'input-routes': { 'route-list': [{ 'route-index': '1', 'updated-nexthop': nexthop }] },
    });
  await node.define(1, { ...GATEWAY, 'sharing-flag': false });
  await node.add([route(1, NET, ref(1))]);
  for (const nexthop of [{ 'nexthop-id': 1 }, ref(1), group('lb', [1])]) {
    await expect(node.add([route(2, NET, nexthop)])).rejects.toThrow('sharing-flag is false');
    expect(await update(nexthop)).toMatchObject({ 'success-count': 1 });
  }
  expect(await node.rpc('nh-delete', { ...MAIN, 'nexthop-id': 1 })).toEqual({
    result: false,
    reason: 'next hop 1 is in use',
  });
  await update(GATEWAY);
  await node.define(2, group('lb', [1]));
  await update({ 'nexthop-id': 2 });
  await expect(update(ref(1))).rejects.toThrow('sharing-flag is false');

  await node.add([route(2, NET, ref(2)), route(3, NET, ref(2))]);
  await update(GATEWAY);
  expect((await node.define(2, { ...GATEWAY, 'sharing-flag': false })).reason).toContain('has 2 users');
});

test('a configuration is refused whole, with the place of its fault', () => {
  const node = loneRouter();
  const commit = (routes) => () => node.commit({ 'rib-list': [ribOf('red', { 'route-list': routes })] });
  expect(commit([route(1, NET, GATEWAY), route(2, NET, ref(7))])).toThrow(/RIB "red": route 2: .* 7/);
  expect(commit(many(257, (at) => route(at, NET, GATEWAY)))).toThrow('at most 256 routes');
  node.settle();
  expect(node.ribState('red')).toBeUndefined();
});

test('RPCs and the configuration share the limit on RIBs', async () => {
  const node = loneRouter();
  for (let at = 0; at < 97; at++) await node.rpc('rib-add', ribOf(`r${at}`));
  expect(() => node.commit({ 'rib-list': [ribOf('a'), ribOf('b')] })).toThrow('at most 100 RIBs');
  const ahead = node.send('rib-add', ribOf('b'));
  node.commit({ 'rib-list': [ribOf('a')] });
  node.settle();
  await expect(ahead).rejects.toThrow('at most 100 RIBs');
});

test('matches are limited, and those of RPCs never keep a configured route out', async () => {
  const node = loneRouter();
  const outcome = { 'failed-count': 1 };
  expect(await node.add(many(4097, fromSource))).toMatchObject(outcome);
  expect(await node.add(many(257, (at) => route(5000 + at, NET, GATEWAY)))).toMatchObject(outcome);
  node.commit({ 'rib-list': [ribOf('ipv4-main', { 'route-list': [fromSource(9000)] })] });
  node.settle();
  expect(node.host.steering.rules).toHaveLength(4097);
});
