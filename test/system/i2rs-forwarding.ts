/** Each kind of match and next hop, in the kernel's tables and by pings. These are steps of i2rs.test.ts. */
import { expect } from 'vitest';
import { eventually } from './daemon-fixture.ts';
import { A, B, expectStatus, MAC_OF_B, route, setSysctls, V4 } from './i2rs-fixture.ts';

const V6 = 'ipv6-main';
const BRIEFLY = { seconds: 0.2 };

export async function plainNextHops({ install, answerer, kernel }) {
  const cases = [
    [{ via: A.via }, /via 10.0.1.2 dev a /, 'a'],
    [B, /via 10.0.2.2 dev b /, 'b'],
    [{ dev: 'a' }, /nhid \d+ dev a /, 'a'],
    [{ via: 'fd00:2::2', dev: 'b' }, /via inet6 fd00:2::2 dev b /, 'b'],
    [{ via: '198.18.1.9' }, /via 10.0.2.2 dev b /, 'b'],
    [{ special: 'discard' }, /^blackhole /, 'nobody'],
    [{ special: 'discard-with-error' }, /^unreachable /, 'unreachable'],
    [{ special: 'receive' }, /^local /, 'router'],
  ];
  for (const [n, [nextHop, entry, who]] of cases.entries()) {
    await install(V4, route(n, `198.18.${n}.0/24`, nextHop));
    expect(await kernel(`route show 198.18.${n}.0/24`)).toMatch(entry);
    expect(await answerer(`198.18.${n}.1`, who === 'nobody' ? BRIEFLY : {}), `${entry}`).toBe(who);
  }
}

export async function matches({ client, install, answerer, kernel }) {
  const families = [
    { rib: V4, ip: '-4', destination: '198.18.10.0/24', target: '198.18.10.1', from: '10.0.0.3', a: A, b: B },
    {
      rib: V6,
      ip: '-6',
      destination: '2001:db8::/64',
      target: '2001:db8::1',
      from: 'fd00::3',
      a: { via: 'fd00:1::2' },
      b: { via: 'fd00:2::2', dev: 'b' },
    },
  ];
  for (const { rib, ip, destination, target, from, a, b } of families) {
    const source = `${from}/${rib === V4 ? 32 : 128}`;
    const answers = () => Promise.all([answerer(target), answerer(target, { from })]);
    await install(rib, route(10, destination, a));
    for (const [match, rule, expected] of [
      [{ source }, `from ${from} lookup`, ['a', 'b']],
      [{ destination, source }, `from ${from} lookup`, ['a', 'b']],
      [{ interface: 'sender' }, 'iif sender lookup', ['b', 'b']],
    ]) {
      await install(rib, { index: 11, match, nextHop: b });
      const [, table] = new RegExp(`${rule} (\\d+)`).exec(await kernel(`${ip} rule`));
      expect(await kernel(`${ip} route show table ${table}`)).toMatch(
        new RegExp(`^${match.destination ?? 'default'} .*via ${b.via} `, 's'),
      );
      expect(await answers()).toEqual(expected);
      await client.deleteRoutes(rib, [11]);
      await eventually(async () => expect(await kernel(`${ip} rule`)).not.toContain(rule));
      expect(await answers()).toEqual(['a', 'a']);
    }
  }
}

export async function groups({ client, install, answerer, kernel, a }) {
  const [first, second] = [await client.addNextHop(V4, A), await client.addNextHop(V4, B)];
  const shared = await client.addNextHop(V4, A, { id: 30 });
  await install(
    V4,
    route(30, '198.18.30.0/24', { id: shared }),
    route(31, '198.18.31.0/24', {
      balance: [
        { id: first, weight: 2 },
        { id: second, weight: 3 },
      ],
    }),
    route(32, '198.18.32.0/24', { protection: [first, second] }),
    route(33, '198.18.33.0/24', { chain: [second] }),
  );
  const leadsTo = async (n, who) => {
    await eventually(async () => expect(await kernel(`route get 198.18.${n}.1`)).toContain(`dev ${who} `));
    expect(await answerer(`198.18.${n}.1`)).toBe(who);
  };
  await leadsTo(33, 'b');
  await leadsTo(30, 'a');
  await client.addNextHop(V4, B, { id: shared });
  await leadsTo(30, 'b');
  await expect(client.deleteNextHop(V4, shared)).rejects.toMatchObject({
    code: 'refused',
    message: expect.stringContaining('in use'),
  });
  await client.deleteRoutes(V4, [30]);
  await client.deleteNextHop(V4, shared);

  expect(await kernel('route show 198.18.31.0/24')).toMatch(/dev a weight 2[^]*dev b weight 3/);
  const [answered, hosts] = [new Set(), Array.from({ length: 250 }, (_, n) => `198.18.31.${n + 1}`)];
  while (answered.size < 2 && hosts.length > 0) answered.add(await answerer(hosts.pop()));
  expect([...answered].sort()).toEqual(['a', 'b']);

  await leadsTo(32, 'a');
  await a.ip('link set eth0 down');
  await leadsTo(32, 'b');
  await a.ip('link set eth0 up', 'route add default via 10.0.1.1');
  await leadsTo(32, 'a');
}

