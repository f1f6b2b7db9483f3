/**
 * Judges forwarding tables with no knowledge of RIFT, so that it can judge any daemon. It suits a
 * Clos of one plane with few failures, where the paths north and then south are the shortest ones.
 */
import { PrefixTable } from '../net/prefix-table.ts';
import { formatPrefix, prefix, type Prefix, prefixAddress } from '../net/prefix.ts';
import { neighborsOver, uncutLinks } from './levels.ts';
import type { Routes, Topology } from './topology.ts';

function distancesTo(goal: string, neighbors: Map<string, string[]>): Map<string, number> {
  const distances = new Map([[goal, 0]]);
  for (const [name, distance] of distances) {
    for (const next of neighbors.get(name)!) if (!distances.has(next)) distances.set(next, distance + 1);
  }
  return distances;
}

/** Where traffic between nodes that have prefixes fails to take every shortest path, and no other. */
export function shortestPathFaults(topology: Topology, routes: Routes): string[] {
  const neighbors = neighborsOver(topology.nodes, uncutLinks(topology));
  const ends = topology.nodes.filter((node) => node.prefixes.length > 0);
  const tables = new Map(topology.nodes.map(({ name }) => [name, new PrefixTable<string>()]));
  for (const [name, table] of tables) {
    for (const [text, hops] of Object.entries(routes[name] ?? {})) {
      table.set(prefix(text), hops === 'discard' ? hops : hops.toSorted().join(', '));
    }
  }

  function* faultsTowards(destination: Prefix, distances: Map<string, number>): Generator<string> {
    const onPath = new Set(ends.map(({ name }) => name));
    for (const name of onPath) {
      const distance = distances.get(name);
      if (!distance) continue;
      const closer = [...new Set(neighbors.get(name))]
        .filter((next) => distances.get(next) === distance - 1)
        .sort();
      const found = tables.get(name)!.lookup(prefixAddress(destination)) ?? 'no route';
      if (found !== closer.join(', ')) {
        yield `${name} ${formatPrefix(destination)}: expected ${closer.join(', ')}, found ${found}`;
      }
      for (const next of closer) onPath.add(next);
    }
  }

  return ends.flatMap(({ name, prefixes }) => {
    const distances = distancesTo(name, neighbors);
    return prefixes.flatMap((destination) => [...faultsTowards(destination, distances)]);
  });
}
