import type { Host } from '../protocol/host.ts';
import {
  MAXIMUM_VALID_NONCE_DELTA,
  NONCE_REGENERATION_INTERVAL,
  UNDEFINED_NONCE,
} from './wire/schema.generated.ts';

/** Nonces and packet numbers are 16 bits wide and skip 0, which means undefined. */
const CYCLE = 0xffff;

export function nextSerial(serial: number): number {
  return (serial % CYCLE) + 1;
}

/** The weak nonces of one interface (RFC 9692 section 6.9.4). */
export class Nonces {
  local: number;
  /** Undefined unless the state is TwoWay or ThreeWay. */
  remote: number = UNDEFINED_NONCE;
  private advancedAt: number;

  constructor(private readonly host: Host) {
    this.local = nextSerial(Math.floor(host.random() * CYCLE));
    this.advancedAt = host.clock.now();
  }

  advance(): void {
    this.local = nextSerial(this.local);
    this.advancedAt = this.host.clock.now();
  }

  /** Called at least once a second, so it acts a second early. */
  advanceIfDue(): void {
    if (this.host.clock.now() - this.advancedAt >= (NONCE_REGENERATION_INTERVAL - 1) * 1000) this.advance();
  }

  isRecent(reflected: number): boolean {
    const distance = Math.abs(reflected - this.local);
    return Math.min(distance, CYCLE - distance) <= MAXIMUM_VALID_NONCE_DELTA;
  }
}
