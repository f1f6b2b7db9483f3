/** The kernel and other programs change the tables, and the Host has to notice. */
import { expect, test } from 'vitest';
import {
  allVia,
  BOTH,
  bundleAgent,
  E1,
  E2,
  E3,
  eventually,
  joinedNamespaces,
  manyPrefixes,
} from './linux-fixture.ts';

bundleAgent();

const ROUTES = {
  '10.1.0.0/16': E1,
  '10.2.0.0/16': BOTH,
  'fd01::/64': E1,
  'fd02::/64': BOTH,
  'fd03::/64': 'discard',
};

async function withRoutes(context) {
  const { near, far } = await joinedNamespaces(context);
  const host = await near.host();
  await host.update(ROUTES);
  await eventually(() => near.routes()).toEqual(ROUTES);
  return { near, far, host };
}

test.for(['near', 'far'])(
  'routes return after the %s end was down, however briefly',
  async (end, context) => {
    const { near, host, [end]: side } = await withRoutes(context);
    side.ip('link set e1 down');
    const down = { installed: false, refusal: 'next hop fe80::2: its link is down' };
    await eventually(() => host.call('stateOf', '10.1.0.0/16')).toEqual(down);
    expect(near.routes()).toEqual({ '10.2.0.0/16': E2, 'fd02::/64': E2, 'fd03::/64': 'discard' });
    expect(await host.call('statistics')).toMatchObject({ routesRefused: 4 });
    side.ip('link set e1 up');
    await eventually(() => near.routes()).toEqual(ROUTES);

    await host.whilePaused(async () => {
      side.ip('link set e1 down');
      await eventually(() => near.routes()['10.1.0.0/16']).toBeUndefined();
      side.ip('link set e1 up');
    });
    await eventually(() => near.routes()).toEqual(ROUTES);
    await eventually(() => host.call('allInstalled', Object.keys(ROUTES))).toBe(true);
  },
);

test('no timer lies between a lost carrier and the new routes', async (context) => {
  const { near, far, host } = await withRoutes(context);
  const detour = allVia(Object.keys(ROUTES), E3);
  await host.call('updateOnLoss', Object.entries(detour));
  await host.call('stopTimers');
  far.ip('link set e1 down');
  await eventually(() => near.routes()).toEqual(detour);
});

test.for([
  ['deleted routes', () => ['route del 10.1.0.0/16', 'route del fd02::/64', 'route del fd03::/64']],
  ['flushed nexthops', () => ['nexthop flush']],
  ['a deleted gateway', ({ gateway }) => [`nexthop del id ${gateway}`]],
  ['a redirected gateway', ({ gateway }) => [`nexthop replace id ${gateway} via fe80::9 dev e3 proto 201`]],
  ['a shrunk group', ({ group, gateway }) => [`nexthop replace id ${group} group ${gateway} proto 201`]],
  ['a redirected route', () => ['route replace blackhole 10.1.0.0/16 metric 2048 proto 201']],
  ['a stray route', () => ['route add blackhole 10.7.0.0/16 proto 201']],
])('%s: put right', async ([, damage], context) => {
  const { near, host } = await withRoutes(context);
  expect(await host.call('statistics')).toMatchObject({ routesWritten: 5, repairs: 0 });
  const gateway = near.nexthops().find(({ dev }) => dev === 'e1').id;
  near.ip(damage({ gateway, group: near.nexthops().find(({ group }) => group?.length === 2).id }));
  await eventually(() => near.routes()).toEqual(ROUTES);
  await eventually(() => near.nexthops().length).toBe(4);
  await eventually(async () => (await host.call('statistics')).repairs).toBeGreaterThan(0);
});

test('a route that is deleted again and again always returns, at a bounded rate', async (context) => {
  const { near, host } = await withRoutes(context);
  const [began, before] = [performance.now(), await host.call('statistics')];
  for (let round = 0; round < 4; round++) {
    near.ip('route del 10.1.0.0/16');
    await eventually(() => near.show('route show 10.1.0.0/16')).toHaveLength(1);
  }
  const { audits, repairs } = await host.call('statistics');
  expect(repairs).toBe(4);
  expect(audits - before.audits).toBeLessThanOrEqual(5 + (performance.now() - began) / 1000);
});

