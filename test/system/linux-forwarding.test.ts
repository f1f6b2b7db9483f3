import { expect, test } from 'vitest';
import { seededRandom } from '../../src/sim/random.ts';
import { needs, tool } from '../support/needs.ts';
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

const groupsInUse = (side) => [...new Set(side.show('route show proto 201').map(({ nhid }) => nhid))];

test.for([
  ['the kind of namespace that this user gets', undefined],
  ['a user namespace', true],
])('routes carry packets and go with the Host, in %s', async ([, user], context) => {
  needs(context, tool('ping'));
  const { near, far } = await joinedNamespaces(context, user);
  near.ip('addr add 10.0.0.1/32 dev lo', 'addr add fd00::1/128 dev lo');
  far.ip('addr add 10.0.0.2/32 dev lo', 'addr add fd00::2/128 dev lo');
  far.ip('route add 10.0.0.1 via inet6 fe80::1 dev e1', 'route add fd00::1 via fe80::1 dev e1');
  const host = await near.host();
  const routes = {
    '10.0.0.0/24': `${E1} 3, ${E2} 255`,
    'fd00::/64': `${E1} 3, ${E2} 255`,
    '10.0.0.128/25': 'discard',
    '10.9.0.0/16': 'e3 192.0.2.7',
    'fd09::/64': 'e3 2001:db8::7',
    '0.0.0.0/0': E1,
    '::/0': 'discard',
  };
  await host.update(routes);
  await eventually(() => near.routes()).toEqual(routes);
  expect(await host.call('allInstalled', Object.keys(routes))).toBe(true);
  expect(near.nexthops().filter(({ group }) => group)).toHaveLength(4);
  expect(near.show('route show proto 201').map(({ metric }) => metric)).toEqual([32768, 2048, 2048, 2048]);

  for (const to of ['10.0.0.2', 'fd00::2'])
    expect(near.run(['ping', '-c1', '-W9', to])).toMatch(/1 received/);
  expect(() => near.run(['ping', '-c1', '10.0.0.200'])).toThrow(/Invalid argument/);

  await host.call('close');
  expect([near.routes(), near.nexthops()]).toEqual([{}, []]);
});

test('a route is not installed until the kernel has it', async (context) => {
  const host = await (await joinedNamespaces(context)).near.host();
  for (const set of [E1, BOTH, 'discard']) {
    expect(await host.call('stateAtOnce', '10.0.0.0/8', set)).toEqual({ installed: false });
    await eventually(() => host.call('stateOf', '10.0.0.0/8')).toEqual({ installed: true });
  }
});

test('a group that all its routes leave is rewritten, and one that some stay in is not', async (context) => {
  const { near } = await joinedNamespaces(context);
  const host = await near.host();
  const prefixes = manyPrefixes(40);
  const change = async (changes, expected = changes) => {
    await host.update(changes);
    await eventually(() => near.routes()).toEqual(expected);
    return groupsInUse(near);
  };
  const [group] = await change(allVia(prefixes, E1));
  for (const set of [`${BOTH}, ${E3}`, BOTH, E2])
    expect(await change(allVia(prefixes, set))).toEqual([group]);
  await eventually(() => near.nexthops().length).toBe(2);

  const split = { ...allVia(prefixes, E1), [prefixes[39]]: E3 };
  expect(await change(split)).toEqual([group, expect.any(Number)]);
  const partial = allVia(prefixes.slice(1), E2);
  expect(await change(partial, { ...split, ...partial })).toEqual([group, expect.any(Number)]);

  await change(allVia(prefixes, undefined), {});
  await eventually(() => near.nexthops()).toEqual([]);
});

test('a new route is in the kernel before the one that it takes over from is gone', async (context) => {
  const { near } = await joinedNamespaces(context);
  const host = await near.host();
  await host.update({ '10.0.0.0/8': E1 });
  await eventually(() => near.routes()).toEqual({ '10.0.0.0/8': E1 });
  let events = '';
  near.start(['ip', '-4', 'monitor', 'route']).stdout.on('data', (text) => (events += text));
  await eventually(() => {
    near.ip('route add blackhole 192.0.2.1', 'route del 192.0.2.1');
    return events;
  }).toContain('192.0.2.1');
  await host.update({ '10.0.0.0/9': E2, '10.0.0.0/8': undefined, '10.128.0.0/9': E3 });
  await eventually(() => events).toContain('Deleted 10.0.0.0/8');
  expect(events.match(/^(Deleted )?10\./gm)).toEqual(['10.', '10.', 'Deleted 10.']);
});

