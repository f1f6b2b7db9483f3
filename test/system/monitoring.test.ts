/** `riftctl doctor` and the metrics, on real daemons. riftctl runs outside their namespaces. */
import { spawnSync } from 'node:child_process';
import { text } from 'node:stream/consumers';
import { afterAll, beforeEach, expect, test } from 'vitest';
import { Lab } from '../../src/lab/lab.ts';
import { restconfInvoke, restconfRequest } from '../../src/management/client.ts';
import { promisedMetrics } from '../support/metrics.ts';
import { needs, tool } from '../support/needs.ts';
import { eventually, RIFTCTL, run } from './daemon-fixture.ts';
import { needsLabs, topologyOf } from './labs.ts';

/** A healthy pair, which the tests break, and beside it a fabric that was built wrongly. */
const TOPOLOGY = topologyOf(`
  nodes:
    - { name: spine, level: 1, protocols: [rift, rip] }
    - { name: leaf, level: 0, prefixes: [10.2.0.0/24, 10.3.0.0/24] }
    - { name: top, level: 2 }
    - { name: left, level: 1 }
    - { name: right, level: 1 }
    - { name: original, level: 0 }
    - { name: clone, level: 0 }
    - { name: stray, level: 5 }
  links: [[spine, leaf], [spine, leaf], [spine, leaf], [spine, leaf], [spine, leaf], [spine, leaf],
    [top, left], [top, right], [left, original], [right, clone], [stray, top], [stray, left]]`);

const ODD_NAME = 'a"} 1\nriftd_forged 1\\\u009b[2J';
const withId = (last) => ({ global: { 'system-id': `0000.0000.0000.${last}` } });
const BFD = { enabled: true, 'transmit-interval': 100, 'receive-interval': 100, multiplier: 10 };
/** Twins learn of each other through TIDEs. */
const OFTEN = { global: { 'tide-generation-interval': 1 } };
const SETTINGS = {
  spine: { global: { 'riftd:database-limit': '65536' }, interfaces: [{ name: 'leaf.5', 'riftd:bfd': BFD }] },
  leaf: {
    global: { 'riftd:node-name': ODD_NAME },
    interfaces: [{ name: 'spine.5', 'riftd:bfd': BFD }],
    'riftd:redistribute': [{ source: 'kernel' }],
  },
  left: OFTEN,
  right: OFTEN,
  top: { global: { ...withId('0aaa').global, ...OFTEN.global } },
  stray: withId('0aaa'),
  original: withId('0bbb'),
  clone: withId('0bbb'),
};

let lab: Lab;
beforeEach(async (context) => {
  needsLabs(context);
  lab ??= await Lab.up(TOPOLOGY, { node: ({ name }) => ({ rift: SETTINGS[name] }) });
});
afterAll(() => lab?.down());

const socketOf = (name) => lab.node(name).files.socket;
const riftctl = (name, ...words) => run([...RIFTCTL, '--socket', socketOf(name), ...words]);
const scrape = async (name) => text(await restconfRequest(socketOf(name), '/metrics'));
const valueOf = (metrics, series) =>
  Number(
    metrics
      .split('\n')
      .find((line) => line.startsWith(`riftd_${series} `))
      ?.split(' ')
      .at(-1),
  );

async function findings(name) {
  const path = '/restconf/operations/riftd-monitoring:diagnose';
  return (await restconfInvoke(socketOf(name), path, 'riftd-monitoring'))?.finding ?? [];
}

/** Waits until a node has just these findings, and gives them. */
function finds(name, ...expected) {
  return eventually(async () => {
    const found = await findings(name);
    const titles = found.map((each) => [each.check, each.interface].join(' ').trim());
    expect(titles.sort(), JSON.stringify(found)).toEqual(expected.sort());
    return found;
  });
}

test('a healthy node is said to be well', async () => {
  await Promise.all([finds('spine'), finds('leaf')]);
  await eventually(async () => expect(await scrape('spine')).toMatch(/^riftd_bfd_session_up{.*} 1$/m));
  await finds('leaf');
  expect(await riftctl('leaf', 'doctor')).toEqual({
    status: 0,
    stdout: 'All is well: no problem was found.\n',
    stderr: '',
  });
});

test("the metrics are those of the manual, pass promtool, and keep a neighbor's name as text", async (context) => {
  needs(context, tool('promtool'));
  await eventually(async () =>
    expect(valueOf(await scrape('spine'), 'rib_routes{rib="ipv4-main",source="rift"}')).toBe(3),
  );
  const { stdout: metrics } = await riftctl('spine', 'metrics');
  expect(spawnSync('promtool', ['check', 'metrics'], { input: metrics, encoding: 'utf8' })).toMatchObject({
    status: 0,
    stdout: '',
    stderr: '',
  });

  const served = Array.from(metrics.matchAll(/^# TYPE riftd_(\w+) (\w+)\n(.*)/gm), ([, name, type, sample]) =>
    [
      name,
      type,
      ...Array.from(sample.matchAll(/(\w+)="(?:[^"\\]|\\.)*"/g), ([, label]) => label).filter(
        (label) => label !== 'le',
      ),
    ].join(' '),
  );
  // The other protocols' rows are compared in their own tests, where each has a sample.
  const names = /^(?!rip_|isis_)/;
  expect(served.filter((line) => names.test(line)).sort()).toEqual(promisedMetrics(names));

  expect(metrics).toContain(String.raw`name="a\"} 1\\u{a}riftd_forged 1\\\\u{9b}[2J"`);
  const instance = 'protocol_instance="rift/default"';
  expect(valueOf(metrics, `rift_adjacency_up{${instance},interface="leaf"}`)).toBe(1);
  expect(valueOf(metrics, `rift_routes{${instance},direction="south"}`)).toBe(2);
  expect(valueOf(metrics, `rift_spf_duration_seconds_sum{${instance}}`)).toBeGreaterThan(0);
  expect(valueOf(metrics, 'kernel_route_writes_total')).toBeGreaterThan(2);
  expect(valueOf(metrics, 'event_loop_delay_seconds_count')).toBeGreaterThan(0);
});

