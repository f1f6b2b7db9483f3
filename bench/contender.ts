import type { LabOptions } from '../src/lab/lab.ts';
import type { Topology } from '../src/topology/topology.ts';

/** A routing daemon that can run a lab. */
export interface Contender {
  name: string;
  /** What it needs and this machine lacks. */
  missing(): string | undefined;
  labOptions(topology: Topology): LabOptions;
}

export const RIFTD: Contender = { name: 'riftd', missing: () => undefined, labOptions: () => ({}) };
