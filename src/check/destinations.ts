/** The prefixes that traffic is followed to. Of those that every switch must treat alike, one stands for all. */
import { DEFAULT_PREFIX, formatPrefix, type Prefix, prefixFamily } from '../net/prefix.ts';
import { PrefixTable } from '../net/prefix-table.ts';
import type { TopologyNode } from '../topology/topology.ts';

export interface Destination {
  /** The prefix, and then those that cover it, longest first. */
  readonly matches: readonly Prefix[];
  /** The nodes that advertise it. */
  readonly owners: readonly number[];
  /** What each leaf sends to it, where a leaf gets 1 from each other. */
  readonly traffic: number;
}

export interface Destinations {
  readonly destinations: readonly Destination[];
  /** By node, a text that is equal for nodes whose prefixes could be swapped without any effect. */
  readonly holdings: readonly string[];
}

export function destinationsOf(
  nodes: readonly TopologyNode[],
  isLeaf: (node: number) => boolean,
): Destinations {
  const table = new PrefixTable<{ prefix: Prefix; owners: number[] }>();
  nodes.forEach(({ prefixes }, node) => {
    for (const prefix of prefixes)
      table.set(prefix, { prefix, owners: [...(table.get(prefix)?.owners ?? []), node] });
  });
  const coversOf = (prefix: Prefix): Prefix[] => Array.from(table.covering(prefix), (cover) => cover.prefix);
  const covering = new Set([...table.keys()].flatMap(coversOf));

  const classes = new Map<string, Omit<Destination, 'traffic'>>();
  const holdings = nodes.map((): string[] => []);
  for (const { prefix, owners } of table.values()) {
    const covers = coversOf(prefix);
    const fallback = DEFAULT_PREFIX[prefixFamily(prefix)];
    const isSpecial = covering.has(prefix) || prefix === fallback;
    const place = isSpecial ? formatPrefix(prefix) : `within ${formatPrefix(covers[0] ?? fallback)}`;
    const key = `${place} of ${owners.join(' ')}`;
    for (const owner of owners) holdings[owner]!.push(owners.length > 1 ? key : place);
    if (owners.some(isLeaf) && !classes.has(key))
      classes.set(key, { matches: [...new Set([prefix, ...covers, fallback])], owners });
  }

  const classesOf = nodes.map(() => 0);
  for (const { owners } of classes.values()) for (const owner of owners) classesOf[owner]!++;
  return {
    destinations: Array.from(classes.values(), (each) => ({
      ...each,
      traffic: each.owners.filter(isLeaf).reduce((sum, owner) => sum + 1 / classesOf[owner]!, 0),
    })),
    holdings: holdings.map((texts) => texts.sort().join()),
  };
}
