import { afterAll, expect, test } from 'vitest';
import { Lab } from '../../src/lab/lab.ts';
import { readTopology } from '../../src/topology/read.ts';
import { differences, readScenario, scenarioPath } from '../support/forwarding.ts';
import { needs, shared } from '../support/needs.ts';
import { expectPings, needsLabs, PATIENCE } from './labs.ts';

/** The scenarios differ only in what they cut, so one lab serves them all. */
let lab: Lab;
afterAll(() => lab?.down());

function kernelsMatch(name: string) {
  return lab.waitUntil(name, async () => differences(readScenario(name), await lab.routes()), PATIENCE);
}

test.for(['clos-intact', 'clos-spine-leaf-cut', 'clos-tof-pod-cut'])(
  'the kernels forward as in %s',
  async (name, context) => {
    needsLabs(context);
    needs(context, shared('rift/scenarios'));
    const [whole, scenario] = ['clos-intact', name].map((each) => readTopology(scenarioPath(each)));
    expect({ ...scenario, cut: [] }).toEqual(whole);
    lab ??= await Lab.up(whole);
    await kernelsMatch('clos-intact');

    for (const link of scenario.cut) await lab.cut(...link);
    context.onTestFinished(async () => {
      for (const link of scenario.cut) await lab.restore(...link);
    });
    await kernelsMatch(name);
    await expectPings(lab, scenario, 12);
  },
);
