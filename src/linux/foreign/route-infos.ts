/**
 * What becomes of other programs' routes when a link, an address or a nexthop changes. The kernel drops IPv4 routes
 * without a word, and IPv6 routes too if told to, so its rules are followed here: reading a full table again after
 * each such event would take seconds. The events come on the socket of the routes' own, and so in their order.
 */
import { type Address, type Family, UNSPECIFIED } from '../../net/address.ts';
import { prefixFamily } from '../../net/prefix.ts';
import { type ForeignRoute, nextHopSet, specialSet } from '../../protocol/forwarding.ts';
import { sameValue } from '../../protocol/same-value.ts';
import { skipsDeadLink } from '../linkdown.ts';
import type { NetlinkChannel } from '../netlink/channel.ts';
import type { MessageReader } from '../netlink/codec.ts';
import type { KernelLeg } from '../netlink/leg-messages.ts';
import {
  decodeAddress,
  decodeLink,
  type KernelAddress,
  type KernelLink,
  requestAddresses,
  requestLinks,
  RTM_DELADDR,
  RTM_DELLINK,
  RTM_NEWADDR,
  RTM_NEWLINK,
} from '../netlink/link-messages.ts';
import {
  decodeMembers,
  decodeNexthop,
  encodeMembers,
  type KernelNexthop,
  requestNexthops,
  RTM_DELNEXTHOP,
  RTM_NEWNEXTHOP,
} from '../netlink/nexthop-messages.ts';
import { type KernelRoute, RTN, RTPROT_KERNEL, specialOf } from '../netlink/route-messages.ts';
import { RouteInfo } from './route-info.ts';

const HEAVIEST = 255;

const onLink = (index: number): string => `link ${index}`;
const onNexthop = (id: number): string => `nexthop ${id}`;
const onAddress = (address: Address): string => `address ${address}`;

export class RouteInfos {
  /** Those that new routes join. */
  private readonly byKey = new Map<string, RouteInfo>();
  /** Every one, with what it depends on. */
  private readonly dependencies = new Map<RouteInfo, readonly string[]>();
  private readonly dependents = new Map<string, Set<RouteInfo>>();
  private readonly links = new Map<number, KernelLink>();
  /** By link index, and then by key. */
  private readonly ipv4Addresses = new Map<number, Map<string, Address>>();
  private readonly nexthops = new Map<number, KernelNexthop>();

  constructor(
    private readonly channel: NetlinkChannel,
    private readonly ourMetric: () => number,
    /** Its routes are gone, or lead elsewhere. */
    private readonly changed: (info: RouteInfo) => void,
  ) {}

  /** Reads what routes depend on. New routes join none of the infos from before, which it gives. */
  beginReading(): Set<RouteInfo> {
    const { channel, links, ipv4Addresses, nexthops, byKey } = this;
    for (const known of [links, ipv4Addresses, nexthops, byKey]) known.clear();
    for (const link of channel.list(requestLinks, decodeLink)) links.set(link.index, link);
    for (const address of channel.list(requestAddresses, decodeAddress)) this.addAddress(address);
    for (const nexthop of channel.list(requestNexthops, decodeNexthop)) nexthops.set(nexthop.id, nexthop);
    return new Set(this.dependencies.keys());
  }

  /** The one that a route shares with its like. It must be released if no prefix takes it. */
  of(route: KernelRoute, legs: readonly KernelLeg[]): RouteInfo {
    const info = new RouteInfo(prefixFamily(route.prefix), route, legs);
    const known = this.byKey.get(info.key);
    if (known) return known;
    this.byKey.set(info.key, info);
    // Where lookups skip a link without carrier, the kernel shows its legs as dead, and they are not.
    info.legs = legs.map((leg) =>
      leg.linkDown && this.links.get(leg.linkIndex)?.enabled ? { ...leg, linkDown: false, dead: false } : leg,
    );
    const needs = info.nexthopId ? [onNexthop(info.nexthopId)] : legs.map((leg) => onLink(leg.linkIndex));
    if (info.source) needs.push(onAddress(info.source));
    this.dependencies.set(info, needs);
    for (const need of needs) this.dependents.set(need, (this.dependents.get(need) ?? new Set()).add(info));
    this.evaluate(info);
    return info;
  }

