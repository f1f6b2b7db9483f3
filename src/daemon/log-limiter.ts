import type { LogLine } from './messages.ts';

/** Room for every port of the largest switch to say the same thing at once. */
const LINES_PER_MESSAGE = 1000;
const WINDOW_MS = 30_000;

/** Limits each message by itself, so that a storm of one hides no other. */
export class LogLimiter {
  readonly #pass: (line: LogLine) => void;
  readonly #counts = new Map<string, number>();
  #window: NodeJS.Timeout | undefined;

  constructor(pass: (line: LogLine) => void) {
    this.#pass = pass;
  }

  offer(line: LogLine): void {
    this.#window ??= setTimeout(() => this.endWindow(), WINDOW_MS).unref();
    const count = (this.#counts.get(line.message) ?? 0) + 1;
    this.#counts.set(line.message, count);
    if (count <= LINES_PER_MESSAGE) this.#pass(line);
  }

  /** Says what was dropped. */
  endWindow(): void {
    for (const [like, count] of this.#counts) {
      if (count > LINES_PER_MESSAGE) this.#pass(droppedLines({ lines: count - LINES_PER_MESSAGE, like }));
    }
    this.#counts.clear();
    clearTimeout(this.#window);
    this.#window = undefined;
  }
}

export function droppedLines(fields: LogLine['fields']): LogLine {
  return { time: Date.now(), level: 'warn', fields, message: 'log lines were dropped' };
}
