/**
 * Keeps the kernel's neighbor entries resolved for the gateways that the protocols hear. Linux passes over a
 * gateway whose entry has failed, so no packet makes it ask again; and it trusts an old MAC address for most of a
 * minute. We never write an address into an entry: we only make the kernel ask.
 *
 * A hello costs a lookup. Entries are followed by the kernel's events, and read or written only from a timer
 * when there is a reason, since that waits for the kernel's lock.
 */
import { type Address, addressFamily, formatAddress } from '../net/address.ts';
import type { Clock, Gateways, Hello, Links, Timer } from '../protocol/host.ts';
import { counter, type Finding, type Metric, type Monitored } from '../protocol/monitoring.ts';
import type { NetlinkChannel } from './netlink/channel.ts';
import type { MessageReader } from './netlink/codec.ts';
import {
  decodeNeighborEntry,
  deleteNeighbor,
  type NeighborEntry,
  type NeighborKey,
  NUD,
  probeNeighbor,
  requestNeighbor,
  resolveNeighbor,
  RTM_DELNEIGH,
  RTNLGRP_NEIGH,
} from './netlink/neighbor-messages.ts';
import { Subscription } from './netlink/subscription.ts';

/** After a longer pause between hellos, another machine may have the address. */
const PAUSE_MS = 1500;
/** How long the kernel's question may stay unanswered before it is put to the whole link anew. */
const ANSWER_MS = 300;
/** Entries also go when their link fails, and the failover comes first. */
const AFTER_EVENT_MS = 100;
/** Longer than one round of the kernel's questions. */
const UNRESOLVED_MS = 5000;
/** On a link with more, entries are mended but not made, since the kernel's table is small and shared. */
const MOST_MADE_ON_A_LINK = 16;

/** Each step does what those before it do, or makes them needless. */
const STEP = { none: 0, resolve: 1, verify: 2, awaitAnswer: 3 } as const;
type Step = (typeof STEP)[keyof typeof STEP];

interface Gateway extends NeighborKey {
  readonly timer: Timer;
  next: Step;
  heardAt: number;
  aliveUntil: number;
  /** The source of its hellos, if the protocol sees that. */
  helloMac?: string;
  /** What its entry last held. */
  entryMac?: string;
  unresolvedSince?: number;
}

interface Surroundings {
  readonly channel: NetlinkChannel;
  readonly clock: Clock;
  readonly links: Links;
}

export class KernelGateways implements Gateways, Monitored {
  /** Called when a gateway's MAC address has become known or has changed, or a link has one gateway fewer. */
  onMacChange: () => void = () => {};
  private readonly byLink = new Map<number, Map<Address, Gateway>>();
  private subscription: Subscription | undefined;
  private resolutions = 0;

  constructor(private readonly around: Surroundings) {}

  heard({ linkIndex, gateway: address, holdMs, mac }: Hello): void {
    const now = this.around.clock.now();
    const gateway = this.byLink.get(linkIndex)?.get(address) ?? this.add(linkIndex, address);
    const isDoubtful = now - gateway.heardAt > PAUSE_MS || (mac !== undefined && mac !== gateway.helloMac);
    gateway.heardAt = now;
    gateway.aliveUntil = Math.max(gateway.aliveUntil, now + holdMs);
    gateway.helloMac = mac ?? gateway.helloMac;
    if (isDoubtful || gateway.unresolvedSince !== undefined) this.plan(gateway, STEP.verify, 0);
  }

  /** The MAC address of a link's only gateway, if that is of IPv6. IPv4 may then go through it too. */
  soleIpv6Mac(linkIndex: number): string | undefined {
    const gateways = [...(this.byLink.get(linkIndex)?.values() ?? [])];
    const [only, ...others] = gateways.filter(({ aliveUntil }) => aliveUntil > this.around.clock.now());
    return only && others.length === 0 && addressFamily(only.address) === 6 ? only.entryMac : undefined;
  }

  *metrics(): Iterable<Metric> {
    const help = 'Times that the kernel was made to look for a gateway that is heard.';
    yield counter('kernel_gateway_resolutions_total', help, this.resolutions);
  }

  *findings(): Iterable<Finding> {
    for (const { linkIndex, address, heardAt, aliveUntil, unresolvedSince = Infinity } of this.all()) {
      const link = this.around.links.byIndex(linkIndex);
      if (!link?.up || aliveUntil < this.around.clock.now() || heardAt - unresolvedSince < UNRESOLVED_MS)
        continue;
      const [protocol, family] = addressFamily(address) === 4 ? ['ARP', 4] : ['Neighbor Discovery', 6];
      yield {
        check: 'gateway-unresolved',
        interface: link.name,
        problem: `${formatAddress(address)} is heard, but ${protocol} does not find it, so nothing can be sent through it`,
        cure: `Let ${protocol} through at both ends, and see that the table is not at net.ipv${family}.neigh.default.gc_thresh3.`,
      };
    }
  }

