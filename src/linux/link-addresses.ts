/** One link's addresses, and which of their subnets the kernel really delivers on it. */
import { addressFamily, isLinkLocal, isLoopback } from '../net/address.ts';
import { type Prefix, prefixOf } from '../net/prefix.ts';
import type { Link, LinkAddress } from '../protocol/host.ts';
import { IFA_F, type KernelAddress } from './netlink/link-messages.ts';

export type PublishedAddresses = Pick<Link, 'addresses' | 'duplicateAddresses'>;

/** A dump shows IPv6 addresses newest first, and events oldest first. This order outlasts a restart. */
const byAge = (a: KernelAddress, b: KernelAddress): number =>
  a.address.length - b.address.length || a.createdAt - b.createdAt || (a.address < b.address ? -1 : 1);

/** The link of a loopback reaches no further than the host. */
const staysLocal = ({ address, scope }: KernelAddress, onLoopback: boolean): boolean =>
  !isLoopback(address) && (scope === 'host' || (scope === 'link' && onLoopback));

export class LinkAddresses {
  private readonly all = new Map<string, KernelAddress>();
  /** The subnets that are connected only while the kernel has a route for them. */
  private readonly routedSubnets = new Set<Prefix>();
  /** Those whose route the kernel made by itself, and somebody has deleted. */
  private deleted = new Set<Prefix>();
  private latest: PublishedAddresses | undefined;

  constructor(private readonly hasRoute: (subnet: Prefix) => boolean) {}

  get(key: string): KernelAddress | undefined {
    return this.all.get(key);
  }

  set(address: KernelAddress): void {
    this.all.set(address.key, address);
    this.latest = undefined;
  }

  delete(key: string): void {
    this.all.delete(key);
    this.latest = undefined;
  }

  clear(): void {
    this.all.clear();
    this.latest = undefined;
  }

  /**
   * Looks again whether the kernel has the route of one subnet, or of each, and tells whether any is ours. A link
   * that is set down has no routes, and gets the kernel's own back with no delay worth telling of.
   */
  reviewRoutes(isEnabled: boolean, subnet?: Prefix): boolean {
    if (subnet !== undefined && !this.routedSubnets.has(subnet)) return false;
    for (const each of subnet === undefined ? this.routedSubnets : [subnet]) {
      if (isEnabled && !this.hasRoute(each)) this.deleted.add(each);
      else this.deleted.delete(each);
    }
    this.latest = undefined;
    return true;
  }

  published(onLoopback: boolean): PublishedAddresses {
    if (this.latest) return this.latest;
    const all = onLoopback ? [...this.all.values()].sort(byAge) : [...this.all.values()];
    this.routedSubnets.clear();
    const addresses = all
      .filter((each) => each.state === 'usable' && !staysLocal(each, onLoopback))
      .map((each): LinkAddress => ({
        address: each.address,
        prefixLength: each.prefixLength,
        subnet: this.subnetOf(each, onLoopback),
      }));
    this.deleted = new Set([...this.deleted].filter((subnet) => this.routedSubnets.has(subnet)));
    const duplicates = all.filter(({ state }) => state === 'duplicate').map(({ address }) => address);
    return (this.latest = { addresses, duplicateAddresses: duplicates.length > 0 ? duplicates : undefined });
  }

  private subnetOf(
    { address, peer, prefixLength, flags }: KernelAddress,
    onLoopback: boolean,
  ): Prefix | undefined {
    // For an IPv6 peer outside of the address's own subnet, the kernel routes only the peer itself.
    const isApart =
      addressFamily(address) === 6 && prefixOf(peer, prefixLength) !== prefixOf(address, prefixLength);
    const subnet = isApart ? prefixOf(peer) : prefixOf(peer, prefixLength);
    const bringsRoute = (flags & IFA_F.noPrefixRoute) === 0;
    if (onLoopback) return bringsRoute ? subnet : prefixOf(address);
    if (subnet === prefixOf(address) || isLinkLocal(address)) return subnet;
    this.routedSubnets.add(subnet);
    // NetworkManager sets `noprefixroute`, and then adds the route itself.
    return (bringsRoute ? !this.deleted.has(subnet) : this.hasRoute(subnet)) ? subnet : undefined;
  }
}
