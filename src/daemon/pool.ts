/** The threads that run SPF. They cost memory, so they start with the first computation. */
import { availableParallelism } from 'node:os';
import { fileURLToPath } from 'node:url';
import type { Piscina } from 'piscina';
import type { Computation, Logger } from '../protocol/host.ts';

export interface PoolTask {
  readonly name: string;
  readonly input: unknown;
}

const MOST_THREADS = 4;
/** Threads beyond the first end after this long without work. */
const IDLE_MS = 60_000;

export class ComputationPool {
  readonly #log: Logger;
  #threads: Promise<Piscina> | undefined;
  #abandoned = false;

  constructor(log: Logger) {
    this.#log = log;
  }

  /** A computation that fails is left uncaught: a router that cannot compute must not look well. */
  compute<Input, Output>(
    { name }: Computation<Input, Output>,
    input: Input,
    done: (output: Output) => void,
  ): void {
    const asked = performance.now();
    this.#threads ??= this.#start();
    void this.#threads
      .then((threads) => threads.run({ name, input } satisfies PoolTask))
      .then((output: Output) => {
        if (this.#abandoned) return;
        const microseconds = Math.round(1000 * (performance.now() - asked));
        this.#log.debug({ computation: name, microseconds }, 'computed in the pool');
        done(output);
      });
  }

  /** Drops the results that are still to come. The threads end with the one that started them. */
  abandon(): void {
    this.#abandoned = true;
  }

  async #start(): Promise<Piscina> {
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
