/** Nexthop objects and their groups: `nhmsg` of linux/nexthop.h. */
import { type Address, addressFamily, isLinkLocal } from '../../net/address.ts';
import { hasGateway } from '../../protocol/forwarding.ts';
import { LITTLE_ENDIAN } from '../addon.ts';
import { hostEndian, labelStack } from './bytes.ts';
import {
  ADDRESS_FAMILY,
  type MessageReader,
  type MessageWriter,
  MODE_FLAGS,
  NLM_F_DUMP,
  type WriteMode,
} from './codec.ts';

export const RTM_NEWNEXTHOP = 104;
export const RTM_DELNEXTHOP = 105;
const RTM_GETNEXTHOP = 106;

export const RTNLGRP_NEXTHOP = 32;

const NHMSG = { family: 0, protocol: 2, flags: 4, size: 8 } as const;
const NHA = {
  id: 1,
  group: 2,
  groupType: 3,
  link: 5,
  gateway: 6,
  encapsulationType: 7,
  encapsulation: 8,
  resilience: 12,
} as const;
const RESILIENT = { type: 1, buckets: 1, idleTimer: 2 } as const;
export const MPLS = { type: 1, labels: 1, ttl: 2 } as const;
const RTNH_F_ONLINK = 4;

/** Of a resilient group. */
export const BUCKETS = 128;

/** A next hop in the kernel's terms. */
export interface Path {
  readonly linkIndex: number;
  readonly gateway: Address;
  readonly labels?: readonly number[];
  readonly labelTtl?: number;
}

export interface KernelNexthop {
  id: number;
  protocol: number;
  linkIndex: number;
  gateway: string;
  labels: string;
  labelTtl: number;
  isEncapsulated: boolean;
  /** As `encodeMembers` gives them, and empty unless this is a group. */
  members: string;
  resilient: boolean;
}

interface Member {
  readonly id: number;
  readonly weight: number;
}

/** An array of `nexthop_grp`, as a string of bytes so that two can be compared. */
export function encodeMembers(members: readonly Member[]): string {
  const bytes = Buffer.alloc(8 * members.length);
  members.forEach(({ id, weight }, index) => {
    if (LITTLE_ENDIAN) bytes.writeUInt32LE(id, 8 * index);
    else bytes.writeUInt32BE(id, 8 * index);
    bytes[8 * index + 4] = weight - 1;
  });
  return bytes.toString('latin1');
}

export function decodeMembers(members: string): Member[] {
  const bytes = Buffer.from(members, 'latin1');
  return Array.from({ length: bytes.length >> 3 }, (_, index) => ({
    id: LITTLE_ENDIAN ? bytes.readUInt32LE(8 * index) : bytes.readUInt32BE(8 * index),
    weight: bytes[8 * index + 4]! + 1,
  }));
}

export function memberIds(members: string): number[] {
  return decodeMembers(members).map(({ id }) => id);
}

function beginNexthop(writer: MessageWriter, mode: WriteMode, id: number, protocol: number): MessageWriter {
  return writer
    .begin(RTM_NEWNEXTHOP, MODE_FLAGS[mode], NHMSG.size)
    .fixed8(NHMSG.protocol, protocol)
    .attribute32(NHA.id, id);
}

/** A gateway is on its link whatever the subnets, which the kernel assumes only of an IPv6 link-local one. */
export function onLinkFlag(path: Path): number {
  return !hasGateway(path) || (addressFamily(path.gateway) === 6 && isLinkLocal(path.gateway))
    ? 0
    : RTNH_F_ONLINK;
}

export function createGateway(writer: MessageWriter, id: number, protocol: number, hop: Path): void {
  const { linkIndex, gateway, labels, labelTtl } = hop;
  const family = addressFamily(gateway);
  beginNexthop(writer, 'create', id, protocol)
    .fixed8(NHMSG.family, ADDRESS_FAMILY[family])
    .fixed32(NHMSG.flags, onLinkFlag(hop))
    .attribute32(NHA.link, linkIndex);
  if (hasGateway(hop)) writer.attributeBytes(NHA.gateway, gateway);
  if (!labels?.length) return;
  writer.attributeBytes(NHA.encapsulationType, hostEndian(MPLS.type, 2)).nest(NHA.encapsulation, () => {
    writer.attributeBytes(MPLS.labels, labelStack(labels));
    if (labelTtl) writer.attribute8(MPLS.ttl, labelTtl);
  });
}

export function followsPath(nexthop: KernelNexthop, path: Path): boolean {
  return (
    nexthop.linkIndex === path.linkIndex &&
    nexthop.gateway === (hasGateway(path) ? path.gateway : '') &&
    nexthop.labels === labelStack(path.labels) &&
    (nexthop.labels === '' || nexthop.labelTtl === (path.labelTtl ?? 0))
  );
}

export function writeGroup(
  writer: MessageWriter,
  mode: WriteMode,
  id: number,
  protocol: number,
  members: string,
): void {
  beginNexthop(writer, mode, id, protocol).attributeBytes(NHA.group, members);
}

/** Follows `writeGroup`. Without an idle timer, even a busy bucket moves as soon as the weights say so. */
export function makeResilient(writer: MessageWriter): void {
  writer
    .attributeBytes(NHA.groupType, hostEndian(RESILIENT.type, 2))
    .nest(NHA.resilience, () =>
      writer.attributeBytes(RESILIENT.buckets, hostEndian(BUCKETS, 2)).attribute32(RESILIENT.idleTimer, 0),
    );
}

export function deleteNexthop(writer: MessageWriter, id: number): void {
  writer.begin(RTM_DELNEXTHOP, 0, NHMSG.size).attribute32(NHA.id, id);
}

export function requestNexthops(writer: MessageWriter): void {
  writer.begin(RTM_GETNEXTHOP, NLM_F_DUMP, NHMSG.size);
}

export function decodeNexthop(message: MessageReader): KernelNexthop | undefined {
  if (!message.skipFixed(NHMSG.size)) return undefined;
  const protocol = message.u8(message.body + NHMSG.protocol);
  const nexthop = {
    id: 0,
    protocol,
    linkIndex: 0,
    gateway: '',
    labels: '',
    labelTtl: 0,
    isEncapsulated: false,
    members: '',
    resilient: false,
  };
  for (let type; (type = message.nextAttribute()) >= 0;) {
    if (type === NHA.id) nexthop.id = message.value32();
    else if (type === NHA.link) nexthop.linkIndex = message.value32();
    else if (type === NHA.gateway) nexthop.gateway = message.valueBytes();
    else if (type === NHA.group) nexthop.members = message.valueBytes();
    else if (type === NHA.resilience) nexthop.resilient = true;
    else if (type === NHA.encapsulation) {
      nexthop.isEncapsulated = true;
      nexthop.labels = message.nested(MPLS.labels, () => message.valueBytes()) ?? '';
      nexthop.labelTtl = message.nested(MPLS.ttl, () => message.u8(message.value)) ?? 0;
    }
  }
  return nexthop;
}
