/** What a node's daemon takes of the machine: all its processes together, less the shells that started them. */
import { readdirSync, readFileSync } from 'node:fs';
import type { LabNode } from '../src/lab/node.ts';

const read = (pid: number, file: string): string => readFileSync(`/proc/${pid}/${file}`, 'latin1');
const sum = (values: number[]): number => values.reduce((a, b) => a + b, 0);
const processesOf = (node: LabNode): number[] => node.pids.filter((pid) => read(pid, 'comm') !== 'sh\n');

const FILES = { Pss: 'smaps_rollup', Rss: 'smaps_rollup', VmHWM: 'status' };

/** In millions of bytes. `VmHWM` is the highest RSS so far. */
export function megabytesOf(node: LabNode, measure: keyof typeof FILES): number {
  const line = new RegExp(`^${measure}:\\s*(\\d+)`, 'm');
  return (1024 * sum(processesOf(node).map((pid) => Number(line.exec(read(pid, FILES[measure]))![1])))) / 1e6;
}

export function cpuMillisecondsOf(node: LabNode): number {
  const nanoseconds = processesOf(node).flatMap((pid) =>
    readdirSync(`/proc/${pid}/task`).map((thread) => parseInt(read(pid, `task/${thread}/schedstat`))),
  );
  return sum(nanoseconds) / 1e6;
}
