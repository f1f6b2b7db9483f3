/** Nexthop objects and their groups: `nhmsg` of linux/nexthop.h. */
import { addressFamily, isLinkLocal } from '../../net/address.ts';
import { hasGateway, type NextHop } from '../../protocol/forwarding.ts';
import { LITTLE_ENDIAN } from '../addon.ts';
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
const NHA = { id: 1, group: 2, link: 5, gateway: 6 } as const;
const RTNH_F_ONLINK = 4;

export interface KernelNexthop {
  id: number;
  protocol: number;
  linkIndex: number;
  gateway: string;
  /** As `encodeMembers` gives them, and empty unless this is a group. */
  members: string;
}

/** An array of `nexthop_grp`, as a string of bytes so that two can be compared. */
export function encodeMembers(members: readonly { id: number; weight: number }[]): string {
  const bytes = Buffer.alloc(8 * members.length);
  members.forEach(({ id, weight }, index) => {
    if (LITTLE_ENDIAN) bytes.writeUInt32LE(id, 8 * index);
    else bytes.writeUInt32BE(id, 8 * index);
    bytes[8 * index + 4] = weight - 1;
  });
  return bytes.toString('latin1');
}

function beginNexthop(writer: MessageWriter, mode: WriteMode, id: number, protocol: number): MessageWriter {
  return writer
    .begin(RTM_NEWNEXTHOP, MODE_FLAGS[mode], NHMSG.size)
    .fixed8(NHMSG.protocol, protocol)
    .attribute32(NHA.id, id);
}

export function createGateway(writer: MessageWriter, id: number, protocol: number, hop: NextHop): void {
  const { linkIndex, gateway } = hop;
  const family = addressFamily(gateway);
  beginNexthop(writer, 'create', id, protocol)
    .fixed8(NHMSG.family, ADDRESS_FAMILY[family])
    .fixed32(NHMSG.flags, !hasGateway(hop) || (family === 6 && isLinkLocal(gateway)) ? 0 : RTNH_F_ONLINK)
    .attribute32(NHA.link, linkIndex);
  if (hasGateway(hop)) writer.attributeBytes(NHA.gateway, gateway);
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

export function deleteNexthop(writer: MessageWriter, id: number): void {
  writer.begin(RTM_DELNEXTHOP, 0, NHMSG.size).attribute32(NHA.id, id);
}

export function requestNexthops(writer: MessageWriter): void {
  writer.begin(RTM_GETNEXTHOP, NLM_F_DUMP, NHMSG.size);
}

export function decodeNexthop(message: MessageReader): KernelNexthop | undefined {
  if (!message.skipFixed(NHMSG.size)) return undefined;
  const protocol = message.u8(message.body + NHMSG.protocol);
  const nexthop = { id: 0, protocol, linkIndex: 0, gateway: '', members: '' };
  for (let type; (type = message.nextAttribute()) >= 0;) {
    if (type === NHA.id) nexthop.id = message.value32();
    else if (type === NHA.link) nexthop.linkIndex = message.value32();
    else if (type === NHA.gateway) nexthop.gateway = message.valueBytes();
    else if (type === NHA.group) nexthop.members = message.valueBytes();
  }
  return nexthop;
}
