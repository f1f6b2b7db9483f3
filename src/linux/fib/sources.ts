/** The address that this node's own packets leave from, when they take one of our routes. */
import { type Address, addressFamily, FAMILIES, type Family, formatAddress } from '../../net/address.ts';
import type { FabricSources, NextHopSet } from '../../protocol/forwarding.ts';
import type { Links } from '../../protocol/host.ts';
import type { Finding } from '../../protocol/monitoring.ts';
import { sameValue } from '../../protocol/same-value.ts';

type ByFamily = Partial<Record<Family, Address>>;

export type RouteSources = Pick<PreferredSources, 'sourceFor'>;

export class PreferredSources {
  private fabric: FabricSources = { links: new Set(), addresses: {} };
  /** Those that the node has. The kernel would refuse a route with any other. */
  private usable: { configured: ByFamily; fabric: ByFamily } = { configured: {}, fabric: {} };

  constructor(
    private readonly links: Links,
    private configured: readonly Address[],
    /** Routes may have the wrong source. Those with the one that was lost may be gone. */
    private readonly changed: (lost?: Address) => void,
  ) {
    this.usable = this.findUsable();
    links.watch((before, after) => {
      if (before?.addresses !== after?.addresses || before?.enabled !== after?.enabled) this.review();
    });
  }

  /** For each family, that of the routes into the fabric. */
  inUse(): Address[] {
    return FAMILIES.flatMap((family) => this.usable.configured[family] ?? this.usable.fabric[family] ?? []);
  }

  sourceFor(family: Family, { hops }: NextHopSet): Address | undefined {
    const { configured, fabric } = this.usable;
    if (hops.length === 0) return undefined;
    if (configured[family] || !fabric[family]) return configured[family];
    return hops.some(({ linkIndex }) => this.fabric.links.has(linkIndex)) ? fabric[family] : undefined;
  }

  /**
   * For the tables beside the main one. Linux takes an IPv6 source from whichever route first used the nexthop
   * object, so one route without it would take it from all the others.
   */
  get ipv6Only(): RouteSources {
    return { sourceFor: (family, set) => (family === 6 ? this.sourceFor(family, set) : undefined) };
  }

  configure(addresses: readonly Address[]): void {
    this.configured = addresses;
    this.review();
  }

  setFabric(fabric: FabricSources): void {
    const sameLinks = sameValue([...fabric.links], [...this.fabric.links]);
    this.fabric = fabric;
    if (!this.review() && !sameLinks && Object.values(this.usable.fabric).some(Boolean)) this.changed();
  }

  /** With an address, the kernel silently drops the IPv4 routes that name it, and takes it out of the IPv6 ones. */
  addressRemoved(address: Address): void {
    const { configured, fabric } = this.usable;
    const family = addressFamily(address);
    if (configured[family] === address || fabric[family] === address) this.changed(address);
  }

  findings(): Finding[] {
    return this.configured
      .filter((address) => this.usable.configured[addressFamily(address)] !== address)
      .map((address) => ({
        check: 'source-missing',
        problem: `the preferred-source ${formatAddress(address)} is not used, as no link that is enabled has it as a usable address`,
        cure: 'Add it to the loopback, or correct riftd:kernel/preferred-source.',
      }));
  }

  /** Tells whether anything changed. */
  private review(): boolean {
    const before = this.usable;
    this.usable = this.findUsable();
    if (sameValue(before, this.usable)) return false;
    this.changed();
    return true;
  }

  private findUsable(): PreferredSources['usable'] {
    const isOwn = (wanted: Address | undefined): wanted is Address =>
      [...this.links.all()].some(
        ({ enabled, addresses }) => enabled && addresses.some(({ address }) => address === wanted),
      );
    const byFamily = (addresses: readonly (Address | undefined)[]): ByFamily =>
      Object.fromEntries(addresses.filter(isOwn).map((address) => [addressFamily(address), address]));
    return { configured: byFamily(this.configured), fabric: byFamily(Object.values(this.fabric.addresses)) };
  }
}
