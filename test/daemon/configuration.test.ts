import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { loadConfiguration, settingsOf } from '../../src/daemon/configuration.ts';
import { DEFAULT_KERNEL } from '../../src/linux/kernel-settings.ts';
import { address } from '../../src/net/address.ts';
import { prefix } from '../../src/net/prefix.ts';
import { ALWAYS } from '../../src/protocol/keys.ts';
import { EMPTY_I2RS } from '../../src/rib/i2rs/config.ts';
import { DEFAULT_BFD, DEFAULT_INTERFACE, DEFAULT_RIFT } from '../../src/rift/config.ts';
import { BadInput } from '../../src/text/failure.ts';
import { schemaRoot } from '../../src/yang/schema.ts';
import { validateText } from '../../src/yang/validate.ts';
import { alternativesOf, parseValue } from '../../src/yang/values.ts';
import { scratchDirectory } from '../management/fixture.ts';
import { needs, REPOSITORY, shared, sharedPath } from '../support/needs.ts';
import { reprint, YANGLINT } from '../yang/yanglint.ts';
import { SAMPLES } from '../yang/samples.ts';

const EVERY_SETTING = join(REPOSITORY, 'test/yang/samples/rift.yaml');
const LEAF = join(REPOSITORY, 'examples/leaf.yaml');
const SECURED = join(REPOSITORY, 'examples/secured-spine.yaml');
const derived = { systemId: () => 99n, hostName: 'host' };
const bytes = (content) => new Uint8Array(Buffer.from(content));
const load = (shorthand, file?) => loadConfiguration({ file, shorthand });
const riftOf = async (shorthand, file?) => settingsOf(await load(shorthand, file), derived).router.rift;

function fileOf(...protocols) {
  const file = `${scratchDirectory()}/a.json`;
  const list = protocols.map((instances, index) => ({
    type: 'ietf-rift:rift',
    name: `p${index}`,
    'ietf-rift:rift': instances,
  }));
  writeFileSync(
    file,
    JSON.stringify({
      'ietf-routing:routing': { 'control-plane-protocols': { 'control-plane-protocol': list } },
    }),
  );
  return file;
}

/** The leaves that the schema lets one configure, or those of them that a tree has. */
function leavesOf(schema, data?) {
  if (schema.type) return [schema];
  return [...schema.children.values()]
    .filter((child) => child.config)
    .flatMap((child) =>
      data ? [data[child.member] ?? []].flat().flatMap((own) => leavesOf(child, own)) : leavesOf(child),
    );
}

function withDefaults(schema, data = {}) {
  const entries = [...schema.children.values()].map((child) => {
    const given = data[child.member];
    if (child.kind === 'list') return [child.member, given?.map((entry) => withDefaults(child, entry))];
    if (child.kind === 'container' && child.config && (given || !(child.row.presence || child.row.cases)))
      return [child.member, withDefaults(child, given)];
    const text = child.config ? child.row.defaults?.[0] : undefined;
    return [child.member, given ?? (text && parseValue(text, alternativesOf(child.type)[0], child))];
  });
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
}

