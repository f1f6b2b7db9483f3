/** The sockets of RFC 5881 section 4: one for each link and family to listen on, and one for each session to send from. */
import { type Address, addressFamily } from '../net/address.ts';
import type { Datagram, UdpOptions, UdpSocket } from '../protocol/host.ts';
import type { BfdHost } from './host.ts';
import { CONTROL_PORT } from './wire/packet.ts';

/** RFC 5881 section 5. */
export const HOP_LIMIT = 255;

const FIRST_SOURCE_PORT = 49152;
const SOURCE_PORTS = 16384;
/** Other programs take ports from the same range. */
const PORT_ATTEMPTS = 8;

export interface Channel {
  readonly source: Address;
  readonly port: number;
  /** Tells whether the packet left. */
  send(payload: Uint8Array, destination: Address): boolean;
  close(): void;
}

interface Listener {
  readonly socket: UdpSocket;
  /** The source address of each session that needs it. */
  readonly sources: Address[];
}

export class Sockets {
  private readonly listeners = new Map<string, Listener>();
  private readonly ports = new Set<number>();

  constructor(
    private readonly host: BfdHost,
    private readonly receive: (linkIndex: number, datagram: Datagram) => void,
  ) {}

  /** Throws a `Failure` when a socket cannot be had. */
  open(linkIndex: number, source: Address, preferredPort: number | undefined): Channel {
    const options = { linkIndex, family: addressFamily(source), source, hopLimit: HOP_LIMIT, urgent: true };
    const release = this.listen(options);
    for (let attempt = 1, port = preferredPort ?? this.freePort(); ; attempt++, port = this.freePort()) {
      try {
        return this.channel({ ...options, port, receive: () => {} }, release);
      } catch (error) {
        if (attempt < PORT_ATTEMPTS) continue;
        release();
        throw error;
      }
    }
  }

  private channel(options: UdpOptions, release: () => void): Channel {
    const { source, port } = options;
    const socket = this.host.openUdp(options);
    this.ports.add(port);
    return {
      source,
      port,
      send: (payload, destination) => {
        const { refusals } = socket;
        socket.send(payload, destination, CONTROL_PORT);
        return socket.refusals === refusals;
      },
      close: () => {
        socket.close();
        this.ports.delete(port);
        release();
      },
    };
  }

  private listen(options: Omit<UdpOptions, 'port' | 'receive'>): () => void {
    const key = `${options.linkIndex} ${options.family}`;
    const receive = (datagram: Datagram): void => this.receive(options.linkIndex, datagram);
    const listener = this.listeners.get(key) ?? {
      socket: this.host.openUdp({ ...options, port: CONTROL_PORT, shared: true, receive }),
      sources: [],
    };
    this.listeners.set(key, listener);
    const { socket, sources } = listener;
    sources.push(options.source);
    socket.hearAt?.(sources);
    return () => {
      sources.splice(sources.indexOf(options.source), 1);
      if (sources.length > 0) return socket.hearAt?.(sources);
      socket.close();
      this.listeners.delete(key);
    };
  }

  /** One that no session has, while there is such a port. */
  private freePort(): number {
    const start = Math.floor(this.host.random() * SOURCE_PORTS);
    for (let step = 0; step < SOURCE_PORTS; step++) {
      const port = FIRST_SOURCE_PORT + ((start + step) % SOURCE_PORTS);
      if (!this.ports.has(port)) return port;
    }
    return FIRST_SOURCE_PORT + start;
  }
}
