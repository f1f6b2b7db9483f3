/** The PDUs of the OSI network layer, which travel behind an LLC header and not in IP. */
import { hasOsiHeader, LLC_PROTOCOL, LONGEST_802_3, MAC_SIZE, OSI_LLC_HEADER, readMac } from '../net/llc.ts';
import type { Sighting } from './ip.ts';
import type { LinkPacket } from './link.ts';

export interface OsiPacket extends Sighting {
  /** As far as the capture has them: a cooked one has no destination. */
  readonly macs: { readonly source: string | undefined; readonly destination: string | undefined };
  readonly payload: Buffer;
  /** Why the payload is only the start of what was sent. */
  readonly loss?: string;
}

const macIn = (bytes: Buffer | undefined): string | undefined =>
  bytes?.length === MAC_SIZE ? readMac(bytes, 0) : undefined;

export function readOsi(link: LinkPacket, frame: number, time: bigint | undefined): OsiPacket | undefined {
  const { etherType, payload, place, source, destination } = link;
  if ((etherType > LONGEST_802_3 && etherType !== LLC_PROTOCOL.jumbo) || !hasOsiHeader(payload))
    return undefined;
  // A cooked capture has Linux's protocol in place of the length, unless the sender gave it the length.
  const size = etherType > LLC_PROTOCOL.plain && etherType <= LONGEST_802_3 ? etherType : payload.length;
  return {
    frame,
    time,
    place,
    macs: { source: macIn(source), destination: macIn(destination) },
    payload: payload.subarray(OSI_LLC_HEADER.length, size),
    loss:
      payload.length < size
        ? `only ${payload.length} of an LLC frame's ${size} bytes were captured`
        : undefined,
  };
}
