import { execFileSync, spawnSync } from 'node:child_process';
import { Command } from 'commander';
import { expect, test } from 'vitest';
import { bashCompletion } from '../../packaging/completions.ts';
import { COMMANDS, definitionOf, descendantsOf, fullName } from '../../packaging/definitions.ts';
import { manualPage } from '../../packaging/manual.ts';
import { needs, tool } from '../support/needs.ts';

const programs = await Promise.all(COMMANDS.map((name) => definitionOf(name, '1.2.3')));

function render(program) {
  const input = manualPage(program, new Date(0));
  const flags = ['-man', '-Tutf8', '-ww', '-P-cbou', '-rLL=300n'];
  const { stdout, stderr } = spawnSync('groff', flags, { input, encoding: 'utf8' });
  expect(stderr).toBe('');
  return stdout;
}

test('groff renders every command and flag, without a warning', (context) => {
  needs(context, tool('groff'));
  for (const program of programs) {
    const page = render(program);
    for (const command of [program, ...descendantsOf(program)]) {
      expect(page).toContain(fullName(command));
      for (const { flags } of command.createHelp().visibleOptions(command)) expect(page).toContain(flags);
    }
  }
});

test.for(['.SH a \\fB', "'br → é"])('the description %s stays text', (text, context) => {
  needs(context, tool('groff'));
  expect(render(new Command('riftd').version('1').description(text))).toContain(text);
});

test.for([
  ['riftd --st', '--state-dir'],
  ['riftd --log-level w', 'warn'],
  ['riftd --config ', ''],
  ['riftlab --lab x do', 'down'],
  ['riftlab generate --pl', '--planes'],
  ['riftlab up --pl', ''],
  ['riftlab sim ', ''],
])('bash completes "%s" with "%s"', ([line, expected], context) => {
  needs(context, tool('bash'));
  const words = line.split(' ');
  const script = `${bashCompletion(programs[COMMANDS.indexOf(words[0])])}
    COMP_WORDS=("$@") COMP_CWORD=$(($# - 1)); _$1 "$1" "\${@: -1}"; echo "\${COMPREPLY[@]}"`;
  expect(execFileSync('bash', ['-c', script, 'bash', ...words], { encoding: 'utf8' })).toBe(`${expected}\n`);
});
