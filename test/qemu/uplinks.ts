/** A leaf whose default route is too wide for the kernel's first buffer of a dump. */
import assert from 'node:assert/strict';
import { Lab } from '../../src/lab/lab.ts';
import { lostPings, pingBetween } from '../../src/lab/ping.ts';
import { metricOf, topologyWith } from '../system/beside.ts';
import { type Suite, until } from './suite.ts';

const UPLINKS = 128;
const TOPOLOGY = topologyWith({
  nodes: [
    { name: 'leaf', level: 0, prefixes: ['10.1.0.0/24', 'fd00:1::/64'] },
    { name: 'spine', level: 1, prefixes: ['10.2.0.0/24', 'fd00:2::/64'] },
  ],
  links: Array(UPLINKS).fill(['leaf', 'spine']),
});

let lab: Lab;

async function usesAllUplinks() {
  const routes = await lab.node('leaf').kernelRoutes();
  const widths = ['0.0.0.0/0', '::/0'].map(
    (all) => routes.find(({ prefix }) => prefix === all)?.nextHops.length,
  );
  assert.deepEqual(widths, [UPLINKS, UPLINKS]);
}

async function isWhole() {
  await until(lab, 'every adjacency', async () => {
    for (const node of lab.nodes)
      assert.equal(await metricOf(node.files.socket, 'rift_adjacency_up'), UPLINKS);
  });
  await until(lab, 'every uplink', usesAllUplinks);
  await until(lab, 'pings', async () =>
    assert.deepEqual(lostPings(await pingBetween(lab, TOPOLOGY.nodes, 10)), []),
  );
}

async function setUp() {
  lab = await Lab.up(TOPOLOGY, {
    node({ name }) {
      const far = name === 'leaf' ? 'spine' : 'leaf';
      const names = Array.from({ length: UPLINKS }, (_, at) => (at === 0 ? far : `${far}.${at + 1}`));
      // An emulated start takes longer than the usual hold time.
      return { rift: { interfaces: names.map((each) => ({ name: each, holdtime: 600 })) } };
    },
  });
  await isWhole();
}

const checks = new Map<string, () => Promise<void>>();

for (const signal of ['SIGUSR2', 'SIGKILL'] as const) {
  checks.set(`a restart with 128 uplinks, after ${signal}`, async () => {
    const leaf = lab.node('leaf');
    await leaf.stop(signal);
    await usesAllUplinks();
    const logged = leaf.log().length;
    leaf.start();
    await isWhole();
    assert.equal(await metricOf(leaf.files.socket, 'kernel_repairs_total'), 0);
    assert.doesNotMatch(leaf.log().slice(logged), /"level":"error"/);
  });
}

export const uplinksSuite: Suite = { checks, setUp, lab: () => lab };