describe('a file', () => {
  test('sets every setting', async () => {
    const tree = await load({}, EVERY_SETTING);
    const set = new Set(SAMPLES.flatMap((sample) => leavesOf(schemaRoot, sample.tree)));
    expect(
      leavesOf(schemaRoot)
        .filter((leaf) => !set.has(leaf))
        .map(({ member }) => member),
    ).toEqual([]);
    const { router, kernel } = settingsOf(tree, { ...derived, systemId: expect.unreachable });
    const [start, hour, day] = [Date.UTC(2027, 0, 1), 3_600_000, 86_400_000];
    const period = (from, until) => ({ from, until });
    const tolerant = (from, until) => period(from - 60_000, until + 60_000);
    const key = (id, hash, secret, send = ALWAYS, accept = send) => ({
      id,
      hash,
      secret: bytes(secret),
      send,
      accept,
    });
    const links = [
      key(1, 'sha1', 'hush-1'),
      key(2, 'sha224', [0xc0, 0xff, 0xee, 0], period(start, start + hour), tolerant(start, start + hour)),
      key(255, 'sha256', 'hush-255', period(start, start + 2 * hour), tolerant(-Infinity, start + day)),
    ];
    const origins = [
      [256, ALWAYS],
      [257, period(start, start + day)],
      [258, ALWAYS, period(start, start + hour)],
      [259, period(start + 500, Infinity), ALWAYS],
      [2 ** 24 - 1, period(-Infinity, start + day), ALWAYS],
    ].map(([id, ...periods]) => key(id, 'sha384', ' hush é', ...periods));
    const inherited = {
      ...DEFAULT_INTERFACE,
      ipv4Forwarding: false,
      mtu: 9000,
      security: { keys: links, checking: 'strict' },
    };
    const keyless = { ...inherited, security: DEFAULT_INTERFACE.security };
    const link = (cost, floodPort, holdtime, family, mtu) => ({
      ...{ cost, floodPort, holdtime, families: [family], ipv4Forwarding: true, mtu },
      ...{ bandwidth: 400_000, label: 16, acceptsBroadcast: true, allowsEastWest: false },
      source: { 4: address('192.0.2.7'), 6: address('fe80::7') },
      security: { keys: [key(7, 'sha256', 'hush-link')], checking: 'loose' },
      bfd: { transmitMs: 50, receiveMs: 60, multiplier: 5, strict: false },
    });
    const config = {
      name: 'top',
      nodeName: '49.0010',
      systemId: 0xffff_0000_0000_00a1n,
      level: 24,
      hierarchy: 'top-of-fabric',
      interfaces: new Map(
        Object.entries({ eth1: link(2, 10915, 4, 6, 1500), swp9: keyless, eth2: inherited }),
      ),
      interfacePatterns: [
        {
          pattern: 'swp[1-4]',
          settings: link(3, 10916, 5, 4, 1400),
          inherited: new Map([['swp9', link(3, 10916, 5, 4, 1400)]]),
        },
        { pattern: 'swp*', settings: inherited, inherited: new Map([['swp9', inherited]]) },
      ],
      prefixes: [
        {
          prefix: prefix('192.0.2.0/24'),
          metric: 6,
          external: true,
          tags: [1n, 2n ** 64n - 1n],
          label: 17,
          clock: { seconds: 1_800_000_000n, nanoseconds: 5, transactionId: 9 },
        },
        { prefix: prefix('2001:db8::/48'), metric: 1, external: false },
      ],
      redistribute: [{ source: 'kernel', metric: 8, tags: [2n] }, { source: 'static' }].map((rule) => ({
        ...rule,
        border: expect.objectContaining({ owner: 'fabric/top' }),
      })),
      hopLimit: 255,
      liePort: 10914,
      receiveGroup: { 4: address('224.0.0.122'), 6: address('ff02::a1f8') },
      sendGroup: { 4: address('224.0.0.123'), 6: address('ff02::a1f9') },
      tideInterval: 7,
      tieLifetime: 600,
      poolThreshold: 0,
      ...{ fabricId: 2, pod: 3, instanceName: 'blue', fabricPrefix: prefix('10.0.0.0/8') },
      ...{ floodReduction: false, floodRedundancy: 3, floodSimilarity: 0, inrushThreshold: 500 },
      ...{ allPaths: true, bandwidthBalancing: false, oversubscription: 4, databaseLimit: 1_000_000 },
      ...{ maximumClockDeltaMs: 2000, maximumNonceDelta: 4, nonceInterval: 60 },
      overload: { since: 'start-up', seconds: 30 },
      tieSecurity: { keys: [key(70_000, 'sha512', 'hush-origin')], checking: 'permissive' },
      keyValues: [
        { direction: 'south', key: 0x027f000a, targets: 'leaves' },
        { direction: 'south', key: 0xffffffff, value: bytes([0, 1, 255]), targets: [0x101n] },
        { direction: 'north', key: 0x01ffffff, value: bytes(' é ') },
      ],
      ...{ ztp: true, originatesDefault: true },
      guidance: {
        nodeCommunities: [1n, 2n ** 64n - 1n],
        prefixes: [
          { prefix: prefix('10.9.0.0/16'), direction: 'north', communities: [1n, 2n] },
          { prefix: prefix('2001:db8:9::/48'), direction: 'south', communities: [] },
        ],
        communities: [
          { value: 1n, direction: 'north', action: 'prune-next-hops-lacking' },
          { value: 2n, direction: 'south', action: 'add-if-node-has', added: 3n },
        ],
      },
      policy: [
        {
          ...{ originator: 0x101n, direction: 'north', tieType: 'pgp-prefix', linkType: 'south', level: 0 },
          ...{ neighbor: 0x102n, prefixes: [prefix('10.0.0.0/8')], action: 'accept' },
        },
        { tieType: 'key-value', action: 'reject' },
      ],
    };
    const second = {
      ...DEFAULT_RIFT,
      ...{ name: 'second', nodeName: 'host', systemId: 2n, level: 1, ztp: false, originatesDefault: false },
      interfaces: new Map([['eth1', DEFAULT_INTERFACE]]),
      overload: { since: 'now', seconds: Infinity },
      tieSecurity: { keys: origins, checking: 'strict' },
    };
    const via = (gateway, name?) => ({ gateway: address(gateway), interface: name });
    const route = (destination, ...nextHops) => ({ prefix: prefix(destination), nextHops, preference: 5 });
    expect(router.rift).toEqual([config, second].map((each) => ({ protocolName: 'fabric', config: each })));
    expect(router.staticRoutes).toEqual([
      route('10.1.0.0/16', via('192.0.2.1', 'eth3')),
      { ...route('10.2.0.0/16'), special: 'prohibit', preference: 30, tags: [7n] },
      route('10.3.0.0/16', via('192.0.2.1'), via('192.0.2.2', 'eth4')),
      route('2001:db8:1::/48', via('fe80::1', 'eth3')),
      { ...route('2001:db8:2::/48'), special: 'blackhole', preference: 31, tags: [8n] },
      route('2001:db8:3::/48', via('fe80::2', 'eth4')),
    ]);
    expect(kernel).toEqual({
      protocol: 202,
      metric: 20,
      defaultMetric: 21,
      nexthopObjects: false,
      preferredSources: [address('192.0.2.1'), address('2001:db8::1')],
    });
  });

  test("gets the schema's defaults", async () => {
    const bfd = fileOf([{ name: 'r', interfaces: [{ name: 'a', 'riftd:bfd': { enabled: true } }] }]);
    for (const tree of [await load({}, LEAF), await load({}, SECURED), await load({}, bfd)]) {
      expect(settingsOf(withDefaults(schemaRoot, tree), derived)).toEqual(settingsOf(tree, derived));
    }
  });

  test('gives an interface the global BFD settings that it lacks', async () => {
    const interfaces = [
      { name: 'a' },
      { name: 'b', 'riftd:bfd': { multiplier: 9 } },
      { name: 'c', 'riftd:bfd': { enabled: false } },
      { name: 'd', 'link-capabilities': { 'bfd-capable': false } },
    ];
    const global = { 'riftd:bfd': { enabled: true, 'receive-interval': 50 } };
    const [{ config }] = await riftOf({}, fileOf([{ name: 'r', global, interfaces }]));
    const common = { ...DEFAULT_BFD, receiveMs: 50 };
    expect([...config.interfaces.values()].map(({ bfd }) => bfd)).toEqual([
      common,
      { ...common, multiplier: 9 },
      undefined,
      undefined,
    ]);
  });

  test.for([
    [{ overload: { overload: true } }, { overload: { since: 'now', seconds: Infinity } }],
    [{ overload: { overload: true, 'immediate-timeout': 9 } }, { overload: { since: 'now', seconds: 9 } }],
    [{ overload: { overload: false, 'on-startup-timeout': 9 } }, { overload: undefined }],
    [{ 'fabric-prefix': '10.0.0.0/8' }, { fabricPrefix: prefix('10.0.0.0/8') }],
    [{ 'fabric-prefix': '10.0.0.0/8', 'fabric-prefix-advertise': false }, { fabricPrefix: undefined }],
    [{ 'maximum-clock-delta': '0' }, { maximumClockDeltaMs: 0 }],
  ])('with %j takes effect', async ([global, expected]) => {
    const [{ config }] = await riftOf({ interfaces: 'a' }, fileOf([{ name: 'r', global }]));
    expect(config).toMatchObject(expected);
  });

  test('may use the standard model alone', async (context) => {
    needs(context, shared('yang/example-leaf.json'));
    const [{ protocolName, config }] = await riftOf({}, sharedPath('yang/example-leaf.json'));
    expect(protocolName).toBe('fabric');
    expect(config).toMatchObject({ name: 'leaf1', systemId: 0x101n, level: 0, hierarchy: 'leaf-only' });
    expect([...config.interfaces.keys()]).toEqual(['eth1', 'eth2']);
  });

  test('comes out as JSON that loads unchanged and passes yanglint', async (context) => {
    needs(context, ...YANGLINT);
    const flags = { interfaces: 'a,b*', level: '2', systemId: '7', name: 'n', redistribute: 'kernel' };
    const trees = [
      await load({}, EVERY_SETTING),
      await load({}, LEAF),
      await load({}, SECURED),
      await load(flags),
    ];
    const texts = trees.map((tree) => JSON.stringify(tree));
    expect(texts.map((text) => JSON.stringify(validateText(text, 'a.json', schemaRoot)))).toEqual(texts);
    expect(reprint(texts, 'json').map((text) => JSON.parse(text))).toEqual(trees);
  });
});

