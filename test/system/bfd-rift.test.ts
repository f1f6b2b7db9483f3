/** RIFT as a client of BFD, in real daemons. */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { END_SILENCE, silenceRules } from '../../src/lab/silence.ts';
import { needs, tool } from '../support/needs.ts';
import { becomes, sessionsOf } from './bfd-fixture.ts';
import { converged, NAMESPACES, twoMachines } from './daemon-fixture.ts';
import { startLab, topologyOf } from './labs.ts';

const BFD = { enabled: true, 'transmit-interval': 50, 'receive-interval': 50, multiplier: 3 };
const PAIR = topologyOf(`
  nodes: [{ name: spine, level: 1 }, { name: leaf, level: 0, prefixes: [10.2.0.0/24] }]
  links: [[spine, leaf], [spine, leaf]]`);

function bothLinksUp(node) {
  const fast = async () => (await sessionsOf(node)).map((session) => session['detection-time']);
  return becomes(fast).toEqual([150_000, 150_000]);
}

test("a link that silently drops packets leaves the kernel's routes", async (context) => {
  needs(context, tool('nft'));
  // With this hold time, only BFD can notice before the test ends.
  const links = ['spine', 'spine.2', 'leaf', 'leaf.2'].map((name) => ({ name, holdtime: 3600 }));
  const rift = { global: { 'riftd:bfd': BFD }, interfaces: links };
  const lab = await startLab(context, PAIR, { node: () => ({ rift }) });
  const [spine, leaf] = lab.nodes;
  const linksTo = async (node, prefix) =>
    (await node.kernelRoutes())
      .find((route) => route.prefix === prefix)
      ?.nextHops.map((hop) => hop.interface)
      .sort();
  const routesUse = async (...suffixes) => {
    await becomes(() => linksTo(spine, '10.2.0.0/24')).toEqual(suffixes.map((suffix) => `leaf${suffix}`));
    await becomes(() => linksTo(leaf, '0.0.0.0/0')).toEqual(suffixes.map((suffix) => `spine${suffix}`));
  };
  await routesUse('', '.2');
  await Promise.all(lab.nodes.map(bothLinksUp));
  await leaf.output(['nft', '-f', '-'], silenceRules('spine'));
  await routesUse('.2');
  await leaf.output(['nft', '-f', '-'], END_SILENCE);
  await routesUse('', '.2');
  await bothLinksUp(leaf);
});

test('no session flaps while 100,000 prefixes load', async (context) => {
  const rift = { global: { 'riftd:bfd': BFD }, 'riftd:redistribute': [{ source: 'kernel' }] };
  const lab = await startLab(context, PAIR, { node: () => ({ rift }) });
  const [spine, leaf] = lab.nodes;
  await Promise.all(lab.nodes.map(bothLinksUp));
  const histories = async () =>
    (await Promise.all(lab.nodes.map(sessionsOf)))
      .flat()
      .map((each) => [each['local-state'], each['last-up-time'], each['down-count']]);
  const before = await histories();

  const routeOf = (_, i) => `route add blackhole ${20 + (i >> 16)}.${(i >> 8) & 255}.${i & 255}.0/24`;
  await leaf.ip(Array.from({ length: 100_000 }, routeOf));
  const installed = async () =>
    Number(await spine.output(['sh', '-c', "ip -4 route show root 20.0.0.0/7 | grep -c '^2' || true"]));
  await expect.poll(installed, { timeout: 100_000, interval: 1000 }).toBe(100_000);
  expect(await histories()).toEqual(before);
}, 150_000);

/** In every thread, the wall clock is a day ahead or a day behind, by turns of a second. */
const STEPPING_CLOCK = `const { now } = Date;
Date.now = () => now() + (process.hrtime()[0] % 2 ? 1 : -1) * 86_400_000;`;

test('steps of the wall clock end no session and no adjacency', async (context) => {
  needs(context, ...NAMESPACES);
  const machines = await twoMachines();
  const start = (machine, level) => {
    const preload = join(machine.directory, 'clock.cjs');
    writeFileSync(preload, STEPPING_CLOCK);
    const global = {
      'system-id': `0000.0000.0000.000${level + 1}`,
      'configured-level': level,
      'riftd:bfd': { ...BFD, multiplier: 20 },
    };
    const flags = machine.configure({ global, interfaces: [{ name: 'eth0' }] });
    return machine.start(flags, ['env', `NODE_OPTIONS=--require ${preload}`]);
  };
  const [, daemon] = await Promise.all([start(machines.spine, 1), start(machines.leaf, 0)]);
  await converged(machines);
  // More packets than fit in a hold time.
  const received = async () => Number((await sessionsOf(machines.leaf))[0]['receive-packet-count']);
  await becomes(received).toBeGreaterThan(80);

  const [session] = await sessionsOf(machines.leaf);
  expect(session).toMatchObject({ 'local-state': 'up', 'down-count': 0 });
  expect(Math.abs(Date.parse(session['last-up-time']) - Date.now())).toBeGreaterThan(80_000_000);
  expect(
    daemon
      .log()
      .map(({ msg }) => msg)
      .filter((text) => text.startsWith('adjacency')),
  ).toEqual(['adjacency up']);
});
