import type { LogFields, Logger } from '../protocol/host.ts';
import { LogLimiter } from './log-limiter.ts';
import { LOG_LEVELS, type LogLevel, type LogLine } from './messages.ts';

/** Longer than a failover, so that writing about one does not compete with it for a core. */
const BATCH_MS = 50;

/** A worker's log: lines are filtered here, and go to the main thread in batches. */
export class WorkerLog implements Logger {
  readonly #wanted: readonly LogLevel[];
  readonly #send: (lines: LogLine[]) => void;
  readonly #limiter = new LogLimiter((line) => this.#enqueue(line));
  #lines: LogLine[] = [];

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

  /** For a worker that is about to end. */
  flush(): void {
    this.#limiter.endWindow();
    this.#sendBatch();
  }

  #add(level: LogLevel, fields: LogFields, message: string): void {
    if (this.#wanted.includes(level)) this.#limiter.offer({ time: Date.now(), level, fields, message });
  }

  #enqueue(line: LogLine): void {
    if (this.#lines.push(line) === 1) setTimeout(() => this.#sendBatch(), BATCH_MS);
  }

  #sendBatch(): void {
    if (this.#lines.length > 0) this.#send(this.#lines);
    this.#lines = [];
  }
}
