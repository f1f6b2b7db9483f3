/** Completion files for bash and zsh. riftctl asks itself and the daemon; the other commands get a table. */
import type { Command } from 'commander';
import { BASH_SCRIPT, ZSH_SCRIPT } from '../src/cli/manage/completion.ts';
import { descendantsOf, fullName, subcommandsOf } from './definitions.ts';

const answer = (pattern: string, words: readonly string[]): string =>
  `    ${pattern}) echo '${words.join(' ')}' ;;`;

/** The patterns match `COMMAND:PREVIOUS WORD:CURRENT WORD`. */
function answersOf(command: Command): string[] {
  const name = fullName(command);
  const options = command.createHelp().visibleOptions(command);
  const flags = options.flatMap(({ long }) => long ?? []);
  const subcommands = subcommandsOf(command).map((each) => each.name());
  return [
    ...options
      .filter(({ required }) => required)
      .map(({ long, argChoices }) => answer(`'${name}:${long}:'*`, argChoices ?? [])),
    answer(`'${name}:'*:-*`, flags),
    ...(command.registeredArguments.length > 0
      ? []
      : [answer(`'${name}:'*`, subcommands.length > 0 ? subcommands : flags)]),
  ];
}

/** A function for both shells. It takes the current word and then those before it, and prints the candidates. */
function candidatesFunction(program: Command): string {
  const descendants = descendantsOf(program);
  return `_${program.name()}_candidates() {
  local current=$1 command=${program.name()} previous= word
  local commands='|${descendants.map(fullName).join('|')}|'
  shift
  for word in "$@"; do
    [[ $commands == *"|$command $word|"* ]] && command="$command $word"
    previous=$word
  done
  case "$command:$previous:$current" in
${[program, ...descendants].flatMap(answersOf).join('\n')}
  esac
}`;
}

export function bashCompletion(program: Command): string {
  const name = program.name();
  if (name === 'riftctl') return `${BASH_SCRIPT}\n`;
  return `${candidatesFunction(program)}
_${name}() {
  COMPREPLY=($(compgen -W "$(_${name}_candidates "$2" "\${COMP_WORDS[@]:1:COMP_CWORD-1}")" -- "$2"))
}
complete -o default -F _${name} ${name}
`;
}

/** zsh runs the file as the body of the function, at the first completion. */
export function zshCompletion(program: Command): string {
  const name = program.name();
  if (name === 'riftctl') return `#compdef riftctl\n${ZSH_SCRIPT}\n_riftctl "$@"\n`;
  return `#compdef ${name}
${candidatesFunction(program)}
compadd -- $(_${name}_candidates "$PREFIX" "\${(@)words[2,CURRENT-1]}") || _files
`;
}
