/** The two forms in which a packet is printed. */
import type { CapturedDatagram } from '../../capture/datagrams.ts';
import { NANOSECONDS_PER_SECOND } from '../../capture/frame.ts';
import type { OsiPacket } from '../../capture/osi.ts';
import { type Address, addressFamily, formatAddress } from '../../net/address.ts';
import { printable } from '../../text/printable.ts';
import { formatTime } from '../../text/time.ts';
import type { Dissection } from './dissector.ts';

export type Packet = CapturedDatagram | OsiPacket;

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

function endsText(packet: Packet): string {
  return 'macs' in packet
    ? `${packet.macs.source ?? '-'} > ${packet.macs.destination ?? '-'}`
    : `${endpoint(packet.source, packet.sourcePort)} > ${endpoint(packet.destination, packet.destinationPort)}`;
}

function carrierFields(packet: Packet): object {
  if ('macs' in packet) return packet.macs;
  return {
    source: formatAddress(packet.source),
    source_port: packet.sourcePort,
    destination: formatAddress(packet.destination),
    destination_port: packet.destinationPort,
    hop_limit: packet.hopLimit,
    fragments: packet.fragments,
  };
}

export function textLine(packet: Packet, dissection: Dissection): string {
  const { place } = packet;
  const parts = [
    packet.frame,
    timeText(packet.time, 6) ?? '-',
    endsText(packet),
    dissection.kind,
    dissection.summary(),
    place.interface !== undefined && `on ${place.interface}`,
    place.direction,
    place.vlans.length > 0 && `vlan ${place.vlans.join('.')}`,
    'fragments' in packet && packet.fragments && `fragments ${packet.fragments}`,
  ];
  return printable(parts.filter(Boolean).join(' '));
}

/** `this[key]` is the value before a Buffer's own toJSON has seen it. */
function jsonValue(this: Record<string, unknown>, key: string, value: unknown): unknown {
  const original = this[key];
  if (original instanceof Uint8Array) return Buffer.from(original).toString('hex');
  return typeof value === 'bigint' ? String(value) : value;
}

export function jsonLine(packet: Packet, dissection: Dissection): string {
  const { place } = packet;
  const record = {
    frame: packet.frame,
    time: timeText(packet.time, 9),
    interface: place.interface,
    direction: place.direction,
    vlans: place.vlans.length > 0 ? place.vlans : undefined,
    ...carrierFields(packet),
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
