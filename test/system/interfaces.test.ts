import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeEach, expect, test } from 'vitest';
import { yanglintArguments } from '../../scripts/yang/modules.ts';
import { SERVED } from '../../scripts/yang/served.ts';
import { needs, tool } from '../support/needs.ts';
import { YANGLINT } from '../yang/yanglint.ts';
import { eventually, Machine, NAMESPACES, run } from './daemon-fixture.ts';

beforeEach((context) => needs(context, ...NAMESPACES, tool('curl')));

const ETHERNET = 'iana-if-type:ethernetCsmacd';
const CABLE = ['link add eth0 index 10 type veth peer name far0 index 20', 'link set far0 up'];
const MAC = '02:00:00:00:00:0a';
const SYSCTLS = [
  '4/forwarding',
  '4/promote_secondaries',
  '6/forwarding',
  '6/mtu',
  '6/dad_transmits',
  '6/accept_dad',
  '6/autoconf',
  '6/use_tempaddr',
  '6/temp_valid_lft',
  '6/temp_prefered_lft',
  '6/disable_ipv6',
];

const addresses = (...texts) =>
  texts.map((text) => text.split('/')).map(([ip, length]) => ({ ip, 'prefix-length': Number(length) }));
const eth0 = (members) => ({ name: 'eth0', type: ETHERNET, ...members });

const EVERYTHING = eth0({
  description: 'To the spine, é',
  enabled: true,
  'ietf-ip:ipv4': {
    forwarding: true,
    mtu: 9000,
    address: addresses('192.0.2.1/24'),
    neighbor: [{ ip: '192.0.2.9', 'link-layer-address': MAC }],
  },
  'ietf-ip:ipv6': {
    enabled: true,
    mtu: 1400,
    address: addresses('2001:db8::1/64'),
    neighbor: [{ ip: '2001:db8::9', 'link-layer-address': MAC }],
    'dup-addr-detect-transmits': 2,
    autoconf: {
      'create-global-addresses': false,
      'create-temporary-addresses': true,
      'temporary-valid-lifetime': 7200,
      'temporary-preferred-lifetime': 3600,
    },
  },
});

/** A machine, what `ip` and /proc say of its links, and a daemon that is configured through its file. */
async function bench(...commands) {
  const machine = await Machine.make();
  await machine.ip(...commands);
  const file = join(machine.directory, 'riftd.json');
  const write = (entries) =>
    writeFileSync(file, JSON.stringify({ 'ietf-interfaces:interfaces': { interface: entries } }));
  const ip = async (words) => JSON.parse(await machine.output(['ip', '-json', ...words.split(' ')]));
  const get = (path) =>
    machine.output([
      'curl',
      '-sSf',
      '--noproxy',
      '*',
      '--unix-socket',
      machine.socket,
      `http://localhost/restconf/data/${path}`,
    ]);
  return {
    machine,
    ip,
    get,
    async start(...entries) {
      write(entries);
      const daemon = await machine.start(['--config', file]);
      const reloads = () => daemon.log().filter(({ msg }) => msg === 'reloaded').length;
      const commit = async (...changed) => {
        const before = reloads();
        write(changed);
        daemon.signal('SIGHUP');
        await eventually(() => expect(reloads(), JSON.stringify(daemon.log())).toBe(before + 1));
      };
      return { ...daemon, commit };
    },
    state: async (name = 'eth0') =>
      JSON.parse(await get(`ietf-interfaces:interfaces/interface=${name}`))['ietf-interfaces:interface'][0],
    async kernel(name = 'eth0') {
      const [{ flags, mtu, addr_info: all }] = await ip(`address show ${name}`);
      const files = SYSCTLS.map((each) => `/proc/sys/net/ipv${each.replace('/', `/conf/${name}/`)}`);
      const values = (await machine.output(['cat', ...files])).split('\n');
      return {
        up: flags.includes('UP'),
        mtu,
        alias: (await ip(`link show ${name}`))[0].ifalias,
        addresses: all
          .filter(({ scope }) => scope === 'global')
          .map(({ local, prefixlen }) => `${local}/${prefixlen}`)
          .sort(),
        neighbors: (await ip(`neighbor show dev ${name} nud permanent`))
          .map(({ dst, lladdr }) => `${dst} ${lladdr}`)
          .sort(),
        ...Object.fromEntries(SYSCTLS.map((each, position) => [each, Number(values[position])])),
      };
    },
  };
}

