/** A command's manual page, in the macros of man(7). */
import type { Command } from 'commander';
import { type CommandName, COMMANDS, descendantsOf, fullName, subcommandsOf } from './definitions.ts';

type Entries = Record<string, string>;

interface Page {
  section: number;
  summary: string;
  /** What no definition holds, by heading. */
  more: Record<string, Entries>;
}

export const PAGES: Record<CommandName, Page> = {
  riftd: {
    section: 8,
    summary: 'RIFT routing daemon',
    more: {
      SIGNALS: {
        'SIGTERM, SIGINT': 'Drain traffic, remove the routes, and exit. This is systemctl stop.',
        SIGUSR2: 'Exit, and leave the routes to the next process. This is systemctl restart.',
        SIGHUP: 'Read the configuration file again.',
        SIGUSR1: 'Ignored.',
      },
      FILES: {
        '/etc/riftd/riftd.yaml': 'The configuration of riftd.service.',
        '/usr/share/doc/riftd/examples': 'More configurations.',
      },
    },
  },
  riftctl: { section: 1, summary: 'inspect and configure a running riftd', more: {} },
  riftlab: { section: 1, summary: 'run RIFT fabrics on one machine', more: {} },
};

const EXIT_STATUS: Entries = { 0: 'Success.', 1: 'A failure, or a finding.', 2: 'Wrong usage or input.' };

/** A dot or an apostrophe at the start of a line would make it a request. */
const escape = (text: string): string =>
  text
    .replaceAll('\\', '\\e')
    .replaceAll('-', '\\-')
    .replaceAll("'", '\\(aq')
    .replace(/^\./gm, '\\&.')
    .replace(
      /[^\n -~]/gu,
      (found) => `\\[u${found.codePointAt(0)!.toString(16).toUpperCase().padStart(4, '0')}]`,
    );

const bold = (text: string): string => `\\fB${escape(text)}\\fR`;
const entry = (term: string, meaning: string): string[] => ['.TP', bold(term), escape(meaning)];
const synopsis = (command: Command): string => `${bold(fullName(command))} ${escape(command.usage())}`;
const section = (heading: string, lines: string[]): string[] =>
  lines.length > 0 ? [`.SH ${heading}`, ...lines] : [];

function parameters(command: Command): string[] {
  const help = command.createHelp();
  // Every command has --help, so it is listed once.
  const options = help.visibleOptions(command).filter(({ long }) => !command.parent || long !== '--help');
  return [
    ...command.registeredArguments
      .filter((argument) => help.argumentDescription(argument) !== '')
      .flatMap((argument) => entry(argument.name(), help.argumentDescription(argument))),
    ...options.flatMap((option) => entry(option.flags, help.optionDescription(option))),
  ];
}

function commandEntry(command: Command): string[] {
  const details = parameters(command);
  const indented = details.length > 0 ? ['.RS', ...details, '.RE'] : [];
  return ['.TP', synopsis(command), escape(command.description()), ...indented];
}

export function manualPage(program: Command, date: Date): string {
  const name = program.name() as CommandName;
  const page = PAGES[name];
  const commands = descendantsOf(program).filter((command) => subcommandsOf(command).length === 0);
  const others = COMMANDS.filter((other) => other !== name);
  return [
    `.TH ${name.toUpperCase()} ${page.section} ${date.toISOString().slice(0, 10)} "riftd ${program.version()}"`,
    // Flags and paths must not be hyphenated.
    '.nh',
    '.ad l',
    ...section('NAME', [`${name} \\- ${escape(page.summary)}`]),
    ...section('SYNOPSIS', [synopsis(program)]),
    ...section('DESCRIPTION', [escape(program.description())]),
    ...section('OPTIONS', parameters(program)),
    ...section('COMMANDS', commands.flatMap(commandEntry)),
    ...Object.entries({ ...page.more, 'EXIT STATUS': EXIT_STATUS }).flatMap(([heading, entries]) =>
      section(
        heading,
        Object.entries(entries).flatMap(([term, meaning]) => entry(term, meaning)),
      ),
    ),
    ...section('SEE ALSO', [
      others.map((other) => `${bold(other)}(${PAGES[other].section})`).join(', '),
      '.PP',
      'The whole manual is in /usr/share/doc/riftd/docs.',
    ]),
    '',
  ].join('\n');
}
