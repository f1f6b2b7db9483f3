/** Times the stages of one node's route computation. */
import type { Prefix } from '../../net/prefix.ts';
import { SPF } from '../../rift/routing/spf.ts';
import { TieDirectionType } from '../../rift/wire/schema.generated.ts';
import { riftConfigOf } from '../sim-node.ts';
import { type DescribedFabric, type DescribedNode, nodeTies, prefixTies } from './described-fabric.ts';
import { LoneNode } from './lone-node.ts';

export const STAGES = ['ties', 'graph', 'spf', 'prefixes'] as const;
export const WORKS = ['full', 'link-lost', 'prefix-lost'] as const;
export type Work = (typeof WORKS)[number];

/** Milliseconds, and the number of routes that changed. */
export type Run = Record<(typeof STAGES)[number] | 'routes', number>;

export class TimedNode {
  private readonly lone: LoneNode;
  private changedRoutes = 0;

  constructor(
    private readonly fabric: DescribedFabric,
    private readonly described: DescribedNode,
  ) {
    this.lone = new LoneNode(riftConfigOf(described), {
      routeChanged: () => this.changedRoutes++,
      advertiseSouth: () => {},
    });
    for (const [{ systemId, level }, links] of described.neighbors)
      for (const link of links) this.lone.connect(link, systemId, level);
  }

  /** From nothing. */
  full(): Run {
    return this.run(this.fabric.databaseOf(this.described), true);
  }

  /** With the TIEs in place, as a daemon has them, but with every link, path and route made anew. */
  fullAgain(): Run {
    const { node, computation } = this.lone;
    const adjacencies = [...node.adjacencies];
    node.adjacencies.clear();
    this.run([], true);
    for (const adjacency of adjacencies) node.adjacencies.add(adjacency);
    for (const each of computation.topology.indexed) if (each) computation.topology.markChanged(each);
    return this.run([], true);
  }

  /** The farthest node below loses its first link. With none below, it is a parent that loses its link to us. */
  linkLost(): Run | undefined {
    const below = this.fabric.below(this.described).at(-1);
    const far = below ?? [...this.described.neighbors.keys()][0];
    if (!far) return undefined;
    const links = [...far.neighbors];
    const lost = below ? 0 : links.findIndex(([neighbor]) => neighbor === this.described);
    const direction = below ? TieDirectionType.North : TieDirectionType.South;
    const after = links.map(([neighbor, ids], index): (typeof links)[number] => [
      neighbor,
      index === lost ? [] : ids,
    ]);
    return this.change(nodeTies(far, direction), nodeTies(far, direction, after));
  }

  /** The farthest node below that has prefixes withdraws one. */
  prefixLost(): Run | undefined {
    const far = this.fabric.below(this.described).findLast(({ prefixes }) => prefixes.length > 0);
    if (!far) return undefined;
    const ties = (lost?: Prefix): Uint8Array[] => prefixTies(far, TieDirectionType.North, far.prefixes, lost);
    return this.change(ties(), ties(far.prefixes[0]));
  }

  /** Times the TIEs that differ, and then undoes them. */
  private change(before: Uint8Array[], after: Uint8Array[]): Run {
    const differs = (_: unknown, index: number): boolean =>
      Buffer.compare(before[index]!, after[index]!) !== 0;
    const run = this.run(after.filter(differs));
    this.run(before.filter(differs));
    return run;
  }

  private run(ties: readonly Uint8Array[], needsSpf = false): Run {
    const { computation } = this.lone;
    let lapStart = performance.now();
    const lap = (): number => -lapStart + (lapStart = performance.now());
    const run = { ties: 0, graph: 0, spf: 0, prefixes: 0 };
    this.changedRoutes = 0;
    for (const tie of ties) needsSpf = this.lone.receive(tie) === 'graph' || needsSpf;
    run.ties = lap();
    if (needsSpf) {
      const { survey, input } = computation.buildGraph();
      run.graph = lap();
      const result = SPF.run(input);
      run.spf = lap();
      computation.applySpf(survey, result);
    }
    Array.from(computation.decideStale());
    run.prefixes = lap();
    return { ...run, routes: this.changedRoutes };
  }
}