test('a refused route is shown, leaves the old one in place, and is logged once', async (context) => {
  const { near } = await joinedNamespaces(context);
  const host = await near.host();
  await host.update({ 'fd00::/64': E1 });
  await eventually(() => near.routes()).toEqual({ 'fd00::/64': E1 });
  await host.update({ 'fd00::/64': 'e2 192.0.2.7', '10.0.0.0/8': 'e2 192.0.2.7' });
  const refusal = expect.stringMatching(/IPv4 nexthop/);
  await eventually(() => host.warnings()).toMatchObject([{ prefix: 'fd00::/64', cause: refusal }]);
  expect(await host.call('stateOf', 'fd00::/64')).toEqual({ installed: false, refusal });
  expect(near.routes()).toEqual({ 'fd00::/64': E1, '10.0.0.0/8': 'e2 192.0.2.7' });
});

test('a refused gateway is retried, and meanwhile no new route takes its outdated group', async (context) => {
  const { near } = await joinedNamespaces(context);
  near.ip('addr add fd00::9/128 dev e2 nodad');
  const host = await near.host();
  await host.update({ 'fd01::/64': E1 });
  await eventually(() => near.routes()).toEqual({ 'fd01::/64': E1 });
  const routes = allVia(['fd01::/64', 'fd02::/64'], 'e2 fd00::9');
  await host.update(routes);
  await eventually(async () => (await host.call('stateOf', 'fd02::/64')).refusal).toMatch(
    /^next hop fd00::9: /,
  );
  expect(near.routes()).toEqual({ 'fd01::/64': E1 });
  near.ip('addr del fd00::9/128 dev e2');
  await eventually(() => near.routes()).toEqual(routes);
});

test('100,000 routes go in by slices, fail over as one group, and go out', async (context) => {
  const { near } = await joinedNamespaces(context);
  const host = await near.host();
  const prefixes = manyPrefixes(100_000);
  const listed = () => near.run(['ip', 'route', 'show', 'proto', '201']).match(/nhid \d+/g) ?? [];
  expect(await host.call('turnsToInstall', Object.entries(allVia(prefixes, BOTH)))).toBeGreaterThan(20);
  await eventually(() => host.call('allInstalled', prefixes)).toBe(true);
  const before = listed();
  expect([before.length, new Set(before).size]).toEqual([100_000, 1]);

  await host.update(allVia(prefixes, E3));
  await eventually(() => near.nexthops()).toMatchObject([{ id: +before[0].slice(5) }, { dev: 'e3' }]);
  expect(listed()).toHaveLength(100_000);

  await host.update(allVia(prefixes, undefined));
  await eventually(() => near.nexthops()).toEqual([]);
  expect([listed(), await host.warnings()]).toEqual([[], []]);
});

test.for([true, false])(
  'after any run of updates and flaps, the kernel has what was asked for and no more (nexthop objects: %s)',
  async (nexthopObjects, context) => {
    const { near, far } = await joinedNamespaces(context);
    const host = await near.host({ nexthopObjects });
    const random = seededRandom(Number(process.env.RIFTD_SEED ?? 9692));
    const pick = (items) => items[Math.floor(random() * items.length)];
    const prefixes = [...manyPrefixes(60), ...Array.from({ length: 20 }, (_, i) => `fd00:${i + 1}::/64`)];
    const sets = [E1, E2, E3, BOTH, `${E1} 2, ${E3}`, `${BOTH}, ${E3}`, 'discard', undefined];
    const wanted = {};
    for (let round = 0; round < 12; round++) {
      for (let step = 0; step < 8; step++) {
        const [from, to, link] = [pick(sets), pick(sets), pick(['e1', 'e2', 'e3'])];
        const moved = prefixes.filter((each) => (wanted[each] === from ? random() < 0.98 : random() < 0.02));
        const changes = Object.fromEntries(moved.map((each) => [each, random() < 0.9 ? to : pick(sets)]));
        Object.assign(wanted, changes);
        const sent = host.update(changes);
        if (random() < 0.2) pick([near, far]).ip(`link set ${link} down`, `link set ${link} up`);
        await sent;
      }
      await eventually(() => near.routes()).toEqual(wanted);
    }
    await eventually(() =>
      host.call(
        'allInstalled',
        prefixes.filter((each) => wanted[each]),
      ),
    ).toBe(true);
    await host.update(allVia(prefixes, undefined));
    await eventually(() => [near.routes(), near.nexthops()]).toEqual([{}, []]);
  },
);
