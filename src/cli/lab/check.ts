/** `riftlab check`. */
import { Command } from 'commander';
import type { Failures } from '../../check/situation.ts';
import { reportText } from '../../check/text.ts';
import { BadInput } from '../../text/failure.ts';
import { counted } from '../../text/words.ts';
import {
  type PictureFlags,
  takesStandardOutput,
  wantsPicture,
  withPictureOptions,
  writePictures,
} from '../pictures.ts';
import { progress } from './running.ts';
import { countOption } from './shape.ts';
import {
  changesOf,
  FILES_HELP,
  readRiftSituation,
  replayCommand,
  type SituationFlags,
  withSituationOptions,
} from './situation.ts';

interface CheckFlags extends SituationFlags, PictureFlags {
  failures: number;
  maxRoutes?: number;
  strict?: true;
  symmetry: boolean;
  limit: number;
  sample?: number;
  seed?: number;
}

/** Finding the smallest set among so many takes 256 simulations. */
const MOST_FAILURES = 8;
const MOST_CASES = 1_000_000;
const PROGRESS_INTERVAL_MS = { terminal: 100, log: 5000 };

/** A terminal gets one line that is rewritten. */
function progressReporter(): (done: number, total: number) => void {
  const { isTTY } = process.stderr;
  let shownAt = performance.now();
  return (done, total) => {
    if (done === 0) return progress(`Simulating ${counted(total, 'combination')}.`);
    if (done === total) return void (isTTY && process.stderr.write('\r\x1b[K'));
    if (performance.now() - shownAt < PROGRESS_INTERVAL_MS[isTTY ? 'terminal' : 'log']) return;
    shownAt = performance.now();
    const line = `${done.toLocaleString('en')} of ${total.toLocaleString('en')} done`;
    process.stderr.write(isTTY ? `\r${line}` : `${line}\n`);
  };
}

async function runCheck(files: string[], flags: CheckFlags): Promise<void> {
  const { failures, maxRoutes, strict = false, symmetry, limit, sample, seed } = flags;
  if (failures > MOST_FAILURES) throw new BadInput(`--failures can be at most ${MOST_FAILURES}`);
  if (Math.max(limit, sample ?? 0) > MOST_CASES)
    throw new BadInput(`--limit and --sample can be at most ${MOST_CASES}`);
  if (seed !== undefined && sample === undefined)
    throw new BadInput('--seed chooses a sample, so it needs --sample');
  const isQuiet = takesStandardOutput(flags);
  const situation = readRiftSituation(files, flags);
  const given = changesOf(flags);
  const { check } = await import('../../check/check.ts');
  const outcome = await check(situation, {
    mostFailures: failures,
    maxRoutes,
    strict,
    symmetry,
    limit,
    sample: sample === undefined ? undefined : { size: sample, seed: seed ?? 1 },
    progress: progressReporter(),
    replayCommand: ({ links, switches }: Failures) =>
      replayCommand(files, {
        ...given,
        links: [...given.links, ...links],
        switches: [...given.switches, ...switches],
      }),
  });
  const { report } = outcome;
  if (!report.passed) process.exitCode = 1;
  if (flags.json) console.log(JSON.stringify(report, null, 2));
  else (isQuiet ? console.error : console.log)(reportText(report));
  if (!wantsPicture(flags)) return;
  const { checkedScene } = await import('../../check/scene.ts');
  await writePictures(checkedScene(outcome, files.join(', ')), flags);
}

export function checkCommand(): Command {
  const command = new Command('check')
    .description('try every combination of failures in the simulator, and look for loops and lost traffic')
    .argument('<files...>', FILES_HELP)
    .addOption(countOption('--failures <n>', 'the most links and switches that fail together', 1, 0))
    .addOption(countOption('--max-routes <n>', 'fail if a switch must hold more routes', undefined))
    .option('--strict', 'fail on design mistakes too')
    .option('--no-symmetry', 'also try the combinations that are the same by symmetry')
    .addOption(countOption('--limit <n>', 'refuse to simulate more combinations', 20_000))
    .addOption(
      countOption('--sample <n>', 'try only so many, chosen at random; this proves nothing', undefined),
    )
    .addOption(countOption('--seed <n>', 'chooses the sample; by default 1', undefined, 0))
    .option('--json', 'print JSON');
  return withPictureOptions(withSituationOptions(command)).action(runCheck);
}
