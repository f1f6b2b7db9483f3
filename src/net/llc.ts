/** How Ethernet carries the OSI network layer. */
import { withColons } from '../text/hex.ts';

export const MAC_SIZE = 6;
export const OSI_LLC_HEADER: readonly number[] = [0xfe, 0xfe, 0x03];
/** The most that the length field of IEEE 802.3 may say. From 1536 on it is a type, and in between it is undefined. */
export const LONGEST_802_3 = 1500;
/** Linux's name for frames with a length field, and the EtherType that longer ones have in its place. */
export const LLC_PROTOCOL = { plain: 0x0004, jumbo: 0x8870 } as const;

export const hasOsiHeader = (payload: Uint8Array): boolean =>
  OSI_LLC_HEADER.every((byte, at) => payload[at] === byte);
export const readMac = (bytes: Buffer, at: number): string =>
  withColons(bytes.toString('hex', at, at + MAC_SIZE));
export const macBytes = (mac: string): Buffer => Buffer.from(mac.replaceAll(':', ''), 'hex');
