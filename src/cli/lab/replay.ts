/** `riftlab replay`: a situation on real daemons, judged by their kernels' tables. */
import { Design } from '../../check/design.ts';
import { faultsOf, separationOf } from '../../check/faults.ts';
import { kernelTables } from '../../check/kernels.ts';
import { Outcome } from '../../check/outcome.ts';
import { type Situation, withStandIns } from '../../check/situation.ts';
import { faultLines, separationLine } from '../../check/text.ts';
import { Lab } from '../../lab/lab.ts';
import { printable } from '../../text/printable.ts';
import { guardLab } from './interruption.ts';
import { progress, startAndSettle } from './running.ts';
import { survey } from './survey.ts';

export interface ReplayOptions {
  /** The lab is left running under this name. */
  readonly keepAs?: string;
  readonly json: boolean;
}

export async function replay(situation: Situation, { keepAs, json }: ReplayOptions): Promise<void> {
  const design = new Design(withStandIns(situation));
  const damage = design.damage([]);
  await guardLab(
    () => Lab.up(design.topology, { name: keepAs }),
    async (lab) => {
      await startAndSettle(
        lab,
        lab.links.filter((_, link) => damage.links[link]),
      );
      const [tables, nodes] = await Promise.all([kernelTables(lab, design), survey(lab)]);
      const outcome = new Outcome(design, [], { tables, levels: nodes.map(({ level }) => level) });
      const [findings, partition] = [faultsOf(outcome), separationOf(outcome)];
      if (findings.length > 0) process.exitCode = 1;
      const lines = [
        ...findings.flatMap((fault) => [...faultLines(fault), '']),
        ...(partition ? [`Partition: ${separationLine(partition)}`] : []),
        findings.length > 0
          ? "The kernels' tables lose traffic."
          : "The kernels' tables deliver all that has a path.",
      ];
      console.log(json ? JSON.stringify({ findings, partition }, null, 2) : lines.map(printable).join('\n'));
      if (keepAs === undefined) return lab.down();
      await lab.leaveRunning();
      progress(`The lab "${keepAs}" is up. Explore it with riftlab exec, and end it with riftlab down.`);
    },
  );
}
