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
  const situation = readSituation([file, ...(flags.merge ?? [])], flags);
  const names = situation.topology.nodes.map((each) => each.name);
  if (!names.includes(node)) throw new BadInput(unknownNode(node, names));
  const { settledFabric } = await import('../../check/settled.ts');
  const { router } = settledFabric(situation).node(node);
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
