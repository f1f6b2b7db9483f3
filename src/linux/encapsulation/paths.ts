/**
 * Turns next hops into what the kernel understands, and keeps the devices and neighbor entries that this
 * takes. Until the first encapsulation it holds nothing and hears nothing.
 */
import { addressFamily, formatAddress, UNSPECIFIED } from '../../net/address.ts';
import type { Prefix } from '../../net/prefix.ts';
import { hasGateway, type NextHop } from '../../protocol/forwarding.ts';
import { Failure } from '../../text/failure.ts';
import type { KernelLinks } from '../links.ts';
import type { NetlinkChannel } from '../netlink/channel.ts';
import type { MessageReader } from '../netlink/codec.ts';
import { RTNLGRP_MPLS_ROUTE } from '../netlink/label-messages.ts';
import {
  ARPHRD_ETHER,
  decodeLink,
  RTM_DELLINK,
  RTM_NEWLINK,
  RTNLGRP_LINK,
} from '../netlink/link-messages.ts';
import {
  decodeNeighborKey,
  RTM_DELNEIGH,
  RTM_NEWNEIGH,
  RTNLGRP_NEIGH,
} from '../netlink/neighbor-messages.ts';
import type { Path } from '../netlink/nexthop-messages.ts';
import { Subscription } from '../netlink/subscription.ts';
import type { DeviceSettings } from '../netlink/tunnel-messages.ts';
import type { Ownership } from '../ownership.ts';
import { Devices, Occupied } from './devices.ts';
import { MacGateways } from './mac-gateways.ts';
import { carriesFrames, TUNNEL_MAC, TunnelPlanner, unwrapperOf } from './tunnels.ts';

/** Why something cannot be had. */
export type Refusal = string;

export interface PathUsers {
  /** Those that routes should use, and with `held` also those that routes are still leaving. */
  hops(which: 'wanted' | 'held'): NextHop[];
  decapsulated(): Prefix[];
  /** What was opened may be gone or changed, so it is time for an audit. */
  suspect(): void;
  eventsLost(): void;
}

export function describeHop({ gateway, encapsulation }: NextHop): string {
  const { tunnel, mac } = encapsulation ?? {};
  return tunnel
    ? `tunnel to ${formatAddress(tunnel.destination)}`
    : `next hop ${mac ?? formatAddress(gateway)}`;
}

export function orRefusal<Value>(attempt: () => Value): Value | Refusal {
  try {
    return attempt();
  } catch (error) {
    if (error instanceof Failure) return error.message;
    throw error;
  }
}

export class Paths {
  private readonly devices: Devices;
  private readonly macs: MacGateways;
  private readonly planner: TunnelPlanner;
  private subscription: Subscription | undefined;
  private mayHaveUnused = false;
  /** Until then, an earlier run's routes may need what ours do not. */
  private isSwept = false;

  constructor(
    private readonly channel: NetlinkChannel,
    private readonly links: KernelLinks,
    private readonly ownership: Ownership,
    private readonly users: PathUsers,
  ) {
    this.devices = new Devices(channel, ownership.globalProtocol);
    this.macs = new MacGateways(channel, ownership.globalProtocol);
    this.planner = new TunnelPlanner(channel, links, this.devices);
  }

  /** Makes or mends all that the hop needs. */
  open(hop: NextHop): Path | Refusal {
    const { linkIndex, encapsulation } = hop;
    const takesAnyLink = linkIndex === 0 && encapsulation?.tunnel;
    if (!takesAnyLink && !this.links.byIndex(linkIndex)?.up) return 'its link is down';
    if (!encapsulation) return hop;
    const { globalRefusal } = this.ownership;
    if (globalRefusal && (encapsulation.tunnel ?? encapsulation.mac)) return globalRefusal;
    this.listen();
    const { labels, labelTtl } = encapsulation;
    const path = orRefusal(() => ({ ...this.openOuter(hop), labels, labelTtl }));
    if (typeof path === 'string') this.release();
    else if (labels?.length && this.lacksNeighbor(path))
      return 'a labelled packet needs a gateway or a MAC address';
    return path;
  }

  /** Whether only the destination inside a packet could tell whom to send its frame to. */
  lacksNeighbor(path: Path): boolean {
    return !hasGateway(path) && this.isEthernet(path.linkIndex);
  }

  decapsulate(prefix: Prefix): Refusal | undefined {
    if (this.ownership.globalRefusal) return this.ownership.globalRefusal;
    this.listen();
    const index = orRefusal(() => this.devices.open(unwrapperOf(prefix)));
    return typeof index === 'string' ? index : undefined;
  }

