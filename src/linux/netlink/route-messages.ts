/** IP routes: `rtmsg` of rtnetlink(7). */
import { type Address, addressSize, type Family } from '../../net/address.ts';
import { DEFAULT_PREFIX, type Prefix, prefixFamily, prefixLength, readPrefix } from '../../net/prefix.ts';
import type { SpecialNextHop } from '../../protocol/forwarding.ts';
import {
  ADDRESS_FAMILY,
  familyOf,
  type MessageReader,
  type MessageWriter,
  MODE_FLAGS,
  NLM_F_DUMP,
  type WriteMode,
} from './codec.ts';
import { decodeLegs, type Leg, writeLegs } from './leg-messages.ts';

export const RTM_NEWROUTE = 24;
export const RTM_DELROUTE = 25;
export const RTM_GETROUTE = 26;

/** RTNLGRP_IPV4_ROUTE and RTNLGRP_IPV6_ROUTE. */
export const ROUTE_GROUPS = [7, 11];

export const RTPROT_KERNEL = 2;
export const RTN = { unicast: 1, blackhole: 6, unreachable: 7, prohibit: 8 } as const;

const RTN_LOCAL = 2;
const RTN_THROW = 9;

export function routeTypeOf(special: SpecialNextHop | undefined): number {
  if (special === 'throw') return RTN_THROW;
  return special === 'receive' || special === 'decapsulate' ? RTN_LOCAL : RTN[special ?? 'unicast'];
}

export function specialOf(type: number): SpecialNextHop | undefined {
  const specials = ['blackhole', 'unreachable', 'prohibit', 'throw', 'receive'] as const;
  return specials.find((special) => routeTypeOf(special) === type);
}

export const RTMSG = {
  family: 0,
  length: 1,
  sourceLength: 2,
  tos: 3,
  table: 4,
  protocol: 5,
  scope: 6,
  type: 7,
  flags: 8,
  size: 12,
} as const;
export const RTA = {
  destination: 1,
  link: 4,
  gateway: 5,
  priority: 6,
  preferredSource: 7,
  multipath: 9,
  table: 15,
  via: 18,
  newDestination: 19,
  nexthopId: 30,
} as const;
const LARGEST_SHORT_TABLE = 255;
export const LOOPBACK_INDEX = 1;
const RT_SCOPE_HOST = 254;
const RT_SCOPE_NOWHERE = 255;
const RTM_F = { cloned: 0x200, lookupTable: 0x1000, fibMatch: 0x2000 } as const;

/** Whose routes, and where. */
export interface RouteHome {
  readonly table: number;
  readonly protocol: number;
  /** In a VRF, its device. */
  readonly loopbackIndex?: number;
}

export interface KernelRoute extends RouteHome {
  readonly prefix: Prefix;
  readonly metric: number;
  readonly type: number;
  /** 0 if it uses no nexthop object. */
  readonly nexthopId: number;
  /** Its preferred source. */
  readonly source: Address | undefined;
  /** It names one link, and no gateway. */
  readonly isOnLink: boolean;
}

export interface OwnRoute extends KernelRoute {
  /** As `decodeLegs` gives them, and empty for a route that is special or uses a nexthop object. */
  readonly legs: string;
}

/** A number is a nexthop object's ID. */
export type RouteTarget = number | SpecialNextHop | readonly Leg[];

export function beginRouteMessage(
  writer: MessageWriter,
  type: number,
  flags: number,
  family: number,
  length: number,
): MessageWriter {
  return writer.begin(type, flags, RTMSG.size).fixed8(RTMSG.family, family).fixed8(RTMSG.length, length);
}

function beginRoute(
  writer: MessageWriter,
  type: number,
  flags: number,
  prefix: Prefix,
  { table, protocol }: RouteHome,
): MessageWriter {
  beginRouteMessage(writer, type, flags, ADDRESS_FAMILY[prefixFamily(prefix)], prefixLength(prefix))
    .fixed8(RTMSG.protocol, protocol)
    .attributeBytes(RTA.destination, prefix, prefix.length - 1);
  return table > LARGEST_SHORT_TABLE
    ? writer.attribute32(RTA.table, table)
    : writer.fixed8(RTMSG.table, table);
}

export function writeRoute(
  writer: MessageWriter,
  mode: WriteMode,
  prefix: Prefix,
  home: RouteHome,
  metric: number,
  target: RouteTarget,
  source?: Address,
): void {
  beginRoute(writer, RTM_NEWROUTE, MODE_FLAGS[mode], prefix, home)
    .fixed8(RTMSG.type, typeof target === 'string' ? routeTypeOf(target) : RTN.unicast)
    .attribute32(RTA.priority, metric);
  if (source) writer.attributeBytes(RTA.preferredSource, source);
  if (typeof target === 'number') writer.attribute32(RTA.nexthopId, target);
  else if (typeof target !== 'string') writeLegs(writer, target, prefixFamily(prefix));
  else if (routeTypeOf(target) === RTN_LOCAL)
    writer.fixed8(RTMSG.scope, RT_SCOPE_HOST).attribute32(RTA.link, home.loopbackIndex ?? LOOPBACK_INDEX);
}

