import { Command, InvalidArgumentError } from 'commander';
import { runCommand } from '../src/cli/run.ts';
import { benchBfd } from './bfd.ts';
import { benchFailover } from './failover.ts';
import { benchI2rs } from './i2rs.ts';
import { benchRead } from './read.ts';

function rounds(text: string): number {
  if (/^[1-9]\d{0,3}$/.test(text)) return Number(text);
  throw new InvalidArgumentError('It must be a whole number from 1 to 9999.');
}

const program = new Command('bench').description('Measures riftd beside the peers that are installed.');

function failureCommand(name: string, failure: string, isDefault = false): Command {
  return program
    .command(name, { isDefault })
    .description(`ten switches, a leaf's uplink ${failure}: to the last kernel change anywhere`)
    .option('--rounds <n>', 'failures after the first one', rounds, 10)
    .option('--no-peers', 'measure only riftd')
    .option('--json', 'print JSON, with every sample');
}

failureCommand('failover', 'goes down', true).action(benchFailover);
failureCommand('bfd', 'silently drops packets, under BFD at 3 x 50 ms').action(benchBfd);

program
  .command('read')
  .description('how long a LIE waits for its answer while a database of 100,000 prefixes is read')
  .option('--rounds <n>', 'reads in each format', rounds, 10)
  .action(benchRead);

program
  .command('i2rs')
  .description('routes into the kernel by route-add, beside ip -batch, and what a protection switch writes')
  .option('--rounds <n>', 'loads of each kind', rounds, 3)
  .option('--no-large', 'leave out the million routes and the protection switch')
  .action(benchI2rs);

await runCommand(program);
