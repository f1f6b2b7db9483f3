/** Judges combinations of failures. Each is blamed only for what no smaller part of it does. */
import { type Combination, Design } from './design.ts';
import { type Fault, faultsOf, type IsKnown, type Separation, separationOf } from './faults.ts';
import { APART, BROKEN, Outcome } from './outcome.ts';
import { Simulation } from './simulation.ts';
import type { Situation } from './situation.ts';

export interface Blame {
  readonly failed: Combination;
  readonly faults: readonly Fault[];
  readonly separation: Separation | undefined;
}

export interface Verdict {
  readonly losesTraffic: boolean;
  readonly isPartitioned: boolean;
  /** The share of the whole fabric's that is lost. */
  readonly capacityLoss: number;
  readonly mostRoutes: { readonly node: string; readonly routes: number };
  readonly blames: readonly Blame[];
}

/** Of the outcomes that are kept for comparison. */
const REMEMBERED = { count: 100_000, bytes: 256 * 2 ** 20 };

/** The smallest first, without the whole. */
function partsOf(failed: Combination): Combination[] {
  const masks = Array.from({ length: 2 ** failed.length - 1 }, (_, mask) => mask);
  return masks
    .map((mask) => failed.filter((_, bit) => mask & (1 << bit)))
    .sort((a, b) => a.length - b.length);
}

export class Examiner {
  readonly simulation: Simulation;
  private readonly design: Design;
  private readonly wholePeak: number;
  private readonly remembered = new Map<string, Outcome['states']>();
  private rememberedBytes = 0;

  constructor(situation: Situation) {
    const { topology } = situation;
    this.design = new Design(situation);
    this.simulation = new Simulation(this.design);
    const nodes = topology.nodes.map((node) => ({ ...node, overload: false }));
    const whole = new Design({ topology: { ...topology, nodes, cut: [] }, down: [] });
    this.wholePeak = new Outcome(whole, [], this.simulation.whole).peak;
  }

  /** `withParts` also blames the smaller combinations within it, for a caller that will not ask about them. */
  examine(failed: Combination, withParts: boolean): Verdict {
    const outcome = this.outcomeOf(failed);
    const { states, peak, forwarding } = outcome;
    const sizes = forwarding.tables.map(({ size }) => size);
    const routes = sizes.reduce((most, size) => Math.max(most, size));
    const parts =
      withParts && states ? partsOf(failed).filter((part) => part.length > 0 && this.statesOf(part)) : [];
    return {
      losesTraffic: states?.includes(BROKEN) ?? false,
      isPartitioned: states?.includes(APART) ?? false,
      capacityLoss: this.capacityLoss(peak),
      mostRoutes: { node: this.design.names[sizes.indexOf(routes)]!, routes },
      blames: [...parts.map((part) => this.blame(part, this.outcomeOf(part))), this.blame(failed, outcome)],
    };
  }

  /** All traffic can grow until the busiest link is full. Rounded, so that the order of sums has no effect. */
  private capacityLoss(peak: number): number {
    if (this.wholePeak === 0) return 0;
    const loss = peak === 0 ? 1 : Math.max(0, 1 - this.wholePeak / peak);
    return Math.round(Number(loss.toFixed(9)) * 1000) / 1000;
  }

  private blame(failed: Combination, outcome: Outcome): Blame {
    if (!outcome.states) return { failed, faults: [], separation: undefined };
    const smaller = partsOf(failed).flatMap((part) => this.statesOf(part) ?? []);
    const isKnown: IsKnown = (flow, state) => smaller.some((states) => states[flow] === state);
    return { failed, faults: faultsOf(outcome, isKnown), separation: separationOf(outcome, isKnown) };
  }

  private statesOf(failed: Combination): Outcome['states'] {
    const key = failed.join();
    return this.remembered.has(key) ? this.remembered.get(key) : this.outcomeOf(failed).states;
  }

  private outcomeOf(failed: Combination): Outcome {
    const outcome = new Outcome(this.design, failed, this.simulation.under(failed));
    if (this.remembered.size > REMEMBERED.count || this.rememberedBytes > REMEMBERED.bytes) {
      this.remembered.clear();
      this.rememberedBytes = 0;
    }
    this.remembered.set(failed.join(), outcome.states);
    this.rememberedBytes += outcome.states?.length ?? 0;
    return outcome;
  }
}
