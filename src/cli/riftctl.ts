import { Command, Option } from 'commander';
import { DEFAULT_SOCKET } from '../management/socket-path.ts';
import type { DecodeOptions } from './decode/decode.ts';
import { addMonitoringCommands } from './doctor/commands.ts';
import { addExplainCommand } from './explain/command.ts';
import { addManagementCommands } from './manage/commands.ts';
import { Daemon } from './manage/daemon.ts';
import { addRouteCommands } from './route/commands.ts';
import { runCommand } from './run.ts';
import { addIsisCommand } from './show/isis.ts';
import { addRipCommand } from './show/rip.ts';
import { addTopologyCommand } from './show/topology.ts';
import { VIEWS } from './show/views.ts';
import { VERSION } from './version.ts';

const program = new Command('riftctl')
  .description('Talks to a running riftd.')
  .version(VERSION)
  .addOption(new Option('--socket <path>', "the daemon's socket").env('RIFTD_SOCKET').default(DEFAULT_SOCKET))
  .configureHelp({ showGlobalOptions: true });

const daemon = (): Daemon => new Daemon(program.opts<{ socket: string }>().socket);

const show = program.command('show').description("print the daemon's state");
for (const [name, view] of Object.entries(VIEWS)) {
  show
    .command(name)
    .description(view.summary)
    .option('--json', 'print RFC 7951 JSON, from the top of the YANG tree')
    .action(async ({ json }: { json?: true }) => {
      const { get } = daemon();
      const text = json ? JSON.stringify(await view.document(get), null, 2) : await view.tables(get);
      process.stdout.write(`${text}\n`);
    });
}

addRipCommand(show, daemon);
addIsisCommand(show, daemon);
addTopologyCommand(show, daemon);
addExplainCommand(program, daemon);
addMonitoringCommands(program, daemon);
addManagementCommands(program, daemon);
addRouteCommands(program, () => daemon().socket);

const repeated = (value: string, earlier: string[] = []): string[] => [...earlier, value];
program
  .command('decode')
  .description('print the routing packets of a capture; needs no daemon')
  .argument('<file>', 'pcap or pcapng, or - for standard input')
  .option('--json', 'print every field, as one JSON object a line')
  .option('--config <file>', "check fingerprints with the keys of a daemon's configuration", repeated)
  .option('--key-file <file>', 'check them with the keys in a file, one a line', repeated)
  .option('--key <id:algorithm:secret>', 'check them with this key, which other users can see', repeated)
  .action(async (file: string, options: DecodeOptions) =>
    (await import('./decode/decode.ts')).decode(file, options),
  );

program
  .command('netconf')
  .description('speak NETCONF on standard input and output, as a subsystem of sshd')
  .action(async () => (await import('./netconf.ts')).relayNetconf(program.opts<{ socket: string }>().socket));

await runCommand(program);
