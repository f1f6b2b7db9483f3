/** Puts IP fragments together. Of a packet that cannot be completed, the start is handed on with the reason. */
import { NANOSECONDS_PER_SECOND } from './frame.ts';
import type { Fragment, IpPacket } from './ip.ts';

export const MAX_UNFINISHED = 1024;
/** RFC 8200 section 4.5. */
const TIMEOUT = 60n * NANOSECONDS_PER_SECOND;
const LARGEST_PAYLOAD = 0xffff;
/** Fragments start at multiples of this. */
const UNIT = 8;
const MISSING = 'a fragment is missing';

class Unfinished {
  private readonly bytes = Buffer.alloc(LARGEST_PAYLOAD);
  /** How many bytes of each unit have come. */
  private readonly filled = new Uint8Array(Math.ceil(LARGEST_PAYLOAD / UNIT));
  /** The bytes before this have all come. */
  private reach = 0;
  private size: number | undefined;
  private fragments = 0;
  /** Only the fragment at offset 0 counts for the protocol of an IPv6 packet. */
  private protocol = 0;
  private loss: string | undefined;
  private latest!: IpPacket;

  constructor(readonly began: bigint | undefined) {}

  get isWhole(): boolean {
    return this.size !== undefined && this.reach >= this.size;
  }

  /** Returns what is wrong with the fragment, if it rules the packet out. */
  add(packet: IpPacket, { offset, more }: Fragment): string | undefined {
    const { bytes, filled } = this;
    const { payload } = packet;
    const end = offset + payload.length;
    // A view of the frame would keep a whole piece of the file in memory.
    this.latest = { ...packet, payload: bytes };
    this.fragments++;
    this.loss ??= packet.loss;
    if (end > LARGEST_PAYLOAD) return `a fragment ends beyond ${LARGEST_PAYLOAD} bytes`;
    if (!more && !packet.loss) {
      if ((this.size ??= end) !== end) return 'the fragments disagree on the size';
    }
    for (let at = offset; at < end; at += UNIT) {
      const [had, brought] = [filled[at / UNIT]!, Math.min(UNIT, end - at)];
      const shared = Math.min(had, brought);
      if (shared > 0 && bytes.compare(payload, at - offset, at - offset + shared, at, at + shared) !== 0) {
        return 'overlapping fragments differ';
      }
      filled[at / UNIT] = Math.max(had, brought);
    }
    bytes.set(payload, offset);
    if (offset === 0) this.protocol = packet.protocol;
    let unit = Math.floor(this.reach / UNIT);
    while (filled[unit] === UNIT) unit++;
    this.reach = UNIT * unit + filled[unit]!;
    return undefined;
  }

  packet(fault?: string): IpPacket {
    const { protocol, fragments, reach, size = reach } = this;
    const loss = fault ?? (this.isWhole ? undefined : (this.loss ?? MISSING));
    const payload = this.bytes.subarray(0, Math.min(reach, size));
    return { ...this.latest, protocol, payload, loss, fragments, fragment: undefined };
  }
}

export class Reassembly {
  /** The oldest first. */
  private readonly unfinished = new Map<string, Unfinished>();

  constructor(private readonly receive: (packet: IpPacket) => void) {}

  add(packet: IpPacket): void {
    const { fragment, time } = packet;
    if (time !== undefined) this.expire(time);
    if (!fragment) return this.receive(packet);

    const key = keyOf(packet, fragment);
    const entry = this.unfinished.get(key) ?? new Unfinished(time);
    this.unfinished.set(key, entry);
    const fault = entry.add(packet, fragment);
    if (fault !== undefined || entry.isWhole) this.release(key, fault);
    if (this.unfinished.size > MAX_UNFINISHED) {
      const [oldest] = this.unfinished.keys();
      this.release(oldest!, `more than the limit of ${MAX_UNFINISHED} packets waited for fragments`);
    }
  }

  end(): void {
    for (const key of this.unfinished.keys()) this.release(key);
  }

  private expire(now: bigint): void {
    for (const [key, { began }] of this.unfinished) {
      if (began === undefined || now - began <= TIMEOUT) return;
      this.release(key);
    }
  }

  private release(key: string, fault?: string): void {
    const packet = this.unfinished.get(key)!.packet(fault);
    this.unfinished.delete(key);
    this.receive(packet);
  }
}

/** A capture of several links can hold the same fragment twice, and link-local addresses repeat. */
function keyOf({ place, source, destination, protocol }: IpPacket, { id }: Fragment): string {
  return JSON.stringify([place, source, destination, id, source.length === 4 && protocol]);
}