const vxlan = (id) => ({
  yang: {
    'tunnel-encapsulation': {
      'vxlan-header': {
        'src-ipv4-address': '10.0.2.1',
        'dest-ipv4-address': B.via,
        protocol: 17,
        'vxlan-identifier': id,
      },
    },
  },
});

export async function macAndTunnels({ client, install, answerer, kernel, router, b }) {
  const received = async (name) =>
    JSON.parse(await b.output(['ip', '-json', '-s', 'link', 'show', name]))[0].stats64.rx.packets;
  // Without ARP, only the given address can reach b.
  await setSysctls(b, { 'ipv4/conf/eth0/arp_ignore': 8 });
  await install(V4, route(70, '198.18.70.0/24', { dev: 'b', mac: MAC_OF_B }));
  expect(await kernel('neighbor show dev b nud permanent')).toContain(MAC_OF_B);
  expect(await answerer('198.18.70.1')).toBe('b');
  await setSysctls(b, { 'ipv4/conf/eth0/arp_ignore': 0 });

  // The first is where inner frames go unless a chain says otherwise.
  const macs = { 7: '02:72:69:66:74:01', 8: '02:00:00:00:01:08', 9: '02:00:00:00:01:09' };
  await b.ip(
    ...Object.entries(macs).map(
      ([id, mac]) => `link add vx${id} address ${mac} up type vxlan id ${id} dstport 4789 remote 10.0.2.1`,
    ),
  );
  const chain = [
    await client.addNextHop(V4, vxlan(9)),
    await client.addNextHop(V4, { dev: 'b', mac: macs[9] }),
  ];
  await router.ip('link add vx8 up type vxlan id 8 dstport 4789 remote 10.0.2.2');
  const logical = {
    yang: { 'logical-tunnel': { 'tunnel-type': 'ietf-i2rs-rib:vxlan-tunnel', 'tunnel-name': 'vx8' } },
  };
  for (const [n, nextHop, device] of [
    [71, vxlan(7), 'vx7'],
    [72, { chain }, 'vx9'],
    [73, logical, 'vx8'],
  ]) {
    await install(V4, route(n, `198.18.${n}.0/24`, nextHop));
    const [{ dev }] = JSON.parse(await kernel(`-json route get 198.18.${n}.1`));
    expect(await kernel(`-details link show ${dev}`)).toContain('vxlan ');
    const before = await received(device);
    expect(await answerer(`198.18.${n}.1`), `route ${n}`).toBe('b');
    expect(await received(device)).toBeGreaterThan(before);
  }

  const hasGre = (await router.run('ip link add probe type gre remote 10.0.2.9'.split(' '))).status === 0;
  const gre = {
    yang: { 'tunnel-encapsulation': { 'gre-header': { 'ipv4-dest': B.via, 'protocol-type': 2048 } } },
  };
  await client.addRoutes(V4, [route(74, '198.18.74.0/24', gre)]);
  const { fault } = await expectStatus(client, V4, 74, hasGre ? 'installed' : 'refused');
  expect(fault).toEqual(hasGre ? undefined : expect.stringMatching(/gre/i));
  expect((await kernel('route show 198.18.74.0/24')) !== '').toBe(hasGre);
}

export async function reversePath({ client, install, answerer, a }) {
  const echoes = async () =>
    Number(/IcmpInEchos +(\d+)/.exec(await a.output(['nstat', '-asz', 'IcmpInEchos']))[1]);
  /** The second ping takes the same way, so once it is answered the first has come or never will. */
  const strayGetsThrough = async () => {
    const before = await echoes();
    await answerer('198.18.0.1', { from: '10.0.0.3', ...BRIEFLY });
    expect(await answerer('198.18.0.1')).toBe('a');
    return (await echoes()) - before === 2;
  };
  await install(V4, route(80, '10.0.0.3/32', B));
  await client.addRib('checked', 'ipv4', { rpfCheck: true });
  expect(await strayGetsThrough()).toBe(false);
  await client.deleteRib('checked');
  expect(await strayGetsThrough()).toBe(true);
}
