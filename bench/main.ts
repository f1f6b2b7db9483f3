import { Command, InvalidArgumentError } from 'commander';
import { runCommand } from '../src/cli/run.ts';
import { benchFailover } from './failover.ts';

function rounds(text: string): number {
  if (/^[1-9]\d{0,3}$/.test(text)) return Number(text);
  throw new InvalidArgumentError('It must be a whole number from 1 to 9999.');
}

const program = new Command('bench').description('Measures riftd beside the peers that are installed.');

program
  .command('failover', { isDefault: true })
  .description("ten switches, a leaf's uplink goes down: to the last kernel change anywhere")
  .option('--rounds <n>', 'failures after the first one', rounds, 10)
  .option('--no-peers', 'measure only riftd')
  .option('--json', 'print JSON, with every sample')
  .action(benchFailover);

await runCommand(program);
