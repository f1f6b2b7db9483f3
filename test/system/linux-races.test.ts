/** Other programs change the kernel at the worst moments. */
import { expect, test } from 'vitest';
import { BOTH, bundleAgent, E1, E2, eventually, joinedNamespaces, manyPrefixes } from './linux-fixture.ts';

bundleAgent();

/** The kernel takes long enough to drop them only if they are about a million. */
const FULL_TABLE = manyPrefixes(Number(process.env.RIFTD_FOREIGN_ROUTES ?? 1000));
const SLOW = { timeout: 60_000 + FULL_TABLE.length / 5 };

const isCurrent = (host) => eventually(() => host.call('foreignIsCurrent')).toBe(true);

test('no route is deleted when zebra shows itself just before a write', async (context) => {
  const { near } = await joinedNamespaces(context);
  const host = await near.host();
  const routes = { '10.1.0.0/16': BOTH, 'fd01::/64': BOTH, 'fd02::/64': E1 };
  await host.update(routes);
  await eventually(() => near.routes()).toEqual(routes);
  const ip = ['nexthop add id 201999999 blackhole proto zebra'];
  await host.call('inTurns', [{ ip, order: 'update', args: [[]] }]);
  await eventually(() => near.nexthops().length).toBe(1);
  expect(near.routes()).toEqual(routes);
  expect((await host.call('statistics')).routesWritten).toBe(2 * 3);
});

test('IPv6 routes that stay are all read, while others come and go', async (context) => {
  const { near } = await joinedNamespaces(context);
  const host = await near.host();
  const subnets = (first, count) => Array.from({ length: count }, (_, i) => `${first}:${i + 1}::/64`);
  const [leaving, staying] = [subnets('fd01', 100), subnets('fd02', 5000)];
  near.ip([...leaving, ...staying].map((to) => `route add ${to} via fe80::2 dev e1`));
  await isCurrent(host);
  const churn = Array.from({ length: 10 }, (_, turn) => ({
    ip: [
      ...leaving.slice(10 * turn, 10 * turn + 10).map((to) => `route del ${to}`),
      `route add fd03:${turn + 1}::/64 via fe80::2 dev e1`,
    ],
  }));
  await host.call('inTurns', [{ order: 'watchForeign' }, ...churn]);
  await isCurrent(host);
  const known = new Set(await host.call('foreign'));
  expect(staying.filter((to) => !known.has(to))).toEqual([]);
});

test.for([
  ['link set e1 down', 'via 192.0.2.2', 'link set e1 up'],
  ['address del 192.0.2.1/24 dev e1', 'via 192.0.2.2'],
  ['address del 192.0.3.1/24 dev e2', 'via 192.0.2.2 src 192.0.3.1'],
  ['link set e1 down', 'nhid 7', 'link set e1 up'],
])(
  'routes whose events still wait are gone, if a dump follows "%s" (%s)',
  async ([loss, way, ...cure], context) => {
    const { near } = await joinedNamespaces(context);
    near.ip('address add 192.0.2.1/24 dev e1', 'address add 192.0.3.1/24 dev e2');
    const host = await near.host();
    await host.call('watchForeign');
    await isCurrent(host);
    const ip = [
      ...manyPrefixes(3000).map((to) => `route add ${to} dev e3 table 7`),
      'nexthop add id 7 via 192.0.2.2 dev e1',
      `route add 172.16.0.0/16 ${way}`,
      loss,
    ];
    await host.call('inTurns', [{ ip, order: 'changeMetrics', args: [{ metric: 99 }] }, {}, {}]);
    near.ip(cure);
    await eventually(() => near.show('link show e1')[0].operstate).toBe('UP');
    near.ip('route add 172.17.0.0/16 dev e3');
    await eventually(() => host.call('foreign')).toContain('172.17.0.0/16');
    await isCurrent(host);
    expect(await host.call('foreign')).toEqual(['172.17.0.0/16']);
  },
);

test('a route that adds headers is told from another with the same gateway', async (context) => {
  const { near } = await joinedNamespaces(context);
  const host = await near.host();
  await host.call('watchForeign');
  const [plain, wrapped] = ['via fe80::2 dev e1', 'encap ip6 id 1 dst fd09::1 via fe80::2 dev e1'];
  near.ip(`route add fd01::/64 ${plain}`, `route add fd02::/64 ${wrapped}`);
  await eventually(() => host.call('foreign')).toHaveLength(2);
  expect(await host.call('foreignEncapsulated')).toEqual(['fd02::/64']);
  near.ip(`route replace fd01::/64 ${wrapped}`, `route replace fd02::/64 ${plain}`);
  await eventually(() => host.call('foreignEncapsulated')).toEqual(['fd01::/64']);
});

