import { type Address, readAddress, writeAddress } from '../net/address.ts';
import type { Logger, UdpOptions, UdpSocket } from '../protocol/host.ts';
import { Failure } from '../text/failure.ts';
import { addon, ERRNO, errnoText, LITTLE_ENDIAN } from './addon.ts';
import { closeSocket, watchSocket } from './poller.ts';

/** The offsets in the header of native/udp.c. */
const HEADER = { length: 0, port: 2, hopLimit: 4, source: 8, destination: 24, size: 40 } as const;
const LARGEST_PAYLOAD = 0xffff;
const SLOT_SIZE = HEADER.size + LARGEST_PAYLOAD + 1;
/** The datagrams that one socket may deliver in a turn. */
const READ_BUDGET = 16;
const OUTBOX_SIZE = 2 * SLOT_SIZE;

const CURES = new Map([
  [ERRNO.EACCES, 'run riftd as root, or give it CAP_NET_BIND_SERVICE'],
  [ERRNO.EPERM, 'run riftd as root, or give it CAP_NET_RAW'],
  [ERRNO.EADDRINUSE, 'is another routing daemon running?'],
]);

interface OpenSocket extends UdpOptions {
  readonly fd: number;
  lastError: number;
  refusals: number;
}

/**
 * A Host's UDP sockets. An urgent datagram leaves at once. Others gather in the outbox, and leave in
 * one system call when the running task ends or turns to another socket.
 */
export class UdpSockets {
  private readonly sockets = new Set<OpenSocket>();
  private readonly inbox = Buffer.allocUnsafeSlow(READ_BUDGET * SLOT_SIZE);
  private readonly inboxView = new DataView(this.inbox.buffer);
  private readonly outbox = new Uint8Array(OUTBOX_SIZE);
  private readonly outboxView = new DataView(this.outbox.buffer);
  private outboxUsed = 0;
  private outboxOwner: OpenSocket | undefined;

  constructor(
    private readonly linkName: (index: number) => string,
    private readonly log: Logger,
  ) {}

  open(options: UdpOptions): UdpSocket {
    const { family, linkIndex, port, hopLimit, groups = [] } = options;
    const fd = addon().openUdp(family, linkIndex, port, hopLimit, Buffer.from(groups.join(''), 'latin1'));
    if (fd < 0) {
      const cause = this.explain(-fd, options);
      throw new Failure(`cannot open UDP port ${port} for IPv${family} on ${this.nameOf(options)}: ${cause}`);
    }
    const socket: OpenSocket = {
      ...options,
      receive: options.receive.bind(options),
      fd,
      lastError: 0,
      refusals: 0,
    };
    watchSocket(fd, options.urgent, () => this.read(socket));
    this.sockets.add(socket);
    return {
      get refusals() {
        return socket.refusals;
      },
      send: (payload, destination, toPort, source = socket.source) =>
        this.send(socket, payload, destination, toPort, source),
      close: () => this.close(socket),
    };
  }

  closeAll(): void {
    for (const socket of this.sockets) this.close(socket);
  }

  private explain(errno: number, { linkIndex, family, port }: UdpOptions): string {
    const rival = [...this.sockets].find(
      (other) => other.linkIndex === linkIndex && other.family === family && other.port === port,
    );
    if (rival?.owner) return `${rival.owner} has it (give each its own interfaces, or its own ports)`;
    return CURES.has(errno) ? `${errnoText(errno)} (${CURES.get(errno)})` : errnoText(errno);
  }

  private close(socket: OpenSocket): void {
    if (this.outboxOwner === socket) this.flush();
    if (this.sockets.delete(socket)) closeSocket(socket.fd);
  }

  private read(socket: OpenSocket): void {
    const { inbox, inboxView } = this;
    const count = addon().receiveDatagrams(socket.fd, inbox);
    for (let i = 0; i < count && this.sockets.has(socket); i++) {
      const at = i * SLOT_SIZE;
      const length = inboxView.getUint16(at + HEADER.length, LITTLE_ENDIAN);
      socket.receive({
        // Not a Buffer, whose slice() would not copy.
        payload: new Uint8Array(inbox.buffer, at + HEADER.size, length),
        source: readAddress(inbox, at + HEADER.source, socket.family),
        sourcePort: inboxView.getUint16(at + HEADER.port, LITTLE_ENDIAN),
        destination: readAddress(inbox, at + HEADER.destination, socket.family),
        hopLimit: inbox[at + HEADER.hopLimit]!,
      });
    }
  }

  private send(
    socket: OpenSocket,
    payload: Uint8Array,
    destination: Address,
    port: number,
    source: Address,
  ): void {
    if (!this.sockets.has(socket)) return;
    if (payload.length > LARGEST_PAYLOAD) return this.noteResult(socket, -ERRNO.EMSGSIZE);
    if (!socket.urgent && this.outboxOwner !== socket) this.flush();
    const at = this.outboxUsed;
    const end = at + HEADER.size + payload.length;
    this.outboxView.setUint16(at + HEADER.length, payload.length, LITTLE_ENDIAN);
    this.outboxView.setUint16(at + HEADER.port, port, LITTLE_ENDIAN);
    writeAddress(source, this.outbox, at + HEADER.source);
    writeAddress(destination, this.outbox, at + HEADER.destination);
    this.outbox.set(payload, at + HEADER.size);
    if (socket.urgent) return this.transmit(socket, at, end);

    if (!this.outboxOwner) queueMicrotask(this.flush);
    this.outboxOwner = socket;
    this.outboxUsed = end;
    // One slot always stays free for the next datagram, which may be an urgent one.
    if (end > SLOT_SIZE) this.flush();
  }

  private readonly flush = (): void => {
    if (this.outboxOwner) this.transmit(this.outboxOwner, 0, this.outboxUsed);
    this.outboxOwner = undefined;
    this.outboxUsed = 0;
  };

  private transmit(socket: OpenSocket, start: number, end: number): void {
    const records = this.outbox.subarray(start, end);
    this.noteResult(socket, addon().sendDatagrams(socket.fd, socket.family, socket.linkIndex, records));
  }

  private noteResult(socket: OpenSocket, result: number): void {
    if (result < 0 && result !== socket.lastError) {
      const fields = { interface: this.nameOf(socket), port: socket.port, cause: errnoText(-result) };
      this.log.debug(fields, 'a datagram could not be sent');
    }
    if (result < 0) socket.refusals++;
    socket.lastError = result;
  }

  private nameOf({ linkIndex }: UdpOptions): string {
    return this.linkName(linkIndex);
  }
}
