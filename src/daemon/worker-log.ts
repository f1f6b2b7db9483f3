import type { LogFields, Logger } from '../protocol/host.ts';
import { LOG_LEVELS, type LogLevel, type LogLine } from './messages.ts';

/** Longer than a failover, so that writing about one does not compete with it for a core. */
const BATCH_MS = 50;
const LINES_PER_BATCH = 2000;

/** A worker's log: lines are filtered here, and go to the main thread in batches. */
export class WorkerLog implements Logger {
  readonly #wanted: readonly LogLevel[];
  readonly #send: (lines: LogLine[]) => void;
  #lines: LogLine[] = [];
  #dropped = 0;

  constructor(least: LogLevel, send: (lines: LogLine[]) => void) {
    this.#wanted = LOG_LEVELS.slice(LOG_LEVELS.indexOf(least));
    this.#send = send;
  }

  debug(fields: LogFields, message: string): void {
    this.#add('debug', fields, message);
  }

  info(fields: LogFields, message: string): void {
    this.#add('info', fields, message);
  }

  warn(fields: LogFields, message: string): void {
    this.#add('warn', fields, message);
  }

  error(fields: LogFields, message: string): void {
    this.#add('error', fields, message);
  }

  flush(): void {
    if (this.#dropped > 0) {
      const fields = { lines: this.#dropped };
      this.#lines.push({ time: Date.now(), level: 'warn', fields, message: 'log lines were dropped' });
    }
    if (this.#lines.length > 0) this.#send(this.#lines);
    this.#lines = [];
    this.#dropped = 0;
  }

  #add(level: LogLevel, fields: LogFields, message: string): void {
    if (!this.#wanted.includes(level)) return;
    if (this.#lines.length === 0) setTimeout(() => this.flush(), BATCH_MS);
    if (this.#lines.length < LINES_PER_BATCH) this.#lines.push({ time: Date.now(), level, fields, message });
    else this.#dropped++;
  }
}
