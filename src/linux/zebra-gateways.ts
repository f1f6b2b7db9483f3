/**
 * FRR's zebra cannot read the IPv6 gateway of an IPv4 route, and takes such a route of ours for a connected one. It
 * then resolves a distant BGP next hop to "that address, on this link", for which nobody answers ARP. So each such
 * next hop of zebra's gets a neighbor entry with the MAC address of the link's real gateway.
 */
import { type Address, addressFamily, addressSize, formatAddress } from '../net/address.ts';
import { prefixOf } from '../net/prefix.ts';
import type { Clock, Links, Timer } from '../protocol/host.ts';
import type { Finding, Monitored } from '../protocol/monitoring.ts';
import { RTPROT_ZEBRA, zebraRuns } from './fib/zebra.ts';
import type { KernelGateways } from './gateways.ts';
import type { NetlinkChannel } from './netlink/channel.ts';
import type { MessageReader } from './netlink/codec.ts';
import type { KernelLeg } from './netlink/leg-messages.ts';
import {
  decodeNeighborEntry,
  deleteNeighbor,
  type NeighborEntry,
  type NeighborKey,
  NUD,
  requestIpv4Neighbors,
  requestNeighbor,
  RTM_DELNEIGH,
  RTNLGRP_NEIGH,
  writeNeighbor,
} from './netlink/neighbor-messages.ts';
import { decodeNexthop, requestNexthops } from './netlink/nexthop-messages.ts';
import { Subscription } from './netlink/subscription.ts';

/** Bounds the cost of a program that keeps deleting our entries, and lets a failover go first. */
const REPAIR_MS = 100;
/** Permanent entries do not count towards the kernel's own limit. */
const MOST_ENTRIES = 65_536;

interface Surroundings {
  readonly channel: NetlinkChannel;
  readonly clock: Clock;
  readonly links: Links;
  readonly gateways: KernelGateways;
  /** Marks our entries. */
  readonly protocol: number;
}

interface DistantHop extends NeighborKey {
  /** What we have written into its entry. */
  mac?: string;
}

const keyOf = ({ linkIndex, address }: NeighborKey): string => `${linkIndex} ${address}`;

export class ZebraGateways implements Monitored {
  /** Each stays as long as its link, since counting the routes that use it would mean keeping a full table. */
  private readonly hops = new Map<string, DistantHop>();
  private subscription: Subscription | undefined;
  private readonly timer: Timer;

  constructor(private readonly around: Surroundings) {
    const { channel, clock, links, gateways } = around;
    this.timer = clock.timer(() => this.write());
    gateways.onMacChange = () => this.plan(0);
    links.watch(() => this.plan(REPAIR_MS));
    for (const nexthop of channel.list(requestNexthops, decodeNexthop))
      if (nexthop.protocol === RTPROT_ZEBRA) this.note(nexthop);
    this.adoptEntries();
  }

  /** Takes each next hop that zebra gives the kernel. */
  note({ linkIndex, gateway }: Pick<KernelLeg, 'linkIndex' | 'gateway'>): void {
    const hop = { linkIndex, address: gateway as Address };
    if (this.hops.has(keyOf(hop)) || this.hops.size >= MOST_ENTRIES || !this.isDistant(hop)) return;
    this.hops.set(keyOf(hop), hop);
    this.subscription ??= new Subscription({
      groups: [RTNLGRP_NEIGH],
      urgent: false,
      event: (message) => this.entryChanged(message),
      overflow: () => this.adoptEntries(),
    });
    this.plan(0);
  }

  metrics(): [] {
    return [];
  }

  /** For a next hop whose event was lost, or that is over the limit. */
  *findings(): Iterable<Finding> {
    const { channel, links, gateways } = this.around;
    if (!zebraRuns()) return;
    const failed = channel
      .list(requestIpv4Neighbors, decodeNeighborEntry)
      .filter(
        (entry) =>
          entry.state === NUD.failed && this.isDistant(entry) && gateways.soleIpv6Mac(entry.linkIndex),
      );
    for (const { linkIndex, address } of new Map(failed.map((each) => [each.linkIndex, each])).values()) {
      yield {
        check: 'gateway-unresolved',
        interface: links.byIndex(linkIndex)?.name,
        problem: `ARP does not find ${formatAddress(address)}, which zebra may take to be on this link because it cannot read IPv6 gateways`,
        cure: 'Have FRR install its routes again, or give the link IPv4 addresses. Then run: ip neighbor flush nud failed',
      };
    }
  }

  /** Entries that are kept are adopted by the next run. */
  close(keepsEntries: boolean): void {
    this.subscription?.close();
    if (!keepsEntries) for (const hop of this.hops.values()) this.remove(hop);
  }

  /** This includes 169.254.0.1, zebra's stand-in for an IPv6 gateway, which it resolves only for BGP's own links. */
  private isDistant({ linkIndex, address }: NeighborKey): boolean {
    const link = this.around.links.byIndex(linkIndex);
    if (!link || address.length !== addressSize(4)) return false;
    return !link.addresses.some(
      (own) => addressFamily(own.address) === 4 && own.subnet === prefixOf(address, own.prefixLength),
    );
  }

  private adoptEntries(): void {
    const { channel, protocol } = this.around;
    for (const hop of this.hops.values()) hop.mac = undefined;
    for (const entry of channel.list(requestIpv4Neighbors, decodeNeighborEntry)) {
      if (entry.protocol !== protocol) continue;
      this.note({ linkIndex: entry.linkIndex, gateway: entry.address });
      const hop = this.hops.get(keyOf(entry));
      if (hop) hop.mac = entry.linkLayerAddress;
      else if (this.around.links.byIndex(entry.linkIndex)) this.remove(entry);
    }
    this.plan(0);
  }

  private entryChanged(message: MessageReader): void {
    const entry = message.type === RTM_DELNEIGH && decodeNeighborEntry(message);
    const hop = entry && this.hops.get(keyOf(entry));
    if (!hop) return;
    hop.mac = undefined;
    this.plan(REPAIR_MS);
  }

  private plan(delayMs: number): void {
    if (this.hops.size > 0 && (delayMs === 0 || !this.timer.running)) this.timer.start(delayMs);
  }

  private write(): void {
    const { channel, gateways, protocol } = this.around;
    for (const hop of this.hops.values()) {
      const mac = gateways.soleIpv6Mac(hop.linkIndex);
      if (!this.isDistant(hop)) this.remove(hop);
      else if (mac && mac !== hop.mac && this.mayReplace(hop)) {
        const entry = { address: hop.address, linkLayerAddress: mac };
        if (!channel.request((writer) => writeNeighbor(writer, hop.linkIndex, entry, protocol)))
          hop.mac = mac;
      }
    }
  }

  private remove(hop: NeighborKey): void {
    this.hops.delete(keyOf(hop));
    if (this.read(hop)?.protocol === this.around.protocol)
      this.around.channel.request((writer) => deleteNeighbor(writer, hop.linkIndex, hop.address));
  }

  /** Not another owner's entry, and not one that ARP has resolved. */
  private mayReplace(neighbor: NeighborKey): boolean {
    const found = this.read(neighbor);
    return (
      !found || found.protocol === this.around.protocol || !(found.isConfigured || found.linkLayerAddress)
    );
  }

  private read(neighbor: NeighborKey): NeighborEntry | undefined {
    return this.around.channel.ask((writer) => requestNeighbor(writer, neighbor), decodeNeighborEntry);
  }
}
