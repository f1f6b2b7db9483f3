/** What outlives the process, as transactions see it. */
import type { DataTree } from '../../yang/instance.ts';

export interface Revision {
  readonly id: number;
  /** In the form of `date-and-time`. */
  readonly time: string;
  readonly author: string;
  readonly comment?: string;
}

/** Replacing this one record is what commits. */
export interface Ledger {
  /** Oldest first. The last is running. */
  readonly revisions: readonly Revision[];
  /** The revision at which the file and the flags were last read. */
  readonly source: number;
  /** While a commit waits to be confirmed, the revision to go back to. */
  readonly fallback?: number;
}

/** A revision's configuration, or what the file and the flags gave at that revision. */
export type TreeName = `${'revision' | 'source'}-${number}`;

/** Every method throws a `Failure` that names the file and the cause. */
export interface ConfigStore {
  readLedger(): Ledger | undefined;
  readTree(name: TreeName): DataTree;
  /** Stores the new trees and then the ledger, and forgets trees that it does not name. A crash leaves the old or the new. */
  write(ledger: Ledger, trees: ReadonlyMap<TreeName, DataTree>): void;
}

export function treeNamesOf({ revisions, source }: Ledger): Set<TreeName> {
  return new Set<TreeName>([...revisions.map(({ id }) => `revision-${id}` as const), `source-${source}`]);
}
