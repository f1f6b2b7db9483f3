/** Tries combinations of failures on a simulated fabric, across a pool of threads. See docs/check.md. */
import { availableParallelism, totalmem } from 'node:os';
import { fileURLToPath } from 'node:url';
import { Piscina } from 'piscina';
import { BadInput, Failure, messageOf } from '../text/failure.ts';
import { counted } from '../text/words.ts';
import { allCases, type Case, roughCount, sampledCases } from './combinations.ts';
import { Design } from './design.ts';
import type { Verdict } from './examiner.ts';
import type { Forwarding } from './forwarding.ts';
import { type Judged, type Report, reportOf, type ReportOptions } from './report.ts';
import { type Situation, withStandIns } from './situation.ts';
import { Symmetry } from './symmetry.ts';

export interface CheckOptions extends ReportOptions {
  readonly symmetry: boolean;
  /** Of the combinations that are simulated. */
  readonly limit: number;
  readonly sample?: { readonly size: number; readonly seed: number };
  progress(done: number, total: number): void;
}

export interface Check {
  readonly design: Design;
  readonly report: Report;
  /** Without further failures. */
  readonly forwarding: Forwarding;
}

/** A thread starts its own fabric, which costs about as much as so many cases. */
const CASES_PER_THREAD = 4;
const BYTES_PER_LINK = 400_000;

function casesOf(design: Design, { mostFailures, symmetry, limit, sample }: CheckOptions): Case[] {
  if (sample) return sampledCases(design, mostFailures, sample.size, sample.seed);
  const cases = allCases(design, mostFailures, symmetry ? new Symmetry(design) : undefined, limit);
  if (cases) return cases;
  throw new BadInput(
    `there are too many to try: about ${counted(roughCount(design, mostFailures), 'combination')} of up to ` +
      `${counted(mostFailures, 'failure')}, of which more than ${limit.toLocaleString('en')} differ. ` +
      'Lower --failures, raise --limit, or try some at random with --sample N',
  );
}

function poolFor(situation: Situation, cases: number): Piscina {
  const affordable = totalmem() / (BYTES_PER_LINK * (situation.topology.links.length + 1));
  const threads = Math.max(
    1,
    Math.floor(Math.min(availableParallelism(), cases / CASES_PER_THREAD, affordable)),
  );
  const filename = fileURLToPath(new URL('check-worker.js', import.meta.url));
  return new Piscina({ filename, minThreads: threads, maxThreads: threads, workerData: situation });
}

export async function check(given: Situation, options: CheckOptions): Promise<Check> {
  const situation = withStandIns(given);
  const design = new Design(situation);
  const cases = casesOf(design, options);
  const pool = poolFor(situation, cases.length);
  let done = 0;
  const judge = async (each: Case): Promise<Judged> => {
    const verdict: Verdict = await pool
      .run({ failed: each.failed, withParts: options.sample !== undefined })
      .catch((error) => {
        throw new Failure(
          `the simulation of ${JSON.stringify(design.describe(each.failed))} failed: ${messageOf(error)}`,
        );
      });
    options.progress(++done, cases.length);
    return { ...each, ...verdict };
  };
  try {
    options.progress(0, cases.length);
    const [forwarding, judged] = await Promise.all([
      pool.run({}, { name: 'forwarding' }),
      Promise.all(cases.map(judge)),
    ]);
    return { design, forwarding, report: reportOf(design, judged, options.sample?.seed, options) };
  } finally {
    await pool.destroy();
  }
}
