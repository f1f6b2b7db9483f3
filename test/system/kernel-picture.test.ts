/** What riftd believes of the kernel, and tells its operator, held against the kernel and against pings. */
import { expect, test } from 'vitest';
import { ribClient } from '../../src/client/index.ts';
import { needs, tool } from '../support/needs.ts';
import {
  converged,
  eventually,
  LEAF_FLAGS,
  Machine,
  NAMESPACES,
  refusal,
  RIFTD,
  SPINE_FLAGS,
  twoMachines,
} from './daemon-fixture.ts';
import { A, B, crossroads, expectStatus, route, setSysctls, V4 } from './i2rs-fixture.ts';

const ROUTER = {
  'ipv4/ip_forward': 1,
  'ipv6/conf/all/forwarding': 1,
  'ipv4/conf/all/rp_filter': 0,
  'ipv4/conf/eth0/rp_filter': 0,
};

async function fabric(context, leafFlags = [], prepare?) {
  needs(context, ...NAMESPACES, tool('ping'));
  const machines = await twoMachines();
  const { spine, leaf } = machines;
  await Promise.all([setSysctls(spine, ROUTER), setSysctls(leaf, ROUTER), prepare?.(machines)]);
  const [, daemon] = await Promise.all([spine.start(SPINE_FLAGS), leaf.start([...LEAF_FLAGS, ...leafFlags])]);
  await converged(machines);
  return { ...machines, daemon };
}

const port = (name) => [`link add ${name} up type veth peer ${name}-far`, `link set ${name}-far up`];
const explain = async (machine, subject) =>
  JSON.parse((await machine.riftctl('explain', subject, '--json')).stdout);
const findings = async (machine) => JSON.parse((await machine.riftctl('doctor', '--json')).stdout).findings;
const expectFindings = (machine, ...expected) =>
  eventually(async () => expect(await findings(machine)).toMatchObject(expected));
const expectRoutes = (machine, prefixes) =>
  eventually(async () => {
    const learned = (await machine.kernelRoutes()).filter(
      (each) => !/^(default|10\.0\.0\.2|2001:db8::2)$/.test(each),
    );
    expect(learned.sort()).toEqual(prefixes);
  });

test('a subnet is connected just while the kernel has its route, and a host-scope address stays local', async (context) => {
  const { spine, leaf } = await fabric(context, ['--redistribute', 'connected']);
  await leaf.ip(
    ...port('lan'),
    'address add 192.0.2.9/32 dev lo scope host',
    'address add 192.0.2.10/32 dev lo scope link',
    'address add 10.9.9.9/24 dev lo noprefixroute',
    'address add 10.1.0.1 peer 10.2.0.0/24 dev lan',
    'address add fd01::1 peer fd02::2/64 dev lan',
    'address add 10.3.0.1/24 dev lan noprefixroute',
    'address add fd03::1/64 dev lan noprefixroute',
    'address add 10.4.0.1/24 dev lan',
  );
  await expectRoutes(spine, ['10.2.0.0/24', '10.4.0.0/24', '10.9.9.9', 'fd02::2']);
  // As NetworkManager does.
  await leaf.ip(
    'route add 10.3.0.0/24 dev lan proto kernel metric 100',
    'route add fd03::/64 dev lan',
    'route del 10.4.0.0/24',
  );
  await expectRoutes(spine, ['10.2.0.0/24', '10.3.0.0/24', '10.9.9.9', 'fd02::2', 'fd03::/64']);

  await spine.ip(
    ...port('lan'),
    'address add 10.2.0.77/24 dev lan noprefixroute',
    'address add 10.3.0.77/24 dev lan',
  );
  await expectRoutes(spine, ['10.2.0.0/24', '10.9.9.9', 'fd02::2', 'fd03::/64']);
  expect(await explain(spine, '10.2.0.5')).toMatchObject({
    route: { source: 'rift' },
    kernel: { agrees: true },
  });
  expect(await explain(spine, '10.3.0.5')).toMatchObject({
    route: { source: 'connected' },
    kernel: { agrees: true },
  });
});

