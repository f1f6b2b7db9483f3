import { Command, InvalidArgumentError, Option } from 'commander';
import { Lab } from '../lab/lab.ts';
import type { CommandLine } from '../lab/programs.ts';
import { printable } from '../text/printable.ts';
import { type ClosShape, closTopology, TEN_SWITCHES } from '../topology/clos.ts';
import { readTopology } from '../topology/read.ts';
import { formatRoutes, formatTopology } from '../topology/write.ts';
import { runDemo } from './lab/demo.ts';
import { bringUp, execute, printStatus } from './lab/running.ts';
import { routesTable } from './lab/tables.ts';
import { runCommand } from './run.ts';
import { VERSION } from './version.ts';

function countOption(flags: string, description: string, fallback: number, least: number = 1): Option {
  return new Option(flags, description).default(fallback).argParser((text) => {
    if (/^\d{1,9}$/.test(text) && Number(text) >= least) return Number(text);
    throw new InvalidArgumentError(`It must be a whole number of at least ${least}.`);
  });
}

const program = new Command('riftlab')
  .description('Runs RIFT fabrics, simulated or as real daemons in network namespaces.')
  .version(VERSION)
  .addOption(new Option('--lab <name>', 'the lab to work with').env('RIFTLAB_NAME').default('default'))
  .configureHelp({ showGlobalOptions: true });

const labName = (): string => program.opts<{ lab: string }>().lab;
const lab = (): Lab => Lab.attach(labName());

program
  .command('demo')
  .description('show ten switches converge, carry traffic and fail over')
  .action(runDemo);

program
  .command('generate')
  .description('print the topology file of a Clos fabric')
  .addOption(countOption('--pods <n>', 'PoDs', TEN_SWITCHES.pods))
  .addOption(countOption('--leaves-per-pod <n>', 'leaves in each PoD', TEN_SWITCHES.leavesPerPod))
  .addOption(countOption('--spines-per-pod <n>', 'spines in each PoD', TEN_SWITCHES.spinesPerPod))
  .addOption(countOption('--tops <n>', 'top-of-fabric nodes, in all planes together', TEN_SWITCHES.tops))
  .addOption(countOption('--planes <n>', 'planes, joined by rings at the top', TEN_SWITCHES.planes))
  .addOption(
    countOption('--prefixes-per-leaf <n>', 'prefixes of each family', TEN_SWITCHES.prefixesPerLeaf, 0),
  )
  .option('--json', 'print JSON, not YAML')
  .action(({ json, ...shape }: ClosShape & { json?: true }) => {
    console.log(formatTopology(closTopology(shape), json ? 'json' : 'yaml'));
  });

program
  .command('sim')
  .description('run a topology on a virtual clock, apply its cut, and print the routes')
  .argument('<file>', 'a topology, in YAML or JSON')
  .option('--json', 'print JSON')
  .action(async (file: string, { json }: { json?: true }) => {
    const topology = readTopology(file);
    const { convergedRoutes } = await import('../sim/converge.ts');
    console.log((json ? formatRoutes : routesTable)(convergedRoutes(topology)));
  });

program
  .command('up')
  .description('start a topology as real daemons, apply its cut, and leave it running')
  .argument('[file]', 'a topology, in YAML or JSON; by default that of the demo')
  .action((file?: string) =>
    bringUp(file === undefined ? closTopology(TEN_SWITCHES) : readTopology(file), labName()),
  );

program
  .command('status')
  .description('list the nodes with their levels and neighbors, and the links that are cut')
  .option('--json', "print JSON, with every kernel's routes")
  .action(({ json }: { json?: true }) => printStatus(lab(), json === true));

program
  .command('exec')
  .description("run a command in a node, where riftctl finds that node's daemon")
  .usage('[options] <node> -- <command...>')
  .argument('<node>')
  .argument('<command...>')
  .action((node: string, command: CommandLine) => execute(lab(), node, command));

program
  .command('log')
  .description("print the log of a node's daemon")
  .argument('<node>')
  .action((node: string) => {
    process.stdout.write(lab().node(node).log().split('\n').map(printable).join('\n'));
  });

program
  .command('cut')
  .description('take down a link between two nodes')
  .arguments('<a> <b>')
  .action((a: string, b: string) => lab().cut(a, b));

program
  .command('restore')
  .description('bring a cut link up again')
  .arguments('<a> <b>')
  .action((a: string, b: string) => lab().restore(a, b));

program
  .command('down')
  .description('end the lab and all that runs in it')
  .action(() => lab().down());

await runCommand(program);