test('the TCP listener is off until it is configured, and serves only the metrics', async (context) => {
  needs(context, tool('curl'));
  const curl = async (path, ...flags) => {
    const command = [
      'curl',
      '-s',
      '--noproxy',
      '*',
      '-w',
      '%{http_code}',
      ...flags,
      `http://127.0.0.1:9914${path}`,
    ];
    return (await lab.node('spine').run(command)).stdout;
  };
  const edit = (input) =>
    restconfInvoke(socketOf('spine'), '/restconf/operations/riftd-management:edit', 'riftd-management', {
      path: '/riftd-monitoring:metrics/listener',
      ...input,
    });
  expect(await curl('/metrics')).toBe('000');
  await expect(edit({ value: '{ address: 192.0.2.1 }' })).rejects.toThrow(
    /cannot listen on 192.0.2.1 port 9914/,
  );
  await edit({ value: '{ address: 127.0.0.1 }' });
  expect(await curl('/metrics')).toMatch(/^riftd_rift_level{.*} 1$[^]*\n200$/m);
  expect(await curl('/restconf/data')).toBe('only /metrics is served here\n404');
  expect(await curl('/metrics', '-d', 'x')).toMatch(/405$/);
  await edit({ operation: 'delete' });
  expect(await curl('/metrics')).toBe('000');
});

test("sysctls are judged in the daemon's namespace, and the cures work", async (context) => {
  needs(context, tool('sysctl'));
  const leaf = lab.node('leaf');
  await leaf.output([
    'sysctl',
    '-w',
    'net.ipv4.ip_forward=0',
    'net.ipv6.conf.all.forwarding=0',
    'net/ipv4/conf/spine.2/rp_filter=2',
  ]);
  const found = await finds('leaf', 'forwarding-off', 'forwarding-off', 'rp-filter');
  const [plain, json] = await Promise.all([
    riftctl('leaf', 'doctor', '--ignore', 'forwarding-off'),
    riftctl('leaf', 'doctor', '--json'),
  ]);
  expect(plain).toMatchObject({
    status: 1,
    stdout: expect.stringMatching(
      /^rp-filter: .* on spine\.2 .*\n {2}Cure: .*\n\nFound 1 problem, apart from 2 ignored\.\n$/,
    ),
  });
  expect([json.status, JSON.parse(json.stdout)]).toEqual([1, { findings: found }]);
  for (const { cure } of found) await leaf.output(['sh', '-c', cure.match(/sysctl -w [^(]*/)[0]]);
  await finds('leaf');
});

test('a shadowed default and refused routes are found until they are cured', async () => {
  const [spine, leaf] = lab.nodes;
  await leaf.ip(['route add default dev _hosts metric 100']);
  await spine.ip(['route prepend blackhole 10.2.0.0/24 metric 2048']);
  expect((await finds('leaf', 'shadowed-default'))[0].problem).toMatch(/0\.0\.0\.0\/0 .* metric 100 /);
  expect((await finds('spine', 'refused-routes'))[0].problem).toMatch(/10\.2\.0\.0\/24: another program/);
  expect(valueOf(await scrape('spine'), 'kernel_refused_routes')).toBe(1);
  await leaf.ip(['route del default dev _hosts metric 100']);
  await spine.ip(['route del blackhole 10.2.0.0/24 metric 2048']);
  await Promise.all([finds('leaf'), finds('spine')]);
});

test('each broken link is explained at both ends, and so is a full database', async (context) => {
  needs(context, tool('nft'));
  const leaf = lab.node('leaf');
  const key = '{ security: { key: hush-hush, crypto-algorithm: ietf-key-chain:hmac-sha-256 } }';
  await leaf.output(
    ['nft', '-f', '-'],
    `table inet faults { chain in {
    type filter hook prerouting priority raw; iifname "spine.4" drop; udp dport 3784 drop; }; }\n`,
  );
  expect(await riftctl('leaf', 'set', 'rift/interfaces=spine.3', key)).toMatchObject({ stderr: '' });
  const routes = Array.from({ length: 5000 }, (_, i) => `route add blackhole 20.${i >> 8}.${i & 255}.0/24`);
  await leaf.ip(['link set dev spine.2 mtu 1400', 'link set dev spine.6 down', ...routes]);

  const [atLeaf] = await Promise.all([
    finds('leaf', 'mtu-mismatch spine.2', 'key-mismatch spine.3', 'silent-link spine.4', 'bfd-down spine.5'),
    finds(
      'spine',
      'mtu-mismatch leaf.2',
      'key-mismatch leaf.3',
      'one-way-link leaf.4',
      'bfd-down leaf.5',
      'link-down leaf.6',
      'database-full',
    ),
  ]);
  expect(JSON.stringify(atLeaf)).toMatch(/MTU is 1500 and ours is 1400/);
  expect(JSON.stringify(atLeaf)).not.toContain('hush');
  expect(await scrape('leaf')).toMatch(
    /^riftd_rift_dropped_packets_total{.*"spine.3",reason="outer-fingerprint"} [1-9]/m,
  );
});

test('miscabling is found, and a system ID that a neighbor or a distant node has too', async () => {
  await finds('top', 'duplicate-system-id stray');
  await finds('left', 'miscabling stray');
  await finds('right');
  await Promise.all([finds('original', 'duplicate-system-id'), finds('clone', 'duplicate-system-id')]);
});
