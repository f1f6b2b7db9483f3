/**
 * Requests to the kernel. rtnetlink does its work inside the write, so every answer is waiting when the
 * write returns: nothing here blocks, and a request with no error behind it has been accepted.
 */
import { Failure } from '../../text/failure.ts';
import { addon, checked, ERRNO, errnoText } from '../addon.ts';
import {
  decodeError,
  type KernelError,
  MessageReader,
  MessageWriter,
  NLM_F_ACK,
  NLM_F_DUMP_INTR,
  NLMSG_DONE,
  NLMSG_ERROR,
  NLMSG_NOOP,
} from './codec.ts';

/** The addon reads while 32 KiB are free, so one read takes about as much again. */
export const READ_BUFFER_SIZE = 64 * 1024;

const LARGEST_BATCH = 1000;
/** Half the send buffer that any process can have. */
const LARGEST_BATCH_BYTES = 200_000;
/** What an error message may take of the receive buffer, with the kernel's bookkeeping. */
const ERROR_COST = 1536;
const DUMP_ATTEMPTS = 5;

export const NETLINK = { route: 0, sockets: 4, netfilter: 12 } as const;

export type Request = (writer: MessageWriter) => void;

export function describeError({ errno, explanation }: KernelError): string {
  return explanation ?? errnoText(errno);
}

export class NetlinkChannel {
  readonly fd: number;
  readonly port: number;
  private readonly writer = new MessageWriter();
  private readonly reader = new MessageReader(Buffer.allocUnsafeSlow(READ_BUFFER_SIZE));
  /** So many that, if all are refused, no error is lost. */
  readonly batchSize: number;

  constructor(protocol: keyof typeof NETLINK = 'route') {
    this.fd = checked(
      addon().openNetlink(NETLINK[protocol], new Uint8Array()),
      `open a netlink socket (${protocol})`,
    );
    this.port = addon().netlinkPort(this.fd);
    this.batchSize = Math.min(LARGEST_BATCH, Math.floor(addon().receiveBufferSize(this.fd) / ERROR_COST));
    // A dump comes in parts no larger than the socket's largest read so far, or than a page, which a wide route exceeds.
    this.request((writer) => writer.begin(NLMSG_NOOP, NLM_F_ACK, 0));
  }

  /** Sends messages in one write, and gives the first error. */
  request(request: Request): KernelError | undefined {
    let first: KernelError | undefined;
    const errno = this.exchange(request, (message) => (first ??= decodeError(message)));
    return errno === 0 ? first : { errno, explanation: undefined };
  }

  /** One entry, or else what `refused` makes of the kernel's error. */
  ask<Entry>(
    request: Request,
    decode: (message: MessageReader) => Entry | undefined,
    refused?: (error: KernelError) => Entry | undefined,
  ): Entry | undefined {
    let entry: Entry | undefined;
    this.exchange(request, (message) => {
      entry = message.type === NLMSG_ERROR ? (entry ?? refused?.(decodeError(message))) : decode(message);
    });
    return entry;
  }

  /** Sends one message for each item, in as few writes as may be, and gives the refused items' errors. */
  send<Item>(
    items: readonly Item[],
    encode: (writer: MessageWriter, item: Item) => void,
  ): Map<Item, KernelError> {
    const { writer } = this;
    const errors = new Map<Item, KernelError>();
    for (let first = 0, next = 0; next < items.length; first = next) {
      while (next < items.length && writer.count < this.batchSize && writer.size < LARGEST_BATCH_BYTES) {
        encode(writer, items[next++]!);
      }
      const written = addon().writeNetlink(this.fd, writer.take());
      if (written < 0) {
        const error = { errno: -written, explanation: undefined };
        for (const item of items.slice(first, next)) errors.set(item, error);
      }
      for (let message; (message = this.read());) {
        while (message.next()) errors.set(items[first + message.sequence]!, decodeError(message));
      }
    }
    return errors;
  }

  /**
   * Visits a table's entries, and yields between reads; the channel serves nothing else meanwhile.
   * Returns false if the table changed in a way that may have hidden some of them.
   */
  *dump(request: Request, visit: (message: MessageReader) => void): Generator<void, boolean> {
    request(this.writer);
    checked(addon().writeNetlink(this.fd, this.writer.take()), 'ask the kernel for a table');
    let consistent = true;
    for (let message; (message = this.read());) {
      while (message.next()) {
        if (message.flags & NLM_F_DUMP_INTR) consistent = false;
        if (message.type === NLMSG_DONE || message.type === NLMSG_ERROR) {
          const error = decodeError(message);
          // An address family that the kernel lacks has no entries, and nor has a link that has just gone.
          if ([0, ERRNO.EOPNOTSUPP, ERRNO.ENODEV].includes(error.errno)) return consistent;
          // Short of memory, the kernel falls back to parts of a page.
          if (error.errno === ERRNO.EMSGSIZE) return false;
          throw new Failure(`cannot read a table of the kernel: ${describeError(error)}`);
        }
        visit(message);
      }
      yield;
    }
    return false;
  }

  /** A whole table at once. */
  list<Entry>(request: Request, decode: (message: MessageReader) => Entry | undefined): Entry[] {
    for (let attempt = 1; ; attempt++) {
      const entries: Entry[] = [];
      const dump = this.dump(request, (message) => {
        const entry = decode(message);
        if (entry !== undefined) entries.push(entry);
      });
      let step = dump.next();
      while (!step.done) step = dump.next();
      if (step.value || attempt === DUMP_ATTEMPTS) return entries;
    }
  }

  close(): void {
    addon().close(this.fd);
  }

  /** Gives the errno of the write. */
  private exchange(request: Request, visit: (message: MessageReader) => unknown): number {
    request(this.writer);
    const written = addon().writeNetlink(this.fd, this.writer.take());
    for (let message; (message = this.read());) while (message.next()) visit(message);
    return written < 0 ? -written : 0;
  }

  private read(): MessageReader | undefined {
    const size = checked(addon().readNetlink(this.fd, this.reader.bytes), "read the kernel's answer");
    return size > 0 ? this.reader.reset(size) : undefined;
  }
}
