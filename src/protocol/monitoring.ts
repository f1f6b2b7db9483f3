/** What a part of the router tells its operator, as plain data that crosses threads. */

export interface Monitored {
  /** Reads counters that are kept anyway, and never walks routes or TIEs. docs/metrics.md has the rules. */
  metrics(): Iterable<Metric>;
  /** What is wrong at this moment. */
  findings(): Iterable<Finding>;
}

/** The values may be anybody's text. */
export type Labels = Readonly<Record<string, string>>;

export interface Sample {
  readonly labels: Labels;
  readonly value: number;
  /** Follows the name, in a histogram. */
  readonly suffix?: string;
}

export interface Metric {
  /** Without `riftd_`. */
  readonly name: string;
  readonly type: 'counter' | 'gauge' | 'histogram';
  readonly help: string;
  readonly samples: readonly Sample[];
}

export interface Finding {
  /** A constant, on which scripts rely. */
  readonly check: string;
  readonly interface?: string;
  readonly problem: string;
  readonly cure: string;
}

export const findingText = ({ problem, cure }: Finding): string => `${problem}. ${cure}`;

/** One value without labels, or one for each set of labels. */
export type Values = number | readonly (readonly [Labels, number])[];

function samplesOf(values: Values): Sample[] {
  if (typeof values === 'number') return [{ labels: {}, value: values }];
  return values.map(([labels, value]) => ({ labels, value }));
}

export function counter(name: `${string}_total`, help: string, values: Values): Metric {
  return { name, type: 'counter', help, samples: samplesOf(values) };
}

export function gauge(name: string, help: string, values: Values): Metric {
  return { name, type: 'gauge', help, samples: samplesOf(values) };
}

/** A value for each member of `counts`, whose name becomes that of `label`. */
export function split(
  label: string,
  counts: Readonly<Record<string, number>>,
  labels: Labels = {},
): [Labels, number][] {
  return Object.entries(counts).map(([name, count]) => [{ ...labels, [label]: name }, count]);
}

const BUCKETS_MS = [0.25, 1, 2.5, 5, 10, 25, 50, 100, 250, 1000, 5000, Infinity];

/** A histogram of times. */
export class Durations {
  private readonly counts = BUCKETS_MS.map(() => 0);
  private sumMs = 0;

  add(milliseconds: number): void {
    this.counts[BUCKETS_MS.findIndex((bound) => milliseconds <= bound)]!++;
    this.sumMs += milliseconds;
  }

  metric(name: `${string}_seconds`, help: string): Metric {
    let count = 0;
    const buckets = BUCKETS_MS.map((bound, index) => ({
      suffix: '_bucket',
      labels: { le: bound === Infinity ? '+Inf' : String(bound / 1000) },
      value: (count += this.counts[index]!),
    }));
    const sum = { suffix: '_sum', labels: {}, value: this.sumMs / 1000 };
    return {
      name,
      type: 'histogram',
      help,
      samples: [...buckets, sum, { suffix: '_count', labels: {}, value: count }],
    };
  }
}
