/** Links and their addresses: `ifinfomsg` and `ifaddrmsg` of rtnetlink(7). */
import { type Address, addressFamily, addressSize, isLoopback } from '../../net/address.ts';
import type { LinkAddress } from '../../protocol/host.ts';
import {
  ADDRESS_FAMILY,
  familyOf,
  type MessageReader,
  type MessageWriter,
  MODE_FLAGS,
  NLM_F_ACK,
  NLM_F_CREATE,
  NLM_F_DUMP,
  NLM_F_REPLACE,
} from './codec.ts';

export const RTM_NEWLINK = 16;
export const RTM_DELLINK = 17;
export const RTM_GETLINK = 18;
const RTM_SETLINK = 19;
export const RTM_NEWADDR = 20;
export const RTM_DELADDR = 21;
const RTM_GETADDR = 22;

export const RTNLGRP_LINK = 1;
/** With RTNLGRP_IPV4_IFADDR and RTNLGRP_IPV6_IFADDR. */
export const LINK_GROUPS = [RTNLGRP_LINK, 5, 9];

export const IFINFOMSG_SIZE = 16;
export const IFLA = {
  address: 1,
  name: 3,
  mtu: 4,
  link: 5,
  master: 10,
  operState: 16,
  linkInfo: 18,
  alias: 20,
  stats64: 23,
  familySpecific: 26,
  group: 27,
  linkNamespace: 37,
  properties: 52,
  altName: 53,
} as const;
export const IFLA_INFO_KIND = 1;
const IFLA_INFO = { data: 2, masterKind: 4 } as const;
const IFLA_VRF_TABLE = 1;
export const IFF = { up: 0x1, loopback: 0x8, running: 0x40, lowerUp: 0x10000 } as const;
const OPERATIONAL = IFF.up | IFF.running | IFF.lowerUp;
export const ARPHRD_ETHER = 1;
/** The fields of `rtnl_link_stats64`, by position. */
const COUNTERS = {
  rxPackets: 0,
  txPackets: 1,
  rxBytes: 2,
  txBytes: 3,
  rxErrors: 4,
  txErrors: 5,
  rxDropped: 6,
  txDropped: 7,
  rxMulticast: 8,
  rxMissed: 15,
} as const;

const IFADDRMSG_SIZE = 8;
const IFA = { address: 1, local: 2, cacheInfo: 6, flags: 8 } as const;
export const IFA_F = {
  /** In IPv6 the same bit means a temporary address. */
  secondary: 0x01,
  optimistic: 0x04,
  dadFailed: 0x08,
  deprecated: 0x20,
  tentative: 0x40,
  permanent: 0x80,
  noPrefixRoute: 0x200,
  stablePrivacy: 0x800,
} as const;
const RT_SCOPE_HOST = 254;
const SCOPES: Readonly<Record<number, 'host' | 'link' | undefined>> = {
  253: 'link',
  [RT_SCOPE_HOST]: 'host',
};

export type LinkCounters = Readonly<Record<keyof typeof COUNTERS, bigint>>;

export interface KernelLink {
  readonly index: number;
  readonly name: string;
  readonly altNames: readonly string[] | undefined;
  readonly loopback: boolean;
  readonly enabled: boolean;
  readonly up: boolean;
  /** What the kernel asks of a route's link. A dormant one has it, and is not `up`. */
  readonly carrier: boolean;
  readonly mtu: number;
  /** `ARPHRD_*`. */
  readonly hardwareType: number;
  readonly hardwareAddress: string | undefined;
  /** Of a virtual link: `bridge`, `vlan` and so on. */
  readonly kind: string | undefined;
  /** `IF_OPER_*`. */
  readonly operState: number;
  readonly alias: string;
  /** The index of the bridge, bond or VRF that it belongs to, or 0. */
  readonly master: number;
  /** The index of the VRF that it belongs to or is, or 0. */
  readonly vrf: number;
  /** The routing table of a VRF's own device. */
  readonly vrfTable: number | undefined;
  /** The index of the link in this namespace that it is built on or paired with, or 0. */
  readonly parent: number;
  readonly group: number;
  readonly counters: LinkCounters | undefined;
}

