/** The flags that say what has happened to a fabric, and the way back from a situation to such flags. */
import type { Command } from 'commander';
import { type Changes, type Situation, situationOf } from '../../check/situation.ts';
import { BadInput } from '../../text/failure.ts';
import { shellWord } from '../../text/words.ts';
import { mergeTopologies } from '../../topology/merge.ts';
import { riftPart } from '../../topology/protocols.ts';
import { readTopology } from '../../topology/read.ts';
import type { Topology } from '../../topology/topology.ts';
import { progress } from './running.ts';

export interface SituationFlags {
  cut?: string[];
  fail?: string[];
  drain?: string[];
}

export const FILES_HELP = 'a topology in YAML or JSON, or a containerlab file; several are merged';

export function readTopologies(files: readonly string[]): Topology {
  return mergeTopologies(files.map((file) => ({ file, topology: readTopology(file, progress) })));
}

export function withSituationOptions(command: Command): Command {
  return command
    .option('--cut <nodes...>', 'first cut a link between each two of these')
    .option('--fail <nodes...>', 'first fail these switches, with all their links')
    .option('--drain <nodes...>', 'first drain these switches');
}

export function changesOf({ cut = [], fail = [], drain = [] }: SituationFlags): Changes {
  if (cut.length % 2 > 0)
    throw new BadInput(`--cut takes two nodes for each link, and "${cut.at(-1)}" is left over`);
  return {
    links: cut.flatMap((name, index) => (index % 2 ? [] : [[name, cut[index + 1]!] as const])),
    switches: fail,
    drained: drain,
  };
}

export function readSituation(files: readonly string[], flags: SituationFlags): Situation {
  return situationOf(readTopologies(files), changesOf(flags));
}

/** For the commands that judge only RIFT. */
export function readRiftSituation(files: readonly string[], flags: SituationFlags): Situation {
  const situation = readSituation(files, flags);
  const topology = riftPart(situation.topology);
  if (topology.nodes.length === 0) throw new BadInput('no node speaks RIFT, and only RIFT is checked');
  if (topology !== situation.topology) progress('Only the nodes and links that run RIFT are checked.');
  return {
    topology,
    down: situation.down.filter((down) => topology.nodes.some(({ name }) => name === down)),
  };
}

export function replayCommand(files: readonly string[], { links, switches, drained }: Changes): string {
  const flag = (name: string, nodes: readonly string[]): string[] => {
    if (nodes.some((node) => node.startsWith('-'))) return nodes.map((node) => `${name}=${node}`);
    return nodes.length > 0 ? [name, ...nodes] : [];
  };
  return [
    'riftlab',
    'replay',
    ...files.map((file) => (file.startsWith('-') ? `./${file}` : file)),
    ...links.flatMap((link) => flag('--cut', link)),
    ...flag('--fail', switches),
    ...flag('--drain', drained),
  ]
    .map(shellWord)
    .join(' ');
}
