import type { Clock, Timer } from '../../protocol/host.ts';

const WINDOW_MS = 1000;

/** Tells when more of something happens in a second than should (RFC 9692 section 6.3.5). */
export class InrushMeter {
  /** From the event that is one too many, until the end of a second without such an event. */
  exceeded = false;
  private count = 0;
  private readonly window: Timer;

  constructor(
    clock: Clock,
    private readonly limit: () => number,
    private readonly changed: () => void,
  ) {
    this.window = clock.timer(() => {
      const calm = this.count <= limit();
      this.count = 0;
      if (calm) this.report(false);
      else this.window.start(WINDOW_MS);
    });
  }

  add(events: number): void {
    if (!this.window.running) this.window.start(WINDOW_MS);
    this.count += events;
    if (this.count > this.limit()) this.report(true);
  }

  stop(): void {
    this.window.stop();
  }

  private report(exceeded: boolean): void {
    if (exceeded === this.exceeded) return;
    this.exceeded = exceeded;
    this.changed();
  }
}
