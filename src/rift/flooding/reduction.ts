/** What a node that is not a child's flood repeater keeps from its own parents (RFC 9692 section 6.3.9). */
import type { Adjacency } from '../adjacency.ts';
import type { LocalNode } from '../local-node.ts';
import { isNorth, type Tie } from './tie.ts';

interface Withheld {
  readonly from: Adjacency;
  /** When a parent last went without it. */
  at: number;
  /** The parents whose first request has been ignored. */
  asked?: Set<Adjacency>;
}

export class Reduction {
  private readonly withheld = new WeakMap<Tie, Withheld>();

  constructor(private readonly node: LocalNode) {}

  /** The flag counts only from the south. */
  isRepeaterFor(adjacency: Adjacency): boolean {
    const relieved =
      adjacency.direction === 'south' && adjacency.neighbor.lie.you_are_flood_repeater === false;
    return !relieved || !this.node.config.floodReduction || !this.node.adjacencies.has(adjacency);
  }

  /** Tells whether a TIE that has just arrived is to be kept from the north. */
  withholds(tie: Tie, from: Adjacency): boolean {
    if (!isNorth(tie.header.tieid) || this.isRepeaterFor(from)) return false;
    this.withheld.set(tie, { from, at: this.node.host.clock.now() });
    return true;
  }

  /** Tells whether a TIE was withheld until this copy came, from a child whose repeater we are. */
  releases(tie: Tie, from: Adjacency): boolean {
    return from.direction === 'south' && this.isRepeaterFor(from) && this.withheld.delete(tie);
  }

  /** Rule 6: the repeaters get one round in which to answer. */
  ignoresRequest(tie: Tie, by: Adjacency): boolean {
    const entry = by.direction === 'north' ? this.withheld.get(tie) : undefined;
    if (!entry || this.isRepeaterFor(entry.from) || entry.asked?.has(by)) return false;
    (entry.asked ??= new Set()).add(by);
    entry.at = this.node.host.clock.now();
    return true;
  }

  /** Whether a parent may still lack a TIE from a child that has promoted us. TIDEs have settled the older ones. */
  isOwed(tie: Tie, from: Adjacency): boolean {
    const entry = this.withheld.get(tie);
    const { host, config } = this.node;
    return entry?.from === from && host.clock.now() - entry.at <= 2 * config.tideInterval * 1000;
  }
}
