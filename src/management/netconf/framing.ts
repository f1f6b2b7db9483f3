/** Where one message ends and the next begins (RFC 6242 section 4). */
import { MEBIBYTE } from '../../text/decode.ts';
import { ManagementError } from '../error.ts';

export const MAX_MESSAGE_BYTES = 16 * MEBIBYTE;

const END_MARK = ']]>]]>';
const END_OF_CHUNKS = '\n##\n';
const CHUNK_HEADER = /^\n#(#|[1-9]\d{0,9})\n/;
const PART_OF_HEADER = /^(\n(#(#|[1-9]\d{0,9})?)?)?$/;
const LONGEST_HEADER = '\n#4294967295\n'.length;
const NOTHING = Buffer.alloc(0);

export class Framing {
  /** It may change between two messages, even if they came in one piece. */
  chunked = false;
  private unread: Buffer = NOTHING;
  /** Doubles as it fills, so that tiny chunks cost no more than large ones. */
  private message: Buffer = NOTHING;
  private length = 0;
  private restOfChunk = 0;
  private hasSeenChunk = false;

  /** A part of a message as it is sent. Only the last may be empty. */
  frame(part: string, last: boolean): string {
    if (!this.chunked) return last ? part + END_MARK : part;
    return (part && `\n#${Buffer.byteLength(part)}\n${part}`) + (last ? END_OF_CHUNKS : '');
  }

  /** The messages that these bytes complete. After an error, nothing more can be read. */
  *read(bytes: Buffer): Generator<Buffer, void> {
    this.unread = Buffer.concat([this.unread, bytes]);
    while (this.chunked ? this.takeChunks() : this.takeUntilMark()) {
      const message = this.message.subarray(0, this.length);
      [this.message, this.length] = [NOTHING, 0];
      yield message;
    }
  }

  private takeUntilMark(): boolean {
    const end = this.unread.indexOf(END_MARK);
    this.take(end >= 0 ? end : Math.max(0, this.unread.length - END_MARK.length + 1));
    if (end >= 0) this.skip(END_MARK.length);
    return end >= 0;
  }

  private takeChunks(): boolean {
    for (;;) {
      const count = Math.min(this.restOfChunk, this.unread.length);
      this.take(count);
      if ((this.restOfChunk -= count) > 0) return false;

      const start = this.unread.toString('latin1', 0, LONGEST_HEADER);
      const [header, size] = CHUNK_HEADER.exec(start) ?? [];
      if (header === undefined) {
        if (PART_OF_HEADER.test(start)) return false;
        // Some clients end the line after their hello.
        if (this.hasSeenChunk || !/^[\r\n]/.test(start)) throw badFraming('a chunk has no valid header');
        this.skip(1);
        continue;
      }
      this.hasSeenChunk = true;
      this.skip(header.length);
      if (size === '#' && this.length === 0) throw badFraming('a message has no chunk');
      if (size === '#') return true;
      this.checkRoom((this.restOfChunk = Number(size)));
    }
  }

  private take(count: number): void {
    this.checkRoom(count);
    if (this.length + count > this.message.length) {
      this.message = Buffer.concat([this.message], Math.min(2 * (this.length + count), MAX_MESSAGE_BYTES));
    }
    this.length += this.unread.copy(this.message, this.length, 0, count);
    this.skip(count);
  }

  private skip(count: number): void {
    this.unread = this.unread.subarray(count);
  }

  private checkRoom(count: number): void {
    if (this.length + count <= MAX_MESSAGE_BYTES) return;
    throw new ManagementError(
      'too-big',
      `a message is over the limit of ${MAX_MESSAGE_BYTES / MEBIBYTE} MiB`,
    );
  }
}

function badFraming(cause: string): ManagementError {
  return new ManagementError('malformed-message', cause);
}
