/** When one interface sends its regular and its triggered updates (RFC 2453 sections 3.8 and 3.10.1). */
import type { Prefix } from '../net/prefix.ts';
import type { Timer } from '../protocol/host.ts';
import type { RipInterface } from './interface.ts';

/** Of the interval: 5 s of 30 in RFC 2453 section 3.8, and half in RFC 2080 section 2.3. */
const JITTER = { 4: 1 / 6, 6: 1 / 2 };
const TRIGGER_PAUSE_MS = { least: 1000, most: 5000 };
/** Changes come in several packets, and should leave in one update. */
const GATHERING_MS = 10;

export class Updates {
  /** The route change flags. */
  readonly changed = new Set<Prefix>();
  regularAt = Infinity;
  /** While one is waiting. */
  triggeredAt: number | undefined;
  triggeredSent = 0;
  private pausedUntil = -Infinity;
  private readonly regular: Timer;
  private readonly triggered: Timer;

  constructor(private readonly port: RipInterface) {
    const { clock } = port.instance.host;
    this.regular = clock.timer(() => this.sendRegular());
    this.triggered = clock.timer(() => this.sendTriggered());
  }

  /** The first leaves as soon as the routes of this moment are in the table. */
  start(): void {
    this.regularAt = this.port.instance.host.clock.now() + GATHERING_MS;
    this.regular.start(GATHERING_MS);
  }

  stop(): void {
    this.regular.stop();
    this.triggered.stop();
    this.changed.clear();
    [this.regularAt, this.triggeredAt] = [Infinity, undefined];
  }

  flag(prefix: Prefix): void {
    if (!this.regular.running) return;
    this.changed.add(prefix);
    if (this.triggered.running) return;
    const { host, config } = this.port.instance;
    const now = host.clock.now();
    const at = Math.max(now + GATHERING_MS, this.pausedUntil);
    if (this.regularAt - at <= config.triggeredThresholdMs) return;
    this.triggeredAt = at;
    this.triggered.start(at - now);
  }

  private sendRegular(): void {
    const { port } = this;
    const { host, dialect } = port.instance;
    this.stop();
    const delay = port.settings.timers.updateMs * (1 + JITTER[dialect.family] * (2 * host.random() - 1));
    this.regularAt = host.clock.now() + delay;
    this.regular.start(delay);
    port.tick();
    // One that is still under way has passed the routes that were flagged meanwhile.
    const key = port.sender.has('regular') ? 'next regular' : 'regular';
    port.sender.add({ key, prefixes: port.view.prefixes(), targets: () => port.audience });
  }

  private sendTriggered(): void {
    const { port } = this;
    const { host } = port.instance;
    const prefixes = [...this.changed];
    this.changed.clear();
    this.triggeredAt = undefined;
    if (port.audience.length === 0 || !prefixes.some((prefix) => port.view.entryFor(prefix))) return;
    const { least, most } = TRIGGER_PAUSE_MS;
    this.pausedUntil = host.clock.now() + least + (most - least) * host.random();
    port.sender.add(
      { key: `triggered ${this.triggeredSent++}`, prefixes, targets: () => port.audience },
      true,
    );
  }
}
