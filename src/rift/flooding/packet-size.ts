/** How much fits in a packet. */
import type { Port } from '../adjacency.ts';
import { writeTIEHeaderWithLifeTime } from '../wire/codec.generated.ts';
import { MAX_ENVELOPE_SIZE } from '../wire/envelope.ts';
import { encodedSize, encodePacket } from '../wire/packet.ts';
import {
  DEFAULT_MTU_SIZE,
  type PacketContent,
  type TIEHeaderWithLifeTime,
} from '../wire/schema.generated.ts';
import { MAX_TIE_ID } from './tie.ts';

const IPV6_AND_UDP_HEADERS = 48;
/** Larger TIDEs and TIREs would save little, and each would hold up a LIE for longer. */
const LARGEST_USEFUL_MTU = 9000;

function packetSize(content: PacketContent): number {
  const header = { major_version: 0, minor_version: 0, sender: 0n, level: 0 };
  return IPV6_AND_UDP_HEADERS + MAX_ENVELOPE_SIZE + encodePacket({ header, content }).length;
}

const ANY_HEADER = { tieid: MAX_TIE_ID, seq_nr: 0n };
const HEADER_SIZE = encodedSize(writeTIEHeaderWithLifeTime, { header: ANY_HEADER, remaining_lifetime: 0 });
const EMPTY_TIDE_SIZE = packetSize({ tide: { start_range: MAX_TIE_ID, end_range: MAX_TIE_ID, headers: [] } });
const EMPTY_TIRE_BODY = packetSize({ tire: { headers: [] } }) - IPV6_AND_UDP_HEADERS - MAX_ENVELOPE_SIZE;

/**
 * The bytes that a TIE has for its element. A TIE crosses links whose MTU its originator cannot know, so
 * it is cut to the schema's default of 1400 with the longest fingerprints, which is under 1280 without.
 */
export const TIE_ELEMENT_ROOM = DEFAULT_MTU_SIZE - packetSize({ tie: { header: ANY_HEADER, element: {} } });

/** Without its optional fields, every header has the same size. */
export function compactHeader(version: TIEHeaderWithLifeTime): TIEHeaderWithLifeTime {
  const { header, remaining_lifetime } = version;
  if (header.origination_time === undefined && header.origination_lifetime === undefined) return version;
  return { header: { tieid: header.tieid, seq_nr: header.seq_nr }, remaining_lifetime };
}

/** How many headers a TIRE holds whose body has at most so many bytes. */
export function headersInTire(bytes: number): number {
  return Math.floor((bytes - EMPTY_TIRE_BODY) / HEADER_SIZE);
}

/** TIRES_PER_TIDE_PKT of RFC 9692 section 6.3.3.1.2.1. Successive TIDEs share a header, so it is at least 2. */
export function headersPerPacket({ link, settings }: Port): number {
  const mtu = Math.min(link.mtu, settings.mtu ?? link.mtu, LARGEST_USEFUL_MTU);
  return Math.max(2, Math.floor((mtu - EMPTY_TIDE_SIZE) / HEADER_SIZE));
}