/**
 * The kernel matches the protocol, so this cannot hit another owner's route. But it joins IPv6 routes of one metric
 * into a multipath route whoever owns them, which goes as a whole unless `legs` are named.
 */
export function deleteRoute(
  writer: MessageWriter,
  prefix: Prefix,
  home: RouteHome,
  metric: number,
  legs?: readonly Leg[],
): void {
  beginRoute(writer, RTM_DELROUTE, 0, prefix, home)
    .fixed8(RTMSG.scope, RT_SCOPE_NOWHERE)
    .attribute32(RTA.priority, metric);
  if (legs) writeLegs(writer, legs, prefixFamily(prefix));
}

/** With `protocol` 0, those of every owner. */
export function requestRoutes(writer: MessageWriter, family: Family, protocol: number): void {
  writer
    .begin(RTM_GETROUTE, NLM_F_DUMP, RTMSG.size)
    .fixed8(RTMSG.family, ADDRESS_FAMILY[family])
    .fixed8(RTMSG.protocol, protocol);
}

/** Asks which address the kernel would send from, to a host. */
export function requestSource(writer: MessageWriter, host: Prefix): void {
  beginRoute(writer, RTM_GETROUTE, 0, host, { table: 0, protocol: 0 });
}

/** Asks where a packet from this node to a host would go: by which route, or else only over which hop. */
export function requestLookup(writer: MessageWriter, host: Prefix, vrf: number, wholeRoute: boolean): void {
  requestSource(writer, host);
  // IPv6 always tells the table, and refuses the flag.
  const table = prefixFamily(host) === 4 ? RTM_F.lookupTable : 0;
  writer.fixed32(RTMSG.flags, table | (wholeRoute ? RTM_F.fibMatch : 0));
  if (vrf !== 0) writer.attribute32(RTA.link, vrf);
}

export function decodeSource(message: MessageReader): Address | undefined {
  if (!message.skipFixed(RTMSG.size)) return undefined;
  for (let type; (type = message.nextAttribute()) >= 0;) {
    if (type === RTA.preferredSource) return message.valueBytes() as Address;
  }
  return undefined;
}

/** Only the routes that match on the destination alone. */
export function decodeRoute(message: MessageReader): KernelRoute | undefined {
  const { body } = message;
  const family = message.skipFixed(RTMSG.size) ? familyOf(message.u8(body + RTMSG.family)) : undefined;
  if (!family) return undefined;
  const special = message.u8(body + RTMSG.sourceLength) || message.u8(body + RTMSG.tos);
  if (special || message.u32(body + RTMSG.flags) & RTM_F.cloned) return undefined;
  const route = {
    prefix: DEFAULT_PREFIX[family],
    protocol: message.u8(body + RTMSG.protocol),
    table: message.u8(body + RTMSG.table),
    metric: 0,
    type: message.u8(body + RTMSG.type),
    nexthopId: 0,
    source: undefined as Address | undefined,
    isOnLink: false,
  };
  let hasGateway = false;
  for (let type; (type = message.nextAttribute()) >= 0;) {
    if (type === RTA.priority) route.metric = message.value32();
    else if (type === RTA.table) route.table = message.value32();
    else if (type === RTA.nexthopId) route.nexthopId = message.value32();
    else if (type === RTA.preferredSource) route.source = message.valueBytes() as Address;
    else if (type === RTA.link) route.isOnLink = true;
    else if (type === RTA.gateway || type === RTA.via) hasGateway = true;
    else if (type === RTA.destination && message.valueSize === addressSize(family)) {
      route.prefix = readPrefix(message.bytes, message.value, family, message.u8(body + RTMSG.length));
    }
  }
  route.isOnLink &&= !hasGateway && route.type === RTN.unicast;
  return route;
}

/** The bytes of a route's message but for its prefix and table, which come first. */
export function routeBesidePrefix(message: MessageReader): string {
  const { body } = message;
  message.skipFixed(RTMSG.size);
  if (message.u8(body + RTMSG.length) > 0)
    for (let type = 0; type >= 0 && type !== RTA.destination;) type = message.nextAttribute();
  const byte = (offset: number): number => message.u8(body + offset);
  return String.fromCharCode(byte(RTMSG.family), byte(RTMSG.protocol), byte(RTMSG.type)) + message.rest();
}

/** `route` is what `decodeRoute` made of the message. */
export function withLegs(route: KernelRoute, message: MessageReader): OwnRoute {
  const hasLegs = route.nexthopId === 0 && route.type === RTN.unicast;
  return Object.assign(route, { legs: hasLegs ? decodeLegs(message) : '' });
}
