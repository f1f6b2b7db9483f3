/** Declares riftctl's management commands. Their code, and the schema with it, loads only when one runs. */
import { Argument, type Command, InvalidArgumentError, Option } from 'commander';
import type { CommitFlags } from './changes.ts';
import { Daemon, print } from './daemon.ts';
import type { CLEARINGS, GetFlags } from './data.ts';

const SUBJECTS: (keyof typeof CLEARINGS)[] = [
  'neighbors',
  'spf-statistics',
  'interface-statistics',
  'neighbor-statistics',
];
const PATH = 'such as rift/global/overload';

function positive(text: string): number {
  if (!/^[1-9]\d{0,8}$/.test(text)) throw new InvalidArgumentError('Expected a whole number above zero.');
  return Number(text);
}

export function addManagementCommands(program: Command, daemon: () => Daemon): void {
  const changes = (): Promise<typeof import('./changes.ts')> => import('./changes.ts');
  const data = (): Promise<typeof import('./data.ts')> => import('./data.ts');
  const printing = (name: string, summary: string): Command =>
    program.command(name).description(summary).option('--json', 'print JSON');
  const committing = (name: string, summary: string): Command =>
    printing(name, summary)
      .option('--dry-run', 'validate, and show what would change')
      .option('--confirm <seconds>', 'undo it unless riftctl confirm follows in time', positive)
      .option('--comment <text>', 'a note for the history');

  program
    .command('get')
    .description('print configuration and state as JSON')
    .argument('[path]', PATH, '')
    .addOption(new Option('--config', 'only configuration').conflicts('state'))
    .option('--state', 'only state')
    .option('--defaults', 'fill in default values')
    .option('--depth <levels>', 'go no deeper', positive)
    .addOption(new Option('--xml', 'print XML').conflicts('yaml'))
    .option('--yaml', 'print YAML')
    .action(async (path: string, flags: GetFlags) => (await data()).get(daemon(), path, flags));

  committing('set', 'set a leaf, or merge into a container or an entry')
    .argument('<path>', PATH)
    .argument('[value]', "a leaf's text, or else YAML or JSON; - reads it from standard input")
    .option('--replace', 'replace the node, and do not merge')
    .action(async (path: string, value: string | undefined, flags: CommitFlags) =>
      (await changes()).set(daemon(), path, value, flags),
    );
  committing('delete', 'delete a node of the configuration')
    .argument('<path>', PATH)
    .action(async (path: string, flags: CommitFlags) => (await changes()).remove(daemon(), path, flags));
  committing('apply', 'replace the configuration with a file')
    .argument('<file>', 'JSON, YAML or XML, or - for standard input')
    .option('--merge', 'merge it in, and delete nothing')
    .action(async (file: string, flags: CommitFlags) => (await changes()).apply(daemon(), file, flags));
  committing('rollback', 'go back to the configuration of an earlier revision')
    .argument('[revision]', 'by default, the one before', positive)
    .action(async (revision: number | undefined, flags: CommitFlags) =>
      (await changes()).commit(daemon(), 'rollback', { revision }, flags),
    );
  printing('reload', "read the daemon's file again, as SIGHUP does").action(async (flags: CommitFlags) =>
    (await changes()).commit(daemon(), 'reload', {}, flags),
  );
  for (const [verdict, verb] of [
    ['confirm', 'keep'],
    ['cancel', 'undo'],
  ] as const) {
    program
      .command(verdict)
      .description(`${verb} a change that was made with --confirm`)
      .action(async () => (await changes()).settle(daemon(), verdict));
  }
  printing('diff', 'compare two revisions')
    .argument('[from]', "by default, the daemon's file and flags", positive)
    .argument('[to]', 'by default, the running one', positive)
    .action(async (from: number | undefined, to: number | undefined, flags: CommitFlags) =>
      (await changes()).diff(daemon(), from, to, flags),
    );
  printing('history', 'list the revisions of the configuration').action(async (flags: CommitFlags) =>
    (await changes()).history(daemon(), flags),
  );

  program
    .command('clear')
    .description("reset RIFT's adjacencies or statistics")
    .addArgument(new Argument('<subject>').choices(SUBJECTS))
    .argument('[key]', "an interface, a neighbor's system ID, or a direction of SPF; by default, all")
    .option('--instance <name>', 'which RIFT instance, of several')
    .action(async (subject: keyof typeof CLEARINGS, name: string | undefined, flags: { instance?: string }) =>
      (await data()).clear(daemon(), subject, name, flags.instance),
    );
  program
    .command('run')
    .description('run any action or RPC')
    .argument('<path>', 'such as routing/ribs/rib=ipv4-main/active-route')
    .argument('[input]', 'YAML or JSON')
    .action(async (path: string, input: string | undefined) => (await data()).run(daemon(), path, input));
  program
    .command('watch')
    .description('print notifications as they come, one JSON object a line')
    .argument('[names...]', 'only these, such as error-set')
    .action(async (names: string[]) => (await data()).watch(daemon(), names));

  const completion = (): Promise<typeof import('./completion.ts')> => import('./completion.ts');
  program
    .command('completion')
    .description('print a script that completes commands, paths and values')
    .addArgument(new Argument('<shell>').choices(['bash', 'zsh']))
    .action(async (shell: string) =>
      print((await completion())[shell === 'bash' ? 'BASH_SCRIPT' : 'ZSH_SCRIPT']),
    );
  program
    .command('complete', { hidden: true })
    .argument('<line>')
    .action(async (line: string) => {
      const candidates = await (
        await completion()
      ).complete(program, line, (socket) => (socket ? new Daemon(socket) : daemon()).get);
      candidates.forEach((candidate) => print(candidate));
    });
}
