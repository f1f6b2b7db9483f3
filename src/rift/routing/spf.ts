/**
 * The reachability computation of RFC 9692 section 6.4, as a pure function of typed arrays.
 *
 * N-SPF never gets beyond the first hop. S-SPF goes on from there, and since every link that it takes
 * leads to a lower level, visiting the levels from the top down does the work of Dijkstra's heap.
 */
import type { Computation } from '../../protocol/host.ts';

/** Nodes are indexes. The links of a node lie side by side in `linkTarget` and `linkCost`. */
export interface Graph {
  readonly nodeCount: number;
  readonly level: Uint8Array;
  readonly overloaded: Uint8Array;
  readonly firstLink: Uint32Array;
  readonly linkCount: Uint32Array;
  /** Only links that passed the backlink check, and none that lead north. */
  readonly linkTarget: Uint32Array;
  readonly linkCost: Uint32Array;
}

export interface FirstHop {
  readonly node: number;
  readonly cost: number;
  /** Paths go on through this neighbor: it lies south. */
  readonly descends: boolean;
}

export interface SpfInput {
  readonly graph: Graph;
  readonly firstHops: readonly FirstHop[];
  /** At the top of the fabric, the neighbors to the east and west. */
  readonly ring: readonly number[];
  /** Every path south counts, whatever its length. */
  readonly allPaths: boolean;
}

export interface SpfResult {
  /** By node; 0 if it is not reached. */
  readonly distance: Uint32Array;
  /** By node, an index into `hopSets`. */
  readonly hopSet: Uint32Array;
  /** Each a sorted list of indexes into `firstHops`. */
  readonly hopSets: readonly (readonly number[])[];
  /** By node, 1 if it is reached over the ring. Empty without a ring. */
  readonly overRing: Uint8Array;
}

const INFINITE_DISTANCE = 0x7fff_ffff;
const TOP_OF_FABRIC_LEVEL = 24;
const LEVELS = 256;
const NONE = -1;

/** Sets of first hops as small integers. Set `i` holds first hop `i` alone; unions are numbered on from there. */
class HopSets {
  readonly members: number[][];
  private readonly unions: (Map<number, number> | undefined)[] = [];

  constructor(firstHops: number) {
    this.members = Array.from({ length: firstHops }, (_, hop) => [hop]);
  }

  union(a: number, b: number): number {
    if (a === b) return a;
    const known = (this.unions[a] ??= new Map<number, number>());
    let union = known.get(b);
    if (union === undefined) {
      const merged = [...new Set([...this.members[a]!, ...this.members[b]!])].sort((x, y) => x - y);
      union = this.members.push(merged) - 1;
      known.set(b, union);
    }
    return union;
  }
}

/** Section 6.5.2.3: along the ring and then south, through overloaded nodes too. */
function reachedOverRing(
  { nodeCount, level, firstLink, linkCount, linkTarget }: Graph,
  ring: readonly number[],
): Uint8Array {
  const reached = new Uint8Array(ring.length > 0 ? nodeCount : 0);
  const waiting = [...ring];
  for (const node of ring) reached[node] = 1;
  for (let node = waiting.pop(); node !== undefined; node = waiting.pop()) {
    const end = firstLink[node]! + linkCount[node]!;
    for (let link = firstLink[node]!; link < end; link++) {
      const target = linkTarget[link]!;
      if (reached[target] || (level[target] === level[node] && level[node] !== TOP_OF_FABRIC_LEVEL)) continue;
      reached[target] = 1;
      waiting.push(target);
    }
  }
  return reached;
}

export function shortestPaths({ graph, firstHops, ring, allPaths }: SpfInput): SpfResult {
  const { nodeCount, level, overloaded, firstLink, linkCount, linkTarget, linkCost } = graph;
  const distance = new Uint32Array(nodeCount);
  const hopSet = new Uint32Array(nodeCount);
  const sets = new HopSets(firstHops.length);
  // The nodes that wait at each level, as linked lists.
  const firstWaiting = new Int32Array(LEVELS).fill(NONE);
  const nextWaiting = new Int32Array(nodeCount);
  const isFinal = new Uint8Array(nodeCount);
  const enqueue = (node: number): void => {
    // An overloaded node is reached but not crossed (section 6.5.1).
    if (overloaded[node] || linkCount[node] === 0) return;
    nextWaiting[node] = firstWaiting[level[node]!]!;
    firstWaiting[level[node]!] = node;
  };

  firstHops.forEach(({ node, cost, descends }, hop) => {
    distance[node] = cost;
    hopSet[node] = hop;
    if (descends) enqueue(node);
    else isFinal[node] = 1;
  });

  for (let current = LEVELS - 1; current > 0; current--) {
    for (let node = firstWaiting[current]!; node !== NONE; node = nextWaiting[node]!) {
      const end = firstLink[node]! + linkCount[node]!;
      for (let link = firstLink[node]!; link < end; link++) {
        const target = linkTarget[link]!;
        const offered = distance[node]! + linkCost[link]!;
        // East-West links are never used (section 6.4.2).
        if (level[target]! >= current || isFinal[target] || offered >= INFINITE_DISTANCE) continue;
        const known = distance[target]!;
        if (known === offered || (allPaths && known > 0)) {
          distance[target] = Math.min(known, offered);
          hopSet[target] = sets.union(hopSet[target]!, hopSet[node]!);
        } else if (known === 0 || offered < known) {
          if (known === 0) enqueue(target);
          distance[target] = offered;
          hopSet[target] = hopSet[node]!;
        }
      }
    }
  }
  return { distance, hopSet, hopSets: sets.members, overRing: reachedOverRing(graph, ring) };
}

export const SPF: Computation<SpfInput, SpfResult> = { name: 'rift-spf', run: shortestPaths };
