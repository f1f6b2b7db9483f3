import { Failure } from '../text/failure.ts';

const MOST_FAILURES = 5;
const WINDOW_MINUTES = 10;

/** Tells an accident, which a new worker cures, from a fault that it does not. */
export class FailureBudget {
  #times: number[] = [];

  /** Throws when it is time to give up. */
  spend(cause: string): void {
    const now = performance.now();
    this.#times = [...this.#times.filter((time) => now - time < WINDOW_MINUTES * 60_000), now];
    if (this.#times.length < MOST_FAILURES) return;
    throw new Failure(`${cause}; that makes ${MOST_FAILURES} failures in ${WINDOW_MINUTES} minutes`);
  }
}
