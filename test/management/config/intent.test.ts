/** Edits as operators make them, by each way in, and what simulated routers then do. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { resolvePath } from '../../../src/cli/manage/user-path.ts';
import { ConfigFiles } from '../../../src/daemon/config-files.ts';
import { historyOperations } from '../../../src/management/config/operations.ts';
import { Transactions } from '../../../src/management/config/transactions.ts';
import { editedTree } from '../../../src/management/netconf/edit-config.ts';
import { formatPath } from '../../../src/management/path.ts';
import { routerConfigOf } from '../../../src/router/model/config.ts';
import { configurationWarnings } from '../../../src/router/model/warnings.ts';
import { parseXml } from '../../../src/text/xml.ts';
import { riftInstancesOf } from '../../../src/yang/config-tree.ts';
import { schemaRoot } from '../../../src/yang/schema.ts';
import { validateText, validateTree } from '../../../src/yang/validate.ts';
import { REPOSITORY } from '../../support/needs.ts';
import { fabricOf, interfaceOf } from '../../support/sim.ts';
import { ROUTING, scratchDirectory, serveFixture } from '../fixture.ts';

const PROTOCOLS = '/control-plane-protocols/control-plane-protocol';
const RIFT = `${PROTOCOLS}=ietf-rift%3Arift,rift/ietf-rift:rift=rift`;
const ISIS = `${PROTOCOLS}=ietf-isis%3Aisis,core/ietf-isis:isis`;
const EXAMPLE = readFileSync(join(REPOSITORY, 'examples/secured-spine.yaml'), 'utf8').replace('swp*', 'eth*');
const treeOf = (text) => validateText(text, 'test.yaml', schemaRoot);
const withLevel = (level) => treeOf(EXAMPLE.replace('riftd:node-name: spine1', `configured-level: ${level}`));

/** The example's router above a neighbor with the same keys, past the timeout of its start. */
function bench() {
  const fabric = fabricOf({ top: {}, spine: {} }, 'top-spine').start();
  const configure = (name, id) => async (tree) => {
    fabric.node(name).router.reconfigure(routerConfigOf(tree, { systemId: () => id, hostName: name }));
    fabric.clock.advance(10);
  };
  void configure('spine', 2n)(withLevel(1));
  const target = { check: async () => {}, apply: configure('top', 1n), warnings: configurationWarnings };
  const file = { tree: withLevel(2) };
  void target.apply(file.tree);
  const log = { debug: vi.fn(), info: vi.fn(), warn: vi.fn(), error: vi.fn() };
  const transactions = new Transactions(new ConfigFiles(scratchDirectory()), file.tree, target, log);
  const operations = historyOperations(transactions, async () => file.tree);
  const call = (name, input = {}) => operations[`riftd-management:${name}`](input, { author: 'test' });
  const set = (path, value, more = {}) =>
    call('edit', { path: `/ietf-routing:routing${path}`, value, ...more });
  const run = (seconds) => fabric.clock.advance(1000 * seconds);
  run(70);
  const isDrained = () => fabric.node('top').rift.node.overloaded;
  return { fabric, file, log, call, set, run, isDrained, port: () => interfaceOf(fabric, 'top') };
}

test('the documented drain drains after the timeout of the start, each time, until it is ended', async () => {
  const { set, run, isDrained, call } = bench();
  expect(isDrained()).toBe(false);
  for (const value of ['true', 'false', 'true']) {
    await set(`${RIFT}/global/overload/overload`, value);
    run(100);
    await call('reload');
    expect(isDrained()).toBe(value === 'true');
  }
  await set(`${RIFT}/global/overload`, '{overload: true, on-startup-timeout: 60}');
  expect(isDrained()).toBe(false);
});

test('a timed drain starts anew when it is typed again, and the bare flag then drains without end', async () => {
  const { set, run, isDrained } = bench();
  const timed = (more = {}) =>
    set(`${RIFT}/global/overload`, '{overload: true, immediate-timeout: 20}', more);
  for (const restarts of [0, 1]) {
    expect((await timed()).restarted).toHaveLength(restarts);
    run(19);
    expect(isDrained()).toBe(true);
    run(2);
    await timed({ 'dry-run': true });
    expect(isDrained()).toBe(false);
  }
  await set(`${RIFT}/global/overload/overload`, 'true');
  run(100);
  expect(isDrained()).toBe(true);
});

test('an immediate timeout that was set ahead of the flag runs from the flag', async () => {
  const { set, run, isDrained } = bench();
  await set(`${RIFT}/global/overload`, '{overload: false, immediate-timeout: 20}');
  await set(`${RIFT}/global/overload/overload`, 'true');
  expect(isDrained()).toBe(true);
  run(21);
  expect(isDrained()).toBe(false);
});

test("IS-IS's timeout of maximum metrics starts anew too", async () => {
  const { fabric, set, run } = bench();
  await set(ISIS, '{area-address: ["49.0001"]}');
  const { origins } = fabric.node('top').router.isis.instances[0];
  for (let round = 0; round < 2; round++) {
    await set(`${ISIS}/overload-max-metric/timeout`, '20');
    expect(origins.hasMaximumMetrics).toBe(true);
    run(21);
    expect(origins.hasMaximumMetrics).toBe(false);
  }
});

