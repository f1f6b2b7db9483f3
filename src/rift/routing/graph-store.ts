/** The graph that SPF reads, kept in shared memory and edited one node at a time. */
import type { Graph } from './spf.ts';

export interface GraphLink {
  readonly node: { readonly index: number };
  readonly cost: number;
}

const FIRST_CAPACITY = 16;

const sharedBytes = (length: number): Uint8Array => new Uint8Array(new SharedArrayBuffer(length));
const sharedWords = (length: number): Uint32Array => new Uint32Array(new SharedArrayBuffer(4 * length));

function copied<Array extends Uint8Array | Uint32Array>(from: Array, to: Array): Array {
  to.set(from);
  return to;
}

export class GraphStore {
  /** How many links the graph has. */
  links = 0;

  private nodeCount = 0;
  private readonly freeNodes: number[] = [];
  private level = sharedBytes(FIRST_CAPACITY);
  private overloaded = sharedBytes(FIRST_CAPACITY);
  private firstLink = sharedWords(FIRST_CAPACITY);
  private linkCount = sharedWords(FIRST_CAPACITY);
  private linkTarget = sharedWords(FIRST_CAPACITY);
  private linkCost = sharedWords(FIRST_CAPACITY);
  /** Where the unused end of the link arrays begins. */
  private linksEnd = 0;

  get graph(): Graph {
    const { nodeCount, level, overloaded, firstLink, linkCount, linkTarget, linkCost } = this;
    return { nodeCount, level, overloaded, firstLink, linkCount, linkTarget, linkCost };
  }

  addNode(): number {
    const reused = this.freeNodes.pop();
    if (reused !== undefined) return reused;
    if (this.nodeCount === this.level.length) {
      const capacity = 2 * this.nodeCount;
      this.level = copied(this.level, sharedBytes(capacity));
      this.overloaded = copied(this.overloaded, sharedBytes(capacity));
      this.firstLink = copied(this.firstLink, sharedWords(capacity));
      this.linkCount = copied(this.linkCount, sharedWords(capacity));
    }
    return this.nodeCount++;
  }

  /** No link may lead to it any more. */
  removeNode(node: number): void {
    this.setNode(node, 0, false, [], 0);
    this.freeNodes.push(node);
  }

  /** Takes the first `count` of the links. */
  setNode(
    node: number,
    level: number,
    overloaded: boolean,
    links: readonly GraphLink[],
    count: number,
  ): void {
    this.level[node] = level;
    this.overloaded[node] = Number(overloaded);
    const fitsInPlace = count <= this.linkCount[node]!;
    this.links += count - this.linkCount[node]!;
    if (!fitsInPlace) {
      this.linkCount[node] = 0;
      if (this.linksEnd + count > this.linkTarget.length) this.compact();
      this.firstLink[node] = this.linksEnd;
      this.linksEnd += count;
    }
    this.linkCount[node] = count;
    const first = this.firstLink[node]!;
    for (let i = 0; i < count; i++) {
      this.linkTarget[first + i] = links[i]!.node.index;
      this.linkCost[first + i] = links[i]!.cost;
    }
  }

  /** Closes the gaps that moved lists left behind, and leaves as much room again as is in use. */
  private compact(): void {
    const capacity = Math.max(2 * this.links, FIRST_CAPACITY);
    const [targets, costs] = [sharedWords(capacity), sharedWords(capacity)];
    let end = 0;
    for (let node = 0; node < this.nodeCount; node++) {
      const first = this.firstLink[node]!;
      this.firstLink[node] = end;
      for (let link = first; link < first + this.linkCount[node]!; link++, end++) {
        targets[end] = this.linkTarget[link]!;
        costs[end] = this.linkCost[link]!;
      }
    }
    [this.linkTarget, this.linkCost, this.linksEnd] = [targets, costs, end];
  }
}