export interface KernelAddress {
  readonly linkIndex: number;
  readonly address: Address;
  /** What `prefixLength` applies to: the far end that was named, or else the address itself. */
  readonly peer: Address;
  readonly prefixLength: number;
  readonly scope: 'host' | 'link' | 'global';
  /** What tells it from the link's other addresses. */
  readonly key: string;
  readonly state: 'usable' | 'tentative' | 'duplicate';
  /** `IFA_F`. */
  readonly flags: number;
  /** Hundredths of a second since boot. It tells an address from an equal one that was added later. */
  readonly createdAt: number;
}

export function requestLinks(writer: MessageWriter): void {
  writer.begin(RTM_GETLINK, NLM_F_DUMP, IFINFOMSG_SIZE);
}

/** The acknowledgement ends the answer as if it were a dump. */
export function requestLink(writer: MessageWriter, index: number): void {
  writer.begin(RTM_GETLINK, NLM_F_ACK, IFINFOMSG_SIZE).fixed32(4, index);
}

export function requestAddresses(writer: MessageWriter): void {
  writer.begin(RTM_GETADDR, NLM_F_DUMP, IFADDRMSG_SIZE);
}

export function requestAddressesOf(writer: MessageWriter, linkIndex: number): void {
  requestAddresses(writer);
  writer.fixed32(4, linkIndex);
}

export function beginLinkChange(writer: MessageWriter, index: number): MessageWriter {
  return writer.begin(RTM_SETLINK, 0, IFINFOMSG_SIZE).fixed32(4, index);
}

export function setEnabled(writer: MessageWriter, index: number, enabled: boolean): void {
  beginLinkChange(writer, index)
    .fixed32(8, enabled ? IFF.up : 0)
    .fixed32(12, IFF.up);
}

export function setMtu(writer: MessageWriter, index: number, mtu: number): void {
  beginLinkChange(writer, index).attribute32(IFLA.mtu, mtu);
}

export function setAlias(writer: MessageWriter, index: number, alias: string): void {
  beginLinkChange(writer, index).attributeBytes(IFLA.alias, Buffer.from(alias).toString('latin1'));
}

export function changeAddress(
  writer: MessageWriter,
  change: 'add' | 'delete',
  linkIndex: number,
  { address, prefixLength }: LinkAddress,
): void {
  const [type, flags] = change === 'add' ? [RTM_NEWADDR, MODE_FLAGS.create] : [RTM_DELADDR, 0];
  writer
    .begin(type, flags, IFADDRMSG_SIZE)
    .fixed8(0, ADDRESS_FAMILY[addressFamily(address)])
    .fixed8(1, prefixLength)
    .fixed8(3, isLoopback(address) ? RT_SCOPE_HOST : 0)
    .fixed32(4, linkIndex)
    .attributeBytes(IFA.local, address)
    .attributeBytes(IFA.address, address);
}

/** An IPv6 address that brings no route, and is deprecated so that it is not chosen as a source. */
export function addHiddenAddress(writer: MessageWriter, linkIndex: number, address: Address): void {
  const [never, forever] = ['\0'.repeat(4), '\xff'.repeat(4)];
  writer
    .begin(RTM_NEWADDR, NLM_F_CREATE | NLM_F_REPLACE, IFADDRMSG_SIZE)
    .fixed8(0, ADDRESS_FAMILY[6])
    .fixed8(1, 128)
    .fixed32(4, linkIndex)
    .attributeBytes(IFA.local, address)
    .attribute32(IFA.flags, IFA_F.noPrefixRoute)
    .attributeBytes(IFA.cacheInfo, never + forever + never + never);
}

function decodeCounters(message: MessageReader): LinkCounters | undefined {
  if (message.valueSize < 8 * (COUNTERS.rxMissed + 1)) return undefined;
  const entries = Object.entries(COUNTERS).map(([name, at]) => [name, message.u64(message.value + 8 * at)]);
  return Object.fromEntries(entries);
}

function decodeAltNames(message: MessageReader): string[] {
  return message.within(message.value, message.value + message.valueSize, () => {
    const names: string[] = [];
    for (let type; (type = message.nextAttribute()) >= 0;)
      if (type === IFLA.altName) names.push(message.valueText());
    return names;
  });
}

