/** Each shortcut of the checker against the long way. */
import { expect, test } from 'vitest';
import { allCases } from '../../src/check/combinations.ts';
import { Examiner } from '../../src/check/examiner.ts';
import { reportOf } from '../../src/check/report.ts';
import { Simulation } from '../../src/check/simulation.ts';
import { Symmetry } from '../../src/check/symmetry.ts';
import { seededRandom } from '../../src/sim/random.ts';
import { clos, designOf, irregular, sketch, SMALL_PLANES, TWO_PLANES } from './fabrics.ts';

const SEEDS = Number(process.env.RIFTD_CHECK_SEEDS ?? 6);
const seeds = Array.from({ length: SEEDS }, (_, index) => index + 1);

/** All that a report says, but for which of several alike combinations it names. */
function results(topology, most: number, useSymmetry: boolean) {
  const design = designOf(topology);
  const examiner = new Examiner({ topology: design.topology, down: [] });
  const cases = allCases(design, most, useSymmetry ? new Symmetry(design) : undefined, Infinity);
  const judged = cases.map((each) => ({ ...each, ...examiner.examine(each.failed, false) }));
  const report = reportOf(design, judged, undefined, {
    mostFailures: most,
    strict: false,
    replayCommand: () => '',
  });
  const spelledOut = (occasions) =>
    occasions
      .flatMap(({ failures, kind, pairs, alike }) =>
        Array(alike).fill([kind, failures.links.length, failures.switches.length, pairs].join()),
      )
      .sort();
  const { simulated, ...combinations } = report.combinations;
  const figures = [report.passed, report.worstCapacity.loss, report.mostRoutes.routes];
  return {
    simulated,
    said: {
      combinations,
      figures,
      findings: spelledOut(report.findings),
      partitions: spelledOut(report.partitions),
    },
  };
}

test('symmetry changes no result of two failures', () => {
  const topology = clos(SMALL_PLANES);
  const [short, long] = [true, false].map((useSymmetry) => results(topology, 2, useSymmetry));
  expect(short.said).toEqual(long.said);
  expect(long.said.findings.length).toBeGreaterThan(0);
  expect(long.said.partitions.length).toBeGreaterThan(0);
  expect(short.simulated).toBeLessThan(long.simulated / 3);
});

test.for(seeds)('symmetry changes no result of irregular fabric %i', (seed) => {
  expect(results(irregular(seed), 1, true).said).toEqual(results(irregular(seed), 1, false).said);
});

test('a Clos has five kinds of single failure, and a ring is the sixth', () => {
  const kinds = (shape) => {
    const design = designOf(clos(shape));
    return allCases(design, 1, new Symmetry(design), Infinity).map(({ count }) => count);
  };
  expect(kinds({ pods: 5, leavesPerPod: 7, spinesPerPod: 3, tops: 4 })).toEqual([1, 60, 105, 4, 15, 35]);
  expect(kinds(TWO_PLANES)).toEqual([1, 2, 8, 8, 4, 4, 4]);
});

test('nodes that only look alike from nearby are told apart', () => {
  const nodes = Object.fromEntries([...'abcdefg'].map((name) => [name, { level: 1 }]));
  const design = designOf(sketch(nodes, 'a-b b-c c-a d-e e-f f-g g-d'));
  expect(allCases(design, 1, new Symmetry(design), Infinity).map(({ count }) => count)).toEqual([
    1, 3, 4, 3, 4,
  ]);
});

test.for(seeds)('fabric %i is at rest when it is said to be, and recovers what it had', (seed) => {
  const design = designOf(irregular(seed));
  const simulation = new Simulation(design);
  const start = simulation.under([]);
  const random = seededRandom(seed);
  for (let round = 0; round < 8; round++) {
    simulation.suffer(design.elements.filter(() => random() < 0.12));
    const early = simulation.under([]);
    simulation.fabric.settle();
    expect(early).toEqual(simulation.under([]));
    simulation.suffer([]);
    expect(simulation.under([])).toEqual(start);
  }
});
