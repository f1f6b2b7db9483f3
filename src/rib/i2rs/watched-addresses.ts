/** The addresses that next hops have looked up, to be found again by the prefix of a route that changed. */
import type { Address } from '../../net/address.ts';
import { covers, type Prefix, prefixAddress, prefixLength, prefixOf } from '../../net/prefix.ts';

export class WatchedAddresses<Watcher> {
  private readonly watchers = new Map<Address, Set<Watcher>>();
  /** By the length of an address. Made again when next needed. */
  private sorted: Record<number, Address[]> | undefined;

  get isEmpty(): boolean {
    return this.watchers.size === 0;
  }

  add(address: Address, watcher: Watcher): void {
    if (!this.watchers.has(address)) this.sorted = undefined;
    this.watchers.set(address, (this.watchers.get(address) ?? new Set<Watcher>()).add(watcher));
  }

  delete(address: Address, watcher: Watcher): void {
    const watchers = this.watchers.get(address);
    if (watchers?.delete(watcher) && watchers.size === 0) this.watchers.delete(address);
  }

  forEachWithin(prefix: Prefix, visit: (watcher: Watcher) => void): void {
    const ofLength = (length: number): Address[] =>
      [...this.watchers.keys()].filter((each) => each.length === length).sort();
    const addresses = (this.sorted ??= { 4: ofLength(4), 16: ofLength(16) })[prefix.length - 1]!;
    const first = prefixAddress(prefix);
    let low = 0;
    for (let high = addresses.length; low < high;) {
      const middle = (low + high) >> 1;
      if (addresses[middle]! < first) low = middle + 1;
      else high = middle;
    }
    const wholeBytes = first.slice(0, prefixLength(prefix) >> 3);
    for (; addresses[low]?.startsWith(wholeBytes) && covers(prefix, prefixOf(addresses[low]!)); low++) {
      this.watchers.get(addresses[low]!)?.forEach(visit);
    }
  }
}
