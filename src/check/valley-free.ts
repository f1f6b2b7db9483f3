/** Which nodes a path north and then south joins, by the cables and levels alone. */
import { adjacentLinks } from '../topology/levels.ts';
import type { Damage, Design } from './design.ts';

export class ValleyFreePaths {
  /** By node. */
  readonly parents: number[][];
  readonly children: number[][];
  readonly beside: number[][];
  private readonly carries: boolean[];

  constructor({ topology, names, indexOf }: Design, damage: Damage, levels: readonly (number | undefined)[]) {
    const none = (): number[][] => names.map(() => []);
    [this.parents, this.children, this.beside] = [none(), none(), none()];
    this.carries = topology.nodes.map(({ overload }, node) => !overload && levels[node] !== 0);
    const levelOf = new Map(
      levels.flatMap((level, node) => (level === undefined ? [] : [[names[node]!, level]])),
    );
    const working = topology.links.filter((_, link) => !damage.links[link]);
    for (const link of adjacentLinks(working, levelOf)) {
      const [a, b] = [indexOf.get(link[0])!, indexOf.get(link[1])!];
      const [low, high] = levels[a]! < levels[b]! ? [a, b] : [b, a];
      const isLevel = levels[a] === levels[b];
      (isLevel ? this.beside : this.parents)[low]!.push(high);
      (isLevel ? this.beside : this.children)[high]!.push(low);
    }
  }

  /** The nodes with a path south to one of the owners, or that are one. */
  above(owners: readonly number[]): number[] {
    return this.spread(owners, owners, this.parents);
  }

  /** The nodes with a path north and then south to one. */
  sources(owners: readonly number[]): number[] {
    return this.spread(this.above(owners), owners, this.children);
  }

  /** A drained node is an end of paths, but never in their middle. */
  private spread(starts: readonly number[], owners: readonly number[], next: readonly number[][]): number[] {
    const found = [...starts];
    const isFound = new Uint8Array(next.length);
    for (const node of found) isFound[node] = 1;
    for (const node of found) {
      if (!this.carries[node] && !owners.includes(node)) continue;
      for (const other of next[node]!) {
        if (!isFound[other]) found.push(other);
        isFound[other] = 1;
      }
    }
    return found;
  }
}
