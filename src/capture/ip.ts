/** IPv4 (RFC 791) and IPv6 (RFC 8200) headers. Checksums are left alone: a sender's capture has none yet. */
import { type Address, readAddress } from '../net/address.ts';
import { ETHER_TYPE, type LinkPacket, type Place } from './link.ts';

const IPV4_HEADER_SIZE = 20;
const IPV6_HEADER_SIZE = 40;
const SMALLEST_EXTENSION = 8;
const FRAGMENT_HEADER = 44;
const AUTHENTICATION_HEADER = 51;
/** Hop-by-hop options, routing, destination options, mobility, HIP and Shim6 share one layout (RFC 7045). */
const UNIFORM_HEADERS = [0, 43, 60, 135, 139, 140];

export interface Sighting {
  /** Counts all the frames of the capture, from 1. */
  readonly frame: number;
  readonly time: bigint | undefined;
  readonly place: Place;
}

export interface IpPacket extends Sighting {
  readonly source: Address;
  readonly destination: Address;
  readonly hopLimit: number;
  readonly protocol: number;
  readonly payload: Buffer;
  /** Why the payload is only the start of what was sent. */
  readonly loss?: string;
  /** Present while this is only one fragment. */
  readonly fragment?: Fragment;
  /** How many fragments it was put together from. */
  readonly fragments?: number;
}

export interface Fragment {
  readonly id: number;
  readonly offset: number;
  readonly more: boolean;
}

export function readIp(link: LinkPacket, frame: number, time: bigint | undefined): IpPacket | undefined {
  const { etherType, payload, place } = link;
  if (etherType === ETHER_TYPE.ipv4) return readIpv4(payload, { frame, time, place });
  return etherType === ETHER_TYPE.ipv6 ? readIpv6(payload, { frame, time, place }) : undefined;
}

function payloadOf(bytes: Buffer, start: number, end: number): Pick<IpPacket, 'payload' | 'loss'> {
  const loss =
    bytes.length < end ? `only ${bytes.length} of an IP packet's ${end} bytes were captured` : undefined;
  return { payload: bytes.subarray(start, end), loss };
}

function readIpv4(bytes: Buffer, sighting: Sighting): IpPacket | undefined {
  if (bytes.length < IPV4_HEADER_SIZE || bytes[0]! >> 4 !== 4) return undefined;
  const headerSize = 4 * (bytes[0]! & 0xf);
  if (headerSize < IPV4_HEADER_SIZE) return undefined;
  const flags = bytes.readUInt16BE(6);
  const fragment = { id: bytes.readUInt16BE(4), offset: 8 * (flags & 0x1fff), more: (flags & 0x2000) !== 0 };
  return {
    source: readAddress(bytes, 12, 4),
    destination: readAddress(bytes, 16, 4),
    hopLimit: bytes[8]!,
    protocol: bytes[9]!,
    fragment: unlessWhole(fragment),
    ...sighting,
    ...payloadOf(bytes, headerSize, bytes.readUInt16BE(2)),
  };
}

function readIpv6(bytes: Buffer, sighting: Sighting): IpPacket | undefined {
  if (bytes.length < IPV6_HEADER_SIZE || bytes[0]! >> 4 !== 6) return undefined;
  const packet = pastExtensions({
    source: readAddress(bytes, 8, 6),
    destination: readAddress(bytes, 24, 6),
    hopLimit: bytes[7]!,
    protocol: bytes[6]!,
    ...sighting,
    ...payloadOf(bytes, IPV6_HEADER_SIZE, IPV6_HEADER_SIZE + bytes.readUInt16BE(4)),
  });
  const { protocol, payload } = packet;
  if (protocol !== FRAGMENT_HEADER || payload.length < SMALLEST_EXTENSION) return packet;
  const flags = payload.readUInt16BE(2);
  const fragment = unlessWhole({
    id: payload.readUInt32BE(4),
    offset: flags & 0xfff8,
    more: (flags & 1) !== 0,
  });
  return { ...packet, protocol: payload[0]!, payload: payload.subarray(SMALLEST_EXTENSION), fragment };
}

function unlessWhole(fragment: Fragment): Fragment | undefined {
  return fragment.offset > 0 || fragment.more ? fragment : undefined;
}

/** Goes on to the upper layer or to a fragment header. More extensions may follow in a reassembled packet. */
export function pastExtensions(packet: IpPacket): IpPacket {
  let { protocol, payload } = packet;
  while (payload.length >= SMALLEST_EXTENSION) {
    const unit = protocol === AUTHENTICATION_HEADER ? 4 : UNIFORM_HEADERS.includes(protocol) ? 8 : undefined;
    if (unit === undefined) break;
    protocol = payload[0]!;
    payload = payload.subarray(SMALLEST_EXTENSION + unit * payload[1]!);
  }
  return payload === packet.payload ? packet : { ...packet, protocol, payload };
}