const APPLIED = {
  up: true,
  mtu: 9000,
  alias: 'To the spine, é',
  addresses: ['192.0.2.1/24', '2001:db8::1/64'],
  neighbors: [`192.0.2.9 ${MAC}`, `2001:db8::9 ${MAC}`],
  '4/forwarding': 1,
  '6/mtu': 1400,
  '6/dad_transmits': 2,
  '6/accept_dad': 1,
  '6/autoconf': 0,
  '6/use_tempaddr': 1,
  '6/temp_valid_lft': 7200,
  '6/temp_prefered_lft': 3600,
  '6/disable_ipv6': 0,
};

test('defaults change nothing, settings take effect and outlive riftd, and deleting them undoes them', async () => {
  const { start, kernel, state } = await bench(...CABLE, 'link set eth0 alias theirs mtu 2000');
  const found = await kernel();
  const bare = eth0({ 'ietf-ip:ipv4': {}, 'ietf-ip:ipv6': {} });
  const first = await start(bare);
  expect(await kernel()).toEqual(found);

  await first.commit(EVERYTHING);
  expect(await kernel()).toMatchObject(APPLIED);
  const { 'ietf-ip:ipv6': ipv6, ...rest } = EVERYTHING;
  expect(await state()).toMatchObject({ ...rest, 'ietf-ip:ipv6': { mtu: 1400, autoconf: ipv6.autoconf } });
  await first.commit(bare);
  expect(await kernel()).toEqual(found);

  await first.commit(EVERYTHING);
  expect(await first.stop()).toBe(0);
  expect(await kernel()).toMatchObject(APPLIED);
  await start();
  expect(await kernel()).toEqual(found);
  expect(first.log().filter(({ level }) => level !== 'info')).toEqual([]);
});

test('configuration follows a name through arrival, a flap, a rename and a second arrival', async () => {
  const { machine, start, kernel, state } = await bench();
  await start(EVERYTHING);
  expect(await state()).toMatchObject({ 'oper-status': 'not-present' });
  const applied = () => eventually(async () => expect(await kernel()).toMatchObject(APPLIED));
  await machine.ip(...CABLE);
  await applied();

  await machine.ip('link set eth0 down');
  expect(await state()).toMatchObject({ 'admin-status': 'down', 'oper-status': 'down' });
  expect(await kernel()).toMatchObject({ up: false, addresses: ['192.0.2.1/24'], neighbors: [] });
  await machine.ip('link set eth0 up');
  await applied();

  await machine.ip('link set eth0 down', 'link set eth0 name other0');
  const undone = { mtu: 1500, alias: undefined, addresses: [], '6/autoconf': 1 };
  await eventually(async () => expect(await kernel('other0')).toMatchObject(undone));
  await machine.ip('link del other0', ...CABLE);
  await applied();
});

test("other programs' addresses, neighbors and values are left alone", async () => {
  const { machine, start, kernel } = await bench(
    ...CABLE,
    'link set eth0 up',
    'address add 198.51.100.1/24 dev eth0',
    `neighbor add 198.51.100.9 lladdr ${MAC} dev eth0`,
  );
  await machine.output([
    'sh',
    '-c',
    'cd /proc/sys/net/ipv4/conf; echo 0 | tee all/promote_secondaries eth0/promote_secondaries',
  ]);
  const configured = (length) =>
    eth0({
      'ietf-ip:ipv4': {
        mtu: 9000,
        address: addresses('198.51.100.1/24', '192.0.2.1/24', `203.0.113.1/${length}`),
        neighbor: [{ ip: '198.51.100.9', 'link-layer-address': MAC }],
      },
      'ietf-ip:ipv6': { address: addresses(`2001:db8::1/${length}`) },
    });
  const first = await start(configured(24));
  await first.commit(configured(30));
  const wanted = ['192.0.2.1/24', '198.51.100.1/24', '2001:db8::1/30', '203.0.113.1/30'];
  expect(await kernel()).toMatchObject({ addresses: wanted });
  await first.stop('SIGKILL');

  // A secondary of our address, and an address that is equal to ours but is not it.
  await machine.ip(
    'address add 192.0.2.2/24 dev eth0',
    'address del 203.0.113.1/30 dev eth0',
    'address add 203.0.113.1/30 dev eth0',
    'link set eth0 mtu 4000',
  );
  await start();
  expect(await kernel()).toMatchObject({
    mtu: 4000,
    addresses: ['192.0.2.2/24', '198.51.100.1/24', '203.0.113.1/30'],
    neighbors: [`198.51.100.9 ${MAC}`],
    '4/promote_secondaries': 0,
  });
});

