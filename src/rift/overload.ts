/** The operator's overload flag (RFC 9692 section 6.8.2), and its timeout. */
import type { Clock, Timer } from '../protocol/host.ts';
import type { Overload } from './config.ts';
import type { SavedOverload } from './restart/checkpoint.ts';

export class OverloadFlag {
  private startedAt: number;
  private endsAt = 0;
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
    this.runFor(0);
    if (!setting || setting.seconds === Infinity) return;
    const elapsed = setting.since === 'start-up' ? this.clock.now() - this.startedAt : 0;
    this.runFor(setting.seconds * 1000 - elapsed);
  }

  save(): SavedOverload {
    const now = this.clock.now();
    return {
      setting: JSON.stringify(this.setting ?? null),
      leftMs: this.endsAt - now,
      uptimeMs: now - this.startedAt,
    };
  }

  /** A restart without loss is no start-up, and starts no timeout anew. */
  resume({ setting, leftMs, uptimeMs }: SavedOverload, ageMs: number): void {
    this.startedAt -= uptimeMs + ageMs;
    if (setting === JSON.stringify(this.setting ?? null)) return this.runFor(leftMs - ageMs);
    this.configureAnew();
  }

  /** Undoes `resume`, for a start that turns out to be cold. */
  startOver(): void {
    this.startedAt = this.clock.now();
    this.configureAnew();
  }

  stop(): void {
    this.timer.stop();
  }

  private configureAnew(): void {
    const wanted = this.setting;
    this.setting = undefined;
    this.configure(wanted);
  }

  private runFor(milliseconds: number): void {
    this.endsAt = this.clock.now() + milliseconds;
    if (milliseconds > 0) this.timer.start(milliseconds);
    else this.timer.stop();
  }
}