test("a receive route leaves an earlier run's longer routes their traffic, until they are swept", async (context) => {
  const { near } = await joinedNamespaces(context);
  const typeOf = (to) => near.show(`route get ${to}`)[0].type ?? 'unicast';
  const copies = () => near.show('route show table local proto 201').map(({ dst }) => dst);
  near.ip('rule add from 203.0.113.0/24 table 7');
  const earlier = await near.host();
  await earlier.update({ '10.64.0.0/15': 'receive', '10.65.0.0/16': E1 });
  await eventually(copies).toEqual(['10.64.0.0/16']);
  await earlier.kill();

  const host = await near.host({}, false);
  await host.update({ '10.64.0.0/15': 'receive', '10.99.0.1/32': 'receive' });
  await eventually(copies).toContain('10.99.0.1');
  expect(typeOf('10.65.0.1')).toBe('unicast');
  await host.call('sweepUnclaimed');
  await eventually(copies).toEqual(['10.64.0.0/15', '10.99.0.1']);
});

async function withFullTable(context, kernel?) {
  const { near } = await joinedNamespaces(context);
  near.ip(
    'address add 192.0.2.1/24 dev e1',
    FULL_TABLE.map((to) => `route add ${to} via 192.0.2.2`),
  );
  const host = await near.host(kernel);
  await eventually(async () => (await host.call('statistics')).audits).toBeGreaterThan(0);
  return { near, host };
}

test(
  "our route returns if it goes with its link's last address, and with a full table",
  SLOW,
  async (context) => {
    const { near, host } = await withFullTable(context, { nexthopObjects: false });
    const routes = { '1.0.0.0/8': E1 };
    await host.update(routes);
    await eventually(() => near.routes()).toEqual(routes);
    near.ip('address del 192.0.2.1/24 dev e1');
    await eventually(() => near.routes()).toEqual(routes);
  },
);

test('nothing is left of a full table that the kernel drops while it is read', SLOW, async (context) => {
  const { near, host } = await withFullTable(context);
  await host.call('watchForeign');
  await eventually(async () => (await host.call('foreign')).length).toBeGreaterThan(0);
  near.ip('address del 192.0.2.1/24 dev e1', 'route add 172.17.0.0/16 dev e3');
  await isCurrent(host);
  await eventually(async () => (await host.call('foreign')).slice(0, 3)).toEqual(['172.17.0.0/16']);
});

test('an IPv6 route keeps its source, whichever route was the first to use its gateway', async (context) => {
  const { near } = await joinedNamespaces(context);
  near.ip('address add fd00::1 dev lo', 'address add fdff::1/64 dev e2 nodad');
  near.run(['ip', '-6', 'rule', 'add', 'to', 'fd02::/64', 'table', '1000']);
  const host = await near.host();
  await host.call('preferSource', ['e2'], 'fd00::1');
  await host.update({ 'fd01::/64': E2, 'fd03::/64': BOTH });
  await host.update({ 'fd02::/64': E2 }, 1000);
  await eventually(() => Object.keys(near.routes())).toHaveLength(3);
  // The kernel remembers that route for each processor.
  const lookups = ['fd02::1', 'fd01::1'].map((to) => `route get ${to}`).join('\n');
  expect(near.run(['ip', '-batch', '-'], lookups).match(/src \S+/g)).toEqual(['src fd00::1', 'src fd00::1']);
  expect(near.show('-6 route show fd03::/64')[0].prefsrc).toBe('fd00::1');
});

test.for([E1, BOTH])(
  'giving way spares the hop that another program has appended to ours over %s',
  async (set, context) => {
    const { near } = await joinedNamespaces(context);
    const host = await near.host({ nexthopObjects: false });
    await host.update({ 'fd01::/64': set });
    await eventually(() => near.routes()).toEqual({ 'fd01::/64': set });
    near.ip('route append fd01::/64 via fe80::2 dev e3 metric 2048 proto static');
    await eventually(async () => (await host.call('statistics')).routesWritten).toBeGreaterThan(1);
    expect(near.show('-6 route show fd01::/64')).toMatchObject([{ dev: 'e3', protocol: 'static' }]);
    near.ip('route del fd01::/64');
    await eventually(() => near.routes()).toEqual({ 'fd01::/64': set });
  },
);
