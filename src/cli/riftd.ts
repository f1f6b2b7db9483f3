import { Command, InvalidArgumentError, Option } from 'commander';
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
  vrf?: string;
};

const LAST_LINES_MS = 500;

/** A list that is given twice has the items of both. */
const joined = (text: string, earlier?: string): string =>
  earlier === undefined ? text : `${earlier},${text}`;

/** As Linux allows it for a link. */
function vrfName(text: string): string {
  if (/^[^\s/:]+$/.test(text) && Buffer.byteLength(text) < 16 && !/^\.\.?$/.test(text)) return text;
  throw new InvalidArgumentError('A VRF has a name of up to 15 bytes, without a space, a slash or a colon.');
}

async function riftd(flags: Flags, command: Command): Promise<void> {
  const { config, check, socket, stateDir, logLevel, vrf, ...shorthand } = flags;
  const place = (option: string, path: string): string =>
    vrf !== undefined && command.getOptionValueSource(option) === 'default'
      ? path.replace('/riftd', () => `/riftd-${vrf}`)
      : path;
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
    await runDaemon(routing, {
      source,
      socketPath: place('socket', socket),
      stateDirectory: place('stateDir', stateDir),
      logLevel,
      vrf,
    });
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
    .option(
      '--vrf <name>',
      'run in this VRF; the two defaults above then have riftd-NAME for their directory',
      vrfName,
    )
    .addOption(new Option('--log-level <level>', 'the least to log').choices(LOG_LEVELS).default('info'))
    .optionsGroup('Shorthand for one RIFT instance:')
    .option('--interfaces <patterns>', 'where to speak RIFT: names or patterns, with commas between', joined)
    .option('--level <level>', 'a number, leaf or top-of-fabric (default: from ZTP)')
    .option('--system-id <id>', 'decimal, 0x or dotted (default: derived once, and kept)')
    .option('--name <name>', "the node's name (default: the host name)")
    .option('--redistribute <sources>', 'any of connected,kernel,static,i2rs', joined)
    .action(riftd),
);
