/** The I2RS RIB through the package's client and riftctl, checked in the kernel's tables and by pings. */
import { expect, onTestFinished, test } from 'vitest';
import { ribClient } from '../../src/client/index.ts';
import { needs, tool } from '../support/needs.ts';
import { eventually, NAMESPACES, refusal } from './daemon-fixture.ts';
import { A, B, crossroads, expectStatus, route } from './i2rs-fixture.ts';

const [V4, V6] = ['ipv4-main', 'ipv6-main'];
const BRIEFLY = { seconds: 0.2 };
const CONFIGURED = {
  'route-index': '900',
  match: { ipv4: { 'dest-ipv4-prefix': '198.18.90.0/24' } },
  'route-attributes': { 'route-preference': 10, 'local-only': true },
  nexthop: { 'nexthop-base': { 'ipv4-address': B.via } },
};
const CONFIGURATION = {
  'ietf-i2rs-rib:routing-instance': {
    name: 'default',
    'interface-list': [{ name: 'sender' }],
    'rib-list': [{ name: V4, 'address-family': 'ipv4-address-family', 'route-list': [CONFIGURED] }],
  },
};

async function setUp(context) {
  needs(context, ...NAMESPACES, tool('ping'));
  const world = await crossroads(CONFIGURATION);
  const daemon = await world.start();
  const client = ribClient(world.router.socket);
  /** Also checks that each route reads back as it was given. */
  const install = async (rib, ...routes) => {
    expect(await client.addRoutes(rib, routes)).toEqual({
      succeeded: routes.length,
      failed: 0,
      failures: [],
    });
    for (const { index, match, nextHop } of routes)
      expect(await expectStatus(client, rib, index, 'installed')).toMatchObject({
        match,
        nextHop,
        origin: 'rpc',
      });
  };
  return { ...world, daemon, client, install };
}

