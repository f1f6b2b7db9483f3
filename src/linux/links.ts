import { type Address, formatAddress } from '../net/address.ts';
import type { Prefix } from '../net/prefix.ts';
import type { Clock, Link, LinkListener, Links, Logger, Timer } from '../protocol/host.ts';
import { sameValue } from '../protocol/same-value.ts';
import { addon } from './addon.ts';
import { isDeviceGroup } from './device-group.ts';
import { LinkAddresses } from './link-addresses.ts';
import type { NetlinkChannel } from './netlink/channel.ts';
import type { MessageReader } from './netlink/codec.ts';
import {
  ARPHRD_ETHER,
  decodeAddress,
  decodeLink,
  type KernelAddress,
  type KernelLink,
  LINK_GROUPS,
  requestAddresses,
  requestLinks,
  RTM_DELADDR,
  RTM_DELLINK,
  RTM_NEWADDR,
  RTM_NEWLINK,
} from './netlink/link-messages.ts';
import { Subscription } from './netlink/subscription.ts';
import { decodeNetconf, NETCONF_GROUPS, RTM_NEWNETCONF, unforwardedFrom } from './unforwarded.ts';

/** What only the kernel's events can tell of a link, with its last description. Times are since 1970. */
export interface LinkHistory {
  readonly link: KernelLink;
  readonly firstSeenAt: number;
  /** When its operational state last changed, if that was in our time. */
  readonly changedAt: number | undefined;
}

interface Facts extends LinkHistory {
  speed: number | undefined;
  unforwarded: Link['unforwarded'];
  readonly addresses: LinkAddresses;
}

/** What links and routes have to tell each other. */
export interface RouteTables {
  /** A dump cannot show a flap, which may have taken routes away. */
  eventsLost(): void;
  /** It may be back by the end of the batch, and the published links then show nothing. */
  addressRemoved(linkIndex: number, address: Address): void;
  isOnLink(linkIndex: number, subnet: Prefix): boolean;
}

/**
 * When the speed of a link that is built on others is read, after news of one of those. The first waits out the
 * failover. A bond may take longer to use a member, and does not say when it does.
 */
const SPEED_READINGS_MS = [100, 2500];
const BUILT_ON_OTHERS: readonly (string | undefined)[] = [
  'bond',
  'team',
  'bridge',
  'vlan',
  'macvlan',
  'ipvlan',
];

function snapshot({ link, speed, unforwarded, addresses }: Facts): Link {
  const { index, name, altNames, enabled, up, mtu } = link;
  const loopback = link.loopback || link.vrf === index;
  const mac = link.hardwareType === ARPHRD_ETHER ? link.hardwareAddress : undefined;
  return {
    index,
    name,
    altNames,
    loopback,
    enabled,
    up,
    mtu,
    mac,
    speed,
    unforwarded,
    ...addresses.published(loopback),
  };
}

const PROPERTIES = [
  'up',
  'enabled',
  'name',
  'altNames',
  'mtu',
  'mac',
  'speed',
  'unforwarded',
  'addresses',
  'duplicateAddresses',
] as const;

function sameLink(a: Link, b: Link): boolean {
  return PROPERTIES.every((property) => a[property] === b[property] || sameValue(a[property], b[property]));
}

/**
 * The kernel's links and addresses: one dump, and then its events. Each change of a link is published at
 * once. Changes of addresses wait for the end of their batch, as publishing takes a pass over all of them.
 */
export class KernelLinks implements Links {
  /** Those of VRFs that have gone stay here, as routes may be left in them. */
  readonly vrfTables = new Set<number>();
  private readonly facts = new Map<number, Facts>();
  private readonly published = new Map<number, Link>();
  private readonly readdressed = new Set<number>();
  private readonly listeners = new Set<LinkListener>();
  private readonly subscription: Subscription;
  private readonly speedReadings: readonly Timer[];
  private starting = true;

  constructor(
    private readonly channel: NetlinkChannel,
    clock: Clock,
    private readonly log: Logger,
    private readonly routes: RouteTables,
  ) {
    this.speedReadings = SPEED_READINGS_MS.map(() => clock.timer(() => this.readSpeeds()));
    this.subscription = new Subscription({
      groups: [...LINK_GROUPS, ...NETCONF_GROUPS],
      urgent: true,
      event: (message) => this.handle(message),
      batchEnded: () => this.readdressed.forEach((index) => this.publish(index)),
      overflow: () => {
        log.warn({}, 'link events came faster than they could be read, so all links are read again');
        this.readAll();
        routes.eventsLost();
      },
    });
    this.readAll();
    this.starting = false;
  }

  all(): Iterable<Link> {
    return this.published.values();
  }

  byIndex(index: number): Link | undefined {
    return this.published.get(index);
  }

  histories(): Iterable<LinkHistory> {
    return this.facts.values();
  }

  describe(index: number): KernelLink | undefined {
    return this.facts.get(index)?.link;
  }

  /** Unlike `byIndex`, it knows a link that is between its old name and its new. */
  exists(index: number): boolean {
    return this.facts.has(index);
  }

  watch(listener: LinkListener): () => void {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  }

  /** The kernel has gained or lost the route of one subnet on a link, or perhaps of any. */
  routesChanged(index: number, subnet?: Prefix): void {
    const facts = this.facts.get(index);
    if (facts?.addresses.reviewRoutes(facts.link.enabled, subnet)) this.publish(index);
  }

