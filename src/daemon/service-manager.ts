/** Tells systemd how the daemon is, by the protocol of sd_notify(3). Without systemd it does nothing. */
import { addon, errnoText } from '../linux/addon.ts';
import type { Logger } from '../protocol/host.ts';
import { messageOf } from '../text/failure.ts';
import { printable } from '../text/printable.ts';

const LONGEST_STATUS = 500;

export class ServiceManager {
  readonly #log: Logger;
  readonly #address: Buffer | undefined;
  readonly #feedEveryMs: number | undefined;
  #nextFeed = 0;
  #trouble: string | undefined;
  #reloadFailure: string | undefined;
  #reloads = 0;
  #stopping = false;
  #reachable = true;

  constructor(log: Logger, { NOTIFY_SOCKET, WATCHDOG_USEC, WATCHDOG_PID } = process.env) {
    this.#log = log;
    // A leading @ stands for the abstract namespace.
    if (NOTIFY_SOCKET) this.#address = Buffer.from(NOTIFY_SOCKET.replace(/^@/, '\0'));
    const isOurs = WATCHDOG_PID === undefined || Number(WATCHDOG_PID) === process.pid;
    if (isOurs && Number(WATCHDOG_USEC) > 0) this.#feedEveryMs = Number(WATCHDOG_USEC) / 1000 / 10;
  }

  ready(): void {
    this.#send('READY=1', this.#status());
  }

  /** The only thing that feeds the watchdog. */
  well(): void {
    if (this.#trouble !== undefined) {
      this.#trouble = undefined;
      this.#send(this.#status());
    }
    if (this.#feedEveryMs === undefined || performance.now() < this.#nextFeed) return;
    this.#nextFeed = performance.now() + this.#feedEveryMs;
    this.#send('WATCHDOG=1');
  }

  unwell(trouble: string): void {
    this.#trouble = trouble;
    this.#send(this.#status());
  }

  async reloading(outcome: Promise<unknown>): Promise<void> {
    if (this.#reloads++ === 0) this.#send('RELOADING=1', `MONOTONIC_USEC=${process.hrtime.bigint() / 1000n}`);
    this.#reloadFailure = await outcome.then(() => undefined, messageOf);
    if (--this.#reloads === 0) this.ready();
  }

  stopping(status: string): void {
    this.#send('STOPPING=1', `STATUS=${status}`);
    this.#stopping = true;
  }

  #status(): string {
    const routing = this.#reloadFailure
      ? `Routing; the last reload failed: ${this.#reloadFailure}`
      : 'Routing';
    const status = this.#trouble ? `Not routing: ${this.#trouble}` : routing;
    // A line break in a user's text would begin an assignment of its own.
    return `STATUS=${printable(status.slice(0, LONGEST_STATUS).replaceAll('\n', ' '))}`;
  }

  #send(...assignments: string[]): void {
    if (!this.#address || this.#stopping) return;
    const result = addon().sendLocal(this.#address, Buffer.from(assignments.join('\n')));
    if (result < 0 && this.#reachable) this.#log.warn({ cause: errnoText(-result) }, 'cannot notify systemd');
    this.#reachable = result >= 0;
  }
}
