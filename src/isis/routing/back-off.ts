/** The SPF back-off algorithm (RFC 8405 section 5). Two of its timers only end a state, so they are deadlines here. */
import type { Clock, Timer } from '../../protocol/host.ts';
import type { SpfDelays } from '../config.ts';

export class BackOff {
  learnEndsAt = -Infinity;
  holdDownEndsAt = -Infinity;
  lastEventAt: number | undefined;
  lastRunAt: number | undefined;
  /** While a run is due. */
  nextRunAt: number | undefined;

  private readonly timer: Timer;

  constructor(
    private readonly clock: Clock,
    private readonly delays: () => SpfDelays,
    private readonly run: () => void,
  ) {
    this.timer = clock.timer(this.expire);
  }

  get state(): 'quiet' | 'short-wait' | 'long-wait' {
    const now = this.clock.now();
    return now >= this.holdDownEndsAt ? 'quiet' : now < this.learnEndsAt ? 'short-wait' : 'long-wait';
  }

  event(): void {
    const { state, clock } = this;
    const { initial, short, long, timeToLearn, holdDown } = this.delays();
    const now = (this.lastEventAt = clock.now());
    if (state === 'quiet') this.learnEndsAt = now + timeToLearn;
    this.holdDownEndsAt = now + holdDown;
    if (this.nextRunAt !== undefined) return;
    const delay = { quiet: initial, 'short-wait': short, 'long-wait': long }[state];
    this.nextRunAt = now + delay;
    if (delay > 0) this.timer.start(delay);
    else clock.defer(this.expire);
  }

  stop(): void {
    this.timer.stop();
  }

  private readonly expire = (): void => {
    [this.nextRunAt, this.lastRunAt] = [undefined, this.clock.now()];
    this.run();
  };
}
