/** A Host takes over what an earlier one left in the kernel. */
import { expect, test } from 'vitest';
import { BOTH, bundleAgent, E1, E2, E3, eventually, joinedRouters } from './linux-fixture.ts';

bundleAgent();

const PLAIN = {
  '0.0.0.0/0': BOTH,
  '10.1.0.0/16': E1,
  '10.2.0.0/16': BOTH,
  '10.3.0.0/16': `${E1} 3, e2 10.9.9.9`,
  'fd01::/64': E1,
  'fd02::/64': BOTH,
  'fd03::/64': 'discard',
};
const RICH = {
  '10.4.0.0/16': { hops: E1, standby: E2 },
  '10.5.0.0/16': { hops: [{ link: 'e1', mac: '02:00:00:00:00:07' }] },
  '10.6.0.0/16': { hops: [{ tunnel: { kind: 'vxlan', id: 7, destination: '10.1.0.1' } }] },
  '10.7.0.0/16': 'receive',
  '10.8.0.0/16': 'throw',
};
const RULES = [{ family: 4, priority: 100, from: '10.0.0.0/8', table: 1000 }];

async function install(host, routes, table?) {
  await host.update(routes, table);
  for (const each of Object.keys(routes))
    await eventually(() => host.call('stateOf', each, table)).toEqual({ installed: true });
}

async function installAll(host) {
  await host.call('setRules', RULES);
  await install(host, PLAIN);
  await install(host, RICH, 1000);
}

/** Gives a function that tells what `ip monitor` has printed since. */
async function monitor(near) {
  let text = '';
  near.start(['ip', 'monitor', 'route', 'nexthop', 'rule']).stdout.on('data', (data) => (text += data));
  let marks = 0;
  const read = async () => {
    const mark = `blackhole 203.0.113.${++marks} table 9`;
    await eventually(() => (near.ip(`route add ${mark}`, `route del ${mark}`), text)).toContain(mark);
    return text.split('\n').filter((line) => line && !line.includes('203.0.113.'));
  };
  await read();
  return read;
}

const ourDevices = (near) => near.show('link').filter(({ ifname }) => ifname.startsWith('riftd'));
const ourRules = (near) => near.show('rule').filter(({ table }) => table === '1000');

test.for([
  ['killed', true],
  ['closed', true],
  ['killed', false],
])(
  'after a Host was %s, the same forwarding costs no write (nexthop objects: %s)',
  async ([end, nexthopObjects], context) => {
    const { near } = await joinedRouters(context);
    const first = await near.host({ nexthopObjects });
    await installAll(first);
    const events = await monitor(near);
    const devices = ourDevices(near);
    await (end === 'killed' ? first.kill() : first.call('close', { keepRoutes: true }));

    const second = await near.host({ nexthopObjects }, false);
    await second.call('watchForeign');
    await eventually(() => second.call('foreignIsCurrent')).toBe(true);
    await installAll(second);
    await second.call('sweepUnclaimed');
    await install(second, PLAIN);
    expect(await events()).toEqual([]);
    expect([devices.length, ourDevices(near)]).toEqual([2, devices]);
    expect(await second.warnings()).toEqual([]);
  },
);

test('unclaimed routes forward as before until the sweep, which leaves only what was asked for', async (context) => {
  const { near } = await joinedRouters(context);
  const first = await near.host();
  await installAll(first);
  await first.kill();
  const before = near.routes();
  const second = await near.host({}, false);
  await install(second, { '10.2.0.0/16': BOTH, '10.1.0.0/16': E2 });
  await install(second, { '10.2.0.0/16': E3 });
  const asked = { '10.1.0.0/16': E2, '10.2.0.0/16': E3 };
  expect([near.routes(), ourRules(near).length]).toEqual([{ ...before, ...asked }, 1]);

  await second.call('sweepUnclaimed');
  await eventually(() => [near.routes(), near.nexthops().length]).toEqual([asked, 4]);
  await eventually(() => [ourRules(near), ourDevices(near), near.show('neigh show nud permanent')]).toEqual([
    [],
    [],
    [],
  ]);
});

test('a group that lost a link between two runs is taken over, and grows again', async (context) => {
  const { near, far } = await joinedRouters(context);
  const first = await near.host();
  const routes = { '10.2.0.0/16': BOTH, 'fd02::/64': BOTH };
  await install(first, routes);
  await first.kill();
  far.ip('link set e1 down');
  await eventually(() => near.routes()['fd02::/64']).toBe(E2);
  const events = await monitor(near);
  const second = await near.host({}, false);
  await install(second, { '10.2.0.0/16': E2, 'fd02::/64': E2 });
  await second.call('sweepUnclaimed');
  expect(await events()).toEqual([]);
  far.ip('link set e1 up');
  await install(second, routes);
  expect([near.routes(), near.nexthops().length]).toEqual([routes, 3]);
});

test('routes at an old metric move to the new one', async (context) => {
  const { near } = await joinedRouters(context);
  const first = await near.host({ metric: 7, defaultMetric: 8 });
  await install(first, PLAIN);
  await first.kill();
  const nexthops = near.nexthops();
  await install(await near.host({}, false), PLAIN);
  await eventually(() => near.show('route show proto 201').map(({ metric }) => metric)).toEqual([
    32768, 2048, 2048, 2048,
  ]);
  expect([near.routes(), near.nexthops()]).toEqual([PLAIN, nexthops]);
});

test('a restart may change between nexthop objects and plain routes, and deletes no route', async (context) => {
  const { near } = await joinedRouters(context);
  const events = await monitor(near);
  for (const nexthopObjects of [true, false, true]) {
    const host = await near.host({ nexthopObjects }, false);
    await install(host, PLAIN);
    await host.call('sweepUnclaimed');
    await eventually(() => [near.routes(), near.nexthops().length]).toEqual([PLAIN, nexthopObjects ? 6 : 0]);
    await host.kill();
  }
  expect((await events()).filter((line) => /^Deleted (?!id)/.test(line))).toEqual([]);
});

test.for([true, false])(
  'a default with 128 gateways is adopted whole, with nexthop objects: %s',
  async (nexthopObjects, context) => {
    const { near } = await joinedRouters(context);
    const wide = Array.from({ length: 128 }, (_, index) => `e1 fe80::${index + 2}`).join(', ');
    const routes = { '0.0.0.0/0': wide, '::/0': wide };
    const first = await near.host({ nexthopObjects });
    await install(first, routes);
    await first.kill();

    const second = await near.host({ nexthopObjects }, false);
    await install(second, routes);
    await eventually(() => second.call('statistics')).toMatchObject({ audits: 1 });
    expect(await second.call('statistics')).toMatchObject({ routesWritten: 0, repairs: 0 });
  },
);
