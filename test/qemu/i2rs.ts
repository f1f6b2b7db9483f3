/** Tunnels, MPLS and protection, with three riftd in a row: a - b - c. tcpdump tells what is on the wire between a and b. */
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { eventually, Router } from './router.ts';
import type { Suite } from './suite.ts';

const [repository, kernelRoot] = process.argv.slice(2);
const routers = ['a', 'b', 'c'].map((name) => new Router(name));
const [a, b, c] = routers;
const FAMILIES = [4, 6];

/** The ends of the link between a and b; and each router's own addresses, to which only a check's routes lead. */
const outer = (family, router) => (family === 4 ? '10.0.1.' : 'fd00:1::') + (routers.indexOf(router) + 1);
const inner = (family, router) => (family === 4 ? '172.16.0.' : 'fd16::') + (routers.indexOf(router) + 1);
const host = (address) => `${address}/${address.includes(':') ? 128 : 32}`;

const via = (address) => ({ [address.includes(':') ? 'ipv6-address' : 'ipv4-address']: address });
const over = (link, address) => ({
  [`egress-interface-ipv${address.includes(':') ? 6 : 4}-address`]: {
    'outgoing-interface': link,
    ...via(address),
  },
});
const wrap = (header, members) => ({ 'tunnel-encapsulation': { [`${header}-header`]: members } });
const labelled = (operations) =>
  wrap('mpls', { 'label-operations': operations.map((each, id) => ({ 'label-oper-id': id, ...each })) });
const push = (...labels) => labelled(labels.map((label) => ({ 'label-push': { label, 'ttl-value': 77 } })));
const swap = (from, to) => labelled([{ 'label-swap': { 'in-label': from, 'out-label': to } }]);
const POP = { 'tunnel-decapsulation': { 'label-pop': { 'label-pop': 'label-pop' } } };
const unwrap = (ip) => ({
  'tunnel-decapsulation': { [`${ip}-decapsulation`]: { [`${ip}-decapsulation`]: `${ip}-decapsulation` } },
});

function header(source, destination, protocol, hopLimit = 33) {
  if (!source.includes(':'))
    return {
      'src-ipv4-address': source,
      'dest-ipv4-address': destination,
      protocol,
      ttl: hopLimit,
      dscp: 10,
    };
  const ends = { 'src-ipv6-address': source, 'dest-ipv6-address': destination };
  return {
    ...ends,
    'next-header': protocol,
    'hop-limit': hopLimit,
    'traffic-class': 40,
    'flow-label': 0x12345,
  };
}
const HEADER_ON_WIRE = { 4: 'tos 0x28, ttl 33', 6: 'class 0x28, flowlabel 0x12345, hlim 33' };
const ETHER_TYPES = { 4: 0x0800, 6: 0x86dd, mpls: 0x8847 };

const ipTunnel = (from, to, payload, hopLimit?) =>
  wrap(from.includes(':') ? 'ipv6' : 'ipv4', header(from, to, { 4: 4, 6: 41, mpls: 137 }[payload], hopLimit));
const greTunnel = (_, to, payload) =>
  wrap('gre', {
    [to.includes(':') ? 'ipv6-dest' : 'ipv4-dest']: to,
    'protocol-type': ETHER_TYPES[payload],
    key: '7',
  });
const TUNNELS = [
  ['IP-in-IP', ipTunnel, (family) => HEADER_ON_WIRE[family]],
  ['GRE', greTunnel, () => 'GREv0.*key=0x7,'],
  [
    'NVGRE',
    (from, to) => wrap('nvgre', { ...header(from, to, 47), 'virtual-subnet-id': 0x123 }),
    (family) => `${HEADER_ON_WIRE[family]}.*key=0x12300, proto TEB`,
  ],
  [
    'VXLAN',
    (from, to) => wrap('vxlan', { ...header(from, to, 17), 'vxlan-identifier': 42 }),
    (family) => `${HEADER_ON_WIRE[family]}.*\\.4789: .*vni 42`,
  ],
];

let wire = '';
/** Pings from a, and finds a packet that tcpdump describes so. */
async function sends(family, router, wanted) {
  wire = '';
  await a.ping(inner(family, a), inner(family, router));
  const isSeen = () => wire.split(/^(?=\d+\.\d+ )/m).some((packet) => wanted.test(packet));
  await eventually(`${wanted} on the wire`, () => assert(isSeen(), wire), 5);
}

function reaches(family, router, headers) {
  const request = `${inner(family, a)} > ${inner(family, router)}: .*echo request`;
  return sends(family, router, new RegExp(`${headers}.*${request}`, 's'));
}

async function mirror(family, tunnel, payloads = FAMILIES) {
  for (const [from, to] of [
    [a, b],
    [b, a],
  ]) {
    for (const payload of payloads)
      await from.route(host(inner(payload, to)), tunnel(outer(family, from), outer(family, to), payload));
  }
}