test('what is refused is logged once and shown, and the rest takes effect', async () => {
  const { machine, start, kernel, state } = await bench(
    ...CABLE,
    'link set eth0 up',
    `neighbor add 192.0.2.9 lladdr ${MAC} dev eth0`,
  );
  const wrong = eth0({
    description: 'é'.repeat(128),
    'ietf-ip:ipv4': {
      address: addresses('192.0.2.1/24'),
      neighbor: [
        { ip: '192.0.2.8', 'link-layer-address': `${MAC}:01` },
        { ip: '192.0.2.9', 'link-layer-address': '02:00:00:00:00:0b' },
      ],
    },
    'ietf-ip:ipv6': { mtu: 9000, address: addresses('ff02::7/64') },
  });
  const mistyped = { name: 'far0', type: 'iana-if-type:bridge', enabled: false };
  const daemon = await start(wrong, mistyped);
  const refusals = async (name?) =>
    Object.fromEntries(
      ((await state(name))['riftd-interfaces:refusal'] ?? []).map(({ setting, cause }) => [setting, cause]),
    );
  expect(await refusals()).toEqual({
    description: expect.stringMatching('at most 255 bytes'),
    'ipv4/neighbor=192.0.2.8': expect.stringMatching('6 octets'),
    'ipv4/neighbor=192.0.2.9': expect.stringMatching('another program'),
    'ipv6/mtu': expect.stringMatching('eth0/mtu: invalid argument'),
    'ipv6/address=ff02::7': expect.stringMatching(/multicast|address not available/i),
  });
  expect(await refusals('far0')).toEqual({ type: expect.stringMatching(ETHERNET) });
  expect([await kernel(), await kernel('far0')]).toMatchObject([
    { addresses: ['192.0.2.1/24'], neighbors: [`192.0.2.9 ${MAC}`] },
    { up: true },
  ]);

  await machine.ip('link set eth0 mtu 9100');
  await eventually(async () => expect(await refusals()).not.toHaveProperty('ipv6/mtu'));
  expect(await kernel()).toMatchObject({ '6/mtu': 9000 });
  await daemon.commit(eth0({ 'ietf-ip:ipv6': { enabled: false } }));
  expect([await refusals(), await refusals('far0')]).toEqual([{}, {}]);
  expect(await kernel()).toMatchObject({ '6/disable_ipv6': 1 });
  await eventually(() => expect(daemon.log().filter(({ level }) => level === 'warn')).toHaveLength(6));
});

test('forwarding that is configured carries packets of both families', async (context) => {
  needs(context, tool('ping'), {
    what: 'Linux 6.17',
    present: existsSync('/proc/sys/net/ipv6/conf/all/force_forwarding'),
  });
  const { machine, start } = await bench();
  await machine.output(['sh', '-c', 'echo 0 | tee /proc/sys/net/ipv[46]/conf/*/forwarding']);
  const hosts = [await Machine.make(machine), await Machine.make(machine)];
  for (const [n, host] of hosts.entries()) {
    await machine.ip(`link add eth${n} index 1${n} type veth peer name eth0 index 20 netns ${host.pid}`);
    await host.ip(
      'link set eth0 up',
      `address add 10.0.${n}.2/24 dev eth0`,
      `address add fd0${n}::2/64 dev eth0`,
      `route add default via 10.0.${n}.1`,
      `route add ::/0 via fd0${n}::1`,
    );
  }
  const links = (forwarding) =>
    [0, 1].map((n) => ({
      name: `eth${n}`,
      type: ETHERNET,
      enabled: true,
      'ietf-ip:ipv4': { forwarding, address: addresses(`10.0.${n}.1/24`) },
      'ietf-ip:ipv6': { forwarding, address: addresses(`fd0${n}::1/64`) },
    }));
  const ping = (seconds) =>
    Promise.all(
      ['10.0.1.2', 'fd01::2'].map(
        async (to) => (await hosts[0].run(['ping', '-c1', `-W${seconds}`, to])).status,
      ),
    );
  const daemon = await start(...links(true));
  await eventually(async () => expect(await ping(2)).toEqual([0, 0]));
  await daemon.commit(...links(undefined));
  expect(await ping(0.2)).toEqual([1, 1]);
});

