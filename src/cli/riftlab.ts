import { Command, Option } from 'commander';
import { Lab } from '../lab/lab.ts';
import { nodeAddresses } from '../lab/plan.ts';
import { BadInput } from '../text/failure.ts';
import { printable } from '../text/printable.ts';
import { type ClosShape, closTopology, TEN_SWITCHES } from '../topology/clos.ts';
import { readTopology } from '../topology/read.ts';
import { formatContainerlab } from '../topology/write-containerlab.ts';
import { formatRoutes, formatTopology } from '../topology/write.ts';
import { benchCommand } from './lab/bench.ts';
import { checkCommand } from './lab/check.ts';
import { runDemo } from './lab/demo.ts';
import { explainCommand } from './lab/explain.ts';
import { bringUp, execute, printStatus, progress } from './lab/running.ts';
import { withShapeOptions } from './lab/shape.ts';
import {
  FILES_HELP,
  readRiftSituation,
  readTopologies,
  type SituationFlags,
  withSituationOptions,
} from './lab/situation.ts';
import { routesTable } from './lab/tables.ts';
import { runCommand } from './run.ts';
import { VERSION } from './version.ts';

interface LabFlags {
  lab?: string;
}

const labOption = (): Option => new Option('--lab <name>', 'which lab, when there are several');

const program = new Command('riftlab')
  .description('Runs RIFT fabrics, simulated or as real daemons in network namespaces.')
  .version(VERSION)
  .addOption(labOption().env('RIFTLAB_NAME').default('default'))
  .enablePositionalOptions();

/** `--lab` may stand before the command or after it. */
const labCommand = (name: string): Command => program.command(name).addOption(labOption());
const labName = ({ lab }: LabFlags): string => lab ?? program.opts<Required<LabFlags>>().lab;
const attach = (flags: LabFlags): Lab => Lab.attach(labName(flags));

program
  .command('demo')
  .description('show ten switches converge, carry traffic and fail over')
  .action(runDemo);

withShapeOptions(program.command('generate'), TEN_SWITCHES)
  .description('print the topology file of a Clos fabric')
  .option('--json', 'print JSON, not YAML')
  .addOption(
    new Option('--containerlab [name]', 'print a containerlab file, for a lab of this name')
      .preset('rift')
      .conflicts('json'),
  )
  .action(({ json, containerlab, ...shape }: ClosShape & { json?: true; containerlab?: string }) => {
    const topology = closTopology(shape);
    if (containerlab === undefined) console.log(formatTopology(topology, json ? 'json' : 'yaml'));
    else console.log(formatContainerlab(topology, containerlab, nodeAddresses));
  });

program
  .command('sim')
  .description('run a topology on a virtual clock, apply its cut, and print the routes')
  .argument('<files...>', FILES_HELP)
  .option('--json', 'print JSON')
  .action(async (files: string[], { json }: { json?: true }) => {
    const topology = readTopologies(files);
    const { convergedRoutes } = await import('../sim/converge.ts');
    console.log((json ? formatRoutes : routesTable)(convergedRoutes(topology)));
  });

program
  .command('merge')
  .description('print one topology from the files that several nodes of a live fabric gave')
  .argument('<files...>', 'from riftctl show topology')
  .option('--json', 'print JSON, not YAML')
  .action((files: string[], { json }: { json?: true }) =>
    console.log(formatTopology(readTopologies(files), json ? 'json' : 'yaml')),
  );

program.addCommand(checkCommand()).addCommand(explainCommand()).addCommand(benchCommand());

withSituationOptions(labCommand('replay'))
  .description("apply failures to real daemons, and look for lost traffic in their kernels' tables")
  .argument('<files...>', FILES_HELP)
  .option('--keep', 'leave the lab running')
  .option('--json', 'print JSON')
  .action(async (files: string[], flags: LabFlags & SituationFlags & { keep?: true; json?: true }) => {
    const situation = readRiftSituation(files, flags);
    const { replay } = await import('./lab/replay.ts');
    await replay(situation, { keepAs: flags.keep && labName(flags), json: flags.json === true });
  });

labCommand('up')
  .description('start a topology as real daemons, apply its cut, and leave it running')
  .argument('[file]', 'a topology in YAML or JSON, or a containerlab file; by default that of the demo')
  .action((file: string | undefined, flags: LabFlags) =>
    bringUp(file === undefined ? closTopology(TEN_SWITCHES) : readTopology(file, progress), labName(flags)),
  );

labCommand('status')
  .description('list the nodes with their levels and neighbors, and the links that are cut')
  .option('--json', "print JSON, with every kernel's routes")
  .action((flags: LabFlags & { json?: true }) => printStatus(attach(flags), flags.json === true));

labCommand('exec')
  .description("run a command in a node, where riftctl finds that node's daemon")
  .passThroughOptions()
  .argument('<node>')
  .argument('<command...>')
  .action((node: string, words: string[], flags: LabFlags) => {
    const [name, ...parameters] = words[0] === '--' ? words.slice(1) : words;
    if (name === undefined) throw new BadInput("missing required argument 'command'");
    return execute(attach(flags), node, [name, ...parameters]);
  });

labCommand('log')
  .description("print the log of a node's daemon")
  .argument('<node>')
  .action((node: string, flags: LabFlags) => {
    process.stdout.write(attach(flags).node(node).log().split('\n').map(printable).join('\n'));
  });

labCommand('cut')
  .description('take down a link between two nodes')
  .arguments('<a> <b>')
  .action((a: string, b: string, flags: LabFlags) => attach(flags).cut(a, b));

labCommand('restore')
  .description('bring a cut link up again')
  .arguments('<a> <b>')
  .action((a: string, b: string, flags: LabFlags) => attach(flags).restore(a, b));

labCommand('down')
  .description('end the lab and all that runs in it')
  .action((flags: LabFlags) => attach(flags).down());

await runCommand(program);
