import type { Clock } from './host.ts';

/** Long work as a generator, which yields wherever waiting packets should get their turn. */
export class SlicedWork {
  private running: Iterator<void> | undefined;
  private requested = false;
  private scheduled = false;
  private stopped = false;

  constructor(
    private readonly clock: Clock,
    private readonly work: () => Iterator<void> | void,
  ) {}

  get isBusy(): boolean {
    return this.scheduled;
  }

  /** Runs the work soon; if it is under way, once more when it ends. */
  request(): void {
    this.requested = true;
    this.schedule();
  }

  stop(): void {
    this.stopped = true;
  }

  private schedule(): void {
    if (this.scheduled) return;
    this.scheduled = true;
    this.clock.defer(this.runSlice);
  }

  private readonly runSlice = (): void => {
    this.scheduled = false;
    if (this.stopped) return;
    if (!this.running && this.requested) {
      this.requested = false;
      this.running = this.work() ?? undefined;
    }
    if (this.running?.next().done) this.running = undefined;
    if (this.running || this.requested) this.schedule();
  };
}
