/** What is wrong with a design, whatever fails. */
import { listed } from '../text/words.ts';
import { HIGHEST_LEVEL } from './levels.ts';
import { closure, components, type Structure } from './structure.ts';
import type { TopologyLink } from './topology.ts';

export interface Mistake {
  readonly kind: 'miscabling' | 'no-level' | 'no-ring' | 'incomplete';
  readonly problem: string;
  readonly nodes: readonly string[];
  /** Those that should not be there. */
  readonly links: readonly TopologyLink[];
}

function miscabling(problem: string, node: string, others: readonly string[]): Mistake {
  return {
    kind: 'miscabling',
    problem,
    nodes: [node, ...others],
    links: others.map((other) => [node, other]),
  };
}

/** RFC 9692 section 6.2. */
function* refusedLinks({ topology, levels, adjacent }: Structure): Generator<Mistake> {
  for (const link of topology.links) {
    if (adjacent.has(link) || !link.every((name) => levels.has(name))) continue;
    const [low, high] = link.toSorted((a, b) => levels.get(a)! - levels.get(b)!) as [string, string];
    let reason = `their levels, ${levels.get(low)} and ${levels.get(high)}, are more than one apart`;
    if (levels.get(low) === 0) reason = `the leaf ${low} accepts only its highest neighbors`;
    if (levels.get(high) === 0) reason = 'both are leaves';
    yield miscabling(`${low} and ${high} form no adjacency, as ${reason}.`, low, [high]);
  }
}

/** ZTP accepts a leaf's cable to a node that is too high, and raises the leaf to the level of its spines. */
function* raisedLeaves({
  topology,
  leaves,
  levels,
  parents,
  children,
  beside,
}: Structure): Generator<Mistake> {
  for (const { name, level } of topology.nodes) {
    if (level !== undefined || !leaves.has(name)) continue;
    const spines = beside(name).filter((other) => !leaves.has(other) && children(other).length > 0);
    if (spines.length === 0) continue;
    const raised = `ZTP puts ${name} at level ${levels.get(name)}, beside ${listed(spines)} and not below`;
    yield miscabling(`${raised}, as it is cabled to ${listed(parents(name))}.`, name, parents(name));
  }
}

/** A leaf whose parents fall into groups that share no other child, while most leaves have no such parents. */
function strayLeaves({ leaves, parents, children }: Structure): Mistake[] {
  const found = [...leaves].flatMap((leaf) => {
    const own = parents(leaf).filter((parent) => children(parent).length > 1);
    const sharesAnother = (a: string, b: string): boolean =>
      children(a).some((child) => child !== leaf && parents(child).includes(b));
    const groups = components(own, (a) => own.filter((b) => sharesAnother(a, b)));
    const isOfPod = (parent: string): boolean =>
      children(parent).some((child) => child !== leaf && parents(child).length > 1);
    if (groups.length < 2 || !own.every(isOfPod)) return [];
    const [home, ...strays] = groups.sort((a, b) => b.length - a.length) as [string[], ...string[][]];
    const problem = `${leaf} joins PoDs: it is cabled to ${listed(home)}, and also to ${listed(strays.flat())}.`;
    return [miscabling(problem, leaf, strays.flat())];
  });
  return 2 * found.length < leaves.size ? found : [];
}

function* missingLevels({ topology, levels }: Structure): Generator<Mistake> {
  const nodes = topology.nodes.map(({ name }) => name).filter((name) => !levels.has(name));
  if (nodes.length === 0) return;
  const reason =
    levels.size === 0
      ? 'no node has one. Give the top nodes "level: top-of-fabric"'
      : 'no neighbor offers one, and a node at level 0 never does';
  yield {
    kind: 'no-level',
    problem: `ZTP derives no level for ${listed(nodes)}: ${reason}.`,
    nodes,
    links: [],
  };
}

/** Sections 5.4 and 6.5.2.3: a top node learns over its ring of the leaves that its own plane has lost. */
function* missingRings({ planes, levels, beside, parents, children }: Structure): Generator<Mistake> {
  for (const plane of planes) {
    const cousins = closure(closure(plane, children), parents);
    const others = planes.filter((other) => other !== plane && other.some((top) => cousins.has(top)));
    const isRinged = (top: string): boolean => {
      const ring = closure([top], beside);
      return others.every((other) => other.some((each) => ring.has(each)));
    };
    const canRing = others.length === 0 || levels.get(plane[0]!) === HIGHEST_LEVEL;
    const nodes = canRing ? plane.filter((top) => !isRinged(top)) : plane;
    if (nodes.length === 0) continue;
    const lack = canRing
      ? `No ring joins ${listed(nodes)} to every other plane`
      : `A ring works only at level ${HIGHEST_LEVEL}, not that of ${listed(nodes)}`;
    yield {
      kind: 'no-ring',
      problem: `${lack}, so a leaf that this plane loses goes unnoticed.`,
      nodes,
      links: [],
    };
  }
}

function* hearsay({ topology }: Structure): Generator<Mistake> {
  const nodes = topology.nodes.filter(({ incomplete }) => incomplete).map(({ name }) => name);
  if (nodes.length === 0) return;
  const problem = `Only neighbors tell of ${listed(nodes)}, so links may be missing. Add a file from a top node of each plane.`;
  yield { kind: 'incomplete', problem, nodes, links: [] };
}

export function mistakesOf(structure: Structure): Mistake[] {
  const searches = [refusedLinks, raisedLeaves, strayLeaves, missingLevels, missingRings, hearsay];
  return searches.flatMap((search) => [...search(structure)]);
}
