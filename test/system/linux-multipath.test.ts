/** The legs of routes, above all of those that use no nexthop objects. */
import { expect, test } from 'vitest';
import { allVia, BOTH, bundleAgent, E1, E2, E3, eventually, joinedRouters } from './linux-fixture.ts';

bundleAgent();

const FAR = ['10.0.0.2/32', 'fd00::2/128'];

async function routers(context, nexthopObjects = false) {
  const { near, far } = await joinedRouters(context);
  far.ip('route add 10.0.0.1 via inet6 fe80::1 dev e3', 'route add fd00::1 via fe80::1 dev e3');
  const host = await near.host({ nexthopObjects });
  const legsBecome = (legs) => eventually(() => near.routes()).toEqual(legs ? allVia(FAR, legs) : {});
  return { near, far, host, legsBecome };
}

test.for([true, false])(
  'routes go from 1 leg to 3, 2 and 1 (nexthop objects: %s)',
  async (objects, context) => {
    const { near, host, legsBecome } = await routers(context, objects);
    for (const legs of [E1, `${E1} 2, ${E2}, ${E3} 255`, `${E2}, ${E3}`, E3, 'discard', BOTH]) {
      await host.update(allVia(FAR, legs));
      await legsBecome(legs);
      expect(near.show('-6 route show proto 201')).toHaveLength(1);
    }
    expect([near.reaches('10.0.0.2', '10.0.0.1', 9), near.reaches('fd00::2', 'fd00::1', 9)]).toEqual([
      true,
      true,
    ]);
    expect(near.nexthops().length > 0).toBe(objects);
    await host.call('close');
    await legsBecome(undefined);
  },
);

test('a plain route follows its links, and falls back on its standby', async (context) => {
  const { near, far, host, legsBecome } = await routers(context);
  await host.update(allVia(FAR, { hops: BOTH, standby: E3 }));
  await legsBecome(BOTH);
  for (const [side, change, legs] of [
    [far, 'e1 down', E2],
    [near, 'e2 down', E3],
    [far, 'e3 down', undefined],
    [near, 'e2 up', E2],
    [far, 'e1 up', BOTH],
  ]) {
    side.ip(`link set ${change}`);
    await legsBecome(legs);
  }
  await host.whilePaused(() =>
    near.ip(['down', 'up'].flatMap((to) => [`link set e1 ${to}`, `link set e2 ${to}`])),
  );
  await legsBecome(BOTH);
  await eventually(() => host.call('allInstalled', FAR)).toBe(true);
});

test('legs that another program deletes, adds or redirects are put right', async (context) => {
  const { near, host, legsBecome } = await routers(context);
  await host.update(allVia(FAR, BOTH));
  await legsBecome(BOTH);
  near.ip(
    'route del fd00::2 via fe80::2 dev e1',
    'route replace 10.0.0.2 via inet6 fe80::9 dev e3 metric 2048 proto 201',
  );
  await legsBecome(BOTH);
  near.ip('route append fd00::2 via fe80::9 dev e3 metric 2048 proto 201');
  await legsBecome(BOTH);
  await eventually(() => host.call('statistics')).toMatchObject({ repairs: 3, routesRefused: 0 });
});

test("an IPv4 leg outlives its link's last IPv4 address", async (context) => {
  const { near, host } = await routers(context);
  near.ip('addr add 192.0.2.1/24 dev e1');
  const routes = { '10.1.0.0/16': E1, '10.2.0.0/16': BOTH };
  await host.update(routes);
  await eventually(() => near.routes()).toEqual(routes);
  near.ip('addr flush dev e1 to 192.0.2.0/24');
  await eventually(() => near.routes()).toEqual(routes);
  await eventually(() => near.run(['ip', 'route'])).not.toContain('dead');
});
