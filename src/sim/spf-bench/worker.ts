/** What the threads of `riftlab bench spf` run. Each is given the topology when it starts. */
import { workerData } from 'node:worker_threads';
import type { Topology } from '../../topology/topology.ts';
import { DescribedFabric } from './described-fabric.ts';
import { type Run, TimedNode, type Work } from './timing.ts';

export interface NodeTask {
  readonly name: string;
  readonly rounds: number;
}

/** The first run of each, and then those of the steady state. */
export type NodeRuns = Record<Work, Run[]>;

/** For V8 to compile what is hot. */
const WARM_UP_MS = 500;

const fabric = new DescribedFabric(workerData as Topology);
const timedNode = (name: string): TimedNode => new TimedNode(fabric, fabric.nodes.get(name)!);

/** Nothing, for work that the node never has. */
function repeated(first: Run | undefined, again: () => Run, rounds: number): Run[] {
  if (!first) return [];
  for (const end = performance.now() + WARM_UP_MS; performance.now() < end;) again();
  return [first, ...Array.from({ length: rounds }, again)];
}

export function timeNode({ name, rounds }: NodeTask): NodeRuns {
  const node = timedNode(name);
  return {
    full: repeated(node.full(), () => node.fullAgain(), rounds),
    'link-lost': repeated(node.linkLost(), () => node.linkLost()!, rounds),
    'prefix-lost': repeated(node.prefixLost(), () => node.prefixLost()!, rounds),
  };
}

export default function computeNodes(names: readonly string[]): Run[] {
  return names.map((name) => timedNode(name).full());
}