  takesRoutes(info: RouteInfo): boolean {
    return this.byKey.get(info.key) === info;
  }

  release(info: RouteInfo): void {
    if (info.prefixes.size === 0) this.forget(info);
  }

  drop(info: RouteInfo): void {
    if (info.isGone) return;
    info.isGone = true;
    this.forget(info);
    this.changed(info);
  }

  /** Takes any event, and acts on those of links, addresses and nexthops. */
  handle(message: MessageReader): void {
    const { type } = message;
    if (type === RTM_NEWLINK || type === RTM_DELLINK) {
      const link = decodeLink(message);
      if (link && type === RTM_NEWLINK) this.setLink(link);
      else if (link) this.deleteLink(link.index);
    } else if (type === RTM_NEWADDR || type === RTM_DELADDR) {
      const address = decodeAddress(message);
      if (address && type === RTM_NEWADDR) this.addAddress(address);
      else if (address) this.deleteAddress(address);
    } else if (type === RTM_NEWNEXTHOP || type === RTM_DELNEXTHOP) {
      const nexthop = decodeNexthop(message);
      if (nexthop && type === RTM_NEWNEXTHOP) this.setNexthop(nexthop);
      else if (nexthop) this.deleteNexthops(new Set([nexthop.id]));
    }
  }

  private forget(info: RouteInfo): void {
    if (this.takesRoutes(info)) this.byKey.delete(info.key);
    for (const need of this.dependencies.get(info) ?? []) {
      const others = this.dependents.get(need);
      if (others?.delete(info) && others.size === 0) this.dependents.delete(need);
    }
    this.dependencies.delete(info);
  }

  private dependingOn(need: string): RouteInfo[] {
    return [...(this.dependents.get(need) ?? [])];
  }

  /**
   * A loss counts even if it is known: `beginReading` may have seen it, while the events of the routes that it took
   * were still waiting.
   */
  private setLink(link: KernelLink): void {
    const before = this.links.get(link.index);
    this.links.set(link.index, link);
    // IPv4 legs return when their link is set up, and IPv6 legs only once it has carrier.
    if (!link.enabled) this.markLegs(link.index, true);
    else if (!before?.enabled) this.markLegs(link.index, false, 4);
    if (before?.carrier && link.carrier) return;
    if (link.carrier) this.markLegs(link.index, false, 6);
    for (const info of this.dependingOn(onLink(link.index))) this.review(info);
    if (!link.carrier) this.deleteNexthopsOn(link.index);
  }

  /** An IPv4 route goes with any of its links, and an IPv6 route only loses that leg. */
  private deleteLink(index: number): void {
    this.links.delete(index);
    this.ipv4Addresses.delete(index);
    this.deleteNexthopsOn(index);
    for (const info of this.dependingOn(onLink(index))) {
      info.legs = info.legs.filter(({ linkIndex }) => linkIndex !== index);
      if (this.takesRoutes(info)) this.byKey.delete(info.key);
      if (info.family === 4 || info.legs.length === 0) this.drop(info);
      else this.review(info);
    }
  }

  private addAddress({ linkIndex, key, address }: KernelAddress): void {
    if (address.length !== 4) return;
    const addresses = this.ipv4Addresses.get(linkIndex) ?? new Map<string, Address>();
    this.ipv4Addresses.set(linkIndex, addresses.set(key, address));
    if (this.links.get(linkIndex)?.enabled) this.markLegs(linkIndex, false, 4);
  }

  private deleteAddress({ linkIndex, key, address }: KernelAddress): void {
    if (address.length !== 4) return;
    const addresses = this.ipv4Addresses.get(linkIndex);
    addresses?.delete(key);
    if (!addresses?.size) this.markLegs(linkIndex, true, 4);
    const sourced = this.dependingOn(onAddress(address));
    if (sourced.length === 0) return;
    const vrfOf = (index: number): number | undefined => this.links.get(index)?.vrf;
    const isStillOwn = [...this.ipv4Addresses].some(
      ([index, others]) => vrfOf(index) === vrfOf(linkIndex) && [...others.values()].includes(address),
    );
    if (!isStillOwn) for (const info of sourced) this.drop(info);
  }

