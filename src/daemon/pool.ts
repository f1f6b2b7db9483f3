/** The threads that run SPF. They cost memory, so they start with the first computation. */
import { availableParallelism } from 'node:os';
import { fileURLToPath } from 'node:url';
import type { Piscina } from 'piscina';
import type { Computation, Logger } from '../protocol/host.ts';
import { messageOf } from '../text/failure.ts';
import { FailureBudget } from './failure-budget.ts';
import { afterRunningFor } from './watched-worker.ts';

export interface PoolTask {
  readonly name: string;
  readonly input: unknown;
}

const MOST_THREADS = 4;
/** Threads beyond the first end after this long without work. */
const IDLE_MS = 60_000;
/** SPF takes milliseconds, and starting a thread on a busy machine may take a second. */
const LONGEST_TASK_MS = 3000;

export class ComputationPool {
  readonly #log: Logger;
  readonly #budget = new FailureBudget();
  #threads: Promise<Piscina> | undefined;
  #abandoned = false;

  constructor(log: Logger) {
    this.#log = log;
  }

  /**
   * What the pool fails to compute is computed in place. If that fails too, or the pool keeps failing,
   * the error is left uncaught: a router that cannot compute must not look well.
   */
  compute<Input, Output>(
    computation: Computation<Input, Output>,
    input: Input,
    done: (output: Output) => void,
  ): void {
    const threads = (this.#threads ??= this.#start());
    void this.#run<Output>(threads, { name: computation.name, input })
      .catch((error: unknown) => {
        this.#discard(threads, error);
        return computation.run(input);
      })
      .then((output) => this.#abandoned || done(output));
  }

  /** Drops the results that are still to come. The threads end with the one that started them. */
  abandon(): void {
    this.#abandoned = true;
  }

  async #run<Output>(threads: Promise<Piscina>, task: PoolTask): Promise<Output> {
    const asked = performance.now();
    const pool = await threads;
    const output = await new Promise<Output>((resolve, reject) => {
      const hung = (): void => reject(new Error(`no result in ${LONGEST_TASK_MS / 1000} s`));
      const cancel = afterRunningFor(LONGEST_TASK_MS, hung);
      void pool.run(task).then(resolve, reject).finally(cancel);
    });
    const microseconds = Math.round(1000 * (performance.now() - asked));
    this.#log.debug({ computation: task.name, microseconds }, 'computed in the pool');
    return output;
  }

  /** The next computation starts another pool. */
  #discard(threads: Promise<Piscina>, error: unknown): void {
    if (this.#threads !== threads) return;
    this.#threads = undefined;
    const cause = messageOf(error);
    this.#log.error({ cause }, 'a pool worker failed');
    this.#budget.spend(`a pool worker failed: ${cause}`);
    threads.then((pool) => pool.destroy()).catch(() => {});
  }

  #start(): Promise<Piscina> {
    // Piscina reports in this way a thread that dies between tasks.
    const threads: Promise<Piscina> = this.#create().then((pool) =>
      pool.on('error', (error) => this.#discard(threads, error)),
    );
    return threads;
  }

  async #create(): Promise<Piscina> {
    this.#log.debug({}, 'starting the pool');
    const { Piscina } = await import('piscina');
    return new Piscina({
      filename: fileURLToPath(new URL('pool-worker.js', import.meta.url)),
      minThreads: 1,
      // One core is the routing worker's.
      maxThreads: Math.max(1, Math.min(availableParallelism() - 1, MOST_THREADS)),
      idleTimeout: IDLE_MS,
      recordTiming: false,
    });
  }
}
