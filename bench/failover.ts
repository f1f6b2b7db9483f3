/** The method is in docs/performance.md. */
import { guardLab } from '../src/cli/lab/interruption.ts';
import { timeFailover } from '../src/lab/failover.ts';
import { Lab } from '../src/lab/lab.ts';
import { formatTable } from '../src/text/table.ts';
import { closTopology, TEN_SWITCHES } from '../src/topology/clos.ts';
import { shortestPathFaults } from '../src/topology/shortest-paths.ts';
import type { Routes, TopologyLink } from '../src/topology/topology.ts';
import { type Contender, RIFTD } from './contender.ts';
import { frrBgp } from './frr-bgp.ts';
import { describeMachine } from '../src/cli/lab/machine.ts';
import { summarize, type Summary } from '../src/text/statistics.ts';

const FABRIC = closTopology(TEN_SWITCHES);
const UPLINK: TopologyLink = ['leaf11', 'spine11'];
/** Long enough for a daemon's back-off to return to rest. */
const QUIET_MS = 1000;

/** In milliseconds. The first failure is not among the samples. */
interface Result extends Summary {
  daemon: string;
  first: number;
  samples: number[];
}

export interface BenchOptions {
  rounds: number;
  peers: boolean;
  json?: true;
}

/** A way for a link to fail. */
export interface Fault {
  /** Causes it, and gives the milliseconds to the last change, once `faults` finds the tables right. */
  time(lab: Lab, link: TopologyLink, faults: (routes: Routes) => string[]): Promise<number>;
  mend(lab: Lab, link: TopologyLink): Promise<void>;
}

const LINK_DOWN: Fault = {
  time: async (lab, link, faults) => (await timeFailover(lab, link, faults, QUIET_MS)).milliseconds,
  mend: (lab, link) => lab.restore(...link),
};

async function measure(contender: Contender, fault: Fault, rounds: number): Promise<Result> {
  const times: number[] = [];
  const build = (): Promise<Lab> => Lab.up(FABRIC, contender.labOptions(FABRIC));
  const faultsAfterCut = (routes: Routes): string[] =>
    shortestPathFaults({ ...FABRIC, cut: [UPLINK] }, routes);
  await guardLab(build, async (lab) => {
    const faults = async (): Promise<string[]> => shortestPathFaults(FABRIC, await lab.routes());
    for (let round = 0; round <= rounds; round++) {
      await lab.waitUntil(`${contender.name} to converge`, faults, { seconds: 60, intervalMs: 300 });
      const milliseconds = await fault.time(lab, UPLINK, faultsAfterCut);
      times.push(milliseconds);
      console.error(
        `${contender.name}, failure ${round + 1} of ${rounds + 1}: ${milliseconds.toFixed(1)} ms`,
      );
      await fault.mend(lab, UPLINK);
    }
    await lab.down();
  });
  const [first, ...samples] = times;
  return { daemon: contender.name, first: first!, ...summarize(samples), samples };
}

function resultsTable(results: Result[]): string {
  const ours = results[0]!;
  const rows = results.map(({ daemon, first, median, least, most }) => [
    daemon,
    ...[first, median, least, most].map((time) => `${time.toFixed(1)} ms`),
    ...[first / ours.first, median / ours.median].map((ratio) => `${ratio.toFixed(1)}x`),
  ]);
  return formatTable(['DAEMON', 'FIRST', 'MEDIAN', 'LEAST', 'MOST', 'FIRST / RIFTD', 'MEDIAN / RIFTD'], rows);
}

/** The first contender is riftd. */
export async function compare(
  name: string,
  contenders: Contender[],
  fault: Fault,
  options: BenchOptions,
): Promise<void> {
  const results: Result[] = [];
  for (const contender of options.peers ? contenders : contenders.slice(0, 1)) {
    const missing = contender.missing();
    if (missing) console.error(`${contender.name} is left out: it needs ${missing}.`);
    else results.push(await measure(contender, fault, options.rounds));
  }
  if (options.json) console.log(JSON.stringify({ machine: describeMachine(), [name]: results }, null, 2));
  else console.log(`${describeMachine()}\n\n${resultsTable(results)}`);
}

export function benchFailover(options: BenchOptions): Promise<void> {
  return compare('failover', [RIFTD, frrBgp()], LINK_DOWN, options);
}
