import { expect, test } from 'vitest';
import { needs, tool } from '../support/needs.ts';
import { bundleAgent, eventually, joinedNamespaces } from './linux-fixture.ts';

bundleAgent();

test('a link is followed from its arrival, through a rename, to its removal', async (context) => {
  const { near } = await joinedNamespaces(context);
  const host = await near.host();
  const link = (name) => eventually(() => host.call('link', name));
  await link('lo').toMatchObject({ loopback: true, up: true, addresses: ['127.0.0.1/8', '::1/128'] });

  near.ip('link add new0 address 02:00:00:00:00:07 mtu 9500 type veth peer other0');
  await link('new0').toMatchObject({ enabled: false, up: false, mtu: 9500, loopback: false });
  expect(await host.call('hardwareAddresses')).toContainEqual({
    name: 'new0',
    mac: '02:00:00:00:00:07',
    isVirtual: true,
  });
  near.ip('link set new0 name eth7', 'link set eth7 up');
  await link('eth7').toMatchObject({ enabled: true, up: false });
  const names = (await host.call('seen', 'links')).map((pair) =>
    pair.map((each) => each?.name ?? '-').join(' '),
  );
  expect(names.join()).toContain('new0 -,- eth7');

  near.ip('link set other0 up', 'addr add 10.0.0.1 peer 10.0.0.2 dev eth7');
  await link('eth7').toMatchObject({
    up: true,
    speed: 10_000,
    addresses: expect.arrayContaining(['10.0.0.1/32']),
  });
  near.ip('addr flush dev eth7');
  await link('eth7').toMatchObject({ addresses: [] });
  near.ip('link del eth7');
  await link('eth7').toBeUndefined();
});

test('an address is usable only once it has passed duplicate address detection', async (context) => {
  const { near, far } = await joinedNamespaces(context);
  near.sysctl('ipv6/conf/e1/accept_dad=1', 'ipv6/neigh/e1/retrans_time_ms=300');
  far.ip('addr add fd00::2/64 dev e1 nodad');
  const host = await near.host();
  near.ip('addr add fd00::1/64 dev e1', 'addr add fd00::2/64 dev e1', 'addr add 192.0.2.1/24 dev e1');
  await eventually(async () => (await host.call('link', 'e1')).addresses).toContain('fd00::1/64');
  await eventually(() => host.warnings()).toMatchObject([{ interface: 'e1', address: 'fd00::2' }]);
  expect(JSON.stringify(await host.call('seen', 'links'))).not.toContain('fd00::2');
  expect((await host.call('link', 'e1')).addresses).toContain('192.0.2.1/24');
});

test('addresses are published by the batch, and no flap of the link among them is hidden', async (context) => {
  const { near } = await joinedNamespaces(context);
  const host = await near.host();
  const add = (third) => Array.from({ length: 200 }, (_, i) => `addr add 10.0.${third}.${i}/32 dev e1`);
  await host.whilePaused(() => near.ip(add(1), 'link set e1 down', 'link set e1 up', add(2)));
  await eventually(() => host.call('link', 'e1')).toMatchObject({
    up: true,
    addresses: expect.arrayContaining(['10.0.1.0/32', '10.0.2.199/32']),
  });
  const changes = await host.call('seen', 'links');
  expect(changes.length).toBeLessThan(20);
  expect(changes.filter(([before, after]) => before.enabled !== after.enabled)).toHaveLength(2);
});

test('when link events overflow, the links are read again', async (context) => {
  const { near } = await joinedNamespaces(context);
  const host = await near.host();
  const churn = Array.from({ length: 10_000 }, (_, i) => `link set e1 mtu ${1400 + (i % 2)}`);
  await host.whilePaused(() =>
    near.ip(churn, 'link set e1 mtu 4000', 'link del e2', 'link set e3 down name e2'),
  );
  await eventually(() => host.call('link', 'e1')).toMatchObject({ mtu: 4000, addresses: ['fe80::1/64'] });
  expect(await host.call('link', 'e2')).toMatchObject({ index: 12, up: false });
  expect(await host.call('linkCount')).toBe(3);
  expect(await host.warnings()).toMatchObject([
    { message: expect.stringMatching(/^link events came faster/) },
  ]);
});

test('a missing privilege is one clear line', async (context) => {
  needs(context, tool('setpriv'));
  const { near } = await joinedNamespaces(context);
  const without = (capability) => near.agent(['setpriv', `--bounding-set=-${capability}`]);
  await expect(without('net_admin').call('start')).rejects.toThrow(/^no permission .* CAP_NET_ADMIN$/);
  const host = without('net_bind_service');
  await host.call('start');
  await expect(host.call('open', 'lie', { link: 'e1', source: 'fe80::1' })).rejects.toThrow(
    /^cannot open UDP port 914 for IPv6 on e1: permission denied .*CAP_NET_BIND_SERVICE\)$/,
  );
});

test('however a worker ends, its sockets close and the process lives on', async (context) => {
  const agent = (await joinedNamespaces(context)).near.agent();
  expect(await agent.call('inWorker', 'close')).toBeUndefined();
  const descriptors = await agent.call('descriptors');
  expect(await agent.call('inWorker', 'terminate')).toBeUndefined();
  expect(await agent.call('inWorker', 'throw')).toBe('from the receiver');
  expect(await agent.call('inWorker', 'close')).toBeUndefined();
  expect(await agent.call('descriptors')).toBe(descriptors);
});
