import { afterAll, describe, expect, test } from 'vitest';
import { Lab } from '../../src/lab/lab.ts';
import { lostPings, pingBetween } from '../../src/lab/ping.ts';
import { readTopology } from '../../src/topology/read.ts';
import { pairKey, type Topology, type TopologyLink } from '../../src/topology/topology.ts';
import { differences, readScenario, scenarioPath } from '../support/forwarding.ts';
import { needs, shared } from '../support/needs.ts';
import { expectPings, needsLabs, PATIENCE } from './labs.ts';

/** Leaves that share no plane. */
const APART: Record<string, TopologyLink> = {
  'planes-split-leaves': ['leaf11', 'leaf12'],
  'planes-blind-ring': ['leaf11', 'leaf22'],
};
/** One of their paths ends in a top node that cannot know of its loss, so a ping's hash decides. */
const BY_CHANCE: Record<string, TopologyLink> = { 'planes-blind-ring': ['leaf11', 'leaf21'] };

async function expectTraffic(lab: Lab, name: string, scenario: Topology) {
  const leaves = scenario.nodes.filter(({ prefixes }) => prefixes.length > 0);
  const pairs = leaves.flatMap((a, index) => leaves.slice(index + 1).map((b) => [a, b]));
  expect(pairs).toHaveLength(6);
  for (const nodes of pairs) {
    const isPair = (names?: TopologyLink) =>
      names && pairKey(names) === pairKey([nodes[0].name, nodes[1].name]);
    if (isPair(APART[name])) expect(lostPings(await pingBetween(lab, nodes, 1))).toHaveLength(2);
    else if (!isPair(BY_CHANCE[name])) await expectPings(lab, { ...scenario, nodes }, 2);
  }
}

/** The scenarios of a fabric differ only in what they cut, so one lab serves them all. */
describe.for([
  ['clos-intact', 'clos-spine-leaf-cut', 'clos-tof-pod-cut'],
  ['planes-intact', 'planes-leaf-cut', 'planes-split-leaves', 'planes-blind-ring'],
])('the fabric of %s', (names) => {
  const [intact] = names;
  let lab: Lab;
  afterAll(() => lab?.down());

  function kernelsMatch(name: string) {
    return lab.waitUntil(name, async () => differences(readScenario(name), await lab.routes()), PATIENCE);
  }

  test.for(names)('the kernels forward as in %s', async (name, context) => {
    needsLabs(context);
    needs(context, shared('rift/scenarios'));
    const [whole, scenario] = [intact, name].map((each) => readTopology(scenarioPath(each)));
    expect({ ...scenario, cut: [] }).toEqual(whole);
    lab ??= await Lab.up(whole);
    await kernelsMatch(intact);

    for (const link of scenario.cut) await lab.cut(...link);
    context.onTestFinished(async () => {
      for (const link of scenario.cut) await lab.restore(...link);
    });
    await kernelsMatch(name);
    await expectTraffic(lab, name, scenario);
  });
});
