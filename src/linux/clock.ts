import type { Clock, Timer } from '../protocol/host.ts';
import { Durations } from '../protocol/monitoring.ts';

/** Node takes any longer delay for 1 ms. */
const LONGEST_TIMEOUT_MS = 2 ** 31 - 1;

const LONG_WAIT_MS = 200;

export class SystemClock implements Clock {
  /** Of the timers that run anyway, so that measuring the event loop never wakes it. */
  readonly lateness = new Durations();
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
      const left = Math.ceil(deadline - this.now());
      // A long wait gets a millisecond more, which costs less than waking twice.
      const remaining = Math.max(1, left > LONG_WAIT_MS ? left + 1 : left);
      timeout = setTimeout(wake, Math.min(remaining, LONGEST_TIMEOUT_MS));
      this.timeouts.add(timeout);
    };
    const wake = (): void => {
      stop();
      // Node counts whole milliseconds, so it may wake us just before the deadline.
      const lateMs = this.now() - deadline;
      if (lateMs < 0) return arm();
      this.lateness.add(lateMs);
      expired();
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
