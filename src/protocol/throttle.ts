import type { Clock, Timer } from './host.ts';

export interface ThrottleRate {
  /** How many runs may follow each other at once. */
  readonly burst: number;
  /** The spacing of runs once the burst is spent, and the time in which one run is earned back. */
  readonly intervalMs: number;
}

/**
 * Runs a task without delay when asked, and backs off only while the requests keep coming (the shape
 * of RFC 8405). One failure arrives as several waves of news, so the allowance is a burst, not one run.
 */
export class Throttle {
  private readonly timer: Timer;
  private state: 'idle' | 'requested' | 'stopped' = 'idle';
  /** When the allowance will be whole again. */
  private restoredAt = -Infinity;

  constructor(
    private readonly clock: Clock,
    private readonly rate: ThrottleRate,
    private readonly task: () => void,
  ) {
    this.timer = clock.timer(this.run);
  }

  get pending(): boolean {
    return this.state === 'requested';
  }

  /** Requests made before the task runs are served by one run. */
  request(): void {
    if (this.state !== 'idle') return;
    this.state = 'requested';
    const wait = this.restoredAt - (this.rate.burst - 1) * this.rate.intervalMs - this.clock.now();
    if (wait > 0) this.timer.start(wait);
    else this.clock.defer(this.run);
  }

  stop(): void {
    this.state = 'stopped';
    this.timer.stop();
  }

  private readonly run = (): void => {
    if (this.state !== 'requested') return;
    this.state = 'idle';
    this.restoredAt = Math.max(this.restoredAt, this.clock.now()) + this.rate.intervalMs;
    this.task();
  };
}
