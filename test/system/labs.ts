/** What the tests with labs of real daemons share. */
import { expect } from 'vitest';
import { Lab, type LabOptions } from '../../src/lab/lab.ts';
import { lostPings, pingBetween } from '../../src/lab/ping.ts';
import { parseDocument } from '../../src/text/document.ts';
import { topologyFrom } from '../../src/topology/read.ts';
import { shortestPathFaults } from '../../src/topology/shortest-paths.ts';
import type { Topology } from '../../src/topology/topology.ts';
import { namespaces, needs, tool } from '../support/needs.ts';

export const PATIENCE = { seconds: 60, intervalMs: 200 };

export function needsLabs(context) {
  needs(context, ...['ip', 'ping', 'unshare', 'nsenter'].map(tool), namespaces());
}

export function topologyOf(yaml: string): Topology {
  return topologyFrom(parseDocument(yaml, 'test.yaml'), 'test.yaml');
}

/** A lab that ends with the test. */
export async function startLab(context, topology: Topology, options?: LabOptions) {
  needsLabs(context);
  const lab = await Lab.up(topology, options);
  context.onTestFinished(() => lab.down());
  return lab;
}

export const until = (lab: Lab, goal: string, holds: () => Promise<boolean>) =>
  lab.waitUntil(goal, async () => ((await holds()) ? [] : ['not yet']), PATIENCE);

/** Waits until the kernels hold every shortest path that the topology's `cut` leaves, and no other. */
export function converged(lab: Lab, topology: Topology) {
  return lab.waitUntil('the kernels', async () => shortestPathFaults(topology, await lab.routes()), PATIENCE);
}

/** Each ping is sent once: when the tables are right, none may be lost. */
export async function expectPings(lab: Lab, topology: Topology, count: number) {
  const pings = await pingBetween(lab, topology.nodes, 10);
  expect(lostPings(pings)).toEqual([]);
  expect(pings).toHaveLength(count);
}
