/** A router that was heard on an interface. */
import { type Address, formatAddress } from '../net/address.ts';
import type { BfdSession, BfdState } from '../protocol/bfd.ts';
import type { RipInterface } from './interface.ts';
import type { Seal } from './wire/authentication.ts';
import { Refusal } from './wire/message.ts';

export class Neighbor {
  heardAt = -Infinity;
  /** The wall time of its latest response. */
  lastUpdate: number | undefined;
  badPackets = 0;
  badRoutes = 0;
  /** Of its latest digest. */
  keyId: number | undefined;
  bfd: BfdSession | undefined;
  /** Its BFD session fell, and is not up again. */
  isCutOff = false;
  /** By key ID. */
  private readonly sequences = new Map<number, number>();

  constructor(
    readonly port: RipInterface,
    readonly address: Address,
  ) {}

  followBfdSettings(): void {
    const { port, address: destination } = this;
    const timers = port.settings.bfd;
    if (timers && this.bfd) return this.bfd.setTimers(timers);
    this.bfd?.close();
    this.isCutOff = false;
    const ends = { linkIndex: port.link!.index, source: port.sourceFor(destination)!, destination };
    this.bfd =
      timers &&
      port.instance.host.bfd.open({
        ...ends,
        timers,
        changed: (state, failed) => this.bfdChanged(state, failed),
      });
  }

  /** Only a fall from Up counts against it, so a neighbor without BFD loses nothing. */
  private bfdChanged(state: BfdState, failed: boolean): void {
    const { port, address, isCutOff: wasCutOff } = this;
    const { host, table, dialect } = port.instance;
    this.isCutOff = failed || (wasCutOff && state !== 'up' && state !== 'admin-down');
    if (failed) {
      table.dropPaths(({ neighbor }) => neighbor === this);
      host.log.info({ ...port.place, neighbor: formatAddress(address) }, 'RIP neighbor lost, as BFD is down');
    } else if (wasCutOff && !this.isCutOff && !port.settings.passive) {
      port.askForRoutes([{ source: port.sourceFor(address)!, address, port: dialect.port }]);
    }
  }

  /** RFC 4822 section 2.3.2, step 6. */
  checkSequence(seal: Seal, now: number): void {
    if (seal.type !== 'digest') return;
    const { keyId, sequence } = seal;
    const last = this.sequences.get(keyId) ?? 0;
    const { invalidMs, flushMs } = this.port.settings.timers;
    // After the flush time any number will do, as from a stranger, even if BFD has kept the neighbor known.
    const mayStartOver = now - this.heardAt >= (sequence === 0 ? invalidMs : flushMs);
    if (sequence < last && !mayStartOver)
      throw new Refusal('replay', `its sequence number under key ${keyId}, ${sequence}, is below ${last}`);
  }

  /** Step 7, for a message that has passed. */
  noteSequence(seal: Seal): void {
    if (seal.type !== 'digest') return;
    const { keyId, sequence } = seal;
    // It has started over, and so has lost its numbers under the other keys too.
    if (sequence < (this.sequences.get(keyId) ?? 0)) this.sequences.clear();
    this.sequences.set(keyId, sequence);
    this.keyId = keyId;
  }
}
