/** The ARP and Neighbor Discovery caches: `ndmsg` of rtnetlink(7). */
import { type Address, addressFamily, addressSize } from '../../net/address.ts';
import { octets } from './bytes.ts';
import {
  ADDRESS_FAMILY,
  familyOf,
  type MessageReader,
  type MessageWriter,
  NLM_F_APPEND,
  NLM_F_CREATE,
  NLM_F_DUMP,
  NLM_F_REPLACE,
} from './codec.ts';

export const RTM_NEWNEIGH = 28;
export const RTM_DELNEIGH = 29;
const RTM_GETNEIGH = 30;

export const RTNLGRP_NEIGH = 3;

const AF_BRIDGE = 7;
const NDMSG = { family: 0, linkIndex: 4, state: 8, flags: 10, size: 12 } as const;
const NDA = {
  destination: 1,
  linkLayerAddress: 2,
  vni: 7,
  linkIndex: 8,
  protocol: 12,
  moreFlags: 15,
} as const;
const NTF_USE = 0x01;
const NTF_SELF = 0x02;
const NTF_PROXY = 0x08;
const NTF_EXT_LEARNED = 0x10;
const NTF_ROUTER = 0x80;
export const NUD = {
  incomplete: 0x01,
  reachable: 0x02,
  stale: 0x04,
  delay: 0x08,
  probe: 0x10,
  failed: 0x20,
  noArp: 0x40,
  permanent: 0x80,
} as const;

export interface Neighbor {
  readonly address: Address;
  /** Octets in hexadecimal, with colons between them. */
  readonly linkLayerAddress: string;
}

export interface KernelNeighbor extends Neighbor {
  /** One of `NUD`. */
  readonly state: number;
  readonly isRouter: boolean;
}

export interface NeighborKey {
  readonly linkIndex: number;
  readonly address: Address;
}

/** An entry of the ARP or Neighbor Discovery cache, resolved or not. */
export interface NeighborEntry extends NeighborKey {
  readonly state: number;
  /** Only of an entry that is resolved. */
  readonly linkLayerAddress: string | undefined;
  /** Set by an operator or by a program, such as an EVPN daemon, and not learned by the kernel. */
  readonly isConfigured: boolean;
  /** The routing protocol that has set it, if it says so. */
  readonly protocol: number | undefined;
}

export function requestIpv4Neighbors(writer: MessageWriter): void {
  writer.begin(RTM_GETNEIGH, NLM_F_DUMP, NDMSG.size).fixed8(NDMSG.family, ADDRESS_FAMILY[4]);
}

export function requestIpv6Neighbors(writer: MessageWriter): void {
  writer.begin(RTM_GETNEIGH, NLM_F_DUMP, NDMSG.size).fixed8(NDMSG.family, ADDRESS_FAMILY[6]);
}

export function requestNeighbors(writer: MessageWriter, linkIndex: number): void {
  writer.begin(RTM_GETNEIGH, NLM_F_DUMP, NDMSG.size).attribute32(NDA.linkIndex, linkIndex);
}

function beginNeighbor(
  writer: MessageWriter,
  type: number,
  flags: number,
  linkIndex: number,
  address: Address,
): MessageWriter {
  return writer
    .begin(type, flags, NDMSG.size)
    .fixed8(NDMSG.family, ADDRESS_FAMILY[addressFamily(address)])
    .fixed32(NDMSG.linkIndex, linkIndex)
    .attributeBytes(NDA.destination, address);
}

export function writeNeighbor(
  writer: MessageWriter,
  linkIndex: number,
  { address, linkLayerAddress }: Neighbor,
  protocol?: number,
): void {
  beginNeighbor(writer, RTM_NEWNEIGH, NLM_F_CREATE | NLM_F_REPLACE, linkIndex, address)
    .fixed16(NDMSG.state, NUD.permanent)
    .attributeBytes(NDA.linkLayerAddress, octets(linkLayerAddress));
  if (protocol !== undefined) writer.attribute8(NDA.protocol, protocol);
}

export function deleteNeighbor(writer: MessageWriter, linkIndex: number, address: Address): void {
  beginNeighbor(writer, RTM_DELNEIGH, 0, linkIndex, address);
}

