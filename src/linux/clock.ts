import type { Clock, Timer } from '../protocol/host.ts';

/** Node takes any longer delay for 1 ms. */
const LONGEST_TIMEOUT_MS = 2 ** 31 - 1;

export class SystemClock implements Clock {
  private readonly timeouts = new Set<NodeJS.Timeout>();
  private stopped = false;

  now(): number {
    return performance.now();
  }

  wallTime(): number {
    return Date.now();
  }

  timer(expired: () => void): Timer {
    let timeout: NodeJS.Timeout | undefined;
    let deadline = 0;
    const stop = (): void => {
      if (!timeout) return;
      clearTimeout(timeout);
      this.timeouts.delete(timeout);
      timeout = undefined;
    };
    const arm = (): void => {
      if (this.stopped) return;
      const remaining = Math.max(1, Math.ceil(deadline - this.now()));
      timeout = setTimeout(wake, Math.min(remaining, LONGEST_TIMEOUT_MS));
      this.timeouts.add(timeout);
    };
    const wake = (): void => {
      stop();
      // Node counts whole milliseconds, so it may wake us just before the deadline.
      if (this.now() < deadline) arm();
      else expired();
    };
    return {
      get running() {
        return timeout !== undefined;
      },
      start: (delayMs) => {
        stop();
        deadline = this.now() + delayMs;
        arm();
      },
      stop,
    };
  }

  defer(task: () => void): void {
    setImmediate(() => this.stopped || task());
  }

  /** No timer expires and no task runs after this. */
  stop(): void {
    this.stopped = true;
    this.timeouts.forEach((timeout) => clearTimeout(timeout));
    this.timeouts.clear();
  }
}
