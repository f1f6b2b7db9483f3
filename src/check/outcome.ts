/** What becomes of the traffic between all leaves under one combination of failures. */
import type { Combination, Damage, Design } from './design.ts';
import type { Forwarding } from './forwarding.ts';
import { ValleyFreePaths } from './valley-free.ts';
import { Walk } from './walk.ts';

/** Of the traffic from one leaf to one destination. */
export const [SOUND, BROKEN, APART] = [0, 1, 2];

export class Outcome {
  readonly damage: Damage;
  /** By the levels that the switches have now. */
  readonly paths: ValleyFreePaths;
  /** By `flow`. Absent while all are sound. */
  states: Uint8Array | undefined;
  /** The traffic on the busiest link. */
  readonly peak: number;

  constructor(
    readonly design: Design,
    failed: Combination,
    readonly forwarding: Forwarding,
  ) {
    const damage = (this.damage = design.damage(failed));
    this.paths = new ValleyFreePaths(design, damage, forwarding.levels);
    // A path by the levels of the design counts too, or a PoD that ZTP has left without levels would pass.
    const keptLevels = design.levels.every(
      (level, node) => damage.nodes[node] || level === forwarding.levels[node],
    );
    const views = keptLevels
      ? [this.paths]
      : [this.paths, new ValleyFreePaths(design, damage, design.levels)];
    const loads = new Float64Array(2 * design.ends.length);
    design.destinations.forEach((_, destination) => this.follow(destination, views, loads));
    this.peak = loads.reduce((most, load) => Math.max(most, load), 0);
  }

  flow(destination: number, source: number): number {
    return destination * this.design.names.length + source;
  }

  walk(destination: number): Walk {
    return new Walk(this.forwarding, this.damage, this.design.destinations[destination]!);
  }

  private follow(destination: number, views: readonly ValleyFreePaths[], loads: Float64Array): void {
    const { design, damage } = this;
    const owners = design.destinations[destination]!.owners.filter((owner) => !damage.nodes[owner]);
    const hasPath = new Uint8Array(design.names.length);
    for (const view of views) for (const node of view.sources(owners)) hasPath[node] = 1;
    const walk = this.walk(destination);
    const sources = design.leaves.filter((leaf) => !damage.nodes[leaf]);
    for (const source of sources) {
      const fate = walk.from(source);
      if (fate === 'loop' || (fate === 'drop' && hasPath[source])) this.mark(destination, source, BROKEN);
      else if (fate === 'drop' && owners.length > 0) this.mark(destination, source, APART);
    }
    walk.load(
      sources.filter((source) => hasPath[source]),
      loads,
    );
  }

  private mark(destination: number, source: number, state: number): void {
    this.states ??= new Uint8Array(this.flow(this.design.destinations.length, 0));
    this.states[this.flow(destination, source)] = state;
  }
}