test('an edit of a port that a pattern covers changes only that setting, and the port follows the pattern', async () => {
  const { set, run, port } = bench();
  const pattern = `${RIFT}/riftd:interface-pattern=eth*`;
  await set(pattern, '{holdtime: 7, bfd: {multiplier: 5}}');
  run(5);
  const { settings, adjacency, link } = port();
  expect(adjacency).toBeDefined();
  expect(settings.security.keys).toHaveLength(2);

  expect((await set(`${RIFT}/interfaces=${link.name}/cost`, '10')).warning).toEqual([]);
  run(10);
  expect(port().settings).toEqual({ ...settings, cost: 10 });
  expect(port().adjacency).toBe(adjacency);

  await set(
    `${RIFT}/interfaces=${link.name}`,
    '{security-checking: loose, riftd:bfd: {receive-interval: 70}}',
  );
  await set(`${pattern}/holdtime`, '9');
  expect(port().settings).toEqual({
    ...settings,
    cost: 10,
    holdtime: 9,
    security: { ...settings.security, checking: 'loose' },
    bfd: { ...settings.bfd, receiveMs: 70 },
  });
});

test('an entry that is given whole, or by the file, stands alone, and its lost key is a warning', async () => {
  const { set, call, file, port, log } = bench();
  const entry = `${RIFT}/interfaces=${port().link.name}`;
  const warning = [expect.stringMatching(/runs unauthenticated, .* the pattern eth\*/)];
  expect(await set(entry, '{cost: 10}', { operation: 'replace' })).toMatchObject({ warning });
  expect(port().settings.security.keys).toEqual([]);
  expect(log.warn.mock.calls).toEqual([[{ warning: warning[0] }, expect.any(String)]]);
  expect((await set(`${entry}/riftd:inherit`, 'false')).warning).toEqual([]);

  await call('rollback', { revision: 1 });
  file.tree = structuredClone(file.tree);
  riftInstancesOf(file.tree)[0].interfaces = [{ name: port().link.name }];
  expect(await call('reload')).toMatchObject({ warning });
  expect(port().settings.security.keys).toEqual([]);
});

const patchOf = (operation, target, value) => ({
  'ietf-yang-patch:yang-patch': { 'patch-id': 'p', edit: [{ 'edit-id': 'e', operation, target, value }] },
});
const ENTRY = { 'ietf-rift:interfaces': [{ name: 'eth7', cost: 10 }] };

test.for([
  ['PUT', '/interfaces=eth7/cost', { 'ietf-rift:cost': 10 }, true],
  ['POST', '', ENTRY, true],
  ['PATCH', '', { 'ietf-rift:rift': [{ name: 'rift', interfaces: [{ name: 'eth7', cost: 10 }] }] }, true],
  ['PATCH', '', patchOf('merge', '/interfaces=eth7', ENTRY), true],
  ['PUT', '/interfaces=eth7', ENTRY, undefined],
] as const)("RESTCONF's %s of '%s' (%#)", async ([method, path, body, inherit]) => {
  const { ask, transactions } = await serveFixture(withLevel(2), () => ({}));
  const type = 'ietf-yang-patch:yang-patch' in body ? { 'content-type': 'application/yang-patch+json' } : {};
  expect((await ask(method, ROUTING + RIFT + path, body, type)).status).toBeLessThan(300);
  await ask('PUT', `${ROUTING}${RIFT}/global/overload/overload`, { 'ietf-rift:overload': true });
  const [{ interfaces, global }] = riftInstancesOf(transactions.running);
  expect(interfaces).toEqual([{ name: 'eth7', cost: 10, 'riftd:inherit': inherit }]);
  expect(global.overload).toEqual({ overload: true });
});

test('an entry that inherits is shown no default that would hide its pattern', async () => {
  const { ask } = await serveFixture(withLevel(2), () => ({}));
  const entry = `${ROUTING}${RIFT}/interfaces=eth7`;
  await ask('PUT', `${entry}/cost`, { 'ietf-rift:cost': 1 });
  for (const mode of ['report-all', 'trim']) {
    const { json } = await ask('GET', `${entry}?content=config&with-defaults=${mode}`);
    expect(json).toEqual({ 'ietf-rift:interfaces': [{ name: 'eth7', cost: 1, 'riftd:inherit': true }] });
  }
});

test("NETCONF's edit-config does the same", () => {
  const IETF = 'urn:ietf:params:xml:ns';
  const edited = (content) => {
    const config = `<config><routing xmlns="${IETF}:yang:ietf-routing"><control-plane-protocols><control-plane-protocol>
      <type xmlns:r="${IETF}:yang:ietf-rift">r:rift</type><name>rift</name>
      <rift xmlns="${IETF}:yang:ietf-rift" xmlns:nc="${IETF}:netconf:base:1.0"><name>rift</name>${content}</rift>
      </control-plane-protocol></control-plane-protocols></routing></config>`;
    return riftInstancesOf(
      validateTree(editedTree(withLevel(2), parseXml(config, 'rpc').children[0], 'merge'), schemaRoot),
    )[0];
  };
  const port = (attribute) => edited(`<interfaces ${attribute}><name>eth7</name></interfaces>`).interfaces;
  expect(port('')).toEqual([{ name: 'eth7', 'riftd:inherit': true }]);
  expect(port('nc:operation="replace"')).toEqual([{ name: 'eth7' }]);
  const overload = (more) =>
    edited(`<global><overload><overload>true</overload>${more}</overload></global>`).global.overload;
  expect(overload('')).toEqual({ overload: true });
  expect(overload('<on-startup-timeout>60</on-startup-timeout>')).toHaveProperty('on-startup-timeout', 60);
});

test("riftctl's paths take a pattern with its commas", async () => {
  const path = await resolvePath(`routing${RIFT}/interface-pattern=swp{51,52}/cost`, async () => undefined);
  expect(formatPath(path)).toMatch(/pattern=swp%7B51%2C52%7D\/cost$/);
});
