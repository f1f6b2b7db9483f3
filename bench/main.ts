// npm run bench. See docs/performance.md.
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Argument, Command } from 'commander';
import { describeMachine } from '../src/cli/lab/machine.ts';
import { countOption } from '../src/cli/lab/shape.ts';
import { runCommand } from '../src/cli/run.ts';
import { messageOf } from '../src/text/failure.ts';
import { printable } from '../src/text/printable.ts';
import { resultChart } from './report/chart.ts';
import { judge, type Result } from './report/result.ts';
import { resultText } from './report/table.ts';
import { progress, type Suite, type SuiteOptions } from './suite.ts';
import { bfd } from './suites/bfd.ts';
import { check } from './suites/check.ts';
import { decode } from './suites/decode.ts';
import { fabric } from './suites/fabric.ts';
import { fullTable } from './suites/full-table.ts';
import { growth } from './suites/growth.ts';
import { i2rs } from './suites/i2rs.ts';
import { idle } from './suites/idle.ts';
import { isis } from './suites/isis.ts';
import { kernelRate } from './suites/kernel-rate.ts';
import { large } from './suites/large.ts';
import { read } from './suites/read.ts';
import { redistribution } from './suites/redistribution.ts';
import { rip } from './suites/rip.ts';
import { simulator, wideSimulator } from './suites/simulator.ts';

const SUITES: Record<string, Suite> = {
  fabric,
  idle,
  large,
  redistribution,
  'full-table': fullTable,
  'kernel-rate': kernelRate,
  decode,
  growth,
  bfd,
  read,
  i2rs,
  simulator,
  'simulator-wide': wideSimulator,
  check,
  rip,
  isis,
};

async function run(
  chosen: string[],
  { json, out, ...options }: SuiteOptions & { json?: true; out: string },
): Promise<void> {
  const names = chosen.length > 0 ? chosen : Object.keys(SUITES);
  const report = {
    machine: describeMachine(),
    results: [] as Result[],
    failures: {} as Record<string, string>,
  };
  mkdirSync(out, { recursive: true });
  if (!json) console.log(report.machine);
  for (const [index, name] of names.entries()) {
    progress(`\n[${index + 1}/${names.length}] ${name}`);
    try {
      for (const result of (await SUITES[name]!(options)).map(judge)) {
        report.results.push(result);
        writeFileSync(join(out, `${result.id}.svg`), resultChart(result));
        if (!json) console.log(`\n${resultText(result)}`);
      }
    } catch (error) {
      report.failures[name] = messageOf(error);
      progress(`${name} failed: ${printable(messageOf(error))}`);
    }
    writeFileSync(join(out, 'results.json'), `${JSON.stringify(report, null, 2)}\n`);
  }
  if (json) console.log(JSON.stringify(report, null, 2));
  const missed = report.results
    .filter(({ targets }) => targets.some(({ met }) => met === false))
    .map(({ id }) => id);
  progress(
    `\nThe charts and results.json are in ${out}.${missed.length > 0 ? ` Missed: ${missed.join(', ')}.` : ''}`,
  );
  if (missed.length + Object.keys(report.failures).length > 0) process.exitCode = 1;
}

await runCommand(
  new Command('bench')
    .description('Measures riftd beside the peers that are installed.')
    .addArgument(new Argument('[suites...]', 'by default all').choices(Object.keys(SUITES)))
    .addOption(countOption('--starts <n>', 'fresh starts of each daemon', 3))
    .addOption(countOption('--rounds <n>', 'failures or reads after the first, in each start', 4))
    .option('--no-peers', 'measure only riftd')
    .option('--json', 'print JSON, with every sample')
    .option('--out <folder>', 'where the charts and the JSON are written', 'bench-results')
    .action(run),
);
