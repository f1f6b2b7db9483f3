/** Other programs' routes, as the Host follows them, against the kernel's own tables. */
import { expect, test } from 'vitest';
import { seededRandom } from '../../src/sim/random.ts';
import { bundleAgent, eventually, joinedNamespaces } from './linux-fixture.ts';

bundleAgent();

const SEEDS = Array.from({ length: Number(process.env.RIFTD_FOREIGN_SEEDS ?? 2) }, (_, index) => index + 1);
const LINKS = [1, 2, 3];

/** The hops that forward, for each prefix whose route the kernel would use. */
function kernelView(near) {
  const objects = new Map(near.nexthops().map((each) => [each.id, each]));
  const hopsOf = (route) => {
    const object = objects.get(route.nhid);
    if (object) return object.group?.map(({ id }) => objects.get(id)) ?? [object];
    return route.nexthops ?? [route];
  };
  const view = {};
  for (const family of [4, 6]) {
    const decided = new Set();
    for (const route of near.show(`-${family} route show`)) {
      const live = hopsOf(route).filter(
        ({ flags = [] }) => !flags.includes('linkdown') && !flags.includes('dead'),
      );
      const forwards = route.type === 'blackhole' || live.length > 0;
      if (decided.has(route.dst) || (!forwards && hopsOf(route).every(({ flags }) => flags.includes('dead'))))
        continue;
      decided.add(route.dst);
      if (!forwards || route.protocol === 'kernel') continue;
      const none = family === 4 ? '0.0.0.0' : '::';
      const hops = live.map(({ dev, gateway, via }) => `${dev} ${gateway ?? via?.host ?? none}`);
      view[route.dst] = route.type ?? hops.sort().join(', ');
    }
  }
  return view;
}

function* commands(random) {
  const pick = (items) => items[Math.floor(random() * items.length)];
  const wire = (n) => [
    `link add v${n} up type veth peer w${n}`,
    `link set w${n} up`,
    `address add 192.0.${n}.1/24 dev v${n}`,
  ];
  yield* LINKS.flatMap(wire);
  for (;;) {
    const [n, family] = [pick(LINKS), pick([4, 6])];
    const other = (n % 3) + 1;
    const via = (k) => `via ${family === 4 ? `192.0.${k}.2` : 'fe80::2'} dev v${k}`;
    const to = `${family === 4 ? `172.16.${pick(LINKS)}.0/24` : `fd77:${pick(LINKS)}::/64`} metric ${pick([5, 5, 9])}`;
    const verb = pick(['add', 'add', 'replace', 'append', 'prepend', 'del']);
    const route = (way) => [`route ${verb} ${to} ${way}`];
    const id = (k) => 10 * family + k;
    yield* pick([
      route(via(n)),
      route(via(n)),
      route(`dev v${n}`),
      route(`nexthop ${via(n)} nexthop ${via(other)}`),
      route(`nexthop ${via(n)} nexthop ${via(other)}`),
      route(family === 4 ? `${via(n)} src 192.0.${other}.1` : via(other)),
      [`route ${verb} blackhole ${to}`],
      [`route del ${to}`],
      [`nexthop replace id ${id(n)} ${via(pick([n, n, other]))}`, ...route(`nhid ${id(n)}`)],
      [
        ...[n, other].map((k) => `nexthop add id ${id(k)} ${via(k)}`),
        `nexthop replace id ${id(5)} group ${id(n)}/${id(other)}`,
        ...route(`nhid ${id(5)}`),
      ],
      [`nexthop del id ${id(pick([n, 5]))}`],
      [`link set ${pick(['v', 'w'])}${n} down`],
      [`link set v${n} up`, `link set w${n} up`],
      [`link set v${n} up`, `link set w${n} up`, `address add 192.0.${n}.1/24 dev v${n}`],
      pick([
        [`link del v${n}`, ...wire(n)],
        [`link set v${n} down`, `link set v${n} up`],
      ]),
      pick([
        [`address del 192.0.${n}.1/24 dev v${n}`],
        [`address ${pick(['add', 'del'])} 198.18.${n}.1/24 dev v${n}`],
      ]),
    ]);
  }
}

test.for(SEEDS)(
  'they are followed with no dump, whatever the kernel drops in silence: seed %i',
  async (seed, context) => {
    const { near } = await joinedNamespaces(context);
    const isOdd = seed % 2;
    near.sysctl(
      `ipv4/conf/all/ignore_routes_with_linkdown=${isOdd}`,
      `ipv6/conf/default/ignore_routes_with_linkdown=${isOdd}`,
      `ipv6/route/skip_notify_on_dev_down=${isOdd}`,
      `ipv4/nexthop_compat_mode=${+(seed % 4 < 2)}`,
    );
    const host = await near.host();
    await host.call('watchForeign');
    await eventually(() => host.call('foreignIsCurrent')).toBe(true);
    const { audits } = await host.call('statistics');
    const source = commands(seededRandom(seed));
    const [story, seen] = [[], new Set()];
    for (let round = 0; round < 25; round++) {
      const batch = Array.from({ length: 12 }, () => source.next().value);
      story.push(...batch, '');
      // Many are refused, as they are for a program that is behind the times.
      near.run(['sh', '-c', 'while read -r line; do ip $line; done; true'], `${batch.join('\n')}\n`);
      await expect
        .poll(
          async () => {
            const [ours, kernel] = [await host.call('foreignHops'), kernelView(near)];
            for (const hops of Object.values(kernel)) seen.add(hops);
            const differing = Object.keys({ ...ours, ...kernel }).filter((to) => ours[to] !== kernel[to]);
            return differing.map((to) => `${to}: ours ${ours[to]}, the kernel's ${kernel[to]}`);
          },
          { timeout: 10_000, interval: 20, message: story.join('\n') },
        )
        .toEqual([]);
    }
    expect(seen.size).toBeGreaterThan(5);
    expect((await host.call('statistics')).audits).toBe(audits);
  },
);

test('a lookup blames no other program for a route that was refused, and sees a dead twin of a subnet', async (context) => {
  const { near, far } = await joinedNamespaces(context);
  const host = await near.host();
  const refused = ['fd01::/64', 'e1 fe80::1'];
  await host.call('update', [refused]);
  await eventually(() => host.call('stateOf', 'fd01::/64')).toHaveProperty('refusal');
  const missing = { kind: 'missing', cause: "the kernel lacks riftd's route" };
  expect(await host.call('divergence', 'fd01::9', ...refused)).toMatchObject(missing);
  near.ip('route add fd01::/64 dev e2 metric 9999');
  expect(await host.call('divergence', 'fd01::9', ...refused)).toMatchObject(missing);

  near.ip('address add 192.0.2.1/24 dev e1', 'address add 192.0.2.2/24 dev e2');
  const connected = ['192.0.2.9', '192.0.2.0/24', 'e2 0.0.0.0', true];
  expect(await host.call('divergence', ...connected)).toBeUndefined();
  far.ip('link set e1 down');
  await eventually(() => host.call('divergence', ...connected)).toMatchObject({
    kind: 'dead-link',
    interfaces: ['e1'],
  });
});
