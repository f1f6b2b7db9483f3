/** What a benchmark measured, and how that stands against its targets. */
import { summarize, type Summary } from '../../src/text/statistics.ts';

export interface Series {
  readonly name: string;
  readonly samples: readonly number[];
}

/** riftd's median is at least `ratio` times as good as that of another series, or is within a `limit`. */
export type Target = { readonly against: string; readonly ratio: number } | { readonly limit: number };

export interface Measurement {
  /** Also names its chart. */
  readonly id: string;
  readonly title: string;
  readonly unit: string;
  readonly moreIsBetter?: boolean;
  /** riftd's comes first. */
  readonly series: readonly Series[];
  readonly targets?: readonly Target[];
}

export interface Result extends Omit<Measurement, 'series' | 'targets'> {
  /** `ratio` is how many times better the first one is. */
  readonly series: readonly (Series & Summary & { readonly ratio: number })[];
  /** `met` is absent where the peer did not run. */
  readonly targets: readonly (Target & { readonly met?: boolean })[];
}

export function judge({ series: given, targets = [], ...about }: Measurement): Result {
  const ours = summarize(given[0]!.samples).median;
  const series = given.map((each) => {
    const summary = summarize(each.samples);
    const [more, less] = about.moreIsBetter ? [ours, summary.median] : [summary.median, ours];
    return { ...each, ...summary, ratio: more === less ? 1 : more / less };
  });
  const isMet = (target: Target): boolean | undefined => {
    if ('limit' in target) return about.moreIsBetter ? ours >= target.limit : ours <= target.limit;
    const peer = series.find(({ name }) => name === target.against);
    return peer && peer.ratio >= target.ratio;
  };
  return { ...about, series, targets: targets.map((target) => ({ ...target, met: isMet(target) })) };
}
