/** What the threads of `riftlab bench spf` run. Each is given the topology when it starts. */
import { workerData } from 'node:worker_threads';
import { garbageCollector } from '../../linux/garbage.ts';
import type { Topology } from '../../topology/topology.ts';
import { DescribedFabric } from './described-fabric.ts';
import { type Run, TimedNode, type Work } from './timing.ts';

export interface NodeTask {
  readonly name: string;
  readonly rounds: number;
}

/** The first of each is from code that has not run before. */
export type NodeRuns = Record<Work, Run[]>;

const fabric = new DescribedFabric(workerData as Topology);
const timedNode = (name: string): TimedNode => new TimedNode(fabric, fabric.nodes.get(name)!);

export function timeNode({ name, rounds }: NodeTask): NodeRuns {
  const runs: NodeRuns = { full: [], 'link-lost': [], 'prefix-lost': [] };
  // A daemon has its TIEs long before, and not the garbage of earlier rounds.
  const collect = garbageCollector();
  let node!: TimedNode;
  for (let round = 0; round <= rounds; round++) runs.full.push((node = timedNode(name)).full(collect));
  for (let round = 0; round <= rounds; round++) {
    const [linkLost, prefixLost] = [node.linkLost(), node.prefixLost()];
    if (linkLost) runs['link-lost'].push(linkLost);
    if (prefixLost) runs['prefix-lost'].push(prefixLost);
  }
  return runs;
}

export default function computeNodes(names: readonly string[]): Run[] {
  return names.map((name) => timedNode(name).full());
}
