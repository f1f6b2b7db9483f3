/** Peers whose packets are for no session of ours. They may be meant for another BFD daemon on this node. */
import type { Address } from '../net/address.ts';
import type { BfdStray } from '../protocol/bfd-report.ts';

/** A session that is down sends about once a second, and a longer pause ends a run of packets. */
const PAUSE_MS = 5000;
/** A shorter run is usual when either end restarts. */
const LASTING_MS = 2500;

interface Run extends BfdStray {
  readonly firstAt: number;
  readonly lastAt: number;
}

export class Strays {
  /** One for each link and family, so that forged sources cannot make it grow. */
  private readonly runs = new Map<string, Run>();

  note(linkIndex: number, source: Address, now: number): void {
    const key = `${linkIndex} ${source.length}`;
    const run = this.runs.get(key);
    const goesOn = run && now - run.lastAt <= PAUSE_MS;
    if (!goesOn) this.forgetEnded(now);
    this.runs.set(key, { linkIndex, source, firstAt: goesOn ? run.firstAt : now, lastAt: now });
  }

  lasting(now: number): BfdStray[] {
    this.forgetEnded(now);
    return [...this.runs.values()]
      .filter(({ firstAt, lastAt }) => lastAt - firstAt >= LASTING_MS)
      .map(({ linkIndex, source }) => ({ linkIndex, source }));
  }

  private forgetEnded(now: number): void {
    for (const [key, { lastAt }] of this.runs) if (now - lastAt > PAUSE_MS) this.runs.delete(key);
  }
}
