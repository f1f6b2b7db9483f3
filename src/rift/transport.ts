/** One interface's packets on their way in and out: sockets, the security envelope, and what is dropped. */
import { type Address, addressFamily, type Family } from '../net/address.ts';
import type { Datagram, Link } from '../protocol/host.ts';
import type { Neighbor } from './adjacency.ts';
import type { InterfaceSettings } from './config.ts';
import type { LocalNode } from './local-node.ts';
import { nextSerial, Nonces } from './nonces.ts';
import { type Channel, closeSockets, openSockets, type SocketPair, sourceAddresses } from './sockets.ts';
import { type Envelope, readEnvelope, writeEnvelope } from './wire/envelope.ts';
import { MalformedPacket } from './wire/malformed.ts';
import { decodePacket, encodePacket } from './wire/packet.ts';
import { type LIEPacket, type ProtocolPacket, UNDEFINED_NONCE } from './wire/schema.generated.ts';

export type PacketKind = 'lie' | 'tie' | 'tide' | 'tire';
const PACKET_KINDS: readonly PacketKind[] = ['lie', 'tie', 'tide', 'tire'];

export type DropReason =
  | 'hop-limit'
  | 'destination'
  | 'malformed'
  | 'nonce'
  | 'wrong-port'
  | 'not-three-way'
  | 'wrong-sender'
  | 'invalid-tie';

export interface Received {
  readonly packet: ProtocolPacket;
  readonly envelope: Envelope;
  readonly source: Address;
}

/** Each reason is logged at most this often on an interface; the counters miss nothing. */
const DROP_LOG_INTERVAL_MS = 60_000;

export class Transport {
  readonly nonces: Nonces;
  readonly dropped = new Map<DropReason, { packets: number; loggedAt: number }>();
  private readonly sockets = new Map<Family, SocketPair>();
  private readonly packetNumbers: Record<PacketKind, number> = { lie: 0, tie: 0, tide: 0, tire: 0 };

  constructor(
    private readonly node: LocalNode,
    private readonly interfaceName: string,
    private readonly deliver: (received: Received) => void,
  ) {
    this.nonces = new Nonces(node.host);
  }

  get families(): Family[] {
    return [...this.sockets.keys()];
  }

  sourceOf(family: Family): Address | undefined {
    return this.sockets.get(family)?.source;
  }

  /** Whether the link still has every address that we send from. */
  isValidOn(link: Link): boolean {
    return [...this.sockets].every(([family, { source }]) => sourceAddresses(link, family).includes(source));
  }

  /** Opens a family if the link has an address for it, and tells whether it did. */
  open(link: Link, settings: InterfaceSettings, family: Family): boolean {
    const source = this.sockets.has(family) ? undefined : sourceAddresses(link, family)[0];
    if (source === undefined) return false;
    const receive = (channel: Channel, datagram: Datagram): void => this.receive(channel, datagram);
    this.sockets.set(family, openSockets(this.node, link, settings, source, receive));
    return true;
  }

  close(): void {
    this.sockets.forEach(closeSockets);
    this.sockets.clear();
  }

  sendLie(lie: LIEPacket): void {
    const { sendGroup, liePort } = this.node.config;
    const payload = this.seal('lie', encodePacket(this.node.packet({ lie })));
    for (const [family, sockets] of this.sockets) sockets.lie.send(payload, sendGroup[family], liePort);
  }

  /** IPv6 is preferred, as `rp_filter` cannot get in its way. */
  flood(neighbor: Neighbor, kind: Exclude<PacketKind, 'lie'>, content: Uint8Array, lifetime?: number): void {
    const destination = (neighbor.addresses[6] ?? neighbor.addresses[4])!;
    const socket = this.sockets.get(addressFamily(destination))?.flood;
    socket?.send(this.seal(kind, content, lifetime), destination, neighbor.lie.flood_port);
  }

  drop(reason: DropReason, detail?: string): undefined {
    const { clock, log } = this.node.host;
    const record = this.dropped.get(reason) ?? { packets: 0, loggedAt: -Infinity };
    this.dropped.set(reason, record);
    record.packets++;
    if (clock.now() - record.loggedAt < DROP_LOG_INTERVAL_MS) return;
    record.loggedAt = clock.now();
    // Flooding that overtakes the handshake is ordinary (RFC 9692 section 6.3.3.1).
    const level = reason === 'not-three-way' ? 'debug' : 'warn';
    log[level]({ interface: this.interfaceName, reason, detail, packets: record.packets }, 'packet dropped');
  }

  private seal(kind: PacketKind, content: Uint8Array, remainingLifetime?: number): Uint8Array {
    const packetNumber = (this.packetNumbers[kind] = nextSerial(this.packetNumbers[kind]));
    const { local: localNonce, remote: remoteNonce } = this.nonces;
    return writeEnvelope({ packetNumber, localNonce, remoteNonce, remainingLifetime }, content);
  }

  private receive(channel: Channel, datagram: Datagram): void {
    const received = this.unpack(channel, datagram);
    if (received) this.deliver(received);
  }

  private unpack(
    channel: Channel,
    { payload, source, destination, hopLimit }: Datagram,
  ): Received | undefined {
    // Sections 6.2 and 6.3.1.
    if (hopLimit !== 1 && hopLimit !== 255) return this.drop('hop-limit', `${hopLimit} is neither 1 nor 255`);
    if (channel === 'lie' && destination !== this.node.config.receiveGroup[addressFamily(destination)]) {
      return this.drop('destination', 'not sent to the LIE group');
    }
    try {
      const envelope = readEnvelope(payload);
      const reflected = envelope.remoteNonce;
      if (reflected !== UNDEFINED_NONCE && !this.nonces.isRecent(reflected)) return this.drop('nonce');

      const packet = decodePacket(envelope.body);
      const [kind, another] = PACKET_KINDS.filter((each) => packet.content[each] !== undefined);
      if (!kind || another) return this.drop('malformed', 'not exactly one of LIE, TIE, TIDE and TIRE');
      if ((kind === 'tie') !== (envelope.remainingLifetime !== undefined)) {
        return this.drop('malformed', 'the lifetime in the envelope does not fit the kind of packet');
      }
      if (packet.header.major_version !== envelope.majorVersion) {
        return this.drop('malformed', `major version ${packet.header.major_version} in the packet header`);
      }
      if ((kind === 'lie') !== (channel === 'lie')) return this.drop('wrong-port', kind);
      return { packet, envelope, source };
    } catch (error) {
      if (!(error instanceof MalformedPacket)) throw error;
      return this.drop('malformed', error.message);
    }
  }
}
