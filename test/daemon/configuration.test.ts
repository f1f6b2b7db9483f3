import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { loadConfiguration, settingsOf } from '../../src/daemon/configuration.ts';
import { DEFAULT_KERNEL } from '../../src/linux/kernel-settings.ts';
import { address } from '../../src/net/address.ts';
import { prefix } from '../../src/net/prefix.ts';
import { DEFAULT_INTERFACE, DEFAULT_RIFT } from '../../src/rift/config.ts';
import { BadInput } from '../../src/text/failure.ts';
import { schemaRoot } from '../../src/yang/schema.ts';
import { validateText } from '../../src/yang/validate.ts';
import { scratchDirectory } from '../management/fixture.ts';
import { needs, REPOSITORY, shared, sharedPath } from '../support/needs.ts';
import { reprint, YANGLINT } from '../yang/yanglint.ts';

const EVERY_SETTING = join(REPOSITORY, 'test/yang/every-setting.yaml');
const LEAF = join(REPOSITORY, 'examples/leaf.yaml');
const derived = { systemId: () => 99n, hostName: 'host' };
const load = (shorthand, file?) => loadConfiguration({ file, shorthand });
const riftOf = async (shorthand, file?) => settingsOf(await load(shorthand, file), derived).router.rift;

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
    if (child.kind === 'container' && child.config) return [child.member, withDefaults(child, given)];
    const text = child.config ? child.row.defaults?.[0] : undefined;
    return [child.member, given ?? (text && child.type.base !== 'string' ? JSON.parse(text) : text)];
  });
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
}

describe('a file', () => {
  test('sets every setting', async () => {
    const tree = await load({}, EVERY_SETTING);
    expect(new Set(leavesOf(schemaRoot, tree)).size).toBe(leavesOf(schemaRoot).length);
    const { router, kernel } = settingsOf(tree, { ...derived, systemId: expect.unreachable });
    const inherited = { ...DEFAULT_INTERFACE, ipv4Forwarding: false, mtu: 9000 };
    const link = (cost, floodPort, holdtime, family, mtu) => {
      return { cost, floodPort, holdtime, families: [family], ipv4Forwarding: true, mtu };
    };
    const config = {
      name: 'top',
      nodeName: '49.0010',
      systemId: 0xffff_0000_0000_00a1n,
      level: 24,
      hierarchy: 'top-of-fabric',
      interfaces: new Map(Object.entries({ eth1: link(2, 10915, 4, 6, 1500), eth2: inherited })),
      interfacePatterns: [
        { pattern: 'swp[1-4]', settings: link(3, 10916, 5, 4, 1400) },
        { pattern: 'swp*', settings: inherited },
      ],
      prefixes: [
        { prefix: prefix('192.0.2.0/24'), metric: 6 },
        { prefix: prefix('2001:db8::/48'), metric: 1 },
      ],
      redistribute: ['kernel', 'static'],
      hopLimit: 255,
      liePort: 10914,
      receiveGroup: { 4: address('224.0.0.122'), 6: address('ff02::a1f8') },
      sendGroup: { 4: address('224.0.0.123'), 6: address('ff02::a1f9') },
      tideInterval: 7,
      tieLifetime: 600,
      poolThreshold: 0,
    };
    const via = (gateway, name?) => ({ gateway: address(gateway), interface: name });
    const route = (destination, ...nextHops) => ({ prefix: prefix(destination), nextHops });
    expect(router.rift).toEqual([{ protocolName: 'fabric', config }]);
    expect(router.staticRoutes).toEqual([
      route('10.1.0.0/16', via('192.0.2.1', 'eth3')),
      route('10.2.0.0/16'),
      route('10.3.0.0/16', via('192.0.2.1'), via('192.0.2.2', 'eth4')),
      route('2001:db8:1::/48', via('fe80::1', 'eth3')),
      route('2001:db8:2::/48'),
      route('2001:db8:3::/48', via('fe80::2', 'eth4')),
    ]);
    expect(kernel).toEqual({ protocol: 202, metric: 20, defaultMetric: 21 });
  });

  test("gets the schema's defaults", async () => {
    const tree = await load({}, LEAF);
    expect(settingsOf(withDefaults(schemaRoot, tree), derived)).toEqual(settingsOf(tree, derived));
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
    const trees = [await load({}, EVERY_SETTING), await load({}, LEAF), await load(flags)];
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
      interfacePatterns: [{ pattern: 'swp*', settings: DEFAULT_INTERFACE }],
    };
    expect(router).toEqual({ rift: [{ protocolName: 'rift', config }], staticRoutes: [] });
    expect(kernel).toEqual(DEFAULT_KERNEL);
  });

  test.for([
    [{ level: '0' }, { level: 0, hierarchy: undefined }],
    [{ level: 'leaf' }, { level: undefined, hierarchy: 'leaf-only' }],
    [{ level: 'top-of-fabric' }, { hierarchy: 'top-of-fabric' }],
    [{ systemId: '18446744073709551615' }, { systemId: 2n ** 64n - 1n }],
    [{ name: 'spine 1' }, { name: 'rift', nodeName: 'spine 1' }],
    [{ redistribute: 'connected,kernel' }, { redistribute: ['connected', 'kernel'] }],
  ])('%j takes effect', async ([flags, expected]) => {
    expect((await riftOf({ interfaces: 'a', ...flags }))[0].config).toMatchObject(expected);
  });

  test("merge onto a file's instance", async () => {
    const flags = { interfaces: 'eth1,eth9', systemId: '0x5', redistribute: 'static,connected' };
    const [{ protocolName, config }, second] = await riftOf(flags, EVERY_SETTING);
    expect([protocolName, second]).toEqual(['fabric', undefined]);
    expect(config).toMatchObject({
      systemId: 5n,
      level: 24,
      redistribute: ['kernel', 'static', 'connected'],
    });
    expect([...config.interfaces].map(([name, { cost }]) => `${name} ${cost}`)).toEqual([
      'eth1 2',
      'eth2 1',
      'eth9 1',
    ]);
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
  await expect(load({}, file)).rejects.toThrow(/a\.json: no interface .*riftd:interface-pattern/);
});
