/** The shape of a fabric with all of its links: who lies above whom, and its leaves, PoDs and planes. */
import { adjacentLinks, levelsOf } from './levels.ts';
import type { Topology, TopologyLink } from './topology.ts';

type Relation = (name: string) => readonly string[];

/** All that repeated steps lead to, the starts included. */
export function closure(starts: Iterable<string>, step: Relation): Set<string> {
  const found = new Set(starts);
  for (const name of found) for (const next of step(name)) found.add(next);
  return found;
}

/** The parts into which `step` joins the names, each in the order of `names`. */
export function components(names: readonly string[], step: Relation): string[][] {
  const partOf = new Map<string, string[]>();
  const parts: string[][] = [];
  for (const name of names) {
    if (!partOf.has(name)) {
      parts.push([]);
      for (const member of closure([name], step)) partOf.set(member, parts.at(-1)!);
    }
    partOf.get(name)!.push(name);
  }
  return parts;
}

export class Structure {
  readonly levels: ReadonlyMap<string, number>;
  /** The links that carry an adjacency. */
  readonly adjacent: ReadonlySet<TopologyLink>;
  /** The nodes between which traffic flows. */
  readonly leaves: ReadonlySet<string>;
  /** The nodes of the highest level that have children, joined where they share one. */
  readonly planes: readonly string[][];
  private readonly neighbors = new Map<string, Record<'north' | 'south' | 'beside', string[]>>();

  constructor(readonly topology: Pick<Topology, 'nodes' | 'links'>) {
    const { nodes, links } = topology;
    const levels = (this.levels = levelsOf(nodes, links));
    this.adjacent = new Set(adjacentLinks(links, levels));
    for (const { name } of nodes) this.neighbors.set(name, { north: [], south: [], beside: [] });
    for (const [a, b] of this.adjacent) {
      this.join(a, b);
      this.join(b, a);
    }

    const highest = [...levels.values()].reduce((most, level) => Math.max(most, level), 0);
    const tops = [...levels.keys()].filter(
      (name) => levels.get(name) === highest && this.children(name).length > 0,
    );
    const isTop = new Set(tops);
    this.planes = components(tops, (name) =>
      isTop.has(name) ? this.children(name) : this.parents(name).filter((parent) => isTop.has(parent)),
    );

    // A spine that has lost its uplinks can end up below its leaves, which remain leaves.
    const owners = nodes.filter(({ prefixes }) => prefixes.length > 0).map(({ name }) => name);
    const aboveOwners = closure(owners.flatMap(this.parents), this.parents);
    const lowestOwners = new Set(owners.filter((name) => !aboveOwners.has(name) && !isTop.has(name)));
    const isBareLeaf = (name: string): boolean =>
      this.children(name).length === 0 && this.parents(name).some((parent) => !lowestOwners.has(parent));
    this.leaves = new Set(
      nodes.map(({ name }) => name).filter((name) => lowestOwners.has(name) || isBareLeaf(name)),
    );
  }

  readonly parents: Relation = (name) => this.neighbors.get(name)!.north;
  readonly children: Relation = (name) => this.neighbors.get(name)!.south;
  readonly beside: Relation = (name) => this.neighbors.get(name)!.beside;

  /** What hangs together below the top. `isStray` names the links that must not join two PoDs. */
  pods(isStray: (link: TopologyLink) => boolean): string[][] {
    const tops = new Set(this.planes.flat());
    const lower = this.topology.nodes
      .map(({ name }) => name)
      .filter((name) => this.levels.has(name) && !tops.has(name));
    const step: Relation = (name) =>
      [...this.parents(name), ...this.children(name)].filter(
        (next) => !tops.has(next) && !isStray([name, next]),
      );
    const parts = components(lower, step);
    const loners = parts.filter((part) => part.length === 1).flat();
    return [...parts.filter((part) => part.length > 1), ...(loners.length > 0 ? [loners] : [])];
  }

  private join(name: string, other: string): void {
    const rise = this.levels.get(other)! - this.levels.get(name)!;
    const side = this.neighbors.get(name)![rise > 0 ? 'north' : rise < 0 ? 'south' : 'beside'];
    if (!side.includes(other)) side.push(other);
  }
}
