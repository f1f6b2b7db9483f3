/** A simulated cable, or a shared segment if more than two hosts are plugged in. */
import type { Datagram } from '../protocol/host.ts';
import type { VirtualClock } from './virtual-clock.ts';

export interface Frame extends Datagram {
  readonly port: number;
  /** Only an LLC frame has these, and then no IP addresses or ports. */
  readonly macs?: { readonly source: string; readonly destination: string };
}

export interface Plug {
  deliver(frame: Frame): void;
  setCarrier(carrier: boolean): void;
}

/** The delay in milliseconds of each copy of a frame that arrives: none if it is lost. */
export type Medium = (frame: Frame, from: Plug) => readonly number[];

const ONE_COPY = [0.1];
export const PERFECT_MEDIUM: Medium = () => ONE_COPY;

export class Segment {
  medium: Medium = PERFECT_MEDIUM;
  readonly plugs = new Set<Plug>();
  private intact = true;

  constructor(private readonly clock: VirtualClock) {}

  get up(): boolean {
    return this.intact;
  }

  /** Both ends see the carrier change. For a link that fails silently, replace the medium. */
  setUp(up: boolean): void {
    this.intact = up;
    for (const plug of this.plugs) plug.setCarrier(up);
  }

  send(frame: Frame, from: Plug): void {
    if (!this.intact) return;
    for (const delay of this.medium(frame, from)) {
      this.clock.after(delay, () => {
        if (this.intact) for (const plug of this.plugs) if (plug !== from) plug.deliver(frame);
      });
    }
  }
}
