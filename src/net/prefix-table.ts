import { type Address, addressFamily, type Family } from './address.ts';
import { type Prefix, prefixAddress, prefixFamily, prefixLength, prefixOf } from './prefix.ts';
import { PrefixMap } from './prefix-map.ts';

/**
 * A map from prefixes with longest-match lookup. Exact access is the hot path, so this is one hash
 * table, probed at each prefix length in use; a fabric uses only a handful.
 */
export class PrefixTable<Value> {
  private readonly entries = new PrefixMap<Value>();
  private readonly countByLength = { 4: new Uint32Array(33), 6: new Uint32Array(129) };

  get size(): number {
    return this.entries.size;
  }

  get(prefix: Prefix): Value | undefined {
    return this.entries.get(prefix);
  }

  set(prefix: Prefix, value: Value): void {
    if (this.entries.set(prefix, value)) this.count(prefix, 1);
  }

  delete(prefix: Prefix): void {
    if (this.entries.delete(prefix)) this.count(prefix, -1);
  }

  keys(): IterableIterator<Prefix> {
    return this.entries.keys();
  }

  values(): IterableIterator<Value> {
    return this.entries.values();
  }

  [Symbol.iterator](): IterableIterator<[Prefix, Value]> {
    return this.entries[Symbol.iterator]();
  }

  /** The length of the longest prefix of a family, or -1. */
  longestLength(family: Family): number {
    return this.countByLength[family].findLastIndex((count) => count > 0);
  }

  lookup(address: Address): Value | undefined {
    const [longest] = this.matches(address, 8 * address.length);
    return longest;
  }

  /** The values of the shorter prefixes that cover this one, longest first. */
  covering(prefix: Prefix): Iterable<Value> {
    return this.matches(prefixAddress(prefix), prefixLength(prefix) - 1);
  }

  /** The length of the longest of those, or -1. */
  coverLength(prefix: Prefix): number {
    return this.matchLength(prefixAddress(prefix), prefixLength(prefix) - 1);
  }

  /** The length of the longest prefix that holds an address, or -1. */
  matchLength(address: Address, longest: number = 8 * address.length): number {
    const counts = this.countByLength[addressFamily(address)];
    let length = longest;
    while (length >= 0 && !(counts[length] && this.entries.has(prefixOf(address, length)))) length--;
    return length;
  }

  private *matches(address: Address, longest: number): Generator<Value> {
    const counts = this.countByLength[addressFamily(address)];
    for (let length = longest; length >= 0; length--) {
      const value = counts[length] === 0 ? undefined : this.entries.get(prefixOf(address, length));
      if (value !== undefined) yield value;
    }
  }

  private count(prefix: Prefix, change: number): void {
    this.countByLength[prefixFamily(prefix)][prefixLength(prefix)]! += change;
  }
}
