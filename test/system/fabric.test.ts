/** The ten switches of the demo. The tests share one fabric, and each leaves it whole. */
import { afterAll, afterEach, beforeEach, expect, test } from 'vitest';
import { survey } from '../../src/cli/lab/survey.ts';
import { Lab } from '../../src/lab/lab.ts';
import { lostPings, pingBetween } from '../../src/lab/ping.ts';
import { closTopology, TEN_SWITCHES } from '../../src/topology/clos.ts';
import type { TopologyLink } from '../../src/topology/topology.ts';
import { converged, expectPings, needsLabs, PATIENCE } from './labs.ts';

const FABRIC = closTopology(TEN_SWITCHES);
/** Twelve ordered pairs of leaves, in two families. */
const PINGS = 24;

let lab: Lab;
let cut: TopologyLink[] = [];

async function cutLinks(...links: TopologyLink[]) {
  for (const link of links) await lab.cut(...link);
  cut.push(...links);
}

async function expectForwarding(without: TopologyLink[]) {
  await converged(lab, { ...FABRIC, cut: without });
  await expectPings(lab, FABRIC, PINGS);
}

function tableBecomes(node: string, table: object) {
  return expect.poll(() => lab.node(node).routes(), { timeout: 1000 * PATIENCE.seconds }).toEqual(table);
}

const defaults = (...hops: string[]) => ({ '0.0.0.0/0': hops, '::/0': hops });
const toLeaf11 = (...hops: string[]) => ({ '10.1.1.0/24': hops, 'fd00:0:1:1::/64': hops });

beforeEach(async (context) => {
  needsLabs(context);
  lab ??= await Lab.up(FABRIC);
  await converged(lab, FABRIC);
});

afterEach(async () => {
  for (const link of cut) await lab.restore(...link);
  cut = [];
});

afterAll(() => lab?.down());

test('finds its levels, keeps only defaults in the leaves, and carries both families', async () => {
  expect((await survey(lab)).map(({ level }) => level)).toEqual([24, 24, 23, 23, 23, 23, 22, 22, 22, 22]);
  await tableBecomes('leaf11', defaults('spine11', 'spine12'));
  await tableBecomes('leaf22', defaults('spine21', 'spine22'));
  await expectForwarding([]);
  const { nextHops } = (await lab.node('leaf11').kernelRoutes()).find(({ prefix }) => prefix === '0.0.0.0/0');
  expect(nextHops.map(({ gateway }) => gateway.slice(0, 6))).toEqual(['fe80::', 'fe80::']);
});

test("disaggregates within the PoD while a leaf's uplink is cut, and no longer", async () => {
  await cutLinks(['leaf11', 'spine11']);
  await expectForwarding(cut);
  await tableBecomes('leaf12', { ...defaults('spine11', 'spine12'), ...toLeaf11('spine12') });
  await tableBecomes('leaf21', defaults('spine21', 'spine22'));
  await lab.restore(...cut.pop());
  await tableBecomes('leaf12', defaults('spine11', 'spine12'));
  await expectForwarding([]);
});

test('routes around a top node that has lost a whole PoD', async () => {
  await cutLinks(['tof1', 'spine11'], ['tof1', 'spine12']);
  await expectForwarding(cut);
});

test('withdraws a leaf that has lost both uplinks, and loses only its traffic', async () => {
  await cutLinks(['leaf11', 'spine11'], ['spine12', 'leaf11']);
  await tableBecomes('leaf11', {});
  await expect.poll(() => lab.node('tof1').routes(), { timeout: 60_000 }).not.toHaveProperty(['10.1.1.0/24']);
  await expectPings(lab, { ...FABRIC, nodes: FABRIC.nodes.filter(({ name }) => name !== 'leaf11') }, 12);
  const pair = FABRIC.nodes.filter(({ name }) => name.startsWith('leaf1'));
  expect(lostPings(await pingBetween(lab, pair, 1))).toHaveLength(4);
});

test.for(['SIGTERM', 'SIGKILL'] as const)(
  'routes around a spine ended by %s, and takes it back',
  async (signal) => {
    const spine = lab.node('spine21');
    await spine.stop(signal);
    try {
      await expectForwarding(FABRIC.links.filter((link) => link.includes(spine.name)));
    } finally {
      spine.start();
    }
    await expectForwarding([]);
  },
);
