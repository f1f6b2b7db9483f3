/** What every suite is given, and the ways of measuring that they share. */
import { guardLab } from '../src/cli/lab/interruption.ts';
import { Lab, type LabOptions } from '../src/lab/lab.ts';
import type { Topology } from '../src/topology/topology.ts';
import type { Measurement } from './report/result.ts';

export interface SuiteOptions {
  /** Fresh starts of each daemon. */
  readonly starts: number;
  /** Repetitions within one start. */
  readonly rounds: number;
  readonly peers: boolean;
}

export type Suite = (options: SuiteOptions) => Promise<Measurement[]>;

export interface Participant {
  readonly name: string;
  /** What it needs and this machine lacks. */
  missing?(): string | undefined;
}

export const progress = (message: string): void => console.error(message);

/** The first is riftd, and the others are peers. */
export function present<Each extends Participant>(
  participants: readonly Each[],
  { peers }: SuiteOptions,
): Each[] {
  return participants.slice(0, peers ? undefined : 1).filter((each) => {
    const missing = each.missing?.();
    if (missing) progress(`${each.name} is left out: it needs ${missing}.`);
    return !missing;
  });
}

export interface Outcomes<Outcome> {
  readonly name: string;
  readonly outcomes: Outcome[];
}

/** They take turns, so that a machine that changes its pace favours none. */
export async function inTurns<Each extends Participant, Outcome>(
  participants: readonly Each[],
  times: number,
  measure: (participant: Each) => Promise<Outcome>,
): Promise<Outcomes<Outcome>[]> {
  const all = participants.map(({ name }) => ({ name, outcomes: [] as Outcome[] }));
  for (let turn = 1; turn <= times; turn++) {
    for (const [index, participant] of participants.entries()) {
      progress(`  ${participant.name}, ${turn} of ${times}`);
      all[index]!.outcomes.push(await measure(participant));
    }
  }
  return all;
}

export function seriesOf<Outcome>(
  all: readonly Outcomes<Outcome>[],
  pick: (outcome: Outcome) => number | readonly number[],
): Measurement['series'] {
  return all
    .map(({ name, outcomes }) => ({ name, samples: outcomes.flatMap(pick) }))
    .filter(({ samples }) => samples.length > 0);
}

/** No daemon has been started when the work begins. */
export async function inLab<Outcome>(
  topology: Topology,
  options: LabOptions,
  work: (lab: Lab) => Promise<Outcome>,
): Promise<Outcome> {
  let outcome!: Outcome;
  await guardLab(
    () => Lab.build(topology, options),
    async (lab) => {
      outcome = await work(lab);
      await lab.down();
    },
  );
  return outcome;
}

/** Switches in a row, the first at the top. */
export function chain(...names: string[]): Topology {
  return {
    nodes: names.map((name, index) => ({
      name,
      systemId: BigInt(index + 1),
      level: names.length - 1 - index,
      prefixes: [],
    })),
    links: names.slice(1).map((name, index) => [names[index]!, name]),
    cut: [],
  };
}