  close(): void {
    this.subscription.close();
  }

  private readAll(): void {
    const links = this.channel.list(requestLinks, decodeLink);
    const present = new Set(links.map(({ index }) => index));
    const moved = new Set(
      links.filter(({ index, vrf }) => this.describe(index)?.vrf !== vrf).map(({ index }) => index),
    );
    for (const [index, { addresses }] of this.facts) {
      addresses.clear();
      if (!present.has(index)) this.facts.delete(index);
    }
    for (const link of links) this.setLink(link, true);
    for (const address of this.channel.list(requestAddresses, decodeAddress)) this.setAddress(address);
    // Departures come first, as a new link may have taken an old one's name.
    for (const [index, { name }] of this.published) {
      if (this.facts.get(index)?.link.name !== name || moved.has(index)) this.announce(index, undefined);
    }
    for (const index of this.facts.keys()) this.publish(index);
  }

  private handle(message: MessageReader): void {
    const { type } = message;
    if (type === RTM_NEWLINK || type === RTM_DELLINK) {
      const link = decodeLink(message);
      if (!link) return;
      if (link.master !== link.vrf || this.describe(link.index)?.master) this.suspectSpeeds();
      // A link that changes its VRF leaves one riftd's world, and enters another's.
      if (this.published.has(link.index) && this.describe(link.index)?.vrf !== link.vrf)
        this.announce(link.index, undefined);
      if (type === RTM_NEWLINK) this.setLink(link);
      else this.facts.delete(link.index);
      this.publish(link.index);
    } else if (type === RTM_NEWADDR || type === RTM_DELADDR) {
      const address = decodeAddress(message);
      if (!address) return;
      this.setAddress(address);
      if (type === RTM_DELADDR) this.removeAddress(address);
      this.readdressed.add(address.linkIndex);
    } else if (type === RTM_NEWNETCONF) {
      const index = decodeNetconf(message) ?? 0;
      for (const facts of index === -1 ? this.facts.values() : [this.facts.get(index) ?? []].flat()) {
        facts.unforwarded = unforwardedFrom(facts.link.name);
        this.readdressed.add(facts.link.index);
      }
    }
  }

  private setLink(link: KernelLink, mayHaveMissedEvents: boolean = false): void {
    if (link.vrfTable !== undefined) this.vrfTables.add(link.vrfTable);
    const known = this.facts.get(link.index);
    const {
      addresses = new LinkAddresses((subnet) => this.routes.isOnLink(link.index, subnet)),
      firstSeenAt = Date.now(),
    } = known ?? {};
    const steady = known
      ? known.link.operState === link.operState && known.link.up === link.up
      : this.starting;
    const changedAt = steady ? known?.changedAt : Date.now();
    const isKnown = known?.link.name === link.name && !mayHaveMissedEvents;
    const unforwarded = isKnown ? known.unforwarded : unforwardedFrom(link.name);
    this.facts.set(link.index, {
      link,
      firstSeenAt,
      changedAt,
      speed: this.speedOf(link),
      unforwarded,
      addresses,
    });
  }

  private speedOf({ up, index }: KernelLink): number | undefined {
    // Asking the driver waits for the kernel's lock, which is no thing to do when a link has just failed.
    const megabits = up ? addon().linkSpeed(this.channel.fd, index) : 0;
    return megabits > 0 ? megabits : undefined;
  }

  private suspectSpeeds(): void {
    for (const [at, timer] of this.speedReadings.entries()) timer.start(SPEED_READINGS_MS[at]!);
  }

  private readSpeeds(): void {
    for (const facts of this.facts.values()) {
      if (!BUILT_ON_OTHERS.includes(facts.link.kind)) continue;
      facts.speed = this.speedOf(facts.link);
      this.publish(facts.link.index);
    }
  }

  private setAddress(address: KernelAddress): void {
    const facts = this.facts.get(address.linkIndex);
    if (!facts) return;
    if (address.state === 'duplicate' && facts.addresses.get(address.key)?.state !== 'duplicate') {
      const fields = { interface: facts.link.name, address: formatAddress(address.address) };
      this.log.warn(fields, 'an address cannot be used, because another node on the link has it');
    }
    facts.addresses.set(address);
  }

  private removeAddress({ linkIndex, key, address }: KernelAddress): void {
    this.facts.get(linkIndex)?.addresses.delete(key);
    this.routes.addressRemoved(linkIndex, address);
  }

  private publish(index: number): void {
    this.readdressed.delete(index);
    const facts = this.facts.get(index);
    // Our tunnel devices are next hops, and no links to speak on or to advertise.
    const after = facts && !isDeviceGroup(facts.link.group) ? snapshot(facts) : undefined;
    const before = this.published.get(index);
    if (before && after ? sameLink(before, after) : before === after) return;
    if (before && after && before.name !== after.name) this.announce(index, undefined);
    this.announce(index, after);
  }

  private announce(index: number, after: Link | undefined): void {
    const before = this.published.get(index);
    if (after) this.published.set(index, after);
    else this.published.delete(index);
    for (const listener of [...this.listeners]) if (this.listeners.has(listener)) listener(before, after);
  }
}
