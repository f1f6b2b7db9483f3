/** Takes the link layer off a frame. */
import type { Frame } from './frame.ts';

export const ETHER_TYPE = { ipv4: 0x0800, ipv6: 0x86dd } as const;
/** 802.1Q, 802.1ad, and what stood for the latter before it had a number. */
const VLAN_TYPES = [0x8100, 0x88a8, 0x9100];
const MAX_VLAN_TAGS = 8;
const COOKED_OUTGOING = 4;

/** Where a packet was seen, as far as the capture tells. */
export interface Place {
  readonly interface: string | undefined;
  readonly direction: 'in' | 'out' | undefined;
  /** The outermost first. */
  readonly vlans: readonly number[];
}

/** Link-layer addresses, of any size. */
interface Ends {
  readonly source?: Buffer;
  readonly destination?: Buffer;
}

export interface LinkPacket extends Ends {
  readonly place: Place;
  readonly etherType: number;
  readonly payload: Buffer;
}

interface LinkHeader {
  readonly size: number;
  read(bytes: Buffer): Ends & { etherType: number; packetType?: number; linkIndex?: number };
}

const RAW_IP: LinkHeader = {
  size: 0,
  read: (bytes) => ({ etherType: bytes[0]! >> 4 === 6 ? ETHER_TYPE.ipv6 : ETHER_TYPE.ipv4 }),
};
const ETHERNET: LinkHeader = {
  size: 14,
  read: (bytes) => ({
    etherType: bytes.readUInt16BE(12),
    destination: bytes.subarray(0, 6),
    source: bytes.subarray(6, 12),
  }),
};
const COOKED_V1: LinkHeader = {
  size: 16,
  read: (bytes) => ({
    etherType: bytes.readUInt16BE(14),
    packetType: bytes.readUInt16BE(0),
    source: bytes.subarray(6, 6 + bytes.readUInt16BE(4)),
  }),
};
const COOKED_V2: LinkHeader = {
  size: 20,
  read: (bytes) => ({
    etherType: bytes.readUInt16BE(0),
    linkIndex: bytes.readUInt32BE(4),
    packetType: bytes[10],
    source: bytes.subarray(12, 12 + bytes[11]!),
  }),
};

/** By link type. Raw IP has a number for either family, an older one for that, and one for each. */
const HEADERS: Readonly<Partial<Record<number, LinkHeader>>> = {
  1: ETHERNET,
  12: RAW_IP,
  101: RAW_IP,
  113: COOKED_V1,
  228: RAW_IP,
  229: RAW_IP,
  276: COOKED_V2,
};

export const KNOWN_LINK_TYPES = 'Ethernet, Linux cooked and raw IP';

export function isKnownLinkType(linkType: number): boolean {
  return linkType in HEADERS;
}

export function readLink({ linkType, bytes, interface: name }: Frame): LinkPacket | undefined {
  const header = HEADERS[linkType];
  if (!header || bytes.length <= header.size) return undefined;
  const { packetType, linkIndex, etherType: outermost, source, destination } = header.read(bytes);
  const vlans: number[] = [];
  let [etherType, at] = [outermost, header.size];
  for (; VLAN_TYPES.includes(etherType) && at + 4 <= bytes.length && vlans.length < MAX_VLAN_TAGS; at += 4) {
    vlans.push(bytes.readUInt16BE(at) & 0xfff);
    etherType = bytes.readUInt16BE(at + 2);
  }
  const direction = packetType === undefined ? undefined : packetType === COOKED_OUTGOING ? 'out' : 'in';
  return {
    place: { interface: linkIndex === undefined ? name : `if${linkIndex}`, direction, vlans },
    source,
    destination,
    etherType,
    payload: bytes.subarray(at),
  };
}
