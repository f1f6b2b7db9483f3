import { Command, Option } from 'commander';
import type { ConfigurationSource } from '../daemon/check.ts';
import { LOG_LEVELS, type LogLevel } from '../daemon/messages.ts';
import { Supervisor } from '../daemon/supervisor.ts';
import { DEFAULT_SOCKET } from '../management/socket-path.ts';
import { printable } from '../text/printable.ts';
import { runCommand } from './run.ts';
import { VERSION } from './version.ts';

type Flags = ConfigurationSource['shorthand'] & {
  config?: string;
  check?: true;
  socket: string;
  stateDir: string;
  logLevel: LogLevel;
};

const LAST_LINES_MS = 500;

/** A list that is given twice has the items of both. */
const joined = (text: string, earlier?: string): string =>
  earlier === undefined ? text : `${earlier},${text}`;

async function riftd({ config, check, socket, stateDir, logLevel, ...shorthand }: Flags): Promise<void> {
  const source = { file: config, shorthand };
  if (check) {
    const { checkConfiguration } = await import('../daemon/check.ts');
    const { configuration, warnings } = await checkConfiguration(source);
    process.stdout.write(`${JSON.stringify(configuration, null, 2)}\n`);
    for (const warning of warnings) process.stderr.write(`riftd: warning: ${printable(warning)}\n`);
    return;
  }
  // The worker loads its code while this thread loads the rest of its own and reads the configuration.
  const routing = new Supervisor();
  try {
    const { runDaemon } = await import('../daemon/daemon.ts');
    await runDaemon(routing, { source, socketPath: socket, stateDirectory: stateDir, logLevel });
  } finally {
    const isGone = await routing.terminate();
    // A reader of the log may never take the last lines, and `exit` would wait for a thread that is stuck.
    if (isGone) setTimeout(() => process.exit(), LAST_LINES_MS).unref();
    else setImmediate(() => process.kill(process.pid, 'SIGKILL'));
  }
}

await runCommand(
  new Command('riftd')
    .description('A RIFT (RFC 9692) routing daemon. It stays in the foreground and logs to standard error.')
    .version(VERSION)
    .option('--config <file>', 'YANG data as JSON, YAML or XML')
    .option('--check', 'validate the configuration, print it as JSON, and exit')
    .option('--socket <path>', 'where to serve RESTCONF', DEFAULT_SOCKET)
    .option('--state-dir <dir>', 'where to keep what outlives the process', '/var/lib/riftd')
    .addOption(new Option('--log-level <level>', 'the least to log').choices(LOG_LEVELS).default('info'))
    .optionsGroup('Shorthand for one RIFT instance:')
    .option('--interfaces <patterns>', 'where to speak RIFT: names or patterns, with commas between', joined)
    .option('--level <level>', 'a number, leaf or top-of-fabric (default: from ZTP)')
    .option('--system-id <id>', 'decimal, 0x or dotted (default: derived once, and kept)')
    .option('--name <name>', "the node's name (default: the host name)")
    .option('--redistribute <sources>', 'any of connected,kernel,static,i2rs', joined)
    .action(riftd),
);