  /** To be called when something has lost a user. */
  release(): void {
    this.mayHaveUnused ||= this.subscription !== undefined;
  }

  sweepUnclaimed(): void {
    this.isSwept = this.mayHaveUnused = true;
  }

  collect(): void {
    if (!this.mayHaveUnused || !this.isSwept) return;
    this.mayHaveUnused = false;
    if (this.devices.sweepUnclaimed()) this.users.suspect();
    const hops = this.users.hops('held');
    this.devices.keepOnly(this.devicesFor(hops));
    this.planner.forgetSources(new Set(hops.flatMap((hop) => hop.encapsulation?.tunnel?.destination ?? [])));
    const kept = new Set(
      hops.flatMap(({ linkIndex, encapsulation: { mac, tunnel } = {} }) =>
        mac && !tunnel ? `${linkIndex}/${this.macs.gatewayFor(mac)}` : [],
      ),
    );
    this.macs.keepOnly(
      ({ linkIndex, address }) => kept.has(`${linkIndex}/${address}`) || this.devices.has(linkIndex),
    );
  }

  /** The users then open their hops again. */
  audit(): void {
    this.devices.audit();
    this.release();
  }

  listen(): void {
    if (this.subscription) return;
    this.links.watch(() => this.users.suspect());
    this.subscription = new Subscription({
      groups: [RTNLGRP_LINK, RTNLGRP_NEIGH, RTNLGRP_MPLS_ROUTE],
      urgent: false,
      ignoredPort: this.channel.port,
      event: (message) => this.concernsUs(message) && this.users.suspect(),
      overflow: () => this.users.eventsLost(),
    });
  }

  close(keepDevices: boolean): void {
    this.subscription?.close();
    if (!keepDevices) this.devices.keepOnly([]);
  }

  private concernsUs(message: MessageReader): boolean {
    const { type } = message;
    if (type === RTM_NEWLINK || type === RTM_DELLINK)
      return this.devices.has(decodeLink(message)?.index ?? 0);
    if (type !== RTM_NEWNEIGH && type !== RTM_DELNEIGH) return true;
    const neighbor = decodeNeighborKey(message);
    if (!neighbor) return false;
    return this.macs.isOurs(neighbor) || (type === RTM_DELNEIGH && this.devices.has(neighbor.linkIndex));
  }

  private isEthernet(linkIndex: number): boolean {
    return this.links.describe(linkIndex)?.hardwareType === ARPHRD_ETHER;
  }

  private openOuter({ linkIndex, gateway, encapsulation: { mac, tunnel } = {} }: NextHop): Path {
    if (mac && !(tunnel ? carriesFrames(tunnel) : this.isEthernet(linkIndex)))
      throw new Failure('a MAC address needs a link or a tunnel that carries Ethernet');
    if (!tunnel) return { linkIndex, gateway: mac ? this.macs.open(linkIndex, mac) : gateway };
    const sender = this.planner
      .devicesOf(tunnel, linkIndex)
      .map((settings) => this.openDevice(settings))
      .at(-1)!;
    const inner = carriesFrames(tunnel) ? this.macs.open(sender, mac ?? TUNNEL_MAC) : undefined;
    return { linkIndex: sender, gateway: inner ?? UNSPECIFIED[addressFamily(gateway)] };
  }

  /** Two devices cannot have the same ends, so one that routes are leaving goes first. */
  private openDevice(settings: DeviceSettings): number {
    try {
      return this.devices.open(settings);
    } catch (error) {
      const isRival = ({ kind, destination, id }: DeviceSettings): boolean =>
        kind === settings.kind && destination === settings.destination && id === settings.id;
      if (
        !(error instanceof Occupied) ||
        !this.devices.keepOnly(this.devicesFor(this.users.hops('wanted')), isRival)
      )
        throw error;
      this.users.suspect();
      return this.devices.open(settings);
    }
  }

  private devicesFor(hops: readonly NextHop[]): DeviceSettings[] {
    return [
      ...hops.map(({ linkIndex, encapsulation: { tunnel } = {} }) =>
        tunnel ? orRefusal(() => this.planner.devicesOf(tunnel, linkIndex)) : [],
      ),
      ...this.users.decapsulated().map((prefix) => orRefusal(() => [unwrapperOf(prefix)])),
    ].flatMap((devices) => (typeof devices === 'string' ? [] : devices));
  }
}
