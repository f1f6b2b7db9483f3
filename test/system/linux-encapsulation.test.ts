/** MAC addresses and VXLAN. `npm run qemu` proves the tunnels and labels that not every kernel has. */
import { expect, test } from 'vitest';
import { allVia, bundleAgent, E1, eventually, joinedRouters } from './linux-fixture.ts';

bundleAgent();

const devicesOf = (side) =>
  side
    .show('link')
    .map(({ ifname }) => ifname)
    .filter((name) => name?.startsWith('riftd'));
const neighborsOf = (side) => side.show('neighbor show nud permanent');
const vxlan = (source, destination, rest = {}) => ({
  tunnel: { kind: 'vxlan', source, destination, id: 42 },
  ...rest,
});

test('a MAC address needs no gateway to answer, and its neighbor entry is kept and removed', async (context) => {
  const { near, far } = await joinedRouters(context);
  far.ip('route add 10.0.0.1 via inet6 fe80::1 dev e1', 'route add fd00::1 via fe80::1 dev e1');
  const mac = far.show('link show e2')[0].address;
  const host = await near.host();
  const routes = allVia(['10.0.0.2/32', 'fd00::2/128'], { hops: [{ link: 'e2', mac }] });
  await host.update(routes);
  await eventually(() => near.reaches('10.0.0.2', '10.0.0.1') && near.reaches('fd00::2', 'fd00::1')).toBe(
    true,
  );
  const [{ dst }] = neighborsOf(near);
  for (const damage of [`del ${dst} dev e2`, `replace ${dst} dev e2 lladdr 02:00:00:00:00:01`]) {
    near.ip(`neighbor ${damage}`);
    await eventually(() => neighborsOf(near)).toMatchObject([{ dev: 'e2', lladdr: mac }]);
  }
  await host.update(allVia(Object.keys(routes), E1));
  await eventually(() => neighborsOf(near)).toEqual([]);
  await host.update(routes);
  await eventually(() => neighborsOf(near)).toHaveLength(1);
  await host.call('close');
  expect(neighborsOf(near)).toEqual([]);
});

test.for([
  ['IPv4', '10.0.0.', 32],
  ['IPv6', 'fd00::', 128],
])('mirrored VXLAN tunnels over %s carry both families', async ([, stem, length], context) => {
  const { near, far } = await joinedRouters(context);
  const hosts = await Promise.all([near.host(), far.host()]);
  for (const [side, own, other] of [
    [near, 1, 2],
    [far, 2, 1],
  ]) {
    side.ip(`addr add 172.16.0.${own} dev lo`, `addr add fd16::${own} dev lo`);
    await hosts[own - 1].update({
      [`${stem}${other}/${length}`]: `e1 fe80::${other}`,
      [`172.16.0.${other}/32`]: { hops: [vxlan(stem + own, stem + other)] },
      [`fd16::${other}/128`]: { hops: [vxlan(stem + own, stem + other, { to: '::' })] },
    });
  }
  const works = () => near.reaches('172.16.0.2', '172.16.0.1') && near.reaches('fd16::2', 'fd16::1');
  await eventually(works).toBe(true);
  const [host] = hosts;
  const [receiver, sender, ...more] = devicesOf(near);
  expect([more, await host.call('linkCount')]).toEqual([[], 4]);
  expect(near.show(`addr show ${sender}`)[0].addr_info).toEqual([]);

  near.ip(`link del ${receiver}`, `link set ${sender} down`);
  await eventually(works).toBe(true);

  await host.update({ '10.9.0.0/16': { hops: [vxlan(stem + 1, stem + 9)] } });
  await eventually(() => host.call('stateOf', '10.9.0.0/16')).toEqual({ installed: true });
  expect(devicesOf(near)).toHaveLength(3);
  await host.update(allVia(['172.16.0.2/32', 'fd16::2/128'], undefined));
  await eventually(() => devicesOf(near)).toHaveLength(2);
  await host.kill();
  await near.host();
  await hosts[1].call('close');
  await eventually(() => [devicesOf(near), devicesOf(far)]).toEqual([[], []]);
});

test("a tunnel reaches another program's VXLAN device, by its MAC address and over a chosen link", async (context) => {
  const { near, far } = await joinedRouters(context);
  far.ip(
    'link add vx address 02:00:00:00:00:07 up type vxlan id 42 dstport 4789',
    'addr add 172.16.0.2 dev lo',
  );
  far.ip('route add 10.0.0.1 via inet6 fe80::1 dev e1');
  near.ip(
    'link add other up type vxlan id 43 dstport 4789',
    'route add 10.0.0.2 via inet6 fe80::2 dev e2 metric 9999',
  );
  const host = await near.host();
  await host.update({
    '10.0.0.2/32': E1,
    '172.16.0.2/32': { hops: [vxlan('10.0.0.1', '10.0.0.2', { link: 'e2', mac: '02:00:00:00:00:07' })] },
  });
  const sent = () => near.show('-s link show e2')[0].stats64.tx.bytes;
  await eventually(() => near.reaches('172.16.0.2', '10.0.0.1')).toBe(true);
  const before = sent();
  near.run(['ping', '-nqc1', '-s1000', '-I', '10.0.0.1', '172.16.0.2']);
  expect(sent() - before).toBeGreaterThan(1000);
  expect(await host.call('linkKind', 'other')).toBe('vxlan');

  const refusals = [
    [
      { tunnel: { kind: 'vxlan', destination: '10.0.0.2', id: 43 } },
      'tunnel to 10.0.0.2: another VXLAN device has the VNI 43',
    ],
    [
      vxlan('10.0.0.7', '10.0.0.2'),
      'tunnel to 10.0.0.2: its source 10.0.0.7 is no IPv4 address of this machine',
    ],
    [{ link: 'e1', labels: [100] }, 'next hop 0.0.0.0: a labelled packet needs a gateway or a MAC address'],
  ];
  for (const [hop, refusal] of refusals) {
    await host.update({ '10.9.0.0/16': { hops: [hop] } });
    await eventually(() => host.call('stateOf', '10.9.0.0/16')).toEqual({ installed: false, refusal });
  }
});

test('what the kernel lacks is named, and what it has is installed', async (context) => {
  const { near } = await joinedRouters(context);
  const host = await near.host();
  const tunnel = (kind) => ({ hops: [{ tunnel: { kind, destination: '10.0.0.2' } }] });
  const cases = [
    ['10.1.0.0/16', tunnel('gre'), 'ip link add probe1 type gre remote 10.9.9.9', 'no GRE'],
    ['10.2.0.0/16', tunnel('ip'), 'ip link add probe2 type sit remote 10.9.9.9', 'no IP-in-IP'],
    ['10.3.0.1/32', 'decapsulate', 'ip link show probe2', 'no IP-in-IP'],
    [
      '10.4.0.0/16',
      { hops: [{ link: 'e1', to: 'fe80::2', labels: [100] }] },
      'ip route add 10.9.9.8 encap mpls 100 dev e1',
      'no MPLS',
    ],
    ['100', 'receive', 'test -d /proc/sys/net/mpls', 'no MPLS routing', 'labels'],
  ];
  for (const [key, set, probe, lack, table] of cases) {
    const installed = near.run(['sh', '-c', `${probe} > /dev/null && echo yes || true`]) !== '';
    await host.update({ [key]: set }, table);
    await eventually(() => host.call('stateOf', key, table)).toEqual(
      installed ? { installed } : { installed, refusal: expect.stringContaining(`this kernel has ${lack}`) },
    );
  }
});
