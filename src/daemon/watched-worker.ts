/** A worker thread whose owner learns of a death and of a hang in the same way. */
import { Worker } from 'node:worker_threads';
import { messageOf } from '../text/failure.ts';
import { createPulse, type Pulse, type PulseWatcher, TICK_MS, watchPulse } from './pulse.ts';

/** A thread that takes longer to end is inside a system call, where nothing but the end of the process reaches it. */
const LONGEST_END_MS = 2000;

/** A quarter of V8's own. Loading a large table takes less memory, and less time, as fewer pages are touched. */
const YOUNG_MB = 12;

export interface WorkerData<Settings = undefined> {
  readonly pulse: Pulse;
  readonly settings: Settings;
}

export class WatchedWorker<Sent, Received> {
  /** Settles as soon as the worker is of no more use, with words that follow its name: "died: ...". */
  readonly failed: Promise<string>;

  readonly #worker: Worker;
  readonly #pulse = createPulse();
  #fail!: (fate: string) => void;
  #unwatch = (): void => {};
  #ended: Promise<boolean> | undefined;

  constructor(file: URL, settings: unknown, receive: (message: Received) => void) {
    this.failed = new Promise((resolve) => (this.#fail = resolve));
    let cause: string | undefined;
    this.#worker = new Worker(file, {
      workerData: { pulse: this.#pulse, settings },
      resourceLimits: { maxYoungGenerationSizeMb: YOUNG_MB },
    })
      .on('message', receive)
      .on('error', (error) => (cause = messageOf(error)))
      .on('exit', (status) => {
        this.unwatch();
        this.#fail(`died: ${cause ?? `exit status ${status}`}`);
      });
  }

  post(message: Sent): void {
    this.#worker.postMessage(message);
  }

  watch(watcher: Omit<PulseWatcher, 'hung'>): void {
    this.#unwatch = watchPulse(this.#pulse, {
      ...watcher,
      hung: (symptom) => this.#fail(`hung: ${symptom}`),
    });
  }

  unwatch(): void {
    this.#unwatch();
  }

  /** Runs none of the worker's code. Gives whether it is gone, and with it its own threads and its sockets. */
  end(): Promise<boolean> {
    this.unwatch();
    return (this.#ended ??= new Promise((resolve) => {
      const cancel = afterRunningFor(LONGEST_END_MS, () => resolve(false));
      void this.#worker.terminate().then(() => {
        cancel();
        resolve(true);
      });
    }));
  }
}

/** A timeout that does not count the time for which this thread stood still. Returns what cancels it. */
export function afterRunningFor(milliseconds: number, expired: () => void): () => void {
  let left = milliseconds;
  const timer = setInterval(() => {
    left -= TICK_MS;
    if (left > 0) return;
    clearInterval(timer);
    expired();
  }, TICK_MS);
  return () => clearInterval(timer);
}
