/** The flags that describe a generated fabric. */
import { type Command, InvalidArgumentError, Option } from 'commander';
import type { ClosShape } from '../../topology/clos.ts';

export function countOption(
  flags: string,
  description: string,
  fallback: number | undefined,
  least: number = 1,
): Option {
  return new Option(flags, description).default(fallback).argParser((text) => {
    if (/^\d{1,9}$/.test(text) && Number(text) >= least) return Number(text);
    throw new InvalidArgumentError(`It must be a whole number of at least ${least}.`);
  });
}

export function withShapeOptions(command: Command, usual: ClosShape): Command {
  return command
    .addOption(countOption('--pods <n>', 'PoDs', usual.pods))
    .addOption(countOption('--leaves-per-pod <n>', 'leaves in each PoD', usual.leavesPerPod))
    .addOption(countOption('--spines-per-pod <n>', 'spines in each PoD', usual.spinesPerPod))
    .addOption(countOption('--tops <n>', 'top-of-fabric nodes, in all planes together', usual.tops))
    .addOption(countOption('--planes <n>', 'planes, joined by rings at the top', usual.planes))
    .addOption(countOption('--prefixes-per-leaf <n>', 'prefixes of each family', usual.prefixesPerLeaf, 0))
    .option('--ipv4-only', 'give the leaves no IPv6 prefixes');
}
