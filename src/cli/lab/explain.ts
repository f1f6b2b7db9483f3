/** `riftlab explain`. */
import { Command } from 'commander';
import type { Explanation } from '../../protocol/explanation.ts';
import { BadInput } from '../../text/failure.ts';
import { unknownNode } from '../../topology/topology.ts';
import { printExplanation } from '../explain/command.ts';
import { subjectInput, withSubject } from '../explain/subject.ts';
import { readSituation, type SituationFlags, withSituationOptions } from './situation.ts';

type ExplainFlags = SituationFlags & { merge?: string[]; json?: true };

async function explain(
  file: string,
  node: string,
  subject: string,
  name: string | undefined,
  flags: ExplainFlags,
): Promise<void> {
  const input = subjectInput(subject, name);
  const [{ Design }, { Simulation }, { withStandIns }] = await Promise.all([
    import('../../check/design.ts'),
    import('../../check/simulation.ts'),
    import('../../check/situation.ts'),
  ]);
  const design = new Design(withStandIns(readSituation([file, ...(flags.merge ?? [])], flags)));
  if (!design.indexOf.has(node)) throw new BadInput(unknownNode(node, design.names));
  const { router } = new Simulation(design).fabric.node(node);
  const output = router!.invoke({ path: [{ member: 'riftd-explain:explain' }], input });
  printExplanation(output as unknown as Explanation, flags.json);
}

export function explainCommand(): Command {
  const command = new Command('explain')
    .description('simulate a topology, and do what riftctl explain does on one of its nodes')
    .argument('<file>', 'a topology in YAML or JSON, or a containerlab file')
    .argument('<node>');
  return withSituationOptions(withSubject(command))
    .option('--merge <files...>', 'further files of the same fabric')
    .action(explain);
}
