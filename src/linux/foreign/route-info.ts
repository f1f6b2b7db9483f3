import type { Address, Family } from '../../net/address.ts';
import { PrefixMap } from '../../net/prefix-map.ts';
import type { ForeignRoute } from '../../protocol/forwarding.ts';
import type { KernelLeg } from '../netlink/leg-messages.ts';
import { type KernelRoute, RTN } from '../netlink/route-messages.ts';

const RTPROT_RA = 9;

export const legKey = ({ linkIndex, gateway }: KernelLeg): string => `${linkIndex}/${gateway}`;

/**
 * All that routes share which differ only in their prefix, like the kernel's `fib_info`. What happens to a link, an
 * address or a nexthop happens to these, of which even a full table has few.
 */
export class RouteInfo {
  readonly prefixes = new PrefixMap<true>();
  /** The routes of every prefix that has no other. */
  readonly alone: readonly RouteInfo[] = [this];
  readonly protocol: number;
  readonly metric: number;
  readonly type: number;
  readonly nexthopId: number;
  /** Of an IPv4 route, which goes when the node loses that address. */
  readonly source: Address | undefined;
  /** Equal for what the kernel takes as the same route of a prefix. */
  readonly key: string;
  /** The kernel has dropped its routes, and said nothing. */
  isGone = false;
  /** Lookups pass over it to the next route of the prefix. */
  isSkipped = false;
  /** Absent unless packets that take it get somewhere, or are discarded on purpose. */
  route: ForeignRoute | undefined;

  constructor(
    readonly family: Family,
    { protocol, metric, type, nexthopId, source }: KernelRoute,
    /** A nexthop object's are looked up, as they change without a word of its routes. */
    public legs: readonly KernelLeg[],
  ) {
    this.protocol = protocol;
    this.metric = metric;
    this.type = type;
    this.nexthopId = nexthopId;
    this.source = family === 4 ? source : undefined;
    const way = nexthopId || legs.map((leg) => [leg.weight, legKey(leg), leg.isEncapsulated]).join();
    this.key = JSON.stringify([family, protocol, metric, type, this.source, way]);
  }

  /** Such IPv6 routes of one prefix and metric are one multipath route, whose legs come and go one by one. */
  get takesSiblings(): boolean {
    const isPlain = this.family === 6 && this.nexthopId === 0 && this.type === RTN.unicast;
    return isPlain && this.protocol !== RTPROT_RA && this.legs.every(({ gateway }) => gateway !== '');
  }

  isOnLink(linkIndex: number): boolean {
    return !this.isGone && this.legs.some((leg) => leg.linkIndex === linkIndex && leg.gateway === '');
  }
}
