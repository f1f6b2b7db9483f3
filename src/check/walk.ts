/** Follows every ECMP branch towards one destination, and visits each switch once. */
import type { Damage } from './design.ts';
import type { Destination } from './destinations.ts';
import { type Forwarding, type Hop, longestMatch } from './forwarding.ts';

/** Where branches end without delivering. */
export interface DeadEnd {
  readonly kind: 'drop' | 'loop';
  readonly node: number;
  /** For a loop, its other nodes in order. */
  readonly circle: readonly number[];
}

const [UNSEEN, OPEN, DELIVERS, DROPS, LOOPS] = [0, 1, 2, 3, 4];
const NO_HOPS: readonly Hop[] = [];

export class Walk {
  readonly deadEnds: DeadEnd[] = [];
  private readonly fate: Uint8Array;
  private readonly hops: (readonly Hop[])[];
  private readonly trail: number[] = [];
  /** Each node after all that it sends to. */
  private readonly finished: number[] = [];

  constructor(
    private readonly forwarding: Forwarding,
    private readonly damage: Damage,
    private readonly destination: Destination,
  ) {
    this.fate = new Uint8Array(forwarding.tables.length);
    this.hops = new Array(forwarding.tables.length);
    for (const owner of destination.owners) this.fate[owner] = DELIVERS;
  }

  /** The worst that becomes of any branch. */
  from(source: number): 'delivered' | 'drop' | 'loop' {
    const fate = this.visit(source);
    return fate === DELIVERS ? 'delivered' : fate === DROPS ? 'drop' : 'loop';
  }

  /** Adds what the sources send to `loads`, which has an entry for each direction of each link. */
  load(sources: readonly number[], loads: Float64Array): void {
    const arriving = new Float64Array(this.fate.length);
    for (const source of sources) arriving[source] = this.destination.traffic;
    for (const node of this.finished.toReversed()) {
      for (const { link, node: next, share } of this.hops[node]!) {
        arriving[next]! += share * arriving[node]!;
        loads[2 * link + Number(next > node)]! += share * arriving[node]!;
      }
    }
  }

  /** For each node whose traffic can reach `goal`, the next one on a shortest way there. */
  waysTo(goal: number): Map<number, number> {
    const senders = new Map<number, number[]>(this.finished.map((node) => [node, []]));
    for (const node of this.finished) for (const hop of this.hops[node]!) senders.get(hop.node)?.push(node);
    const ways = new Map([[goal, goal]]);
    for (const node of ways.keys())
      for (const sender of senders.get(node)!) if (!ways.has(sender)) ways.set(sender, node);
    return ways;
  }

  private visit(node: number): number {
    const { fate, trail } = this;
    if (fate[node] === OPEN) {
      this.deadEnds.push({ kind: 'loop', node, circle: trail.slice(trail.indexOf(node) + 1) });
      return LOOPS;
    }
    if (fate[node] !== UNSEEN) return fate[node]!;
    const table = this.forwarding.tables[node]!;
    const match = longestMatch(table, this.destination);
    const hops = (this.hops[node] = match === undefined ? NO_HOPS : table.get(match)!);
    fate[node] = OPEN;
    trail.push(node);
    let isDropped = hops.length === 0;
    let worst = DELIVERS;
    for (const { link, node: next } of hops) {
      if (this.damage.links[link]) isDropped = true;
      else worst = Math.max(worst, this.visit(next));
    }
    trail.pop();
    this.finished.push(node);
    if (isDropped) this.deadEnds.push({ kind: 'drop', node, circle: [] });
    return (fate[node] = Math.max(worst, isDropped ? DROPS : DELIVERS));
  }
}
