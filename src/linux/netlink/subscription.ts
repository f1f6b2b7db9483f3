import { addon, checked, ERRNO } from '../addon.ts';
import { closeSocket, watchSocket } from '../poller.ts';
import { NETLINK, READ_BUFFER_SIZE } from './channel.ts';
import { MessageReader } from './codec.ts';

/** Discarding is far quicker than any writer, so this only guards against a socket that keeps failing. */
const LONGEST_DISCARD_MS = 1000;

export interface Subscriber {
  readonly groups: readonly number[];
  readonly urgent: boolean;
  /** The port whose own doings are of no interest. */
  readonly ignoredPort?: number;
  /** Comes between reading a buffer of events and delivering them. */
  batchBegins?(): void;
  event(message: MessageReader): void;
  /** Follows each buffer of events. */
  batchEnded?(): void;
  /** Events were lost. Those that were still waiting are gone too, so a dump is newer than all of them. */
  overflow(): void;
}

/** The kernel's announcements of changes. */
export class Subscription {
  private readonly fd: number;
  private readonly reader = new MessageReader(Buffer.allocUnsafeSlow(READ_BUFFER_SIZE));
  private closed = false;

  constructor(private readonly subscriber: Subscriber) {
    const { groups, urgent, ignoredPort } = subscriber;
    this.fd = checked(
      addon().openNetlink(NETLINK.route, Uint8Array.from(groups)),
      "subscribe to the kernel's events",
    );
    watchSocket(this.fd, urgent, () => this.read());
    if (ignoredPort !== undefined) checked(addon().ignorePort(this.fd, ignoredPort), 'filter netlink events');
  }

  /** Delivers a buffer of waiting events, and tells whether there were any. */
  read(): boolean {
    const size = this.fill();
    if (size === -ERRNO.ENOBUFS) {
      const deadline = performance.now() + LONGEST_DISCARD_MS;
      while (this.fill() !== 0 && performance.now() < deadline);
      this.subscriber.overflow();
      return true;
    }
    const message = this.reader.reset(checked(size, "read the kernel's events"));
    if (size > 0) this.subscriber.batchBegins?.();
    while (!this.closed && message.next()) this.subscriber.event(message);
    if (!this.closed) this.subscriber.batchEnded?.();
    return size > 0;
  }

  close(): void {
    this.closed = true;
    closeSocket(this.fd);
  }

  private fill(): number {
    return this.closed ? 0 : addon().readNetlink(this.fd, this.reader.bytes);
  }
}
