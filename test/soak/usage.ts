/** What a daemon holds of the machine, and whether that grows. */
import { readdirSync, readFileSync } from 'node:fs';
import { summarize } from '../../src/text/statistics.ts';
import type { LabNode } from '../../src/lab/node.ts';

export interface Usage {
  /** Resident and not backed by a file: the kernel takes the other pages away as it pleases. */
  memoryMiB: number;
  descriptors: number;
}

export const MOST_GROWTH: Usage = { memoryMiB: 4, descriptors: 0 };

export function usageOf(node: LabNode): Usage {
  const [pid] = node.pids;
  const status = readFileSync(`/proc/${pid}/status`, 'latin1');
  const kibibytes = (field) => Number(new RegExp(`^${field}:\\s*(\\d+)`, 'm').exec(status)![1]);
  return {
    memoryMiB: (kibibytes('RssAnon') + kibibytes('VmSwap')) / 1024,
    descriptors: readdirSync(`/proc/${pid}/fd`).length,
  };
}

/** The first third of the samples is warm-up. The medians of the first and last third of the rest are compared. */
export function growthOf(samples: Usage[]) {
  const warm = samples.slice(Math.floor(samples.length / 3));
  const window = Math.ceil(warm.length / 3);
  return Object.entries(MOST_GROWTH).map(([measure, limit]) => {
    const values = warm.map((sample) => sample[measure]);
    const [early, late] = [values.slice(0, window), values.slice(-window)].map(
      (part) => summarize(part).median,
    );
    return { measure, early, late, limit, isFlat: late - early <= limit };
  });
}