export function requestNeighbor(writer: MessageWriter, { linkIndex, address }: NeighborKey): void {
  beginNeighbor(writer, RTM_GETNEIGH, 0, linkIndex, address);
}

/** Has the kernel ask the whole link for the address, as a packet to it would. It makes a permanent entry dynamic. */
export function resolveNeighbor(writer: MessageWriter, { linkIndex, address }: NeighborKey): void {
  beginNeighbor(writer, RTM_NEWNEIGH, NLM_F_CREATE, linkIndex, address).fixed8(NDMSG.flags, NTF_USE);
}

/** Has the kernel ask the link-layer address that it knows, and go on using that meanwhile. */
export function probeNeighbor(writer: MessageWriter, { linkIndex, address }: NeighborKey): void {
  beginNeighbor(writer, RTM_NEWNEIGH, 0, linkIndex, address).fixed16(NDMSG.state, NUD.probe);
}

/** Where a VXLAN device sends all frames, with which VNI, and over which link if not 0. */
export function addVxlanDestination(
  writer: MessageWriter,
  device: number,
  { destination, id = 0, linkIndex }: { destination: Address; id?: number; linkIndex: number },
): void {
  beginNeighbor(writer, RTM_NEWNEIGH, NLM_F_CREATE | NLM_F_APPEND, device, destination)
    .fixed8(NDMSG.family, AF_BRIDGE)
    .fixed16(NDMSG.state, NUD.permanent)
    .fixed8(NDMSG.flags, NTF_SELF)
    .attributeBytes(NDA.linkLayerAddress, '\0'.repeat(6))
    .attribute32(NDA.vni, id);
  if (linkIndex !== 0) writer.attribute32(NDA.linkIndex, linkIndex);
}

/** Of any entry, a VXLAN destination too. */
export function decodeNeighborKey(message: MessageReader): NeighborKey | undefined {
  if (!message.skipFixed(NDMSG.size)) return undefined;
  const linkIndex = message.u32(message.body + NDMSG.linkIndex);
  for (let type; (type = message.nextAttribute()) >= 0;) {
    if (type === NDA.destination) return { linkIndex, address: message.valueBytes() as Address };
  }
  return undefined;
}

export function decodeNeighborEntry(message: MessageReader): NeighborEntry | undefined {
  const { body } = message;
  if (!message.skipFixed(NDMSG.size) || !familyOf(message.u8(body + NDMSG.family))) return undefined;
  const [state, flags] = [message.u16(body + NDMSG.state), message.u8(body + NDMSG.flags)];
  let isConfigured = (state & (NUD.permanent | NUD.noArp)) !== 0 || (flags & NTF_EXT_LEARNED) !== 0;
  let address: Address | undefined;
  let linkLayerAddress, protocol;
  for (let type; (type = message.nextAttribute()) >= 0;) {
    if (type === NDA.destination) address = message.valueBytes() as Address;
    else if (type === NDA.linkLayerAddress) linkLayerAddress = message.valueOctets();
    else if (type === NDA.protocol) protocol = message.u8(message.value);
    if (type === NDA.protocol || type === NDA.moreFlags) isConfigured = true;
  }
  if (!address || flags & NTF_PROXY) return undefined;
  return {
    linkIndex: message.u32(body + NDMSG.linkIndex),
    address,
    state,
    linkLayerAddress,
    isConfigured,
    protocol,
  };
}

/** Only entries that are resolved: the kernel gives the others no link-layer address. */
export function decodeNeighbor(message: MessageReader): KernelNeighbor | undefined {
  const { body } = message;
  const family = message.skipFixed(NDMSG.size) ? familyOf(message.u8(body + NDMSG.family)) : undefined;
  if (!family) return undefined;
  let address: Address | undefined;
  let linkLayerAddress;
  for (let type; (type = message.nextAttribute()) >= 0;) {
    if (type === NDA.destination) address = message.valueBytes() as Address;
    else if (type === NDA.linkLayerAddress) linkLayerAddress = message.valueOctets();
  }
  if (address?.length !== addressSize(family) || !linkLayerAddress) return undefined;
  const isRouter = (message.u8(body + NDMSG.flags) & NTF_ROUTER) !== 0;
  return { address, linkLayerAddress, state: message.u16(body + NDMSG.state), isRouter };
}
