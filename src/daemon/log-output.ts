/** Standard error, written without ever waiting for its reader. */
import { constants, fstatSync, openSync } from 'node:fs';
import { addon, ERRNO } from '../linux/addon.ts';

const STANDARD_ERROR = 2;
const MOST_QUEUED_BYTES = 1 << 20;
const RETRY_MS = 50;

export interface LogOutput {
  /** Whether lines go to systemd's journal. */
  readonly isJournal?: boolean;
  /** Called once the reader has caught up, with the number of lines that it has missed. */
  onLoss?: (lines: number) => void;
  write(line: string): void;
}

export class StandardError implements LogOutput {
  readonly isJournal: boolean;
  onLoss?: (lines: number) => void;

  readonly #fd: number;
  readonly #queue: Buffer[] = [];
  #queuedBytes = 0;
  #lost = 0;

  constructor(fd = STANDARD_ERROR) {
    const stream = fstatSync(fd, { bigint: true });
    // The variable is inherited by programs whose output has been sent elsewhere.
    this.isJournal = process.env.JOURNAL_STREAM === `${stream.dev}:${stream.ino}`;
    this.#fd = stream.isFIFO() || stream.isCharacterDevice() ? reopenNonBlocking(fd) : fd;
  }

  write(line: string): void {
    if (this.#queuedBytes >= MOST_QUEUED_BYTES) return void this.#lost++;
    const bytes = Buffer.from(line);
    this.#queuedBytes += bytes.length;
    if (this.#queue.push(bytes) === 1) this.#drain();
  }

  #drain(): void {
    let taken = false;
    for (let bytes = this.#queue[0]; bytes; bytes = this.#queue[0]) {
      const result = addon().writeNow(this.#fd, bytes);
      if (result === -ERRNO.EAGAIN) return void setTimeout(() => this.#drain(), RETRY_MS);
      // A full disk or a closed terminal costs log lines, and must not cost the routes.
      taken = result > 0;
      if (!taken) this.#lost++;
      const done = taken ? result : bytes.length;
      this.#queuedBytes -= done;
      if (done < bytes.length) this.#queue[0] = bytes.subarray(done);
      else this.#queue.shift();
    }
    if (!taken || this.#lost === 0) return;
    const lost = this.#lost;
    this.#lost = 0;
    this.onLoss?.(lost);
  }
}

/** The flags of an inherited descriptor are shared with other processes, which may change them. */
function reopenNonBlocking(fd: number): number {
  try {
    return openSync(`/proc/self/fd/${fd}`, constants.O_WRONLY | constants.O_NONBLOCK | constants.O_NOCTTY);
  } catch {
    // It is another user's. If it is a pipe, Node has made it non-blocking.
    return fd;
  }
}
