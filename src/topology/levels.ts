/** The levels and adjacencies that a topology settles on, worked out without running it. */
import { cutLinkIndexes, type Topology, type TopologyLink, type TopologyNode } from './topology.ts';

/** RFC 9692 section 7.2, `top_of_fabric_level`. */
export const HIGHEST_LEVEL = 24;

export function uncutLinks(topology: Topology): TopologyLink[] {
  const cut = new Set(cutLinkIndexes(topology));
  return topology.links.filter((_, index) => !cut.has(index));
}

/** A neighbor comes once for each link to it. */
export function neighborsOver(
  nodes: readonly TopologyNode[],
  links: readonly TopologyLink[],
): Map<string, string[]> {
  const neighbors = new Map(nodes.map(({ name }) => [name, [] as string[]]));
  for (const [a, b] of links) {
    neighbors.get(a)!.push(b);
    neighbors.get(b)!.push(a);
  }
  return neighbors;
}

/** Section 6.7.4: a node without a level takes one below the highest that it is offered. Some get none. */
export function levelsOf(
  nodes: readonly TopologyNode[],
  links: readonly TopologyLink[],
): Map<string, number> {
  const neighbors = neighborsOver(nodes, links);
  const levels = new Map<string, number>();
  const byLevel = Array.from({ length: HIGHEST_LEVEL + 1 }, (): string[] => []);
  const assign = (name: string, level: number): void => {
    levels.set(name, level);
    byLevel[level]!.push(name);
  };
  for (const { name, level } of nodes) {
    if (level !== undefined)
      assign(name, level === 'top-of-fabric' ? HIGHEST_LEVEL : level === 'leaf' ? 0 : level);
  }
  for (let level = HIGHEST_LEVEL; level > 0; level--) {
    for (const name of byLevel[level]!)
      for (const next of neighbors.get(name)!) if (!levels.has(next)) assign(next, level - 1);
  }
  return levels;
}

/** The links whose ends accept each other's level (section 6.2). */
export function adjacentLinks(
  links: readonly TopologyLink[],
  levels: ReadonlyMap<string, number>,
): TopologyLink[] {
  const highestNeighbor = new Map<string, number>();
  const hear = (name: string, other: string): void =>
    void highestNeighbor.set(name, Math.max(highestNeighbor.get(name) ?? 0, levels.get(other) ?? 0));
  for (const [a, b] of links) {
    hear(a, b);
    hear(b, a);
  }
  return links.filter(([a, b]) => {
    const [levelA, levelB] = [levels.get(a), levels.get(b)];
    if (levelA === undefined || levelB === undefined || levelA + levelB === 0) return false;
    if (levelA === 0) return levelB === highestNeighbor.get(a);
    return levelB === 0 ? levelA === highestNeighbor.get(b) : Math.abs(levelA - levelB) <= 1;
  });
}
