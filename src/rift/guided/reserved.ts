/** The prefixes that this node routes without RIFT. A guided route within one would take its traffic away. */
import { type Prefix, prefixLength } from '../../net/prefix.ts';
import { PrefixTable } from '../../net/prefix-table.ts';
import type { WatchRoutes } from '../../protocol/routes.ts';
import type { LocalPrefixes } from '../origination/local-prefixes.ts';

const SOURCES = ['connected', 'kernel', 'static'] as const;

export class ReservedPrefixes {
  private readonly tables: Pick<LocalPrefixes | PrefixTable<true>, 'get' | 'coverLength'>[];
  private readonly unwatchers: (() => void)[];

  constructor(local: LocalPrefixes, watchRoutes: WatchRoutes, changed: (prefix: Prefix) => void) {
    this.tables = [local];
    this.unwatchers = SOURCES.map((source) => {
      const table = new PrefixTable<true>();
      this.tables.push(table);
      return watchRoutes(source, (prefix, active) => {
        if (active) table.set(prefix, true);
        else table.delete(prefix);
        changed(prefix);
      });
    });
  }

  stop(): void {
    for (const unwatch of this.unwatchers) unwatch();
  }

  /** The length of the longest one that equals or covers a prefix, or -1. */
  matchLength(prefix: Prefix): number {
    let longest = -1;
    for (const table of this.tables) {
      if (table.get(prefix)) return prefixLength(prefix);
      longest = Math.max(longest, table.coverLength(prefix));
    }
    return longest;
  }
}
