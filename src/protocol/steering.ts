/** What a Host can do with packets beyond its main table. All of it is wanted state, which the Host keeps true. */
import type { Family } from '../net/address.ts';
import { ipv4Prefix, type Prefix } from '../net/prefix.ts';
import type { ForwardingTable, InstallState } from './forwarding.ts';

export const MAIN_TABLE = 254;

/** Packets that match look in a table, and go on to the next rule if it has no route for them. */
export interface Rule {
  readonly family: Family;
  /** The lowest is tried first. The main table's own rule has 32766. */
  readonly priority: number;
  /** The link that a packet came in on. It need not exist. */
  readonly interface?: string;
  readonly source?: Prefix;
  readonly destination?: Prefix;
  readonly table: number;
}

/** Drops forwarded packets that came in on a link over which no route leads back to their source. */
export interface ReversePathCheck {
  readonly family: Family;
  /** If absent, every link. */
  readonly interfaces?: readonly string[];
}

export interface Steering {
  /** The same object for the same number. riftd's routes in it are only those that it is given. */
  table(id: number): ForwardingTable;
  /**
   * MPLS, keyed by `labelKey`. A route pops its label before it pushes those of a hop, and `receive`
   * looks up what lay beneath.
   */
  readonly labels: ForwardingTable;
  /** All of them. New ones are added before old ones go. */
  setRules(rules: readonly Rule[]): void;
  /** Of the rules that lead to a table. */
  ruleState(table: number): InstallState;
  /** All of them. If it throws a `Failure`, nothing has changed. */
  setReversePathChecks(checks: readonly ReversePathCheck[]): void;
  /** Such as `vxlan`, `gre` or `veth`, as Linux calls it. */
  linkKind(linkIndex: number): string | undefined;
  /**
   * Reports, for the main table too, each time that all that can be written has been. `drifted` says that
   * routes which were installed before may no longer be.
   */
  watchSettling(listener: (drifted: boolean) => void): () => void;
}

/** A label is an exact match on a number, and so can go by the key of a host route. */
export function labelKey(label: number): Prefix {
  return ipv4Prefix(label, 32);
}

export function labelOf(key: Prefix): number {
  return (key.charCodeAt(1) << 16) | (key.charCodeAt(2) << 8) | key.charCodeAt(3);
}