async function plainNextHops({ install, answerer, kernel }) {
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

async function matches({ client, install, answerer, kernel }) {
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

async function updates({ client, install, answerer }) {
  const [prefix, target] = ['198.18.20.0/24', '198.18.20.1'];
  await install(V4, route(20, prefix, A, { preference: 30, tags: [5] }));
  await install(V4, route(21, prefix, B, { preference: 29 }));
  await expectStatus(client, V4, 20, 'outranked');
  for (const [which, part, who] of [
    [{ tags: [5] }, { preference: 28, localOnly: true }, 'a'],
    [{ preference: 28, localOnly: true }, { nextHop: { special: 'discard-with-error' } }, 'unreachable'],
    [[20], { preference: 30, localOnly: false }, 'b'],
    [[21], { nextHop: { via: '198.18.0.20' } }, 'a'],
    [{ nextHop: { via: '198.18.0.20' } }, { tags: [2n ** 63n] }, 'a'],
  ]) {
    expect(await client.updateRoutes(V4, which, part)).toMatchObject({ succeeded: 1, failed: 0 });
    await eventually(async () => expect(await answerer(target)).toBe(who));
  }
  expect(await client.route(V4, 21)).toMatchObject({ tags: [2n ** 63n], preference: 29 });
}

async function groups({ client, install, answerer, kernel, a }) {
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

async function furtherRib({ client, install, answerer, kernel, router }) {
  await client.addRib('blue', 'ipv4');
  await install('blue', route(1, '198.18.0.0/24', B), route(2, '198.18.40.0/24', B));
  expect(await kernel('rule')).toMatch(/iif sender lookup \d+/);
  expect(await answerer('198.18.0.1')).toBe('b');
  expect(await answerer('198.18.2.1')).toBe('a');
  // The router's own packets come in on no link, so only this route takes them to the other RIB.
  await install(V4, route(40, '198.18.40.0/23', { rib: 'blue' }));
  await eventually(async () => expect(await kernel('route get 198.18.40.1')).toContain('dev b '));
  expect(await router.output(['ping', '-c1', '-W5', '198.18.40.1'])).toContain('ttl=200');

  const shown = await router.show('routes');
  expect(shown).toMatch(
    /^198.18.0.0\/24 +i2rs .* installed +10.0.1.2 +a [^]*^RIB blue:\n.*\n198.18.0.0\/24 +i2rs .* 10.0.2.2 +b /m,
  );
  expect(shown).toMatch(
    /^Clients' routes:[^]*^ipv4-main +198.18.40.0\/23 +rib blue +10 +rpc +40 +installed$/m,
  );
  await expect(client.deleteRib('blue')).rejects.toMatchObject({ code: 'refused' });
  await client.deleteRoutes(V4, [40]);
  await client.deleteRib('blue');
  await eventually(async () => expect(await kernel('rule')).not.toContain('iif sender'));
}

async function commands({ router, answerer }) {
  const riftctl = (line) => router.riftctl('route', ...line.split(' '));
  const json = async (line) => JSON.parse((await riftctl(`${line} --json`)).stdout);
  const prefix = '198.18.50.0/24';
  expect((await riftctl(`add ${prefix} --via ${A.via} --dev a`)).stdout).toMatch(
    /198.18.50.0\/24 +via 10.0.1.2 dev a +10 +rpc +\d+ +installed\n$/,
  );
  expect(await json(`add ${prefix} --via ${B.via} --preference 9`)).toMatchObject({ status: 'installed' });
  expect(await answerer('198.18.50.1')).toBe('b');
  expect(await json('lookup 198.18.50.1')).toEqual({ rib: V4, prefix, protocol: 'i2rs', hops: [B] });
  const refusals = [
    [`add ${prefix} --dev b`, 1, /has a route of preference 10 already/],
    ['add 198.18.51.0/24 --dev c', 2, /no interface "c"/],
    ['add 198.18.51.1/24 --dev a', 2, /did you mean 198.18.51.0\/24/],
    ['add 198.18.51.0/24 --dev a --rib red', 2, /no RIB "red"/],
    [`delete ${prefix}`, 2, /several routes/],
    ['delete 198.18.90.0/24', 1, /comes from configuration/],
    ['lookup 192.0.2.1', 1, /no route to 192.0.2.1/],
  ];
  for (const [line, status, words] of refusals) expect(await riftctl(line)).toEqual(refusal(status, words));
  expect(await json(`delete ${prefix} --preference 9`)).toMatchObject({
    status: 'deleted',
    nextHop: { via: B.via },
  });
  expect((await riftctl('lookup 198.18.50.1')).stdout).toMatch(/198.18.50.0\/24 +i2rs +10.0.1.2 +a\n$/);

  await riftctl(`add ${prefix} --from 10.0.0.3 --via 192.0.2.1`);
  expect(await router.show('routes')).toMatch(
    /198.18.50.0\/24 from 10.0.0.3\/32 .* unresolved: no route leads to 192.0.2.1/,
  );
}

async function restart({ client, install, daemon, start, router, answerer, kernel }) {
  const [events, stop] = [[], new AbortController()];
  onTestFinished(() => stop.abort());
  const watching = (async () => {
    for await (const event of client.watch({ signal: stop.signal })) events.push(event);
  })();
  const starts = () => events.filter(({ type }) => type === 'start');
  await eventually(() => expect(starts()).toHaveLength(1));
  const id = await client.addNextHop(V4, A);
  await install(V4, { index: 60, match: { source: '10.0.0.3/32' }, nextHop: { id } });
  await eventually(() => {
    expect(events).toContainEqual({ type: 'nextHop', rib: V4, id, nextHop: A, resolved: true });
    expect(events).toContainEqual({
      type: 'route',
      rib: V4,
      index: 60n,
      match: { source: '10.0.0.3/32' },
      status: 'installed',
    });
  });

  await daemon.stop('SIGKILL');
  await expect(client.epoch()).rejects.toMatchObject({ code: 'unreachable' });
  await start();
  await eventually(() => expect(starts()).toHaveLength(2));
  expect(starts()[1].epoch).toBe(await client.epoch());
  expect(await expectStatus(client, V4, 900, 'installed')).toMatchObject({ origin: 'configuration' });
  expect((await client.routes(V4)).filter(({ origin }) => origin === 'rpc')).toEqual([]);
  await eventually(async () => {
    expect(await router.kernelRoutes()).toEqual(['198.18.90.0/24']);
    expect(await kernel('rule')).not.toContain('10.0.0.3');
  });
  expect(await answerer('198.18.90.1')).toBe('b');
  expect(await answerer('198.18.0.1')).toBe('unreachable');
  stop.abort();
  await watching;
}

test('a router forwards as its clients say, until it restarts', async (context) => {
  const world = await setUp(context);
  for (const step of [plainNextHops, matches, updates, groups, furtherRib, commands, restart])
    await step(world);
});
