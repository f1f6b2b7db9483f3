/** Times the route computation for some nodes of a topology, and for all of them at once. See docs/performance.md. */
import { availableParallelism } from 'node:os';
import { fileURLToPath } from 'node:url';
import { Piscina } from 'piscina';
import { BadInput } from '../../text/failure.ts';
import { summarize, type Summary } from '../../text/statistics.ts';
import { type Topology, unknownNode } from '../../topology/topology.ts';
import { DescribedFabric, type DescribedNode } from './described-fabric.ts';
import { type Run, STAGES, type Work, WORKS } from './timing.ts';
import type { NodeRuns } from './worker.ts';

export interface SpfBenchOptions {
  /** By default a leaf, a spine and a top node. */
  readonly nodes?: readonly string[];
  readonly rounds: number;
  readonly all: boolean;
  progress(message: string): void;
}

/** `together` leaves out `ties`, which is spent as each TIE arrives. */
export type Times = Run & { together: number };

export interface WorkResult {
  node: string;
  role: 'leaf' | 'spine' | 'top';
  work: Work;
  first: Times;
  /** Medians. */
  steady: Times;
  /** Of `together`. */
  spread: Summary;
  samples: Times[];
}

export interface SpfReport {
  fabric: { nodes: number; links: number; prefixes: number };
  results: WorkResult[];
  /** The times are sums over the nodes, but for `elapsed`. */
  all?: Times & { nodes: number; threads: number; elapsed: number };
}

const TASKS_PER_THREAD = 16;
const FIELDS = [...STAGES, 'together', 'routes'] as const;

const withTotal = (run: Run): Times => ({ ...run, together: run.graph + run.spf + run.prefixes });

function combine(runs: readonly Times[], how: (values: number[]) => number): Times {
  return Object.fromEntries(FIELDS.map((field) => [field, how(runs.map((run) => run[field]))])) as Times;
}

function roleOf({ level, neighbors }: DescribedNode): WorkResult['role'] {
  const levels = Array.from(neighbors.keys(), (neighbor) => neighbor.level);
  if (!levels.some((other) => other < level)) return 'leaf';
  return levels.some((other) => other > level) ? 'spine' : 'top';
}

function chosenNodes(
  topology: Topology,
  { nodes }: DescribedFabric,
  names?: readonly string[],
): DescribedNode[] {
  if (nodes.size === 0) throw new BadInput('no node has a level: give the top ones "level: top-of-fabric"');
  const known = topology.nodes.map(({ name }) => name);
  const named = (name: string): DescribedNode => {
    if (!known.includes(name)) throw new BadInput(unknownNode(name, known));
    if (!nodes.has(name)) throw new BadInput(`"${name}" finds no level, so it computes nothing`);
    return nodes.get(name)!;
  };
  const linked = [...nodes.values()].filter(({ neighbors }) => neighbors.size > 0);
  return (
    names?.map(named) ??
    ['leaf', 'spine', 'top'].flatMap((role) => linked.find((node) => roleOf(node) === role) ?? [])
  );
}

async function inPool<Result>(
  topology: Topology,
  threads: number,
  work: (pool: Piscina) => Promise<Result>,
): Promise<Result> {
  const filename = fileURLToPath(new URL('spf-bench-worker.js', import.meta.url));
  const pool = new Piscina({ filename, minThreads: threads, maxThreads: threads, workerData: topology });
  try {
    return await work(pool);
  } finally {
    await pool.destroy();
  }
}

/** In a thread of its own, so that the first run is cold. */
async function timeNode(topology: Topology, node: DescribedNode, rounds: number): Promise<WorkResult[]> {
  const runs: NodeRuns = await inPool(topology, 1, (pool) =>
    pool.run({ name: node.name, rounds }, { name: 'timeNode' }),
  );
  return WORKS.flatMap((work) => {
    const [first, ...samples] = runs[work].map(withTotal);
    if (!first) return [];
    const steady = combine(samples, (values) => summarize(values).median);
    const spread = summarize(samples.map(({ together }) => together));
    return [{ node: node.name, role: roleOf(node), work, first, steady, spread, samples }];
  });
}

function timeAll(topology: Topology, names: string[]): Promise<SpfReport['all']> {
  const threads = availableParallelism();
  const tasks = TASKS_PER_THREAD * threads;
  // Dealt out like cards, as nodes of one level stand together.
  const shares = Array.from({ length: tasks }, (_, task) =>
    names.filter((_, index) => index % tasks === task),
  );
  return inPool(topology, threads, async (pool) => {
    await Promise.all(Array.from({ length: threads }, () => pool.run([])));
    const start = performance.now();
    const runs: Run[][] = await Promise.all(shares.map((share) => pool.run(share)));
    const elapsed = performance.now() - start;
    const sums = combine(runs.flat().map(withTotal), (values) => values.reduce((a, b) => a + b));
    return { nodes: names.length, threads, elapsed, ...sums };
  });
}

export async function benchSpf(
  topology: Topology,
  { nodes, rounds, all, progress }: SpfBenchOptions,
): Promise<SpfReport> {
  const fabric = new DescribedFabric(topology);
  const results: WorkResult[] = [];
  for (const node of chosenNodes(topology, fabric, nodes)) {
    progress(`Timing ${node.name}`);
    results.push(...(await timeNode(topology, node, rounds)));
  }
  if (all) progress(`Computing all ${fabric.nodes.size} nodes`);
  const prefixes = topology.nodes.reduce((sum, node) => sum + node.prefixes.length, 0);
  return {
    fabric: { nodes: topology.nodes.length, links: topology.links.length - topology.cut.length, prefixes },
    results,
    all: all ? await timeAll(topology, [...fabric.nodes.keys()]) : undefined,
  };
}
