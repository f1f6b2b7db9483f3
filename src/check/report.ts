/** What a check has found. This is also its JSON. */
import { type Mistake, mistakesOf } from '../topology/mistakes.ts';
import type { Case } from './combinations.ts';
import type { Design } from './design.ts';
import type { Verdict } from './examiner.ts';
import type { Fault, Separation } from './faults.ts';
import type { Failures } from './situation.ts';

interface Occasion {
  /** No part of these has the same effect. */
  readonly failures: Failures;
  /** The combinations that are the same by symmetry, this one among them. */
  readonly alike: number;
}

export interface Finding extends Fault, Occasion {
  readonly replay: string;
}

export interface Report {
  readonly passed: boolean;
  /** Every combination was covered. Otherwise nothing is known of those outside the sample. */
  readonly exhaustive: boolean;
  readonly seed?: number;
  readonly fabric: { readonly switches: number; readonly links: number; readonly leaves: number };
  readonly mostFailures: number;
  readonly combinations: Record<'covered' | 'simulated' | 'withFindings' | 'withPartitions', number>;
  readonly findings: readonly Finding[];
  readonly partitions: readonly (Separation & Occasion)[];
  readonly mistakes: readonly Mistake[];
  readonly worstCapacity: { readonly loss: number; readonly failures: Failures };
  readonly mostRoutes: Verdict['mostRoutes'] & { readonly failures: Failures; readonly limit?: number };
}

export interface ReportOptions {
  readonly mostFailures: number;
  readonly maxRoutes?: number;
  /** Design mistakes fail the check too. */
  readonly strict: boolean;
  replayCommand(failures: Failures): string;
}

export type Judged = Case & Verdict;

/** The first of equals, which has the fewest failures. */
function worst(cases: readonly Judged[], measure: (each: Judged) => number): Judged {
  return cases.reduce((held, each) => (measure(each) > measure(held) ? each : held));
}

/** `seed` is that of a sample. */
export function reportOf(
  design: Design,
  cases: readonly Judged[],
  seed: number | undefined,
  options: ReportOptions,
): Report {
  const { mostFailures, maxRoutes, strict } = options;
  const byFailures = new Map(
    cases.flatMap(({ blames, count }) =>
      blames.map((blame) => [blame.failed.join(), { ...blame, alike: count }] as const),
    ),
  );
  const blames = [...byFailures.values()]
    .sort((a, b) => a.failed.length - b.failed.length)
    .map((blame) => ({ ...blame, failures: design.describe(blame.failed) }));
  const findings = blames.flatMap(({ faults, failures, alike }) =>
    faults.map((fault) => ({ failures, alike, ...fault, replay: options.replayCommand(failures) })),
  );
  const count = (holds: (each: Judged) => boolean): number =>
    cases.filter(holds).reduce((sum, each) => sum + each.count, 0);
  const mistakes = mistakesOf(design.structure);
  const slowest = worst(cases, ({ capacityLoss }) => capacityLoss);
  const fullest = worst(cases, ({ mostRoutes }) => mostRoutes.routes);
  const fits = fullest.mostRoutes.routes <= (maxRoutes ?? Infinity);
  return {
    passed:
      findings.length === 0 && fits && design.structure.levels.size > 0 && !(strict && mistakes.length > 0),
    exhaustive: seed === undefined,
    seed,
    fabric: { switches: design.names.length, links: design.ends.length, leaves: design.leaves.length },
    mostFailures,
    combinations: {
      covered: count(() => true),
      simulated: cases.length,
      withFindings: count(({ losesTraffic }) => losesTraffic),
      withPartitions: count(({ isPartitioned }) => isPartitioned),
    },
    findings,
    partitions: blames.flatMap(({ separation, failures, alike }) =>
      separation ? [{ failures, alike, ...separation }] : [],
    ),
    mistakes,
    worstCapacity: { loss: slowest.capacityLoss, failures: design.describe(slowest.failed) },
    mostRoutes: { ...fullest.mostRoutes, failures: design.describe(fullest.failed), limit: maxRoutes },
  };
}
