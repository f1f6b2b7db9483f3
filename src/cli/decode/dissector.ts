import type { CapturedDatagram } from '../../capture/datagrams.ts';

export interface Dissection {
  readonly protocol: string;
  /** One word. */
  readonly kind: string;
  /** The rest of the line. It is made printable afterwards. */
  summary(): string;
  /** The members of the JSON object that are the protocol's own. */
  fields(): object;
}

/** What `riftctl decode` knows of one protocol. */
export interface Dissector<Packet = CapturedDatagram> {
  /** Undefined if the packet is not of this protocol. */
  dissect(packet: Packet): Dissection | undefined;
  /** Asked at the end. A finding makes the command fail, and a note does not. */
  conclude(): { notes: string[]; findings: string[] };
}

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}
