/** The ARP and Neighbor Discovery caches: `ndmsg` of rtnetlink(7). */
import { type Address, addressFamily, addressSize } from '../../net/address.ts';
import {
  ADDRESS_FAMILY,
  familyOf,
  type MessageReader,
  type MessageWriter,
  NLM_F_CREATE,
  NLM_F_DUMP,
  NLM_F_REPLACE,
} from './codec.ts';

const RTM_NEWNEIGH = 28;
const RTM_DELNEIGH = 29;
const RTM_GETNEIGH = 30;

const NDMSG = { family: 0, linkIndex: 4, state: 8, flags: 10, size: 12 } as const;
const NDA = { destination: 1, linkLayerAddress: 2, linkIndex: 8 } as const;
const NTF_ROUTER = 0x80;
export const NUD = {
  reachable: 0x02,
  stale: 0x04,
  delay: 0x08,
  probe: 0x10,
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
): void {
  const octets = Buffer.from(linkLayerAddress.replaceAll(':', ''), 'hex').toString('latin1');
  beginNeighbor(writer, RTM_NEWNEIGH, NLM_F_CREATE | NLM_F_REPLACE, linkIndex, address)
    .fixed16(NDMSG.state, NUD.permanent)
    .attributeBytes(NDA.linkLayerAddress, octets);
}

export function deleteNeighbor(writer: MessageWriter, linkIndex: number, address: Address): void {
  beginNeighbor(writer, RTM_DELNEIGH, 0, linkIndex, address);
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
