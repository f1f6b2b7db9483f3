/** Further tables, rules, standbys and reverse path checks. */
import { expect, test } from 'vitest';
import { needs, tool } from '../support/needs.ts';
import {
  allVia,
  BOTH,
  bundleAgent,
  E1,
  E2,
  E3,
  eventually,
  joinedRouters,
  manyPrefixes,
  Namespace,
} from './linux-fixture.ts';

bundleAgent();

const FAR = ['10.0.0.2/32', 'fd00::2/128'];
const routeBack = (far, link) =>
  far.ip(
    `route replace 10.0.0.1 via inet6 fe80::1 dev ${link}`,
    `route replace fd00::1 via fe80::1 dev ${link}`,
  );
const pings = (near) => [near.reaches('10.0.0.2', '10.0.0.1'), near.reaches('fd00::2', 'fd00::1')];
const rulesOf = (side) =>
  ['-4', '-6']
    .flatMap((family) => side.show(`${family} -d rule`))
    .filter(({ protocol }) => protocol === '201');

test('rules lead to further tables, which are repaired and swept like the main one', async (context) => {
  const { near, far } = await joinedRouters(context);
  routeBack(far, 'e1');
  near.ip('rule add pref 100 from 10.9.0.0/16 table 70000', 'route add blackhole 10.8.0.0/16 table 70000');
  const host = await near.host();
  const narrow = { family: 4, priority: 100, table: 70_000, from: '10.0.0.1/32', to: '10.0.0.0/8' };
  const wide = { family: 4, priority: 100, table: 70_000 };
  const ipv6 = { family: 6, priority: 100, table: 70_000, interface: 'lo', from: 'fd00::1/128' };
  await host.update({ '10.7.0.0/16': E1 });
  await host.update(allVia(FAR, E1), 70_000);
  await eventually(() => host.call('stateOf', FAR[1], 70_000)).toEqual({ installed: true });
  expect(near.nexthops()).toHaveLength(2);
  expect(pings(near)).toEqual([false, false]);

  await host.call('setRules', [narrow, wide, ipv6]);
  await eventually(() => host.call('ruleState', 70_000)).toEqual({ installed: true });
  expect(pings(near)).toEqual([true, true]);
  // The kernel takes the deletion of the wide rule for that of the narrow one.
  await host.call('setRules', [narrow, ipv6]);
  const wanted = [
    { src: '10.0.0.1', dst: '10.0.0.0', table: '70000' },
    { src: 'fd00::1', iif: 'lo' },
  ];
  await eventually(() => rulesOf(near)).toMatchObject(wanted);
  expect(await host.call('seen', 'settlings')).not.toContain(true);

  near.ip('rule del pref 100 from 10.0.0.1', 'rule add pref 5 fwmark 1 prohibit protocol 201');
  near.ip('route del 10.0.0.2 table 70000', 'route add blackhole 10.6.0.0/16 table 9 proto 201');
  await eventually(() => rulesOf(near)).toMatchObject(wanted);
  await eventually(() => near.routes()).toEqual({ '10.7.0.0/16': E1, ...allVia(FAR, E1) });
  await eventually(() => host.call('seen', 'settlings')).toContain(true);

  await host.update(allVia(FAR, 'throw'), 70_000);
  await host.update(allVia(FAR, E2));
  for (const to of ['10.0.0.2 from 10.0.0.1', 'fd00::2 from fd00::1'])
    await eventually(() => near.show(`route get ${to}`)[0].dev).toBe('e2');

  await host.kill();
  await near.host();
  await eventually(() => [near.routes(), rulesOf(near), near.nexthops()]).toEqual([{}, [], []]);
  expect(near.run(['sh', '-c', 'ip rule; ip route show table 70000'])).toMatch(
    /from 10.9.0.0.*blackhole 10.8.0.0/s,
  );
});

test('a route can receive', async (context) => {
  const { near, far } = await joinedRouters(context);
  far.ip('route add 10.5.0.0/16 via inet6 fe80::1 dev e1', 'route add fd05::/64 via fe80::1 dev e1');
  const host = await near.host();
  await host.update({ ...allVia(FAR, E1), '10.5.0.0/16': 'receive', 'fd05::/64': 'receive' });
  await eventually(() => far.reaches('10.5.1.1', '10.0.0.2') && far.reaches('fd05::11', 'fd00::2')).toBe(
    true,
  );
});

