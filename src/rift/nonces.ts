import type { LocalNode } from './local-node.ts';
import { UNDEFINED_NONCE } from './wire/schema.generated.ts';

/** Nonces and packet numbers are 16 bits wide and skip 0, which means undefined. */
const CYCLE = 0xffff;
const LONGEST_GAP = 1024;

export function nextSerial(serial: number): number {
  return (serial % CYCLE) + 1;
}

/** How many serials were left out between two. A long gap is a restart or a late packet, and counts as none. */
export function serialsSkipped(previous: number, next: number): number {
  const skipped = (next - previous - 1 + CYCLE) % CYCLE;
  return previous > 0 && next > 0 && skipped < LONGEST_GAP ? skipped : 0;
}

/** The weak nonces of one interface (RFC 9692 section 6.9.4). */
export class Nonces {
  local: number;
  /** Undefined unless the state is TwoWay or ThreeWay. */
  remote: number = UNDEFINED_NONCE;
  /** The state is ThreeWay, in which a secure neighbor must reflect our nonce. */
  established = false;
  private advancedAt: number;
  private farewell: number = UNDEFINED_NONCE;

  /** How far behind a reflection may be. Only a restart makes it less than the configured delta. */
  private mostBehind = Infinity;

  constructor(
    private readonly node: LocalNode,
    private readonly changed: () => void = () => {},
  ) {
    const { host } = node;
    this.local = nextSerial(Math.floor(host.random() * CYCLE));
    this.advancedAt = host.clock.now();
  }

  advance(): void {
    this.local = nextSerial(this.local);
    this.advancedAt = this.node.host.clock.now();
    this.mostBehind++;
    this.changed();
  }

  get ageMs(): number {
    return this.node.host.clock.now() - this.advancedAt;
  }

  heard(remote: number): void {
    if (remote === this.remote) return;
    this.remote = remote;
    this.changed();
  }

  /** The last process may have advanced since it saved these, so nothing older than they are is taken. */
  resume(local: number, remote: number, ageMs: number): void {
    Object.assign(this, { local, remote, established: true });
    this.advancedAt -= ageMs;
    this.mostBehind = 0;
  }

  /** Called at least once a second, so it acts a second early. */
  advanceIfDue(): void {
    if (this.node.host.clock.now() - this.advancedAt >= (this.node.config.nonceInterval - 1) * 1000)
      this.advance();
  }

  /** A secure neighbor in ThreeWay would not believe a goodbye without its nonce, so one more LIE has it. */
  forgetRemote(): void {
    this.farewell = this.established ? this.remote : UNDEFINED_NONCE;
    this.remote = UNDEFINED_NONCE;
  }

  /** The remote nonce for the next packet. */
  reflect(): number {
    const reflected = this.remote || this.farewell;
    this.farewell = UNDEFINED_NONCE;
    return reflected;
  }

  isRecent(reflected: number): boolean {
    const { maximumNonceDelta: delta } = this.node.config;
    const behind = (this.local - reflected + CYCLE) % CYCLE;
    return behind <= Math.min(delta, this.mostBehind) || CYCLE - behind <= delta;
  }
}
