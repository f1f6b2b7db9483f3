/** The hops that a route spells out where it uses no nexthop object: `rtnexthop` of rtnetlink(7). */
import { addressFamily, type Family } from '../../net/address.ts';
import { hasGateway } from '../../protocol/forwarding.ts';
import { attribute, hostEndian, labelStack } from './bytes.ts';
import { ADDRESS_FAMILY, type MessageReader, type MessageWriter } from './codec.ts';
import { MPLS, onLinkFlag, type Path } from './nexthop-messages.ts';

const RTA = { link: 4, gateway: 5, multipath: 9, via: 18, encapsulationType: 21, encapsulation: 22 } as const;
const RTNEXTHOP = { flags: 2, weight: 3, link: 4, size: 8 } as const;
const RTMSG = { flags: 8, size: 12 } as const;

const RTNH_F_DEAD = 1;
const RTNH_F_LINKDOWN = 16;
const DEAD = 'dead after ';

export interface Leg extends Path {
  readonly weight: number;
}

/** As a dump shows it, with bytes for the gateway and the labels. */
export interface KernelLeg {
  linkIndex: number;
  weight: number;
  gateway: string;
  labels: string;
  labelTtl: number;
  isEncapsulated?: boolean;
  dead?: boolean;
  linkDown?: boolean;
}

/** The kernel may reorder legs, and shows no weight for a single one. */
function keyOf(legs: readonly KernelLeg[]): string {
  const keys = legs.map(({ linkIndex, weight, gateway, labels, labelTtl }) =>
    JSON.stringify([linkIndex, legs.length > 1 ? weight : 1, gateway, labels, labelTtl]),
  );
  return keys.sort().join();
}

export function linksOfLegs(key: string): number[] {
  return (JSON.parse(`[${key.replace(DEAD, '')}]`) as [linkIndex: number][]).map(([linkIndex]) => linkIndex);
}

/** What `decodeLegs` gives for a route that has these. */
export function legsKey(legs: readonly Leg[]): string {
  return keyOf(
    legs.map((leg) => ({
      ...leg,
      gateway: hasGateway(leg) ? leg.gateway : '',
      labels: labelStack(leg.labels),
      labelTtl: leg.labels?.length ? (leg.labelTtl ?? 0) : 0,
    })),
  );
}

function attributesOf(leg: Leg, family: Family): [type: number, value: string][] {
  const { gateway, labels, labelTtl } = leg;
  const attributes: [number, string][] = [];
  if (hasGateway(leg)) {
    const other = addressFamily(gateway);
    attributes.push(
      other === family ? [RTA.gateway, gateway] : [RTA.via, hostEndian(ADDRESS_FAMILY[other], 2) + gateway],
    );
  }
  if (!labels?.length) return attributes;
  const ttl = attribute(MPLS.ttl, labelTtl ? String.fromCharCode(labelTtl) : '');
  attributes.push(
    [RTA.encapsulationType, hostEndian(MPLS.type, 2)],
    [RTA.encapsulation, attribute(MPLS.labels, labelStack(labels)) + ttl],
  );
  return attributes;
}

function encodeLeg(leg: Leg, family: Family): string {
  const attributes = attributesOf(leg, family)
    .map(([type, value]) => attribute(type, value))
    .join('');
  const size = hostEndian(RTNEXTHOP.size + attributes.length, 2);
  return (
    size + String.fromCharCode(onLinkFlag(leg), leg.weight - 1) + hostEndian(leg.linkIndex, 4) + attributes
  );
}

/** Ends a route's message. IPv6 takes a hop without a gateway only outside of a multipath attribute. */
export function writeLegs(writer: MessageWriter, legs: readonly Leg[], family: Family): void {
  if (legs.length > 1)
    return void writer.attributeBytes(RTA.multipath, legs.map((leg) => encodeLeg(leg, family)).join(''));
  const leg = legs[0]!;
  writer.fixed32(RTMSG.flags, onLinkFlag(leg)).attribute32(RTA.link, leg.linkIndex);
  for (const [type, value] of attributesOf(leg, family)) writer.attributeBytes(type, value);
}

/** Reads the attributes that are ahead, of a route or of one of its legs. */
function readLegs(message: MessageReader, linkIndex: number, weight: number): KernelLeg[] {
  const leg: KernelLeg = { linkIndex, weight, gateway: '', labels: '', labelTtl: 0 };
  for (let type; (type = message.nextAttribute()) >= 0;) {
    if (type === RTA.multipath) return readMultipath(message);
    if (type === RTA.link) leg.linkIndex = message.value32();
    else if (type === RTA.gateway) leg.gateway = message.valueBytes();
    else if (type === RTA.via) leg.gateway = message.valueBytes().slice(2);
    else if (type === RTA.encapsulation) {
      leg.isEncapsulated = true;
      leg.labels = message.nested(MPLS.labels, () => message.valueBytes()) ?? '';
      leg.labelTtl = message.nested(MPLS.ttl, () => message.u8(message.value)) ?? 0;
    }
  }
  return [leg];
}

function readMultipath(message: MessageReader): KernelLeg[] {
  const legs: KernelLeg[] = [];
  const end = message.value + message.valueSize;
  for (let at = message.value, size; at + RTNEXTHOP.size <= end; at += size) {
    size = message.u16(at);
    if (size < RTNEXTHOP.size || at + size > end) break;
    const [linkIndex, weight] = [message.u32(at + RTNEXTHOP.link), message.u8(at + RTNEXTHOP.weight) + 1];
    const [leg] = message.within(at + RTNEXTHOP.size, at + size, () => readLegs(message, linkIndex, weight));
    const flags = message.u8(at + RTNEXTHOP.flags);
    legs.push({ ...leg!, dead: (flags & RTNH_F_DEAD) !== 0, linkDown: (flags & RTNH_F_LINKDOWN) !== 0 });
  }
  return legs;
}

/** None for a route that names no link. */
export function readRouteLegs(message: MessageReader): KernelLeg[] {
  const legs = message.skipFixed(RTMSG.size) ? readLegs(message, 0, 1) : [];
  return legs.filter(({ linkIndex }) => linkIndex !== 0);
}

/** Equal for routes that forward alike. */
export function decodeLegs(message: MessageReader): string {
  const legs = readRouteLegs(message);
  return legs.some(({ dead }) => dead) ? DEAD + keyOf(legs.slice(0, 1)) : keyOf(legs);
}

/** Whether `decodeLegs` found a dead leg, in a route that begins as these do. */
export function diedInOrder(decoded: string, legs: readonly Leg[]): boolean {
  return decoded === DEAD + legsKey(legs.slice(0, 1));
}
