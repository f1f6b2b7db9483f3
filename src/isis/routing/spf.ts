/** Dijkstra's algorithm with equal-cost first hops (RFC 1142 section 7.2.6), as a pure function of typed arrays. */
import type { Computation } from '../../protocol/host.ts';

export const NODE_KIND = { pseudonode: 0, router: 1, overloaded: 2 } as const;

export interface SpfInput {
  readonly kinds: Uint8Array;
  /** The links of node N are those from `firstLink[N]` up to `firstLink[N + 1]`. */
  readonly firstLink: Uint32Array;
  readonly targets: Uint32Array;
  readonly costs: Uint32Array;
  /** This router, or -1 while its LSP is missing. Its links are the exits. */
  readonly self: number;
  readonly exits: readonly { readonly node: number; readonly cost: number }[];
  /** The neighbors whose own distances are wanted. */
  readonly neighbors: readonly number[];
}

export interface SpfOutput {
  /** Infinite for a node that cannot be reached. */
  readonly distances: Float64Array;
  /** For each node, its place in `exitSets`. */
  readonly exitSetOf: Uint32Array;
  /** Each in ascending order. */
  readonly exitSets: readonly (readonly number[])[];
  readonly fromNeighbors: readonly Float64Array[];
}

class Queue {
  private readonly keys: number[] = [];
  private readonly nodes: number[] = [];

  push(key: number, node: number): void {
    const { keys, nodes } = this;
    let at = keys.length;
    for (let parent; at > 0 && keys[(parent = (at - 1) >> 1)]! > key; at = parent) {
      keys[at] = keys[parent]!;
      nodes[at] = nodes[parent]!;
    }
    keys[at] = key;
    nodes[at] = node;
  }

  pop(): number | undefined {
    const { keys, nodes } = this;
    const first = nodes[0];
    const key = keys.pop()!;
    const node = nodes.pop()!;
    if (keys.length === 0) return first;
    let at = 0;
    for (let child = 1; child < keys.length; child = 2 * at + 1) {
      if (child + 1 < keys.length && keys[child + 1]! < keys[child]!) child++;
      if (keys[child]! >= key) break;
      keys[at] = keys[child]!;
      nodes[at] = nodes[child]!;
      at = child;
    }
    keys[at] = key;
    nodes[at] = node;
    return first;
  }
}

/** Sets of exits as small integers. */
class ExitSets {
  readonly members: number[][] = [];
  private readonly byMembers = new Map<string, number>();
  private readonly unions: Map<number, number>[] = [];

  of(members: number[]): number {
    const key = members.join();
    if (!this.byMembers.has(key)) {
      this.byMembers.set(key, this.members.push(members) - 1);
      this.unions.push(new Map());
    }
    return this.byMembers.get(key)!;
  }

  union(a: number, b: number): number {
    let union = this.unions[a]!.get(b);
    if (union === undefined)
      this.unions[a]!.set(
        b,
        (union = this.of([...new Set([...this.members[a]!, ...this.members[b]!])].sort((x, y) => x - y))),
      );
    return union;
  }
}

function search(
  { kinds, firstLink, targets, costs }: SpfInput,
  root: number,
  exits: SpfInput['exits'],
): Omit<SpfOutput, 'fromNeighbors'> {
  const distances = new Float64Array(kinds.length).fill(Infinity);
  const exitSetOf = new Uint32Array(kinds.length);
  const isSettled = new Uint8Array(kinds.length);
  const [queue, sets] = [new Queue(), new ExitSets()];
  const reach = (node: number, distance: number, set: number): void => {
    if (isSettled[node] || distance > distances[node]!) return;
    if (distance === distances[node]) {
      if (set !== exitSetOf[node]) exitSetOf[node] = sets.union(exitSetOf[node]!, set);
      return;
    }
    distances[node] = distance;
    exitSetOf[node] = set;
    // A pseudonode goes ahead of routers at its distance, as its links cost nothing.
    queue.push(2 * distance + (kinds[node] === NODE_KIND.pseudonode ? 0 : 1), node);
  };
  if (root >= 0) isSettled[root] = 1;
  exits.forEach(({ node, cost }, exit) => reach(node, cost, sets.of([exit])));
  for (let node; (node = queue.pop()) !== undefined;) {
    if (isSettled[node]) continue;
    isSettled[node] = 1;
    if (kinds[node] === NODE_KIND.overloaded) continue;
    for (let link = firstLink[node]!; link < firstLink[node + 1]!; link++)
      reach(targets[link]!, distances[node]! + costs[link]!, exitSetOf[node]!);
  }
  return { distances, exitSetOf, exitSets: sets.members };
}

export const ISIS_SPF: Computation<SpfInput, SpfOutput> = {
  name: 'isis-spf',
  run: (input) => ({
    ...search(input, input.self, input.exits),
    fromNeighbors: input.neighbors.map((node) => search(input, -1, [{ node, cost: 0 }]).distances),
  }),
};
