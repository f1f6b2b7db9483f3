/** `riftlab bench`. */
import { Command } from 'commander';
import type { SpfReport, Times } from '../../sim/spf-bench/bench.ts';
import { BadInput } from '../../text/failure.ts';
import { formatFigure } from '../../text/statistics.ts';
import { formatTable } from '../../text/table.ts';
import { type ClosShape, closTopology, LARGE_PODS } from '../../topology/clos.ts';
import { riftPart } from '../../topology/protocols.ts';
import { readTopology } from '../../topology/read.ts';
import { describeMachine } from './machine.ts';
import { progress } from './running.ts';
import { countOption, withShapeOptions } from './shape.ts';

interface SpfFlags extends ClosShape {
  node?: string[];
  rounds: number;
  all: boolean;
  json?: true;
}

const HEADINGS = [
  'NODE',
  'WORK',
  'RUN',
  'ROUTES',
  'TIES IN',
  'GRAPH',
  'SPF',
  'PREFIXES',
  'TOGETHER',
  'SPREAD',
];

function cells({ routes, ties, graph, spf, prefixes, together }: Times): string[] {
  return [String(routes), ...[ties, graph, spf, prefixes, together].map(formatFigure)];
}

function spfText({ fabric, results, all }: SpfReport): string {
  const rows = results.flatMap(({ node, work, first, steady, spread }) => [
    [node, work, 'first', ...cells(first)],
    [node, work, 'steady', ...cells(steady), `${formatFigure(spread.least)} to ${formatFigure(spread.most)}`],
  ]);
  return [
    `${describeMachine()}\n${fabric.nodes} nodes, ${fabric.links} links, ${fabric.prefixes} prefixes. Times are in ms.`,
    formatTable(HEADINGS, all ? [...rows, ['(all)', 'full', 'sum', ...cells(all)]] : rows),
    ...(all
      ? [`All ${all.nodes} nodes took ${formatFigure(all.elapsed)} ms on ${all.threads} threads.`]
      : []),
  ].join('\n\n');
}

async function spf(
  file: string | undefined,
  { node, rounds, all, json, ...shape }: SpfFlags,
  command: Command,
): Promise<void> {
  const given = command.options.find(
    (option) =>
      option.attributeName() in shape && command.getOptionValueSource(option.attributeName()) === 'cli',
  );
  if (file !== undefined && given)
    throw new BadInput(`${given.long} shapes a generated fabric, so it cannot go with a file`);
  const topology = file === undefined ? closTopology(shape) : riftPart(readTopology(file, progress));
  const { benchSpf } = await import('../../sim/spf-bench/bench.ts');
  const report = await benchSpf(topology, { nodes: node, rounds, all, progress });
  console.log(json ? JSON.stringify({ machine: describeMachine(), ...report }, null, 2) : spfText(report));
}

export function benchCommand(): Command {
  const bench = new Command('bench').description("time riftd's own code");
  withShapeOptions(bench.command('spf'), LARGE_PODS)
    .description('time the route computation on a generated fabric, or on a topology')
    .argument('[file]', 'a topology in YAML or JSON, or a containerlab file')
    .option(
      '--node <name>',
      'time this node, not a leaf, a spine and a top node; may be repeated',
      (name, names: string[] = []) => [...names, name],
    )
    .addOption(countOption('--rounds <n>', 'runs after the first', 20))
    .option('--no-all', 'leave out computing all nodes at once')
    .option('--json', 'print JSON, with every sample')
    .action(spf);
  return bench;
}
