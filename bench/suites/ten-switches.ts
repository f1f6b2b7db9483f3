/** What the suites on the ten-switch fabric share. */
import type { Lab } from '../../src/lab/lab.ts';
import { closTopology, TEN_SWITCHES } from '../../src/topology/clos.ts';
import { shortestPathFaults } from '../../src/topology/shortest-paths.ts';
import type { Routes, TopologyLink } from '../../src/topology/topology.ts';
import type { Measurement, Target } from '../report/result.ts';
import { type Outcomes, seriesOf } from '../suite.ts';

export const FABRIC = closTopology(TEN_SWITCHES);
export const UPLINK: TopologyLink = ['leaf11', 'spine11'];

export const faultsAfterCut = (routes: Routes): string[] =>
  shortestPathFaults({ ...FABRIC, cut: [UPLINK] }, routes);

export function everyPath(lab: Lab): Promise<void> {
  const faults = async (): Promise<string[]> => shortestPathFaults(FABRIC, await lab.routes());
  return lab.waitUntil('every shortest path', faults, { seconds: 60, intervalMs: 300 });
}

/** The first failure after a start stands apart, as it runs code that is still cold. */
export function failureMeasurements(
  id: string,
  failure: string,
  all: Outcomes<{ failures: number[] }>[],
  targets: Target[],
): Measurement[] {
  const title = `Ten switches, a leaf's uplink ${failure}`;
  return [
    {
      id,
      title: `${title}: to the last kernel change`,
      unit: 'ms',
      series: seriesOf(all, ({ failures }) => failures.slice(1)),
      targets,
    },
    {
      id: `${id}-first`,
      title: `${title} for the first time`,
      unit: 'ms',
      series: seriesOf(all, ({ failures }) => failures[0]!),
      targets,
    },
  ];
}