  close(): void {
    for (const gateway of this.all()) this.forget(gateway);
    this.subscription?.close();
  }

  private all(): Gateway[] {
    return [...this.byLink.values()].flatMap((ofLink) => [...ofLink.values()]);
  }

  private add(linkIndex: number, address: Address): Gateway {
    this.subscription ??= new Subscription({
      groups: [RTNLGRP_NEIGH],
      urgent: false,
      event: (message) => this.entryChanged(message),
      overflow: () => this.all().forEach((each) => this.plan(each, STEP.resolve, AFTER_EVENT_MS)),
    });
    const timer = this.around.clock.timer(() => this.act(gateway));
    const gateway: Gateway = {
      linkIndex,
      address,
      timer,
      next: STEP.none,
      heardAt: -Infinity,
      aliveUntil: 0,
    };
    if (!this.byLink.has(linkIndex)) this.byLink.set(linkIndex, new Map());
    this.byLink.get(linkIndex)?.set(address, gateway);
    return gateway;
  }

  private forget({ linkIndex, address, timer }: Gateway): void {
    timer.stop();
    const ofLink = this.byLink.get(linkIndex);
    ofLink?.delete(address);
    if (ofLink?.size === 0) this.byLink.delete(linkIndex);
    else this.onMacChange();
  }

  private plan(gateway: Gateway, step: Step, delayMs: number): void {
    if (gateway.next >= step) return;
    gateway.next = step;
    gateway.timer.start(delayMs);
  }

  private entryChanged(message: MessageReader): void {
    const entry = decodeNeighborEntry(message);
    const ofLink = entry && this.byLink.get(entry.linkIndex);
    const gateway = entry && ofLink?.get(entry.address);
    if (!entry || !ofLink || !gateway) return;
    if (message.type === RTM_DELNEIGH || !entry.linkLayerAddress)
      return this.plan(gateway, STEP.resolve, AFTER_EVENT_MS);
    // A router has an address of each family, and the kernel may have learned of the change for only one.
    for (const other of ofLink.values()) {
      const hasMoved = other.entryMac === gateway.entryMac && other.entryMac !== entry.linkLayerAddress;
      if (other !== gateway && other.entryMac && hasMoved) this.plan(other, STEP.verify, AFTER_EVENT_MS);
    }
    gateway.unresolvedSince = undefined;
    this.noteMac(gateway, entry.linkLayerAddress);
  }

  private noteMac(gateway: Gateway, mac: string | undefined): void {
    if (mac === undefined || mac === gateway.entryMac) return;
    gateway.entryMac = mac;
    this.onMacChange();
  }

  /** With no step to take, the timer runs until the gateway may be forgotten. */
  private act(gateway: Gateway): void {
    const { channel, clock, links } = this.around;
    const [step, link] = [gateway.next, links.byIndex(gateway.linkIndex)];
    if (!link?.up || clock.now() >= gateway.aliveUntil) return this.forget(gateway);
    gateway.next = STEP.none;
    gateway.timer.start(gateway.aliveUntil - clock.now());
    if (step === STEP.none || !link.mac) return;
    const entry = channel.ask((writer) => requestNeighbor(writer, gateway), decodeNeighborEntry);
    const isCrowded = (this.byLink.get(link.index)?.size ?? 0) > MOST_MADE_ON_A_LINK;
    const isLeftAlone = entry ? entry.isConfigured : isCrowded;
    this.noteMac(gateway, entry?.linkLayerAddress);
    if (isLeftAlone || entry?.linkLayerAddress) gateway.unresolvedSince = undefined;
    else gateway.unresolvedSince ??= clock.now();
    if (!isLeftAlone) this.mend(gateway, step, entry);
  }

  private mend(gateway: Gateway, step: Step, entry: NeighborEntry | undefined): void {
    const { channel } = this.around;
    const isAsking = entry?.state === NUD.incomplete || entry?.state === NUD.probe;
    if (isAsking && step === STEP.awaitAnswer) {
      // The kernel would ask again only in a second, and the whole link only after three.
      channel.request((writer) => deleteNeighbor(writer, gateway.linkIndex, gateway.address));
      this.resolve(gateway);
    } else if (!isAsking && !entry?.linkLayerAddress) {
      this.resolve(gateway);
    } else if (step === STEP.verify && !(gateway.helloMac && gateway.helloMac === entry?.linkLayerAddress)) {
      if (!isAsking) channel.request((writer) => probeNeighbor(writer, gateway));
      this.plan(gateway, STEP.awaitAnswer, ANSWER_MS);
    }
  }

  private resolve(gateway: Gateway): void {
    this.resolutions++;
    this.around.channel.request((writer) => resolveNeighbor(writer, gateway));
  }
}
