/** Sends whole messages in turn. A reply is made as fast as it is read, and notifications wait behind it. */
import type { Writable } from 'node:stream';
import { MEBIBYTE } from '../../text/decode.ts';
import type { Framing } from './framing.ts';

export const MAX_WAITING_NOTIFICATION_BYTES = 4 * MEBIBYTE;

export class Outbox {
  private lastTurn: Promise<unknown> = Promise.resolve();
  private waitingBytes = 0;

  constructor(
    private readonly stream: Writable,
    private readonly framing: Framing,
  ) {}

  /** Settles once the kernel has it all. `pieces` go before `end`, and none may be empty. */
  send(end: string, pieces: AsyncIterable<string> | Iterable<string> = []): Promise<void> {
    const sent = this.lastTurn.then(async () => {
      for await (const piece of pieces) await this.write(this.framing.frame(piece, false));
      await this.write(this.framing.frame(end, true));
    });
    this.lastTurn = sent.catch(() => {});
    return sent;
  }

  /** Gives `false` if the client is too far behind. */
  offer(notification: string): boolean {
    const size = Buffer.byteLength(notification);
    if (this.waitingBytes + size > MAX_WAITING_NOTIFICATION_BYTES) return false;
    this.waitingBytes += size;
    // The session hears of a broken connection from its reading side.
    const settled = (): void => void (this.waitingBytes -= size);
    this.send(notification).then(settled, settled);
    return true;
  }

  private write(text: string): Promise<void> {
    return new Promise((resolve, reject) =>
      this.stream.write(text, (error) => (error ? reject(error) : resolve())),
    );
  }
}
