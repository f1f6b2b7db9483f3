/** Our side of the timer negotiation, with its Poll Sequence (RFC 5880 sections 6.5 and 6.8.3). */
import type { BfdTimers } from '../protocol/bfd.ts';

/** In microseconds. */
interface Pair {
  readonly transmit: number;
  readonly receive: number;
}

const SLOW_TRANSMIT = 1_000_000;

export class Intervals {
  /** What our packets say. */
  advertised: Pair;
  /** What our timers use: the safer of old and new, until the peer has confirmed a change. */
  active: Pair;
  /** `answered` lasts until a packet without Final, so that a late Final cannot confirm the next change. */
  private poll: 'idle' | 'polling' | 'answered' = 'idle';
  private up = false;

  constructor(private timers: BfdTimers) {
    this.advertised = this.active = this.wanted();
  }

  get polling(): boolean {
    return this.poll === 'polling';
  }

  get multiplier(): number {
    return this.timers.multiplier;
  }

  setTimers(timers: BfdTimers): void {
    this.timers = timers;
    if (!this.up || this.poll === 'idle') this.advertise();
  }

  /** Neither the step to the fast rate nor the step back can cause a timeout, so neither waits. */
  setUp(up: boolean): void {
    this.up = up;
    this.advertise();
  }

  received(final: boolean): void {
    if (final && this.poll === 'polling') {
      this.poll = 'answered';
      this.active = this.advertised;
    } else if (!final && this.poll === 'answered') {
      this.poll = 'idle';
      this.advertise();
    }
  }

  private wanted(): Pair {
    const transmit = Math.round(this.timers.transmitMs * 1000);
    const receive = Math.round(this.timers.receiveMs * 1000);
    return { transmit: this.up ? transmit : Math.max(transmit, SLOW_TRANSMIT), receive };
  }

  private advertise(): void {
    const { active, advertised } = this;
    const wanted = this.wanted();
    if (wanted.transmit !== advertised.transmit || wanted.receive !== advertised.receive)
      this.poll = 'polling';
    this.advertised = wanted;
    this.active = this.up
      ? {
          transmit: Math.min(active.transmit, wanted.transmit),
          receive: Math.max(active.receive, wanted.receive),
        }
      : wanted;
  }
}
