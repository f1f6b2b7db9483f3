/** The shortest paths of one level and topology. They are written to each system's `reach`. */
import type { IsisInstance } from '../instance.ts';
import { type NodeId, nodeIdOf } from '../wire/ids.ts';
import { UNUSABLE_METRIC } from '../wire/tlvs.ts';
import { type Exit, exitsOf, type Paths } from './exits.ts';
import type { Graph, OfferListener } from './graph.ts';
import { ISIS_SPF, type SpfInput, type SpfOutput } from './spf.ts';

/** Work that yields to waiting packets, or with a function, until that calls back. */
export type Work<Result = void> = Generator<((resume: () => void) => void) | undefined, Result>;

export class Tree {
  /** Those of the last run, which the neighbors' LSPs confirm. */
  exits: readonly Exit[] = [];
  /** With LFA: each neighbor's own distances, by the systems' indexes. */
  fromNeighbors = new Map<NodeId, Float64Array>();

  private candidates: readonly Exit[] = [];
  private pathsByKey = new Map<string, Paths>();

  constructor(
    private readonly instance: IsisInstance,
    readonly graph: Graph,
    readonly topology: number,
    private readonly offers: OfferListener,
  ) {}

  get hasAlternates(): boolean {
    return [...this.instance.circuits.values()].some(
      ({ settings }) => settings.at[this.graph.level].isProtected,
    );
  }

  /** Tells whether they have changed. */
  followExits(): boolean {
    const before = this.candidates;
    const same = (exit: Exit): Exit =>
      before.find(({ key, adjacency }) => key === exit.key && adjacency === exit.adjacency) ?? exit;
    this.candidates = exitsOf(this.instance, this.graph.level, this.topology).map(same);
    const hasChanged =
      before.length !== this.candidates.length ||
      before.some((exit, index) => exit !== this.candidates[index]);
    if (hasChanged) this.graph.outdated.add(this.topology);
    return hasChanged;
  }

  /** The one array with these exits, which are of `exits` and in its order. */
  intern(exits: Paths, earlier: ReadonlyMap<string, Paths> = this.pathsByKey): Paths {
    const key = exits.map((exit) => exit.key).join();
    const known = earlier.get(key);
    const paths = known?.every((exit, index) => exit === exits[index]) ? known : exits;
    this.pathsByKey.set(key, paths);
    return paths;
  }

  *compute(): Work {
    const { graph, topology, instance, hasAlternates } = this;
    const self = nodeIdOf(instance.config.systemId);
    const indexOf = (node: NodeId): number => graph.systems.get(node)?.index ?? -1;
    const exits = this.candidates.filter(
      ({ node, lanId, metric }) =>
        metric < UNUSABLE_METRIC &&
        (lanId
          ? graph.names(lanId, self, topology) && graph.joins(lanId, node, topology)
          : graph.names(node, self, topology)),
    );
    const neighbors = hasAlternates ? [...new Set(exits.map(({ node }) => node))] : [];
    const { distances, exitSetOf, exitSets, fromNeighbors } = yield* this.run({
      ...graph.compact(topology),
      self: indexOf(self),
      exits: exits.map(({ node, metric }) => ({ node: indexOf(node), cost: metric })),
      neighbors: neighbors.map(indexOf),
    });

    const earlier = this.pathsByKey;
    [this.exits, this.pathsByKey] = [exits, new Map()];
    this.fromNeighbors = new Map(neighbors.map((node, index) => [node, fromNeighbors[index]!]));
    const paths: Paths[] = [];
    for (const system of graph.systems.values()) {
      const [distance, set, before] = [
        distances[system.index]!,
        exitSetOf[system.index]!,
        system.reach[topology],
      ];
      const now =
        distance < Infinity
          ? (paths[set] ??= this.intern(
              exitSets[set]!.map((exit) => exits[exit]!),
              earlier,
            ))
          : undefined;
      const isSame = now === before?.paths && (!now || distance === before!.distance);
      if (!isSame) system.reach[topology] = now && { distance, paths: now };
      // Alternates also depend on the neighbors' distances.
      if (!isSame || hasAlternates) this.offers.reconsider(system);
    }
  }

  /** A small graph takes less time than the trip to the pool. */
  private *run(input: SpfInput): Work<SpfOutput> {
    const { host, config } = this.instance;
    if (input.targets.length * (1 + input.neighbors.length) < config.poolThreshold)
      return ISIS_SPF.run(input);
    let output: SpfOutput | undefined;
    yield (resume) =>
      host.compute(ISIS_SPF, input, (result) => {
        output = result;
        resume();
      });
    return output!;
  }
}
