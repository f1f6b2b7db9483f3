/** How one thread tells that another hangs: the event loop of a healthy one counts up in shared memory. */
import { readFileSync, readlinkSync } from 'node:fs';
import { basename } from 'node:path';

/** Watchers count their own ticks and read no clock, so a pause of the whole process is not a hang. */
export const TICK_MS = 500;
/** With a LIE a second, this leaves a new worker most of a second of the 3 s hold time. */
const LONGEST_SLEEP_MS = 1000;

const BEATS = 0;
const THREAD_ID = 1;

export type Pulse = Int32Array;

export function createPulse(): Pulse {
  return new Int32Array(new SharedArrayBuffer(2 * Int32Array.BYTES_PER_ELEMENT));
}

/** Called by the thread that is to be watched. */
export function beat(pulse: Pulse): void {
  setInterval(() => Atomics.add(pulse, BEATS, 1), TICK_MS).unref();
  try {
    Atomics.store(pulse, THREAD_ID, Number(basename(readlinkSync('/proc/thread-self'))));
  } catch {
    // Without /proc, a silent thread counts as busy.
  }
}

export interface PulseWatcher {
  /** How long the thread may compute, or wait for a core or the kernel, in one turn of its event loop. */
  readonly longestTurnMs: number;
  /** Called each tick, with 0 if the thread has just shown life. */
  silentFor?(milliseconds: number): void;
  /** Ends the watch. */
  hung(symptom: string): void;
}

/** Watches until the function that it returns is called. */
export function watchPulse(pulse: Pulse, watcher: PulseWatcher): () => void {
  let beats = Atomics.load(pulse, BEATS);
  let silentMs = 0;
  let asleepMs = 0;
  let lastCpuTime: number | undefined;

  function tick(): void {
    const before = beats;
    beats = Atomics.load(pulse, BEATS);
    silentMs = beats === before ? silentMs + TICK_MS : 0;
    const cpuTime = silentMs > 0 ? cpuTimeIfAsleep(Atomics.load(pulse, THREAD_ID)) : undefined;
    if (cpuTime === undefined) asleepMs = 0;
    else asleepMs = cpuTime === lastCpuTime ? asleepMs + TICK_MS : TICK_MS;
    lastCpuTime = cpuTime;

    if (asleepMs < LONGEST_SLEEP_MS && silentMs < watcher.longestTurnMs) return watcher.silentFor?.(silentMs);
    clearInterval(timer);
    watcher.hung(`${asleepMs < LONGEST_SLEEP_MS ? 'busy' : 'blocked'} for ${silentMs / 1000} s`);
  }

  const timer = setInterval(tick, TICK_MS).unref();
  return () => clearInterval(timer);
}

/** A thread that sleeps through its own timer is stuck, whereas one that runs may yet finish. See proc(5). */
function cpuTimeIfAsleep(threadId: number): number | undefined {
  try {
    const stat = readFileSync(`/proc/self/task/${threadId}/stat`, 'latin1');
    const [state, ...fields] = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
    const [user, system] = fields.slice(10);
    return state === 'S' ? Number(user) + Number(system) : undefined;
  } catch {
    return undefined;
  }
}
