/** The operator's overload flag (RFC 9692 section 6.8.2), and its timeout. */
import type { Clock, Timer } from '../protocol/host.ts';
import type { Overload } from './config.ts';

export class OverloadFlag {
  private readonly startedAt: number;
  private readonly timer: Timer;
  private setting: Overload | undefined;

  constructor(
    private readonly clock: Clock,
    expired: () => void,
  ) {
    this.startedAt = clock.now();
    this.timer = clock.timer(expired);
  }

  get isSet(): boolean {
    return this.setting?.seconds === Infinity || this.timer.running;
  }

  /** The same setting again does not restart its timeout. */
  configure(setting: Overload | undefined): void {
    if (setting?.since === this.setting?.since && setting?.seconds === this.setting?.seconds) return;
    this.setting = setting;
    this.timer.stop();
    if (!setting || setting.seconds === Infinity) return;
    const elapsed = setting.since === 'start-up' ? this.clock.now() - this.startedAt : 0;
    if (setting.seconds * 1000 > elapsed) this.timer.start(setting.seconds * 1000 - elapsed);
  }

  stop(): void {
    this.timer.stop();
  }
}