test('the kernel itself moves traffic to a standby, and no route is written for that or for the return', async (context) => {
  const { near, far } = await joinedRouters(context);
  near.sysctl('ipv4/nexthop_compat_mode=0');
  routeBack(far, 'e3');
  const host = await near.host();
  const prefixes = [...new Set([FAR[0], ...manyPrefixes(2000)])];
  const protect = (hops, standby) => host.update(allVia(prefixes, { hops, standby }));
  const groups = () => near.show('route show proto 201').map(({ nhid }) => nhid);
  const buckets = () => {
    const links = new Map(near.nexthops().map(({ id, dev }) => [id, dev]));
    const shares = {};
    for (const { bucket } of near.show('nexthop bucket'))
      shares[links.get(bucket.nhid)] = (shares[links.get(bucket.nhid)] ?? 0) + 1;
    return shares;
  };
  await protect(`${E1} 1, ${E2} 3`, E3);
  await eventually(() => host.call('allInstalled', prefixes)).toBe(true);
  expect(buckets()).toEqual({ e1: 32, e2: 96 });
  const before = groups();

  await protect(E1, E2);
  await eventually(buckets).toEqual({ e1: 128 });
  await host.whilePaused(async () => {
    far.ip('link set e1 down');
    await eventually(buckets).toEqual({ e2: 128 });
    expect(groups()).toEqual(before);
    expect(near.reaches('10.0.0.2', '10.0.0.1', 5)).toBe(true);
  });
  await protect(E2, E1);
  await eventually(() => host.call('allInstalled', prefixes)).toBe(true);
  far.ip('link set e1 up');
  await protect(E1, E2);
  await eventually(buckets).toEqual({ e1: 128 });
  await protect('e3 10.0.0.2', null);
  await eventually(buckets).toEqual({ e3: 128 });
  expect(near.reaches('10.0.0.2', '10.0.0.1', 5)).toBe(true);
  expect(groups()).toEqual(before);

  await host.update(allVia(prefixes, BOTH));
  await eventually(buckets).toEqual({});
  expect(near.routes()).toEqual(allVia(prefixes, BOTH));
});

test('a reverse path check drops only forwarded packets that came the wrong way', async (context) => {
  needs(context, tool('nft'));
  const { near, far } = await joinedRouters(context);
  const beyond = await Namespace.create([...near.enter, 'unshare', '-n'], near.user);
  near.ip(
    `link add out index 30 type veth peer out index 40 netns ${beyond.pid}`,
    'addr add fe80::1/64 dev out',
    'link set out up',
  );
  beyond.ip(
    'addr add fe80::3/64 dev out',
    'link set out up',
    'addr add 10.0.0.3 dev lo',
    'addr add fd00::3 dev lo',
  );
  beyond.ip('route add ::/0 via fe80::1 dev out');
  beyond.ip('route add 10.0.0.0/8 via inet6 fe80::1 dev out');
  const host = await near.host();
  await host.update({ ...allVia(FAR, BOTH), ...allVia(['10.0.0.3/32', 'fd00::3/128'], 'out fe80::3') });
  const passes = (link, last = 3) => {
    far.ip(
      `route replace 10.0.0.0/8 via inet6 fe80::1 dev ${link}`,
      `route replace fd00::/64 via fe80::1 dev ${link}`,
    );
    return [far.reaches(`10.0.0.${last}`, '10.0.0.2'), far.reaches(`fd00::${last}`, 'fd00::2')];
  };
  await eventually(() => passes('e3')).toEqual([true, true]);

  await host.call('setReversePathChecks', [{ family: 4 }, { family: 6 }]);
  near.run(['nft', 'flush', 'ruleset']);
  expect(passes('e3')).toEqual([false, false]);
  await eventually(() => [passes('e1'), passes('e2'), passes('e3', 1)].flat()).not.toContain(false);

  await host.update(allVia(FAR, `${E2}, ${E3}`));
  await eventually(() => [passes('e2'), passes('e3')].flat()).not.toContain(false);
  expect(passes('e1')).toEqual([false, false]);
  await host.update(allVia(FAR, BOTH));

  await host.call('setReversePathChecks', [
    { family: 4, interfaces: ['e1'] },
    { family: 6, interfaces: ['e1', 'e3'] },
  ]);
  await eventually(() => passes('e3')).toEqual([true, false]);
  await host.call('setReversePathChecks', []);
  expect(near.run(['nft', 'list', 'ruleset'])).toBe('');
  await host.call('setReversePathChecks', [{ family: 4 }]);
  expect(near.run(['nft', 'list', 'ruleset'])).toContain('fib saddr . iif oif 0 drop');
  await host.kill();
  await eventually(() => near.run(['nft', 'list', 'ruleset'])).toBe('');
});