test('state agrees with the kernel, and yanglint accepts it', async (context) => {
  needs(context, tool('ping'), ...YANGLINT);
  const { machine, start, state, ip, get } = await bench(
    'link add br0 type bridge',
    'link add port0 master br0 type veth peer name loose0',
    'link set port0 up',
  );
  const far = await Machine.make(machine);
  await machine.ip(
    `link add eth0 index 10 address ${MAC} type veth peer name eth0 index 20 netns ${far.pid}`,
    'link set eth0 up',
  );
  await far.ip(
    'link set eth0 up',
    'address add 192.0.2.2/24 dev eth0',
    'address add 2001:db8::2/64 dev eth0',
    'address add 2001:db8::d/64 dev eth0',
  );
  await machine.ip(
    'address add 192.0.2.1/24 dev eth0 valid_lft 600 preferred_lft 600',
    'address add 2001:db8::1/64 dev eth0 preferred_lft 0',
    'neighbor add 192.0.2.7 dev eth0 nud incomplete',
    `neighbor add 2001:db8::7 lladdr ${MAC} dev eth0 router nud stale`,
  );
  await eventually(async () => expect(await ip('link show eth0')).toMatchObject([{ operstate: 'UP' }]));
  await start(
    eth0({ 'ietf-ip:ipv6': { 'dup-addr-detect-transmits': 1, address: addresses('2001:db8::d/64') } }),
    { name: 'absent0', type: ETHERNET, 'ietf-ip:ipv4': {} },
  );
  await eventually(async () =>
    expect((await state())['ietf-ip:ipv6'].address).toEqual(
      expect.arrayContaining([
        { ip: '2001:db8::d', 'prefix-length': 64, origin: 'static', status: 'duplicate' },
        { ip: '2001:db8::1', 'prefix-length': 64, origin: 'static', status: 'deprecated' },
        { ip: 'fe80::ff:fe00:a', 'prefix-length': 64, origin: 'link-layer', status: 'preferred' },
      ]),
    ),
  );
  await machine.output(['ping', '-c1', '-s1000', '192.0.2.2']);

  const counters = async () => (await ip('-stats link show eth0'))[0].stats64;
  const [before, link, after] = [await counters(), await state(), await counters()];
  for (const [leaf, way, counter] of [
    ['in-octets', 'rx', 'bytes'],
    ['out-octets', 'tx', 'bytes'],
    ['in-unicast-pkts', 'rx', 'packets'],
    ['out-unicast-pkts', 'tx', 'packets'],
  ]) {
    expect(Number(link.statistics[leaf])).toBeGreaterThanOrEqual(before[way][counter]);
    expect(Number(link.statistics[leaf])).toBeLessThanOrEqual(after[way][counter]);
  }
  expect(link).toMatchObject({
    type: ETHERNET,
    'admin-status': 'up',
    'oper-status': 'up',
    'if-index': 10,
    'phys-address': MAC,
    speed: '10000000000',
    'ietf-ip:ipv4': {
      mtu: 1500,
      address: [{ ip: '192.0.2.1', 'prefix-length': 24, origin: 'dhcp' }],
      neighbor: [
        {
          ip: '192.0.2.2',
          'link-layer-address': (await ip('neighbor show 192.0.2.2'))[0].lladdr,
          origin: 'dynamic',
        },
      ],
    },
  });
  expect(link['ietf-ip:ipv6'].neighbor).toContainEqual({
    ip: '2001:db8::7',
    'link-layer-address': MAC,
    origin: 'dynamic',
    'is-router': [null],
    state: 'stale',
  });
  expect(link).not.toHaveProperty('last-change');
  expect(await state('lo')).toMatchObject({ type: 'iana-if-type:softwareLoopback', 'oper-status': 'up' });
  expect(await state('br0')).toMatchObject({ type: 'iana-if-type:bridge', 'lower-layer-if': ['port0'] });
  expect(await state('port0')).toMatchObject({
    'higher-layer-if': ['br0'],
    'oper-status': 'lower-layer-down',
  });
  expect(await state('port0')).not.toHaveProperty('lower-layer-if');

  const cutAt = Date.now();
  await far.ip('link set eth0 down');
  await eventually(async () =>
    expect(Date.parse((await state())['last-change'])).toBeGreaterThanOrEqual(cutAt),
  );

  const file = join(machine.directory, 'state.json');
  writeFileSync(file, await get('ietf-interfaces:interfaces'));
  const names = JSON.parse(readFileSync(file, 'utf8'))['ietf-interfaces:interfaces'].interface.map(
    ({ name }) => name,
  );
  expect(names.sort()).toEqual([...(await ip('link')).map(({ ifname }) => ifname), 'absent0'].sort());
  const modules = yanglintArguments([...SERVED.modules, ...SERVED.deviations], SERVED.folders);
  const { status, stderr } = await run(['yanglint', '-t', 'data', '-e', ...modules, file]);
  expect(status, stderr).toBe(0);
});