const shows = (state, words) => eventually(`${words}`, async () => assert.match(await state(), words));
const mplsSettings = (router) =>
  router.run('sh', '-c', 'cat /proc/sys/net/mpls/platform_labels /proc/sys/net/mpls/conf/*/input');
const checks = new Map();

for (const family of FAMILIES) {
  for (const [name, tunnel, pattern] of TUNNELS) {
    checks.set(`${name} over IPv${family}`, async () => {
      await mirror(family, tunnel);
      for (const payload of FAMILIES) await reaches(payload, b, pattern(family));
    });
  }
  for (const length of family === 4 ? [32, 24] : [128]) {
    checks.set(`decapsulation of IPv${family} for a /${length}`, async () => {
      const end = family === 4 ? '192.0.2.0' : 'fd92::';
      await a.route(host(end), via(outer(family, b)));
      await shows(await b.route(`${end}/${length}`, unwrap(`ipv${family}`)), /[":]installed"/);
      for (const payload of FAMILIES) {
        await a.route(host(inner(payload, b)), ipTunnel(outer(family, a), end, payload));
        await b.route(host(inner(payload, a)), via(outer(payload, a)));
        await reaches(payload, b, `> ${end}: `);
      }
    });
  }
  checks.set(`a new hop limit for a tunnel over IPv${family}`, async () => {
    await mirror(family, ipTunnel, [4]);
    await reaches(4, b, HEADER_ON_WIRE[family]);
    const better = { 'nexthop-base': ipTunnel(outer(family, a), outer(family, b), 4, 44) };
    await shows(await a.add(host(inner(4, b)), better, 5), /[":]installed"/);
    await reaches(4, b, '(ttl|hlim) 44');
  });
}

checks.set('reverse path checks', async () => {
  const ribs = FAMILIES.map((family) => ({
    name: `ipv${family}-main`,
    'address-family': `ipv${family}-address-family`,
    'ip-rpf-check': true,
  }));
  const instance = 'ietf-i2rs-rib:routing-instance';
  const toC = over('e2', 'fe80::3');
  await b.http('PUT', `/restconf/data/${instance}`, { [instance]: { 'rib-list': ribs } });
  for (const family of FAMILIES) {
    const [from, to] = [inner(family, a), inner(family, c)];
    await a.route(host(to), via(outer(family, b)));
    await b.route(host(to), toC);
    await c.route(host(from), over('e2', 'fe80::2'));
    const received = () => c.run('sh', '-c', 'grep ^Icmp: /proc/net/snmp; grep Icmp6InEchos /proc/net/snmp6');
    const before = received();
    assert.throws(() => a.run('ping', '-nqc2', '-W1', '-I', from, to));
    assert.equal(received(), before);
    await b.route(host(from), via(outer(family, a)));
    await a.ping(from, to);
  }
  await b.http('DELETE', `/restconf/data/${instance}`);
});

checks.set('protection returns from the standby', async () => {
  for (const family of FAMILIES) {
    const [subnet, stem] = family === 4 ? ['203.0.113.0/24', '203.0.113.'] : ['2001:db8::/64', '2001:db8::'];
    const primary = over('e2', family === 4 ? '10.0.2.3' : 'fe80::3');
    const members = await b.members(subnet, [primary, over('e1', outer(family, a))]);
    const list = members.map((member, at) => ({ ...member, 'nexthop-preference': at + 1 }));
    await b.add(subnet, { 'nexthop-protection': { 'nexthop-list': list } });
    const lookups = Array.from({ length: 16 }, (_, at) => `route get ${stem}${at + 1}`).join('\n');
    const leavesBy = (link) =>
      eventually(`${subnet} to leave by ${link}`, () => {
        const answers = b.run('sh', '-c', 'echo "$1" | ip -batch -', 'sh', lookups);
        assert.deepEqual([...new Set(answers.match(/(?<= dev )\S+/g))], [link]);
      });
    await leavesBy('e2');
    c.ip('link set e2 down');
    await leavesBy('e1');
    c.ip('link set e2 up', 'address add fe80::3/64 dev e2');
    await leavesBy('e2');
  }
});

checks.set('a label route waits for MPLS to be loaded', async () => {
  const state = await b.route(100, POP);
  await shows(state, /this kernel has no MPLS routing/);
  execFileSync('modprobe', ['-d', kernelRoot, 'mpls_router']);
  await shows(state, /[":]installed"/);
});

checks.set('MPLS push, swap and pop', async () => {
  await b.route(100, swap(100, 200), over('e2', '10.0.2.3'));
  await c.route(200, POP);
  await b.route(300, POP, over('e1', outer(6, a)));
  for (const family of FAMILIES) {
    await a.route(host(inner(family, c)), push(100), via(outer(family, b)));
    await c.route(host(inner(family, a)), push(300), over('e2', 'fe80::2'));
    await reaches(family, c, 'MPLS \\(label 100, (exp|tc) 0, \\[S\\], ttl 77\\)');
  }
  assert.match(b.run('ip', '-M', 'route'), /^100 as to 200 via inet 10.0.2.3 dev e2 proto 201/m);
  b.ip('link set e2 down', 'link set e2 up', 'address add fe80::2/64 dev e2');
  b.run('ip', '-M', 'route', 'del', '300');
  await reaches(4, c, 'label 100');
});

checks.set('a stack of labels, to a MAC address', async () => {
  const toB = {
    'egress-interface-mac-address': {
      'outgoing-interface': 'e1',
      'ieee-mac-address': b.show('link show e1')[0].address,
    },
  };
  await a.route(host(inner(4, b)), push(500, 1_000_000), toB);
  for (const label of [500, 1_000_000]) await b.route(label, POP);
  await b.route(host(inner(4, a)), via(outer(4, a)));
  await reaches(4, b, 'label 1000000,.*label 500, (exp|tc) 0, \\[S\\]');
});

checks.set('a label route with weights', async () => {
  const chains = [];
  for (const way of [over('e1', outer(4, a)), over('e2', '10.0.2.3')]) {
    const list = await b.members(100, [swap(100, 200), way]);
    chains.push(
      (await b.rpc('nh-add', { 'rib-name': 'mpls', 'nexthop-chain': { 'nexthop-list': list } }))[
        'nexthop-id'
      ],
    );
  }
  const list = chains.map((id, at) => ({ 'nexthop-member-id': id, 'nexthop-lb-weight': [20, 60][at] }));
  await shows(await b.add(100, { 'nexthop-lb': { 'nexthop-list': list } }), /[":]installed"/);
  assert.deepEqual(b.run('ip', '-M', 'route').match(/e\d/g), ['e1', 'e2', 'e2', 'e2']);
});

for (const [name, tunnel] of TUNNELS) {
  checks.set(`MPLS in ${name}`, async () => {
    for (const [from, to] of [
      [a, b],
      [b, a],
    ]) {
      await from.route(host(inner(4, to)), push(600), tunnel(outer(4, from), outer(4, to), 'mpls'));
      await from.route(600, POP);
    }
    // tcpdump does not look inside MPLS in IP.
    if (tunnel === ipTunnel) await sends(4, b, /ip-proto-137/);
    else await reaches(4, b, `> ${outer(4, b)}.*label 600`);
  });
}

checks.set('what a killed riftd left goes at its start, and all goes at its stop', async () => {
  const leftovers = () => [...b.devices(), b.run('ip', '-M', 'route', 'show', 'proto', '201')].join('');
  for (const signal of ['SIGTERM', 'SIGKILL']) {
    await mirror(4, greTunnel, [4]);
    await shows(await b.route(100, POP), /[":]installed"/);
    await reaches(4, b, 'GREv0');
    await b.stop(signal);
    if (signal === 'SIGKILL') assert.match(leftovers(), /riftd201.*100 dev lo/);
    else assert.doesNotMatch(leftovers() + mplsSettings(b), /[^0\s]/);
    await b.start(repository);
    await eventually('the leftovers to go', () => assert.equal(leftovers(), ''));
  }
  b.run(
    'sh',
    '-c',
    'for each in /proc/sys/net/mpls/platform_labels /proc/sys/net/mpls/conf/*/input; do echo 0 > $each; done',
  );
});

async function cleanUp() {
  for (const router of routers) await router.deleteRoutes();
  for (const router of routers) {
    await eventually(`${router.name} to be clean`, () => {
      assert.deepEqual([...router.devices(), ...router.show('nexthop')], []);
      router.run('sh', '-c', '! grep -rsv "^0$" /proc/sys/net/mpls/platform_labels /proc/sys/net/mpls/conf');
    });
  }
}

async function setUp() {
  a.ip('link add e1 index 11 type veth peer e1 index 21 netns b');
  b.ip('link add e2 index 22 type veth peer e2 index 32 netns c', 'address add fe80::2/64 dev e2');
  c.ip('address add fe80::3/64 dev e2');
  for (const router of [a, b])
    router.ip(
      `address add ${outer(4, router)}/24 dev e1`,
      `address add ${outer(6, router)}/64 dev e1`,
      'link set e1 up',
    );
  for (const [at, router] of [b, c].entries())
    router.ip(`address add 10.0.2.${at + 2}/24 dev e2`, 'link set e2 up');
  for (const router of routers)
    router.ip(...FAMILIES.map((family) => `address add ${inner(family, router)} dev lo`));
  const tcpdump = a.spawn('tcpdump', '-Z', 'root', '--immediate-mode', '-lnvett', '-Q', 'out', '-i', 'e1');
  tcpdump.stdout.on('data', (text) => (wire += text));
  await Promise.all([once(tcpdump.stderr, 'data'), ...routers.map((router) => router.start(repository))]);
}

export const i2rsSuite: Suite = { checks, setUp, cleanUp };