function decodeInfo(message: MessageReader): { kind?: string; masterKind?: string; vrfTable?: number } {
  const text = (): string => message.valueText();
  const kind = message.nested(IFLA_INFO_KIND, text);
  const table = (): number | undefined => message.nested(IFLA_VRF_TABLE, () => message.value32());
  const vrfTable = kind === 'vrf' ? message.nested(IFLA_INFO.data, table) : undefined;
  return { kind, masterKind: message.nested(IFLA_INFO.masterKind, text), vrfTable };
}

export function decodeLink(message: MessageReader): KernelLink | undefined {
  const { body } = message;
  // A bridge announces its ports' coming and going with these same messages, in its own family.
  if (!message.skipFixed(IFINFOMSG_SIZE) || message.u8(body) !== 0) return undefined;
  let name, altNames, hardwareAddress, info, counters;
  let [mtu, operState, master, parent, group, alias, parentIsElsewhere] = [0, 0, 0, 0, 0, '', false];
  for (let type; (type = message.nextAttribute()) >= 0;) {
    if (type === IFLA.name) name = message.valueText();
    else if (type === IFLA.mtu) mtu = message.value32();
    else if (type === IFLA.address) hardwareAddress = message.valueOctets();
    else if (type === IFLA.operState) operState = message.u8(message.value);
    else if (type === IFLA.alias) alias = message.valueText();
    else if (type === IFLA.group) group = message.value32();
    else if (type === IFLA.master) master = message.value32();
    else if (type === IFLA.link) parent = message.value32();
    else if (type === IFLA.linkNamespace) parentIsElsewhere = true;
    else if (type === IFLA.linkInfo) info = decodeInfo(message);
    else if (type === IFLA.properties) altNames = decodeAltNames(message);
    else if (type === IFLA.stats64) counters = decodeCounters(message);
  }
  // So do wireless drivers their events, without the link's attributes.
  if (name === undefined || mtu === 0) return undefined;
  const [index, flags] = [message.u32(body + 4), message.u32(body + 8)];
  return {
    index,
    name,
    altNames,
    loopback: (flags & IFF.loopback) !== 0,
    enabled: (flags & IFF.up) !== 0,
    up: (flags & OPERATIONAL) === OPERATIONAL,
    carrier: (flags & (IFF.running | IFF.lowerUp)) !== 0,
    mtu,
    hardwareType: message.u16(body + 2),
    hardwareAddress,
    kind: info?.kind,
    operState,
    alias,
    master,
    vrf: info?.kind === 'vrf' ? index : info?.masterKind === 'vrf' ? master : 0,
    vrfTable: info?.vrfTable,
    parent: parentIsElsewhere ? 0 : parent,
    group,
    counters,
  };
}

export function decodeAddress(message: MessageReader): KernelAddress | undefined {
  const { body } = message;
  const family = message.skipFixed(IFADDRMSG_SIZE) ? familyOf(message.u8(body)) : undefined;
  if (!family) return undefined;
  let local, peer;
  let [flags, createdAt] = [message.u8(body + 2), 0];
  for (let type; (type = message.nextAttribute()) >= 0;) {
    if (type === IFA.local) local = message.valueBytes();
    else if (type === IFA.address) peer = message.valueBytes();
    else if (type === IFA.flags) flags = message.value32();
    else if (type === IFA.cacheInfo && message.valueSize >= 12) createdAt = message.u32(message.value + 8);
  }
  const address = (local ?? peer) as Address | undefined;
  if (address?.length !== addressSize(family)) return undefined;
  const prefixLength = message.u8(body + 1);
  const pending = flags & IFA_F.tentative ? 'tentative' : 'usable';
  return {
    linkIndex: message.u32(body + 4),
    address,
    peer: (peer ?? address) as Address,
    prefixLength,
    scope: SCOPES[message.u8(body + 3)] ?? 'global',
    key: family === 6 ? address : `${address}${peer}/${prefixLength}`,
    state: flags & IFA_F.dadFailed ? 'duplicate' : pending,
    flags,
    createdAt,
  };
}