describe('the flags', () => {
  test('need only name interfaces', async () => {
    const { router, kernel } = settingsOf(await load({ interfaces: 'eth1, swp*,eth1' }), derived);
    const config = {
      ...DEFAULT_RIFT,
      ...{ name: 'rift', nodeName: 'host', systemId: 99n },
      interfaces: new Map([['eth1', DEFAULT_INTERFACE]]),
      interfacePatterns: [{ pattern: 'swp*', settings: DEFAULT_INTERFACE, isBare: true }],
    };
    expect(router).toEqual({
      rift: [{ protocolName: 'rift', config }],
      rip: [],
      isis: [],
      staticRoutes: [],
      i2rs: EMPTY_I2RS,
    });
    expect(kernel).toEqual(DEFAULT_KERNEL);
  });

  test.for([
    [{ level: '0' }, { level: 0, hierarchy: undefined }],
    [{ level: 'leaf' }, { level: undefined, hierarchy: 'leaf-only' }],
    [{ level: 'top-of-fabric' }, { hierarchy: 'top-of-fabric' }],
    [{ systemId: '18446744073709551615' }, { systemId: 2n ** 64n - 1n }],
    [{ name: 'spine 1' }, { name: 'rift', nodeName: 'spine 1' }],
    [{ redistribute: 'connected,kernel' }, { redistribute: [{ source: 'connected' }, { source: 'kernel' }] }],
  ])('%j takes effect', async ([flags, expected]) => {
    expect((await riftOf({ interfaces: 'a', ...flags }))[0].config).toMatchObject(expected);
  });

  test("merge onto a file's instance", async () => {
    const flags = { interfaces: 'swp48,eth9', systemId: '0x5', redistribute: 'static,connected' };
    const [{ config }, second] = await riftOf(flags, LEAF);
    expect(second).toBeUndefined();
    expect(config).toMatchObject({
      systemId: 5n,
      hierarchy: 'leaf-only',
      redistribute: [{ source: 'static' }, { source: 'connected' }],
    });
    expect([...config.interfaces].map(([name, { cost }]) => `${name} ${cost}`)).toEqual([
      'swp48 10',
      'eth9 1',
    ]);
  });

  test('find the one instance, and do not choose among several', async () => {
    expect(await riftOf({ interfaces: 'a' }, fileOf([], [{ name: 'r' }]))).toMatchObject([
      { protocolName: 'p1' },
    ]);
    await expect(load({ name: 'n' }, EVERY_SETTING)).rejects.toThrow('--name: the file has 2 RIFT instances');
  });

  test.for([
    [{ level: '25' }, /^--level: expected 0..24, leaf or top-of-fabric, found "25"$/],
    [{ level: '2' }, /^--level: configured-level contradicts/],
    [{ systemId: '0' }, /^--system-id: expected a 64-bit number above zero/],
    [{ systemId: 'a\nb' }, /^--system-id: .*"a\\u\{a\}b"$/],
    [{ name: '' }, /^--name: expected printable text of 1..64 characters$/],
    [{ interfaces: 'eth1,' }, /^--interfaces: expected an interface name .* found ""$/],
    [{ interfaces: 'eth[1' }, /^--interfaces: expected an interface pattern/],
    [{ redistribute: 'kernal' }, /^--redistribute: .*did you mean "kernel"\?$/],
  ])('%j is refused', async ([flags, message]) => {
    await expect(load(flags, LEAF)).rejects.toThrow(message);
    await expect(load(flags, LEAF)).rejects.toBeInstanceOf(BadInput);
  });
});

test('configuration with no interface says how to name some', async () => {
  await expect(load({ level: '1' })).rejects.toThrow(/^no interface .* --interfaces/);
  const file = `${scratchDirectory()}/a.json`;
  writeFileSync(file, '{}');
  expect(await load({}, file)).toEqual({});
  await expect(load({ name: 'leaf' }, file)).rejects.toThrow(
    /a\.json: no interface .*riftd:interface-pattern/,
  );
});