  /** A route lives on with some dead legs, which return with their link, but not with all. */
  private markLegs(index: number, dead: boolean, family?: Family): void {
    for (const info of this.dependingOn(onLink(index))) {
      if (family !== undefined && info.family !== family) continue;
      info.legs = info.legs.map((leg) => (leg.linkIndex === index ? { ...leg, linkDown: false, dead } : leg));
      if (info.legs.every((leg) => leg.dead)) this.drop(info);
      else this.review(info);
    }
  }

  private setNexthop(nexthop: KernelNexthop): void {
    const isNew = !this.nexthops.has(nexthop.id);
    this.nexthops.set(nexthop.id, nexthop);
    const groups = isNew ? [] : this.groupsWith(new Set([nexthop.id]));
    for (const { id } of [nexthop, ...groups])
      for (const info of this.dependingOn(onNexthop(id))) this.review(info);
  }

  private deleteNexthopsOn(index: number): void {
    const doomed = [...this.nexthops.values()].filter(({ linkIndex }) => linkIndex === index);
    if (doomed.length > 0) this.deleteNexthops(new Set(doomed.map(({ id }) => id)));
  }

  /** Their routes go with them, and so do the groups that have no other member. */
  private deleteNexthops(ids: Set<number>): void {
    const areGroups = [...ids].every((id) => this.nexthops.get(id)?.members !== '');
    for (const group of areGroups ? [] : this.groupsWith(ids)) {
      group.members = encodeMembers(decodeMembers(group.members).filter(({ id }) => !ids.has(id)));
      if (group.members === '') ids.add(group.id);
      else for (const info of this.dependingOn(onNexthop(group.id))) this.review(info);
    }
    for (const id of ids) {
      this.nexthops.delete(id);
      for (const info of this.dependingOn(onNexthop(id))) this.drop(info);
    }
  }

  private groupsWith(ids: ReadonlySet<number>): KernelNexthop[] {
    return [...this.nexthops.values()].filter(({ members }) =>
      decodeMembers(members).some(({ id }) => ids.has(id)),
    );
  }

  private review(info: RouteInfo): void {
    const { route, isSkipped } = info;
    this.evaluate(info);
    if (isSkipped === info.isSkipped && sameValue(route, info.route)) info.route = route;
    else this.changed(info);
  }

  private evaluate(info: RouteInfo): void {
    const { family, type, protocol } = info;
    const legs = this.legsOf(info).filter(({ dead }) => !dead);
    const live = legs.filter(({ linkIndex }) => this.links.get(linkIndex)?.carrier !== false);
    const isSkipped = ({ linkIndex }: KernelLeg): boolean =>
      skipsDeadLink(family, this.links.get(linkIndex)?.name ?? '');
    info.isSkipped = type === RTN.unicast && live.length === 0 && legs.every(isSkipped);
    info.route = undefined;
    const special = specialOf(type);
    const leadsSomewhere = type === RTN.unicast ? live.length > 0 : Object.values<number>(RTN).includes(type);
    if (protocol === RTPROT_KERNEL || !leadsSomewhere) return;
    const hops = live.map(({ linkIndex, gateway, weight }) => ({
      linkIndex,
      gateway: (gateway as Address) || UNSPECIFIED[family],
      weight: Math.min(weight, HEAVIEST),
    }));
    info.route = {
      protocol,
      nextHops: special ? specialSet(special) : nextHopSet(hops),
      isEncapsulated: live.some(({ isEncapsulated }) => isEncapsulated),
      beatsOurs: info.metric <= this.ourMetric(),
    } satisfies ForeignRoute;
  }

  private legsOf({ nexthopId, legs }: RouteInfo): readonly KernelLeg[] {
    const nexthop = this.nexthops.get(nexthopId);
    if (!nexthop) return legs;
    const members = nexthop.members ? decodeMembers(nexthop.members) : [{ id: nexthopId, weight: 1 }];
    return members.flatMap(({ id, weight }) => {
      const member = this.nexthops.get(id);
      return member ? { ...member, weight } : [];
    });
  }
}
