/** Why traffic dies where it does, in a sentence. It reads only tables, levels and cables, so it suits real kernels too. */
import { formatPrefix, prefixLength } from '../net/prefix.ts';
import { listed } from '../text/words.ts';
import { HIGHEST_LEVEL } from '../topology/levels.ts';
import type { Destination } from './destinations.ts';
import { longestMatch } from './forwarding.ts';
import type { Outcome } from './outcome.ts';

function namesOf({ design }: Outcome, nodes: Iterable<number>): string {
  return listed(Array.from(new Set(nodes), (node) => design.names[node]!));
}

function levelCause(outcome: Outcome, nodes: readonly number[]): string | undefined {
  const { design, forwarding } = outcome;
  const lacking = nodes.filter((node) => forwarding.levels[node] === undefined);
  if (lacking.length > 0)
    return `ZTP has left ${namesOf(outcome, lacking)} without a level, as no neighbor offers one, and no adjacency forms without it`;
  const moved = nodes.find((node) => forwarding.levels[node] !== design.levels[node]);
  return moved === undefined
    ? undefined
    : `ZTP has moved ${design.names[moved]} from level ${design.levels[moved]} to ${forwarding.levels[moved]}`;
}

/** RFC 9692 sections 6.3.8 and 6.5.2. */
function blackHoleCause(outcome: Outcome, node: number, owner: string): string {
  const { design, forwarding, paths } = outcome;
  const name = design.names[node]!;
  const lead = `${name} is a black hole: it advertises a default but has no path south to ${owner}, and`;
  if (design.structure.parents(name).length > 0)
    return `${lead} has lost its own way north, and sees no peer that still has one`;
  const ring = new Set([node]);
  if (forwarding.levels[node] === HIGHEST_LEVEL)
    for (const top of ring) for (const next of paths.beside[top]!) ring.add(next);
  ring.delete(node);
  return ring.size === 0
    ? `${lead} without a ring it cannot know to disaggregate negatively`
    : `${lead} its ring (${namesOf(outcome, ring)}) does not reach ${owner} either, so it does not disaggregate negatively`;
}

function dropCause(outcome: Outcome, destination: Destination, path: readonly number[]): string {
  const { design, forwarding, paths } = outcome;
  const node = path.at(-1)!;
  const [name, owner] = [design.names[node]!, namesOf(outcome, destination.owners)];
  const table = forwarding.tables[node]!;
  const match = longestMatch(table, destination);
  const ofLevels = levelCause(outcome, [...path, ...destination.owners]);
  if (ofLevels) return `${name} has no way to ${owner}: ${ofLevels}`;
  if (match === undefined) {
    const parents = paths.parents[node]!;
    return parents.length > 0
      ? `${name} has no route to ${owner}, as it gets no default from ${namesOf(outcome, parents)} (RFC 9692 section 6.3.8)`
      : `${name} has no route to ${owner}, as it has no parent left`;
  }
  if (table.get(match)!.length > 0)
    return `${name} still sends ${formatPrefix(match)} over a link that has failed`;
  if (design.topology.nodes[node]!.prefixes.includes(match))
    return `${name} advertises ${formatPrefix(match)} itself, and discards the parts of it that it has no route to`;
  if (prefixLength(match) === 0) return blackHoleCause(outcome, node, owner);
  return `${name} discards ${formatPrefix(match)}, as it has no path south to ${owner}, and every way north is disaggregated negatively`;
}

/** The path of a loop ends with the node that it meets for the second time. */
export function causeOf(outcome: Outcome, destination: Destination, path: readonly number[]): string {
  const circle = path.slice(path.indexOf(path.at(-1)!), -1);
  if (circle.length === 0) return `${dropCause(outcome, destination, path)}.`;
  return `${namesOf(outcome, circle)} send the traffic for ${namesOf(outcome, destination.owners)} round in a circle.`;
}
