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
  [ERRNO.EADDRINUSE, 'another program has it, and does not share it'],
]);

interface OpenSocket extends UdpOptions {
  readonly fd: number;
  /** The descriptors that `hearAt` has bound to single addresses. They only receive. */
  readonly addressed: Map<Address, number>;
  lastError: number;
  refusals: number;
}

type Binding = Pick<UdpOptions, 'family' | 'linkIndex' | 'port' | 'hopLimit' | 'groups' | 'shared'>;

/** Gives a descriptor or a negated errno. Without an `address`, the socket has all of its link's. */
export function bindUdp(binding: Binding, address: Address | '' = ''): number {
  const { family, linkIndex, port, hopLimit, groups = [], shared = false } = binding;
  const [joined, local] = [Buffer.from(groups.join(''), 'latin1'), Buffer.from(address, 'latin1')];
  return addon().openUdp(family, linkIndex, port, hopLimit, joined, Number(shared), local);
}

/** Multicast and unicast then wait in different queues, and sequence numbers need them in the order of arrival. */
function mustMerge({ addressed, groups }: OpenSocket): boolean {
  return addressed.size > 0 && groups !== undefined;
}

/** The descriptor whose next datagram came first. */
function longestWaiting({ fd, addressed }: OpenSocket): number | undefined {
  const queues = [fd, ...addressed.values()].map((each) => ({ fd: each, since: addon().nextArrival(each) }));
  return queues.filter(({ since }) => since >= 0).sort((a, b) => a.since - b.since)[0]?.fd;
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
    const { family, port } = options;
    const fd = options.shared && this.rivalOf(options) ? -ERRNO.EADDRINUSE : bindUdp(options);
    if (fd < 0) {
      const cause = this.explain(-fd, options);
      throw new Failure(`cannot open UDP port ${port} for IPv${family} on ${this.nameOf(options)}: ${cause}`);
    }
    const socket: OpenSocket = {
      ...options,
      receive: options.receive.bind(options),
      fd,
      addressed: new Map(),
      lastError: 0,
      refusals: 0,
    };
    watchSocket(fd, options.urgent, () => this.read(socket, fd));
    this.sockets.add(socket);
    return {
      get refusals() {
        return socket.refusals;
      },
      send: (payload, destination, toPort, source = socket.source) =>
        this.send(socket, payload, destination, toPort, source),
      hearAt: (addresses) => this.hearAt(socket, addresses),
      close: () => this.close(socket),
    };
  }

  /** Those whose port other programs may have too. */
  shared(): UdpOptions[] {
    return [...this.sockets].filter(({ shared }) => shared);
  }

  closeAll(): void {
    for (const socket of this.sockets) this.close(socket);
  }

  private rivalOf({ linkIndex, family, port }: UdpOptions): OpenSocket | undefined {
    return [...this.sockets].find(
      (other) => other.linkIndex === linkIndex && other.family === family && other.port === port,
    );
  }

  private explain(errno: number, options: UdpOptions): string {
    const rival = this.rivalOf(options);
    if (rival?.owner) return `${rival.owner} has it (give each its own interfaces, or its own ports)`;
    return CURES.has(errno) ? `${errnoText(errno)} (${CURES.get(errno)})` : errnoText(errno);
  }

  private close(socket: OpenSocket): void {
    if (this.outboxOwner === socket) this.flush();
    this.hearAt(socket, []);
    if (this.sockets.delete(socket)) closeSocket(socket.fd);
  }

  /**
   * FRR's daemons listen on all links, with SO_REUSEPORT. If such a socket is younger than ours, Linux hands it
   * our link's unicast without looking further. But it first looks for a socket that has the very address.
   */
  private hearAt(socket: OpenSocket, addresses: readonly Address[]): void {
    if (!this.sockets.has(socket)) return;
    const { addressed } = socket;
    for (const [address, fd] of addressed) {
      if (addresses.includes(address)) continue;
      addressed.delete(address);
      closeSocket(fd);
    }
    for (const address of addresses) {
      if (addressed.has(address)) continue;
      const fd = bindUdp({ ...socket, groups: [] }, address);
      if (fd < 0) {
        const fields = { interface: this.nameOf(socket), port: socket.port, cause: errnoText(-fd) };
        this.log.warn(fields, 'another program that opens this UDP port may take our datagrams');
        continue;
      }
      watchSocket(fd, socket.urgent, () => this.read(socket, fd));
      addressed.set(address, fd);
    }
    // Asking makes the kernel note the times of arrival.
    if (mustMerge(socket)) longestWaiting(socket);
  }

  private read(socket: OpenSocket, readable: number): void {
    if (!mustMerge(socket)) return this.deliver(socket, readable, this.inbox);
    const slot = this.inbox.subarray(0, SLOT_SIZE);
    for (let count = 0; count < READ_BUDGET && this.sockets.has(socket); count++) {
      const fd = longestWaiting(socket);
      if (fd === undefined) return;
      this.deliver(socket, fd, slot);
    }
  }

  /** `slots` begins where the inbox does. */
  private deliver(socket: OpenSocket, fd: number, slots: Uint8Array): void {
    const { inbox, inboxView } = this;
    const count = addon().receiveDatagrams(fd, slots);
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
