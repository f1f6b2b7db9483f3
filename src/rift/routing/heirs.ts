/** The prefixes whose routes depend on the prefixes that cover them (RFC 9692 section 6.6). */
import { prefixFamily, prefixLength } from '../../net/prefix.ts';
import { PrefixTable } from '../../net/prefix-table.ts';
import type { Destination } from './destinations.ts';

export class Heirs {
  private readonly table = new PrefixTable<Destination>();

  get size(): number {
    return this.table.size;
  }

  set(destination: Destination, isHeir: boolean): void {
    if (isHeir) this.table.set(destination.prefix, destination);
    else if (this.table.size > 0) this.table.delete(destination.prefix);
    destination.isHeir = isHeir;
  }

  /** The heirs among some destinations and within them, the shortest first. */
  affectedBy(changed: readonly Destination[]): Destination[] {
    if (this.table.size === 0) return [];
    const longest = { 4: this.table.longestLength(4), 6: this.table.longestLength(6) };
    const affected = new Set(changed.filter(({ isHeir }) => isHeir));
    const covers = new PrefixTable<true>();
    for (const { prefix } of changed)
      if (prefixLength(prefix) < longest[prefixFamily(prefix)]) covers.set(prefix, true);
    if (covers.size > 0)
      for (const [prefix, heir] of this.table) if (covers.coverLength(prefix) >= 0) affected.add(heir);
    return [...affected].sort((a, b) => prefixLength(a.prefix) - prefixLength(b.prefix));
  }
}
