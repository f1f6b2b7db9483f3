/** `riftctl explain`. */
import type { Command } from 'commander';
import type { Explanation } from '../../protocol/explanation.ts';
import { type Daemon, print, printJson } from '../manage/daemon.ts';
import { subjectInput, withSubject } from './subject.ts';
import { explanationText } from './text.ts';

export function printExplanation(explanation: Explanation, json: boolean | undefined): void {
  if (json) printJson(explanation);
  else print(explanationText(explanation));
}

export function addExplainCommand(program: Command, daemon: () => Daemon): void {
  withSubject(program.command('explain'))
    .description(
      "say why traffic goes where it does, why an adjacency is down, or where the node's level comes from",
    )
    .action(async (subject: string, name: string | undefined, { json }: { json?: true }) => {
      const input = subjectInput(subject, name);
      printExplanation(await daemon().rpc<Explanation>('riftd-explain:explain', input), json);
    });
}
