/** From frames to UDP datagrams: the link layer, IP, reassembly and UDP, in that order. OSI branches off. */
import type { Frame } from './frame.ts';
import { type IpPacket, pastExtensions, readIp } from './ip.ts';
import { isKnownLinkType, readLink } from './link.ts';
import { type OsiPacket, readOsi } from './osi.ts';
import { Reassembly } from './reassembly.ts';

const UDP = 17;
const UDP_HEADER_SIZE = 8;

export interface CapturedDatagram extends Omit<IpPacket, 'protocol' | 'fragment'> {
  readonly sourcePort: number;
  readonly destinationPort: number;
}

export class DatagramFinder {
  /** How many frames were passed over, for each link type that we cannot read. */
  readonly unreadable = new Map<number, number>();
  private readonly reassembly: Reassembly;

  constructor(
    receive: (datagram: CapturedDatagram) => void,
    private readonly receiveOsi?: (packet: OsiPacket) => void,
  ) {
    this.reassembly = new Reassembly((packet) => {
      const datagram = readUdp(pastExtensions(packet));
      if (datagram) receive(datagram);
    });
  }

  add(frame: Frame, number: number): void {
    const { linkType, time } = frame;
    if (!isKnownLinkType(linkType)) this.unreadable.set(linkType, (this.unreadable.get(linkType) ?? 0) + 1);
    const link = readLink(frame);
    const packet = link && readIp(link, number, time);
    if (packet) this.reassembly.add(packet);
    const osi = link && readOsi(link, number, time);
    if (osi) this.receiveOsi?.(osi);
  }

  /** Hands over what still waits for a fragment. */
  end(): void {
    this.reassembly.end();
  }
}

function readUdp(packet: IpPacket): CapturedDatagram | undefined {
  const { protocol, payload: bytes } = packet;
  if (protocol !== UDP || bytes.length < UDP_HEADER_SIZE) return undefined;
  const size = bytes.readUInt16BE(4);
  const overrun =
    size > bytes.length ? `UDP announces ${size} bytes, and IP carries ${bytes.length}` : undefined;
  return {
    sourcePort: bytes.readUInt16BE(0),
    destinationPort: bytes.readUInt16BE(2),
    ...packet,
    payload: bytes.subarray(UDP_HEADER_SIZE, size),
    loss: packet.loss ?? overrun,
  };
}