test("other owners' routes and nexthops are never replaced or deleted", async (context) => {
  const { near } = await joinedNamespaces(context);
  const theirs = (to) => `route replace ${to} via inet6 fe80::9 dev e3 metric 2048 proto 77`;
  near.ip(theirs('10.1.0.0/16'), 'nexthop add id 201000001 via fe80::9 dev e3 proto 77');
  const host = await near.host();
  await host.update(ROUTES);
  await eventually(() => Object.keys(near.routes())).toHaveLength(4);
  near.ip(theirs('10.2.0.0/16'), theirs('fd01::/64'));
  const contested = ['10.1.0.0/16', '10.2.0.0/16', 'fd01::/64'];
  await host.update(allVia(contested, 'discard'));
  for (const each of contested) {
    await eventually(async () => (await host.call('stateOf', each)).refusal).toMatch(/another program has/);
  }
  expect(near.routes(77)).toEqual(allVia(contested, 'e3 fe80::9'));

  near.ip('route del 10.1.0.0/16 proto 77');
  await eventually(() => near.routes()['10.1.0.0/16']).toBe('discard');
  await host.update({ '10.2.0.0/16': undefined });
  await host.call('close');
  expect(near.routes(77)).toEqual(allVia(contested.slice(1), 'e3 fe80::9'));
  expect(near.nexthops()).toMatchObject([{ id: 201000001, gateway: 'fe80::9' }]);
});

test('what a killed Host left is swept at the next start, by protocol number', async (context) => {
  const { near, host } = await withRoutes(context);
  await host.kill();
  const other = await near.host({ protocol: 99, metric: 7, defaultMetric: 8 });
  await other.update({ '0.0.0.0/0': E3, '10.1.0.0/16': E3 });
  await eventually(() => near.show('route show proto 99').map(({ metric }) => metric)).toEqual([8, 7]);
  expect(near.routes()).toEqual(ROUTES);
  await near.host();
  await eventually(() => [near.routes(), near.nexthops().length]).toEqual([{}, 2]);
  expect(Object.keys(near.routes(99))).toHaveLength(2);
});

test('a default route that hides ours is reported once, with the cures', async (context) => {
  const { near } = await joinedNamespaces(context);
  near.ip('route add default dev e3 metric 100 proto dhcp', 'route add ::/0 dev e3 metric 40000');
  const host = await near.host();
  await host.update({ '0.0.0.0/0': E1, '::/0': E1 });
  const message = expect.stringMatching(/raise its metric.*VRF.*default-metric/);
  const first = { prefix: '0.0.0.0/0', metric: 100, ourMetric: 32768, message };
  await eventually(() => host.warnings()).toMatchObject([first]);
  near.ip('route add ::/0 dev e3 metric 1024');
  await eventually(() => host.warnings()).toMatchObject([first, { prefix: '::/0', metric: 1024 }]);
});

test('foreign routes are reported as they come and go, also when the kernel is silent', async (context) => {
  const { near, host } = await withRoutes(context);
  near.ip(
    'addr add 192.0.2.1/24 dev e3',
    'route add default via 192.0.2.2',
    'route add 169.254.0.0/16 dev e3',
    'route add 172.16.0.0/16 dev e3 table 7',
    'route add 172.17.0.0/16 via 192.0.2.2',
    'route add blackhole 172.18.0.0/16',
  );
  await host.call('watchForeign');
  const reported = (...prefixes) => eventually(() => host.call('foreign')).toEqual(prefixes);
  await reported('172.17.0.0/16', '172.18.0.0/16');
  near.ip(
    'route add blackhole 172.18.0.0/16 metric 5',
    'route del 172.18.0.0/16 metric 0',
    'route add fd77::/64 nexthop via fe80::7 dev e1 nexthop via fe80::7 dev e2',
    'route del fd77::/64 via fe80::7 dev e1',
  );
  await reported('172.17.0.0/16', '172.18.0.0/16', 'fd77::/64');
  near.ip('link set e3 down');
  await reported('172.18.0.0/16', 'fd77::/64');
  near.ip('route del 172.18.0.0/16', 'route del fd77::/64');
  await reported();
});

test('when route events overflow, the table is read again', async (context) => {
  const { near, host } = await withRoutes(context);
  await host.call('watchForeign');
  const burst = manyPrefixes(25_000);
  await host.whilePaused(() =>
    near.ip(
      burst.map((each) => `route add blackhole ${each}`),
      'route del fd01::/64',
    ),
  );
  await eventually(async () => (await host.call('foreign')).length).toBe(burst.length);
  await eventually(() => near.routes()).toEqual(ROUTES);
  expect(JSON.stringify(await host.call('seen', 'log'))).toContain('route events came faster');
  expect((await host.call('statistics')).netlinkOverflows).toBeGreaterThan(0);
});
