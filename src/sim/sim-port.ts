/** A simulated network interface, with the sockets that are open on it. */
import { addressFamily, UNSPECIFIED } from '../net/address.ts';
import { OSI_LLC_HEADER } from '../net/llc.ts';
import { prefixOf } from '../net/prefix.ts';
import type { Link, LlcOptions, LlcSocket, UdpOptions, UdpSocket } from '../protocol/host.ts';
import { Failure } from '../text/failure.ts';
import type { Frame, Plug, Segment } from './segment.ts';

const NO_IP = { source: UNSPECIFIED[4], sourcePort: 0, destination: UNSPECIFIED[4], port: 0, hopLimit: 0 };
const SLAB_SIZE = 256 * 1024;
let slab = Buffer.alloc(0);
let slabUsed = 0;

/** Frames live for a moment, so many share one buffer. */
function copyOf(payload: Uint8Array): Uint8Array {
  if (slabUsed + payload.length > slab.length) [slab, slabUsed] = [Buffer.allocUnsafeSlow(SLAB_SIZE), 0];
  slab.set(payload, slabUsed);
  return slab.subarray(slabUsed, (slabUsed += payload.length));
}

/** An address brings the route of its subnet, unless it says otherwise. */
function withSubnets(link: Link): Link {
  const addresses = link.addresses.map((each) => ({
    subnet: prefixOf(each.address, each.prefixLength),
    ...each,
  }));
  return { ...link, addresses };
}

export class SimPort implements Plug {
  /** As it is, of which the host's listeners hear a moment later. */
  link: Link;
  private readonly sockets = new Set<UdpOptions>();
  private llc: LlcOptions | undefined;

  constructor(
    link: Link,
    readonly segment: Segment | undefined,
    private readonly changed: (link: Link) => void,
  ) {
    this.link = withSubnets(link);
    segment?.plugs.add(this);
  }

  change(changes: Partial<Link>): void {
    this.link = withSubnets({ ...this.link, ...changes });
    this.changed(this.link);
  }

  setCarrier(up: boolean): void {
    if (up !== this.link.up) this.change({ up });
  }

  open(options: UdpOptions): UdpSocket {
    const { family, port, source, hopLimit } = options;
    if ([...this.sockets].some((other) => other.family === family && other.port === port)) {
      throw new Failure(`UDP port ${port} is in use on ${this.link.name}`);
    }
    this.sockets.add(options);
    return {
      refusals: 0,
      send: (payload, destination, toPort, from = source) => {
        if (!this.sockets.has(options)) return;
        this.segment?.send(
          { payload: copyOf(payload), source: from, sourcePort: port, destination, hopLimit, port: toPort },
          this,
        );
      },
      close: () => this.sockets.delete(options),
    };
  }

  openLlc(options: LlcOptions): LlcSocket {
    this.llc = options;
    return {
      send: (payload, destination) => {
        const macs = { source: this.link.mac!, destination };
        if (this.llc === options) this.segment?.send({ ...NO_IP, payload: copyOf(payload), macs }, this);
      },
      close: () => this.llc === options && (this.llc = undefined),
    };
  }

  closeSockets(): void {
    this.llc = undefined;
    this.sockets.clear();
  }

  deliver(frame: Frame): void {
    const { destination, port, payload, macs } = frame;
    if (macs) {
      const fits = OSI_LLC_HEADER.length + payload.length <= this.link.mtu;
      if (fits && this.llc?.groups.includes(macs.destination)) this.llc.receive(payload, macs.source);
      return;
    }
    for (const socket of this.sockets) {
      if (socket.port !== port || socket.family !== addressFamily(destination)) continue;
      const isForUs =
        socket.groups?.includes(destination) ||
        this.link.addresses.some(({ address }) => address === destination);
      if (isForUs) socket.receive(frame);
      return;
    }
  }
}
