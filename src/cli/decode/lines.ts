/** The two forms in which a packet is printed. */
import type { CapturedDatagram } from '../../capture/datagrams.ts';
import { NANOSECONDS_PER_SECOND } from '../../capture/frame.ts';
import { type Address, addressFamily, formatAddress } from '../../net/address.ts';
import { printable } from '../../text/printable.ts';
import { formatTime } from '../../text/time.ts';
import type { Dissection } from './dissector.ts';

const YEAR_10000 = 253_402_300_800n * NANOSECONDS_PER_SECOND;

function timeText(time: bigint | undefined, digits: number): string | undefined {
  if (time === undefined || time < 0n || time >= YEAR_10000) return undefined;
  const second = formatTime(Number(time / NANOSECONDS_PER_SECOND) * 1000).slice(0, 19);
  return `${second}.${String(time % NANOSECONDS_PER_SECOND)
    .padStart(9, '0')
    .slice(0, digits)}Z`;
}

function endpoint(address: Address, port: number): string {
  const text = formatAddress(address);
  return addressFamily(address) === 4 ? `${text}:${port}` : `[${text}]:${port}`;
}

export function textLine(datagram: CapturedDatagram, dissection: Dissection): string {
  const { place } = datagram;
  const parts = [
    datagram.frame,
    timeText(datagram.time, 6) ?? '-',
    `${endpoint(datagram.source, datagram.sourcePort)} > ${endpoint(datagram.destination, datagram.destinationPort)}`,
    dissection.kind,
    dissection.summary(),
    place.interface !== undefined && `on ${place.interface}`,
    place.direction,
    place.vlans.length > 0 && `vlan ${place.vlans.join('.')}`,
    datagram.fragments && `fragments ${datagram.fragments}`,
  ];
  return printable(parts.filter(Boolean).join(' '));
}

/** `this[key]` is the value before a Buffer's own toJSON has seen it. */
function jsonValue(this: Record<string, unknown>, key: string, value: unknown): unknown {
  const original = this[key];
  if (original instanceof Uint8Array) return Buffer.from(original).toString('hex');
  return typeof value === 'bigint' ? String(value) : value;
}

export function jsonLine(datagram: CapturedDatagram, dissection: Dissection): string {
  const { place } = datagram;
  const record = {
    frame: datagram.frame,
    time: timeText(datagram.time, 9),
    interface: place.interface,
    direction: place.direction,
    vlans: place.vlans.length > 0 ? place.vlans : undefined,
    source: formatAddress(datagram.source),
    source_port: datagram.sourcePort,
    destination: formatAddress(datagram.destination),
    destination_port: datagram.destinationPort,
    hop_limit: datagram.hopLimit,
    fragments: datagram.fragments,
    protocol: dissection.protocol,
    kind: dissection.kind,
    ...dissection.fields(),
  };
  // JSON.stringify passes some controls and all direction overrides, which a terminal would obey.
  return JSON.stringify(record, jsonValue).replace(
    /[^ -~]/g,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}
