/** One interface's packets on their way in and out: sockets, the security envelope, and what is dropped. */
import { type Address, addressFamily, type Family, formatAddress } from '../net/address.ts';
import type { Datagram } from '../protocol/host.ts';
import { Failure } from '../text/failure.ts';
import type { Neighbor, Port } from './adjacency.ts';
import type { LocalNode } from './local-node.ts';
import { nextSerial, Nonces } from './nonces.ts';
import { currentSigner, fingerprintFault } from './security.ts';
import {
  type Channel,
  closeSockets,
  floodAddress,
  isBroadcast,
  openSockets,
  type SocketPair,
  sourceAddresses,
} from './sockets.ts';
import { type Envelope, readEnvelope, writeEnvelope } from './wire/envelope.ts';
import { MalformedPacket } from './wire/malformed.ts';
import { decodePacket, encodeForSending } from './wire/packet.ts';
import { type LIEPacket, type ProtocolPacket, UNDEFINED_NONCE } from './wire/schema.generated.ts';

export type PacketKind = 'lie' | 'tie' | 'tide' | 'tire';
const PACKET_KINDS: readonly PacketKind[] = ['lie', 'tie', 'tide', 'tire'];

export const DROP_REASONS = [
  'hop-limit',
  'destination',
  'malformed',
  'nonce',
  'outer-fingerprint',
  'origin-fingerprint',
  'database-full',
  'wrong-port',
  'not-three-way',
  'wrong-sender',
  'invalid-tie',
] as const;
export type DropReason = (typeof DROP_REASONS)[number];

/** `at` and `detail` are of the latest. */
interface Drops {
  packets: number;
  loggedAt: number;
  at: number;
  detail?: string;
}

type Refusal = [reason: 'nonce' | 'outer-fingerprint' | 'origin-fingerprint', detail: string];

export interface Received {
  readonly packet: ProtocolPacket;
  readonly envelope: Envelope;
  readonly source: Address;
}

/** Each reason is logged at most this often on an interface; the counters miss nothing. */
const DROP_LOG_INTERVAL_MS = 60_000;

export class Transport {
  readonly nonces: Nonces;
  readonly dropped = new Map<DropReason, Drops>();
  private readonly sockets = new Map<Family, SocketPair>();
  private readonly packetNumbers: Record<PacketKind, number> = { lie: 0, tie: 0, tide: 0, tire: 0 };

  constructor(
    private readonly node: LocalNode,
    private readonly port: Pick<Port, 'link' | 'settings' | 'statistics' | 'adjacency'>,
    private readonly deliver: (received: Received) => void,
  ) {
    this.nonces = new Nonces(node, () => node.checkpointChanged(port.settings.security.keys.length > 0));
  }

  get families(): Family[] {
    return [...this.sockets.keys()];
  }

  sourceOf(family: Family): Address | undefined {
    return this.sockets.get(family)?.source;
  }

  /** Whether the link still has every address that we send from, and has gained none that is better. */
  get isValid(): boolean {
    const { link, settings } = this.port;
    return [...this.sockets].every(([family, { source }]) =>
      sourceAddresses(link, settings, family).includes(source),
    );
  }

  /** Opens a family if the link has an address for it, and tells whether it did. */
  open(family: Family): boolean {
    const { link, settings } = this.port;
    if (this.sockets.has(family)) return false;
    const [source] = sourceAddresses(link, settings, family);
    const chosen = settings.source[family];
    if (chosen && !source)
      throw new Failure(
        `advertised-source-addr ${formatAddress(chosen)} is not a usable address of the link`,
      );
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
    const payload = this.seal('lie', encodeForSending(this.node.packet({ lie })));
    for (const [family, sockets] of this.sockets) sockets.lie.send(payload, sendGroup[family], liePort);
    if (this.sockets.size === 0) return;
    this.port.statistics.liesSent += this.sockets.size;
    this.port.statistics.lieSentAt = this.node.host.clock.wallTime();
  }

  flood(neighbor: Neighbor, kind: Exclude<PacketKind, 'lie'>, content: Uint8Array, lifetime?: number): void {
    const destination = floodAddress(this.port.link, neighbor);
    const socket = this.sockets.get(addressFamily(destination))?.flood;
    socket?.send(this.seal(kind, content, lifetime), destination, neighbor.lie.flood_port);
  }