test('explain and doctor tell when the kernel does not take our route, and their cure works', async (context) => {
  const { spine, leaf } = await fabric(context);
  await leaf.ip('address add 10.5.0.1/24 dev lo', 'address add fd05::1/64 dev lo');
  await expectRoutes(spine, ['10.5.0.0/24', 'fd05::/64']);
  await spine.ip(...port('lan'), 'address add 10.5.0.77/24 dev lan', 'address add fd05::77/64 dev lan');
  await expectRoutes(spine, []);

  await spine.ip('link set lan-far down');
  const dead = {
    check: 'shadowed-route',
    interface: 'lan',
    problem: expect.stringMatching(/5.* no carrier/),
  };
  await expectFindings(spine, dead, dead);
  expect((await explain(spine, '10.5.0.1')).summary).toMatch(
    /goes to lan.* is lost.*ignore_routes_with_linkdown/,
  );
  for (const { cure } of await findings(spine))
    await spine.output(['sh', '-c', /sysctl -w \S+/.exec(cure)[0]]);
  await expectFindings(spine);
  expect(await explain(spine, 'fd05::1')).toMatchObject({ kernel: { agrees: true } });

  const cases = [
    [
      'route add 10.5.0.0/24 via 10.9.9.9 dev eth0 onlink proto bgp metric 20',
      /protocol bgp with metric 20 wins/,
    ],
    ['route add blackhole 10.5.0.0/24 metric 20', /route or rule comes first, by which it is discarded/],
    ['rule add to 10.5.0.0/16 table 7 priority 70', /rule with priority 70 sends it to the table 7/],
  ];
  await spine.ip('route add default dev eth0 table 7');
  for (const [command, cause] of cases) {
    await spine.ip(command);
    await expectFindings(spine, { check: 'shadowed-route', problem: expect.stringMatching(cause) });
    expect(await explain(spine, '10.5.0.0/24')).toMatchObject({
      summary: expect.stringMatching(cause),
      kernel: { agrees: false },
    });
    await spine.ip(command.replace('add', 'del'));
  }

  // As zebra writes them. The first to be used is the one that the kernel then names for both.
  await spine.ip(
    'nexthop add id 7 via fe80::7 dev eth0',
    'route add fd06::/64 nhid 7 proto bgp',
    'route get fd06::1',
  );
  await spine.ip('route add fd05::/64 nhid 7 proto bgp metric 20');
  await expectFindings(spine, {
    problem: expect.stringMatching(/fd05::\/64 .* protocol bgp with metric 20 wins/),
  });
  await spine.ip('nexthop del id 7');

  // A longer route is routing as usual.
  await spine.ip('route add 10.5.0.32/28 dev eth0', 'rule add from 10.7.0.0/16 table 7 priority 71');
  await expectFindings(spine);
  expect(await explain(spine, '10.5.0.33')).toMatchObject({
    kernel: { agrees: false, prefix: '10.5.0.32/28', interface: ['eth0'] },
    note: expect.arrayContaining([expect.stringMatching(/by their source.* 71 /)]),
  });
});

test('discarding halves hide a default, a rival one ends however its route goes, and a duplicate address is named', async (context) => {
  const { leaf } = await fabric(context, ['--redistribute', 'kernel']);
  const halves = ['0.0.0.0/1', '128.0.0.0/1'];
  await leaf.ip(...halves.map((half) => `route add blackhole ${half}`), 'address add fd05::1/64 dev lo');
  await expectFindings(leaf, {
    check: 'shadowed-route',
    problem: expect.stringMatching(/0\.0\.0\.0\/0 .* discarded/),
  });
  expect((await explain(leaf, '198.51.100.1')).summary).toMatch(/is discarded, by the kernel route/);
  expect((await explain(leaf, 'fd05::7')).summary).toMatch(/unreachable/);
  await leaf.ip(...halves.map((half) => `route del ${half}`), ...port('mgmt'));
  const rival = [
    'link set mgmt up',
    'address replace 192.0.2.1/24 dev mgmt',
    'route add default via 192.0.2.2',
  ];
  const withNexthop = [
    ...rival.slice(0, 2),
    'nexthop add id 7 via 192.0.2.2 dev mgmt',
    'route add default nhid 7',
  ];
  for (const [arrival, departure] of [
    [rival, 'address del 192.0.2.1/24 dev mgmt'],
    [rival, 'link set mgmt down'],
    [withNexthop, 'link set mgmt-far down'],
  ]) {
    await leaf.ip(...arrival);
    await expectFindings(leaf, { check: 'shadowed-default' });
    expect((await explain(leaf, '198.51.100.1')).summary).toMatch(/goes to 192\.0\.2\.2 on mgmt/);
    await leaf.ip(departure);
    await expectFindings(leaf);
  }

  await setSysctls(leaf, { 'ipv6/conf/mgmt/accept_dad': 1 });
  await leaf.ip(
    'link set mgmt-far up',
    'address add fd09::1/64 dev mgmt-far nodad',
    'address add fd09::1/64 dev mgmt',
  );
  await expectFindings(leaf, {
    check: 'duplicate-address',
    interface: 'mgmt',
    problem: expect.stringMatching(/^fd09::1 /),
  });
});

