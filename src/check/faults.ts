/** Puts an outcome's broken and parted flows into words. */
import { formatPrefix } from '../net/prefix.ts';
import { causeOf } from './causes.ts';
import { APART, BROKEN, type Outcome } from './outcome.ts';
import type { DeadEnd } from './walk.ts';

/** All the traffic that dies at one switch, with one flow as an example. */
export interface Fault {
  readonly kind: DeadEnd['kind'];
  readonly at: string;
  /** Of a sending and a receiving leaf. */
  readonly pairs: number;
  readonly from: string;
  readonly to: string;
  readonly prefix: string;
  readonly path: readonly string[];
  readonly cause: string;
}

export interface Separation {
  /** Of leaves, in either order. */
  readonly pairs: number;
  /** The leaves that account for most of them, each with the count and the first names of those that it has lost. */
  readonly leaves: readonly {
    readonly leaf: string;
    readonly count: number;
    readonly apartFrom: readonly string[];
  }[];
}

/** Whether a flow is already in this state under fewer failures. */
export type IsKnown = (flow: number, state: number) => boolean;

const MOST_NAMED = 20;

function* flowsIn(
  outcome: Outcome,
  state: number,
  isKnown: IsKnown,
): Generator<[destination: number, sources: number[]]> {
  const { design, states } = outcome;
  for (let destination = 0; states && destination < design.destinations.length; destination++) {
    const sources = design.leaves.filter((leaf) => {
      const flow = outcome.flow(destination, leaf);
      return states[flow] === state && !isKnown(flow, state);
    });
    if (sources.length > 0) yield [destination, sources];
  }
}

function exampleOf(
  outcome: Outcome,
  index: number,
  { kind, node, circle }: DeadEnd,
  source: number,
  ways: Map<number, number>,
): Omit<Fault, 'pairs'> {
  const { names, destinations } = outcome.design;
  const destination = destinations[index]!;
  const path = [source];
  while (path.at(-1) !== node) path.push(ways.get(path.at(-1)!)!);
  for (const next of kind === 'loop' ? [...circle, node] : [])
    if (path.indexOf(path.at(-1)!) === path.length - 1) path.push(next);
  return {
    kind,
    at: names[node]!,
    from: names[source]!,
    to: names[destination.owners[0]!]!,
    prefix: formatPrefix(destination.matches[0]!),
    path: path.map((each) => names[each]!),
    cause: causeOf(outcome, destination, path),
  };
}

export function faultsOf(outcome: Outcome, isKnown: IsKnown = () => false): Fault[] {
  const byPlace = new Map<string, { example: Omit<Fault, 'pairs'>; pairs: Set<number> }>();
  for (const [destination, sources] of flowsIn(outcome, BROKEN, isKnown)) {
    const walk = outcome.walk(destination);
    for (const source of sources) walk.from(source);
    const owner = outcome.design.destinations[destination]!.owners[0]!;
    for (const end of walk.deadEnds) {
      const ways = walk.waysTo(end.node);
      const senders = sources.filter((source) => ways.has(source));
      const place = `${end.kind} ${end.node}`;
      if (!byPlace.has(place))
        byPlace.set(place, {
          example: exampleOf(outcome, destination, end, senders[0]!, ways),
          pairs: new Set(),
        });
      for (const sender of senders) byPlace.get(place)!.pairs.add(outcome.flow(owner, sender));
    }
  }
  return Array.from(byPlace.values(), ({ example, pairs }) => ({ ...example, pairs: pairs.size }));
}

export function separationOf(outcome: Outcome, isKnown: IsKnown = () => false): Separation | undefined {
  const { design, damage } = outcome;
  const apart = new Map(design.leaves.map((leaf) => [leaf, new Set<number>()]));
  for (const [destination, sources] of flowsIn(outcome, APART, isKnown)) {
    const owners = design.destinations[destination]!.owners.filter(
      (owner) => !damage.nodes[owner] && apart.has(owner),
    );
    for (const owner of owners) {
      for (const source of sources) {
        apart.get(source)!.add(owner);
        apart.get(owner)!.add(source);
      }
    }
  }
  const pairs = [...apart.values()].reduce((sum, { size }) => sum + size, 0) / 2;
  if (pairs === 0) return undefined;

  const leaves: Separation['leaves'][number][] = [];
  while (leaves.length < MOST_NAMED) {
    const [leaf, others] = [...apart].reduce((most, each) => (each[1].size > most[1].size ? each : most));
    if (others.size === 0) break;
    const apartFrom = [...others]
      .sort((a, b) => a - b)
      .slice(0, MOST_NAMED)
      .map((other) => design.names[other]!);
    leaves.push({ leaf: design.names[leaf]!, count: others.size, apartFrom });
    for (const other of others) apart.get(other)!.delete(leaf);
    others.clear();
  }
  return { pairs, leaves };
}
