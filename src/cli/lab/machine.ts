import { availableParallelism, cpus, loadavg, release } from 'node:os';

/** What must stand beside a figure. */
export function describeMachine(): string {
  const processor = `${availableParallelism()} cores of ${cpus()[0]?.model ?? 'an unknown processor'}`;
  return `${processor}, Linux ${release()}, Node ${process.versions.node}, load ${loadavg()[0]!.toFixed(1)}`;
}
