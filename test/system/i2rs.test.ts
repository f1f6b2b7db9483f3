/** The I2RS RIB through the package's client and riftctl, checked in the kernel's tables and by pings. */
import { expect, onTestFinished, test } from 'vitest';
import { ribClient } from '../../src/client/index.ts';
import { needs, tool } from '../support/needs.ts';
import { eventually, NAMESPACES, refusal } from './daemon-fixture.ts';
import { A, B, crossroads, expectStatus, route, V4 } from './i2rs-fixture.ts';
import { groups, macAndTunnels, matches, plainNextHops, reversePath } from './i2rs-forwarding.ts';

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
  needs(context, ...NAMESPACES, tool('ping'), tool('nstat'));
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
  expect(await Promise.all(refusals.map(([line]) => riftctl(line)))).toEqual(
    refusals.map(([, status, words]) => refusal(status, words)),
  );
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
  for (const step of [
    plainNextHops,
    matches,
    updates,
    groups,
    furtherRib,
    commands,
    macAndTunnels,
    reversePath,
    restart,
  ])
    await step(world);
});
