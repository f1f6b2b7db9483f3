/**
 * V8 lets some 10 MB of garbage gather in each thread before it collects any, so a small daemon would swell by
 * half over hours. This collects sooner, at quiet moments. A large heap is left to V8, which needs no long pause.
 */
import { getHeapSpaceStatistics, setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

const INTERVAL_MS = 10_000;
const MIB = 2 ** 20;
const TOLERATED_GARBAGE = MIB;
const LARGEST_HEAP = 16 * MIB;
/** The share of an interval for which a quiet thread works. */
const QUIET = 0.05;

function tenuredBytes(): number {
  const tenured = getHeapSpaceStatistics().filter(({ space_name: name }) => !name.startsWith('new_'));
  return tenured.reduce((sum, space) => sum + space.space_used_size, 0);
}

function collector(): () => void {
  setFlagsFromString('--expose-gc');
  return runInNewContext('gc') as () => void;
}

/** For the calling thread. */
export function keepHeapTidy(): void {
  // Code that has not run for a few collections would be dropped, and the next failure would wait for the compiler.
  setFlagsFromString('--no-flush-bytecode');
  let collect: (() => void) | undefined;
  let least = 0;
  let lastLook = performance.eventLoopUtilization();
  setInterval(() => {
    const { utilization } = performance.eventLoopUtilization(lastLook);
    lastLook = performance.eventLoopUtilization();
    const held = tenuredBytes();
    least = Math.min(least, held);
    if (utilization > QUIET || held < least + TOLERATED_GARBAGE || held > LARGEST_HEAP) return;
    (collect ??= collector())();
    least = tenuredBytes();
  }, INTERVAL_MS).unref();
}
