import { formatAddress } from '../net/address.ts';
import type { Link, LinkListener, Links, Logger } from '../protocol/host.ts';
import { addon } from './addon.ts';
import type { NetlinkChannel } from './netlink/channel.ts';
import type { MessageReader } from './netlink/codec.ts';
import {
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

interface Facts {
  readonly link: KernelLink;
  readonly speed: number | undefined;
  readonly addresses: Map<string, KernelAddress>;
}

function snapshot({ link, speed, addresses }: Facts): Link {
  const { index, name, loopback, enabled, up, mtu } = link;
  const usable = [...addresses.values()]
    .filter(({ state }) => state === 'usable')
    .map(({ address, prefixLength }) => ({ address, prefixLength }));
  return { index, name, loopback, enabled, up, mtu, speed, addresses: usable };
}

/** The kernel's links and addresses: one dump, and then its events. */
export class KernelLinks implements Links {
  private readonly facts = new Map<number, Facts>();
  private readonly published = new Map<number, Link>();
  private readonly listeners = new Set<LinkListener>();
  private readonly subscription: Subscription;

  /** `eventsLost` is for those who must know of a flap that the dump cannot show. */
  constructor(
    private readonly channel: NetlinkChannel,
    private readonly log: Logger,
    eventsLost: () => void,
  ) {
    this.subscription = new Subscription({
      groups: LINK_GROUPS,
      urgent: true,
      event: (message) => this.handle(message),
      overflow: () => {
        log.warn({}, 'link events came faster than they could be read, so all links are read again');
        this.readAll();
        eventsLost();
      },
    });
    this.readAll();
  }

  all(): Iterable<Link> {
    return this.published.values();
  }

  byIndex(index: number): Link | undefined {
    return this.published.get(index);
  }

  watch(listener: LinkListener): () => void {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  }

  close(): void {
    this.subscription.close();
  }

  private readAll(): void {
    this.facts.clear();
    for (const link of this.channel.list(requestLinks, decodeLink)) this.setLink(link);
    for (const address of this.channel.list(requestAddresses, decodeAddress)) this.setAddress(address);
    // Departures come first, as a new link may have taken an old one's name.
    for (const [index, { name }] of this.published) {
      if (this.facts.get(index)?.link.name !== name) this.announce(index, undefined);
    }
    for (const index of this.facts.keys()) this.publish(index);
  }

  private handle(message: MessageReader): void {
    const { type } = message;
    if (type === RTM_NEWLINK || type === RTM_DELLINK) {
      const link = decodeLink(message);
      if (!link) return;
      if (type === RTM_NEWLINK) this.setLink(link);
      else this.facts.delete(link.index);
      this.publish(link.index);
    } else if (type === RTM_NEWADDR || type === RTM_DELADDR) {
      const address = decodeAddress(message);
      if (!address) return;
      this.setAddress(address);
      if (type === RTM_DELADDR) this.facts.get(address.linkIndex)?.addresses.delete(address.key);
      this.publish(address.linkIndex);
    }
  }

  private setLink(link: KernelLink): void {
    // Asking the driver waits for the kernel's lock, which is no thing to do when a link has just failed.
    const megabits = link.up ? addon().linkSpeed(this.channel.fd, link.index) : 0;
    const addresses = this.facts.get(link.index)?.addresses ?? new Map();
    this.facts.set(link.index, { link, speed: megabits > 0 ? megabits : undefined, addresses });
  }

  private setAddress(address: KernelAddress): void {
    const facts = this.facts.get(address.linkIndex);
    if (!facts) return;
    if (address.state === 'duplicate' && facts.addresses.get(address.key)?.state !== 'duplicate') {
      const fields = { interface: facts.link.name, address: formatAddress(address.address) };
      this.log.warn(fields, 'an address cannot be used, because another node on the link has it');
    }
    facts.addresses.set(address.key, address);
  }

  private publish(index: number): void {
    const facts = this.facts.get(index);
    const [before, after] = [this.published.get(index), facts && snapshot(facts)];
    if (before?.up === after?.up && JSON.stringify(before) === JSON.stringify(after)) return;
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