test("a node's own traffic leaves from an address that the fabric can answer, or from the one that is chosen", async (context) => {
  const { spine, leaf, daemon } = await fabric(context, [], async ({ spine, leaf }) => {
    await spine.ip('address add 10.255.0.1/30 dev eth0', 'address add fdff::1/64 dev eth0');
    await leaf.ip('address add 10.255.0.2/30 dev eth0', 'address add fdff::2/64 dev eth0');
  });
  const expectSources = (...sources) =>
    eventually(async () => {
      const answers = ['198.51.100.1', 'fd44::1'].map((to) =>
        leaf.output(['ip', '-json', 'route', 'get', to]),
      );
      expect((await Promise.all(answers)).map((text) => JSON.parse(text)[0].prefsrc)).toEqual(sources);
    });
  await expectSources('10.0.0.2', '2001:db8::2');
  await leaf.ip('address add 10.0.0.1/32 dev lo', 'address add 2001:db8::1/128 dev lo');
  await expectRoutes(spine, ['10.0.0.1', '2001:db8::1']);
  await expectSources('10.0.0.2', '2001:db8::2');

  expect(await daemon.stop('SIGUSR2')).toBe(0);
  await leaf.start(LEAF_FLAGS);
  await eventually(async () =>
    expect(await explain(leaf, '::/0')).toMatchObject({ route: { installed: true } }),
  );
  expect(await leaf.show('kernel')).toMatch(/10\.0\.0\.2, 2001:db8::2 +0 /);

  // The kernel drops a route with its source, also if the address is back at once.
  await leaf.ip('address del 10.0.0.2/32 dev lo', 'address del 2001:db8::2/128 dev lo');
  await expectSources('10.0.0.1', '2001:db8::1');
  await leaf.ip(
    ['10.0.0.1/32', '2001:db8::1/128']
      .map((each) => `address del ${each} dev lo\naddress add ${each} dev lo`)
      .join('\n'),
  );
  await expectSources('10.0.0.1', '2001:db8::1');

  const choose = (...addresses) =>
    leaf.riftctl('set', 'routing/riftd:kernel', JSON.stringify({ 'preferred-source': addresses }));
  expect((await choose('10.0.0.7', '10.0.0.8')).stderr).toMatch(/one address of each family/);
  expect(await choose('10.0.0.7', 'fdff::2')).toMatchObject({ status: 0 });
  await expectSources('10.0.0.1', 'fdff::2');
  const unadvertised = { check: 'source-unadvertised', problem: expect.stringContaining('fdff::2') };
  await expectFindings(leaf, { check: 'source-missing' }, unadvertised);
  await leaf.ip('address add 10.0.0.7/32 dev lo');
  await expectSources('10.0.0.7', 'fdff::2');
  await expectFindings(leaf, unadvertised);
});

test("other programs' routes resolve next hops, and a receive route answers beside a rule", async (context) => {
  needs(context, ...NAMESPACES, tool('ping'));
  const { router, answerer, start } = await crossroads({});
  await router.ip('route add 172.16.0.0/16 via 10.0.1.2', 'rule add from 203.0.113.0/24 table 7');
  await start();
  const client = ribClient(router.socket);
  await client.addRoutes(V4, [route(1, '198.18.0.0/24', { via: '172.16.5.5' })]);
  expect((await client.route(V4, 1)).fault).toBeUndefined();
  await expectStatus(client, V4, 1, 'installed');
  expect(await answerer('198.18.0.1')).toBe('a');
  await router.ip('route add 172.16.5.0/24 via 10.0.2.2');
  await eventually(async () => expect(await answerer('198.18.0.1')).toBe('b'));
  await router.ip('route del 172.16.5.0/24', 'route del 172.16.0.0/16');
  await expectStatus(client, V4, 1, 'unresolved');

  await client.addRoutes(V4, [
    route(2, '198.18.0.0/16', { special: 'receive' }),
    route(3, '198.18.1.0/24', A),
  ]);
  await router.ip(`route add 198.18.2.0/24 via ${B.via}`);
  const answerers = () =>
    Promise.all(['198.18.1.1', '198.18.2.1', '198.18.3.1'].map((to) => answerer(to, { seconds: 1 })));
  await eventually(async () => expect(await answerers()).toEqual(['a', 'b', 'router']));
  await client.deleteRoutes(V4, [2]);
  await eventually(async () =>
    expect(await router.output('ip route show table local proto 201'.split(' '))).toBe(''),
  );
});

test('a VRF that does not exist is one clear line', async (context) => {
  needs(context, ...NAMESPACES);
  const machine = await Machine.make();
  for (const [vrf, words] of [
    ['red', /there is no VRF red/],
    ['lo', /lo is a link, but no VRF/],
  ])
    expect(await machine.run([...RIFTD, ...machine.places, ...LEAF_FLAGS, '--vrf', vrf])).toEqual(
      refusal(1, words),
    );
});