  drop(reason: DropReason, detail?: string): undefined {
    const { clock, log } = this.node.host;
    const record: Drops = this.dropped.get(reason) ?? { packets: 0, loggedAt: -Infinity, at: 0 };
    this.dropped.set(reason, record);
    record.packets++;
    record.at = clock.now();
    record.detail = detail;
    if (clock.now() - record.loggedAt < DROP_LOG_INTERVAL_MS) return;
    record.loggedAt = clock.now();
    // Flooding that overtakes the handshake is ordinary (RFC 9692 section 6.3.3.1).
    const level = reason === 'not-three-way' ? 'debug' : 'warn';
    log[level]({ interface: this.port.link.name, reason, detail, packets: record.packets }, 'packet dropped');
  }

  private seal(kind: PacketKind, content: Uint8Array, remainingLifetime?: number): Uint8Array {
    const packetNumber = (this.packetNumbers[kind] = nextSerial(this.packetNumbers[kind]));
    const fields = {
      packetNumber,
      localNonce: this.nonces.local,
      remoteNonce: this.nonces.reflect(),
      remainingLifetime,
    };
    return writeEnvelope(
      fields,
      content,
      currentSigner(this.port.settings.security, this.node.host.clock.wallTime()),
    );
  }

  private receive(channel: Channel, datagram: Datagram): void {
    const received = this.unpack(channel, datagram);
    if (received) this.deliver(received);
  }

  private dropMalformed(channel: Channel, detail: string): undefined {
    if (channel === 'lie') this.port.statistics.liesDropped.malformed++;
    return this.drop('malformed', detail);
  }

  /** The body is not decoded, so the port and the envelope must tell what kind of packet it is. */
  private dropUnauthentic(channel: Channel, { origin }: Envelope, [reason, detail]: Refusal): undefined {
    const { statistics, adjacency } = this.port;
    if (channel === 'lie' && reason !== 'origin-fingerprint') statistics.liesDropped[reason]++;
    else if (origin && adjacency) adjacency.statistics.tiesDropped[reason]++;
    return this.drop(reason, detail);
  }

  private isLieDestination(destination: Address): boolean {
    const { link, settings } = this.port;
    if (destination === this.node.config.receiveGroup[addressFamily(destination)]) return true;
    return settings.acceptsBroadcast && isBroadcast(link, destination);
  }

  /** The cheapest check comes first, and all come before the body is decoded (sections 6.9.3 and 6.9.4). */
  private authenticate({ remoteNonce, outer, origin }: Envelope): Refusal | undefined {
    const { security } = this.port.settings;
    if (remoteNonce === UNDEFINED_NONCE) {
      const isSecure = security.keys.length > 0 && security.checking === 'strict';
      if (isSecure && this.nonces.established) return ['nonce', 'it reflects no nonce'];
    } else if (!this.nonces.isRecent(remoteNonce)) {
      return ['nonce', 'it reflects an old nonce'];
    }
    const now = this.node.host.clock.wallTime();
    const inOuter = fingerprintFault(outer, security, now);
    if (inOuter) return ['outer-fingerprint', inOuter];
    const inOrigin = origin && fingerprintFault(origin, this.node.config.tieSecurity, now);
    return inOrigin ? ['origin-fingerprint', inOrigin] : undefined;
  }

  private unpack(
    channel: Channel,
    { payload, source, destination, hopLimit }: Datagram,
  ): Received | undefined {
    // Sections 6.2 and 6.3.1.
    if (hopLimit !== 1 && hopLimit !== 255) return this.drop('hop-limit', `${hopLimit} is neither 1 nor 255`);
    if (channel === 'lie' && !this.isLieDestination(destination)) {
      return this.drop('destination', 'not sent to the LIE group');
    }
    try {
      const envelope = readEnvelope(payload);
      const refusal = this.authenticate(envelope);
      if (refusal) return this.dropUnauthentic(channel, envelope, refusal);

      const packet = decodePacket(envelope.body);
      const [kind, another] = PACKET_KINDS.filter((each) => packet.content[each] !== undefined);
      if (!kind || another) return this.dropMalformed(channel, 'not exactly one of LIE, TIE, TIDE and TIRE');
      if ((kind === 'tie') !== (envelope.remainingLifetime !== undefined)) {
        return this.dropMalformed(channel, 'the lifetime in the envelope does not fit the kind of packet');
      }
      if (packet.header.major_version !== envelope.majorVersion) {
        return this.dropMalformed(
          channel,
          `major version ${packet.header.major_version} in the packet header`,
        );
      }
      if ((kind === 'lie') !== (channel === 'lie')) return this.drop('wrong-port', kind);
      return { packet, envelope, source };
    } catch (error) {
      if (!(error instanceof MalformedPacket)) throw error;
      return this.dropMalformed(channel, error.message);
    }
  }
}
