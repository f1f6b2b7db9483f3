/**
 * The sequence number of RFC 4822, which must never fall. It rises by one each second in which it is used, and numbers
 * are reserved on disk before they are sent, so neither a crash nor a clock that is set back can lower it.
 */
import type { Host } from '../protocol/host.ts';

const COUNTER = 'ripv2-sequence';
const RESERVED = 3600;
const LARGEST = 0xffff_ffff;

export class SequenceNumber {
  private static readonly ofHost = new WeakMap<Host['counters'], SequenceNumber>();
  private value = 0;
  private reservedTo = 0;
  private risenAt = -Infinity;

  /** Nothing tells what an earlier process may have sent. */
  private readonly isForgotten: boolean;
  private readonly begunLinks = new Set<string>();

  private constructor(private readonly host: Host) {
    this.isForgotten = host.counters.read(COUNTER) === undefined;
  }

  /** One serves all instances, since a key may move between them. */
  static of(host: Host): SequenceNumber {
    if (!this.ofHost.has(host.counters)) this.ofHost.set(host.counters, new SequenceNumber(host));
    return this.ofHost.get(host.counters)!;
  }

  /** RFC 4822 section 2.3.2: a router that has forgotten its number begins with 0. True at most once for a link. */
  claimZero(link: string): boolean {
    if (!this.isForgotten || this.begunLinks.has(link)) return false;
    this.begunLinks.add(link);
    return true;
  }

  next(): number {
    const { clock, counters } = this.host;
    if (clock.now() - this.risenAt < 1000) return this.value;
    this.risenAt = clock.now();
    // Other daemons use the time, so it is the best guess at what a neighbor last heard from this address.
    if (this.value === 0) this.value = counters.read(COUNTER) ?? Math.floor(clock.wallTime() / 1000);
    this.value = Math.min(this.value + 1, LARGEST);
    if (this.value > this.reservedTo) counters.write(COUNTER, (this.reservedTo = this.value + RESERVED));
    return this.value;
  }
}
