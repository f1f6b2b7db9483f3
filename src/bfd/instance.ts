/**
 * Single-hop BFD (RFC 5880 and 5881), without Echo. The instance finds the `Peer`
 * that a packet or a client belongs to. A peer joins its clients and its sockets to one `Session`,
 * which is the protocol proper.
 */
import type { Address } from '../net/address.ts';
import type { Bfd, BfdAuthenticationRule, BfdRequest, BfdSession } from '../protocol/bfd.ts';
import type { BfdDrop, BfdReport } from '../protocol/bfd-report.ts';
import type { Datagram } from '../protocol/host.ts';
import type { BfdHost } from './host.ts';
import { Peer } from './peer.ts';
import { HOP_LIMIT, Sockets } from './sockets.ts';
import { Strays } from './strays.ts';
import { type ControlPacket, decodePacket } from './wire/packet.ts';

const LARGEST_DISCRIMINATOR = 0xffff_ffff;

const keyOf = (linkIndex: number, address: Address | '' = ''): string => `${linkIndex} ${address}`;

export class BfdInstance implements Bfd {
  private readonly byAddress = new Map<string, Peer>();
  private readonly byDiscriminator = new Map<number, Peer>();
  private readonly drops: Partial<Record<BfdDrop, number>> = {};
  private rules = new Map<string, BfdAuthenticationRule>();
  private readonly sockets: Sockets;
  private readonly strays = new Strays();

  constructor(private readonly host: BfdHost) {
    this.sockets = new Sockets(host, (linkIndex, datagram) => this.receive(linkIndex, datagram));
  }

  open(request: BfdRequest): BfdSession {
    const known = this.byAddress.get(keyOf(request.linkIndex, request.destination));
    // A session that is only saying goodbye gives way to one that needs its discriminator, or another.
    const holder = this.byDiscriminator.get(request.discriminator ?? 0);
    if (holder?.unused && holder !== known) this.remove(holder);
    if (known?.unused && this.isFree(request.discriminator)) this.remove(known);
    else if (known) return this.secured(known).join(request);
    return this.secured(this.add(request)).join(request);
  }

  /** A session that is saying goodbye keeps its keys. */
  authenticate(rules: readonly BfdAuthenticationRule[]): void {
    this.rules = new Map(rules.toReversed().map((rule) => [keyOf(rule.linkIndex, rule.destination), rule]));
    for (const peer of this.byAddress.values()) if (!peer.unused) this.secured(peer);
  }

  report(): BfdReport {
    return {
      sessions: [...this.byAddress.values()].map((peer) => peer.report()),
      drops: { ...this.drops },
      strays: this.strays.lasting(this.host.clock.now()),
    };
  }

  /** Without a word to the peers or the clients. */
  stop(): void {
    for (const peer of this.byAddress.values()) this.remove(peer);
  }

  private add(request: BfdRequest): Peer {
    let discriminator = request.discriminator ?? 0;
    while (!this.isFree(discriminator)) discriminator = Math.ceil(this.host.random() * LARGEST_DISCRIMINATOR);
    const peer: Peer = new Peer(this.host, this.sockets, request, discriminator, () => this.remove(peer));
    this.byAddress.set(keyOf(peer.linkIndex, peer.destination), peer);
    this.byDiscriminator.set(discriminator, peer);
    return peer;
  }

  private secured(peer: Peer): Peer {
    const { linkIndex, destination, authenticator } = peer;
    authenticator.configure(
      this.rules.get(keyOf(linkIndex, destination)) ?? this.rules.get(keyOf(linkIndex)),
    );
    return peer;
  }

  private remove(peer: Peer): void {
    peer.stop();
    this.byAddress.delete(keyOf(peer.linkIndex, peer.destination));
    this.byDiscriminator.delete(peer.session.discriminator);
  }

  private isFree(discriminator = 0): boolean {
    return discriminator !== 0 && !this.byDiscriminator.has(discriminator);
  }

  /** RFC 5880 section 6.8.6. */
  private receive(linkIndex: number, { payload, source, hopLimit }: Datagram): void {
    const packet = decodePacket(payload);
    const sender = this.byAddress.get(keyOf(linkIndex, source));
    if (typeof packet === 'string') return this.drop(packet, sender);
    const peer = packet.yourDiscriminator === 0 ? sender : this.named(packet, linkIndex, source);
    // A peer that is up with us does not also start anew, unless it has a second session.
    const isStray = !peer || (packet.yourDiscriminator === 0 && peer.session.clientState === 'up');
    if (isStray && hopLimit === HOP_LIMIT) this.strays.note(linkIndex, source, this.host.clock.now());
    if (packet.yourDiscriminator !== 0) {
      if (!peer) return this.drop('unknown-your-discriminator', sender);
    } else if (packet.state === 'init' || packet.state === 'up') {
      return this.drop('zero-your-discriminator', sender);
    }
    if (!peer) return this.drop('no-session');
    // Before authentication, so that a packet from afar neither costs a digest nor moves the sequence number.
    if (hopLimit !== HOP_LIMIT) return this.drop('bad-ttl', peer);
    const refusal = peer.authenticator.check(payload, packet, peer.session.detectionMs(packet));
    if (refusal) return this.drop(refusal, peer);
    if (!peer.session.receive(packet)) this.drop('admin-down');
  }

  /** A session is bound to its link and family (RFC 5881 section 3), so no other path can keep it up. */
  private named(packet: ControlPacket, linkIndex: number, source: Address): Peer | undefined {
    const peer = this.byDiscriminator.get(packet.yourDiscriminator);
    return peer?.linkIndex === linkIndex && peer.destination.length === source.length ? peer : undefined;
  }

  private drop(reason: BfdDrop, peer?: Peer): void {
    this.drops[reason] = (this.drops[reason] ?? 0) + 1;
    if (peer) peer.session.statistics.invalid++;
  }
}
