/** Links and their addresses: `ifinfomsg` and `ifaddrmsg` of rtnetlink(7). */
import { type Address, addressSize } from '../../net/address.ts';
import { familyOf, type MessageReader, type MessageWriter, NLM_F_DUMP } from './codec.ts';

export const RTM_NEWLINK = 16;
export const RTM_DELLINK = 17;
const RTM_GETLINK = 18;
export const RTM_NEWADDR = 20;
export const RTM_DELADDR = 21;
const RTM_GETADDR = 22;

/** RTNLGRP_LINK, RTNLGRP_IPV4_IFADDR and RTNLGRP_IPV6_IFADDR. */
export const LINK_GROUPS = [1, 5, 9];

const IFINFOMSG_SIZE = 16;
const IFLA = { address: 1, name: 3, mtu: 4 } as const;
const IFF = { up: 0x1, loopback: 0x8, running: 0x40, lowerUp: 0x10000 } as const;
const OPERATIONAL = IFF.up | IFF.running | IFF.lowerUp;
const ARPHRD_ETHER = 1;

const IFADDRMSG_SIZE = 8;
const IFA = { address: 1, local: 2 } as const;
const IFA_F = { dadFailed: 0x08, tentative: 0x40 } as const;

export interface KernelLink {
  readonly index: number;
  readonly name: string;
  readonly loopback: boolean;
  readonly enabled: boolean;
  readonly up: boolean;
  readonly mtu: number;
  readonly mac: string | undefined;
}

export interface KernelAddress {
  readonly linkIndex: number;
  readonly address: Address;
  readonly prefixLength: number;
  /** What tells it from the link's other addresses. */
  readonly key: string;
  readonly state: 'usable' | 'tentative' | 'duplicate';
}

export function requestLinks(writer: MessageWriter): void {
  writer.begin(RTM_GETLINK, NLM_F_DUMP, IFINFOMSG_SIZE);
}

export function requestAddresses(writer: MessageWriter): void {
  writer.begin(RTM_GETADDR, NLM_F_DUMP, IFADDRMSG_SIZE);
}

export function decodeLink(message: MessageReader): KernelLink | undefined {
  const { body } = message;
  // A bridge announces its ports' coming and going with these same messages, in its own family.
  if (!message.skipFixed(IFINFOMSG_SIZE) || message.u8(body) !== 0) return undefined;
  let name, mac;
  let mtu = 0;
  for (let type; (type = message.nextAttribute()) >= 0;) {
    if (type === IFLA.name) name = message.valueText();
    else if (type === IFLA.mtu) mtu = message.value32();
    else if (type === IFLA.address && message.u16(body + 2) === ARPHRD_ETHER) {
      mac = message.bytes.toString('hex', message.value, message.value + 6).replace(/..(?!$)/g, '$&:');
    }
  }
  // So do wireless drivers their events, without the link's attributes.
  if (name === undefined || mtu === 0) return undefined;
  const flags = message.u32(body + 8);
  return {
    index: message.u32(body + 4),
    name,
    loopback: (flags & IFF.loopback) !== 0,
    enabled: (flags & IFF.up) !== 0,
    up: (flags & OPERATIONAL) === OPERATIONAL,
    mtu,
    mac,
  };
}

export function decodeAddress(message: MessageReader): KernelAddress | undefined {
  const { body } = message;
  const family = message.skipFixed(IFADDRMSG_SIZE) ? familyOf(message.u8(body)) : undefined;
  if (!family) return undefined;
  let local, peer;
  for (let type; (type = message.nextAttribute()) >= 0;) {
    if (type === IFA.local) local = message.valueBytes();
    else if (type === IFA.address) peer = message.valueBytes();
  }
  const address = (local ?? peer) as Address | undefined;
  if (address?.length !== addressSize(family)) return undefined;
  const prefixLength = message.u8(body + 1);
  const flags = message.u8(body + 2);
  const pending = flags & IFA_F.tentative ? 'tentative' : 'usable';
  return {
    linkIndex: message.u32(body + 4),
    address,
    prefixLength,
    key: family === 6 ? address : `${address}${peer}/${prefixLength}`,
    state: flags & IFA_F.dadFailed ? 'duplicate' : pending,
  };
}
