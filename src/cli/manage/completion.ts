/** Shell completion: commands and flags from the program, paths and values from the schema, keys from the daemon. */
import type { Command } from 'commander';
import { hasEntries, schemaAt } from '../../management/path.ts';
import { Failure } from '../../text/failure.ts';
import type { SchemaNode } from '../../yang/schema.ts';
import { alternativesOf, namesOf } from '../../yang/values.ts';
import type { Get } from '../show/data.ts';
import { childNames, entriesAt, resolvePath, segmentsOf, shortcuts } from './user-path.ts';

/** Bash splits words at `=` and `:`, so the script hands over the line, and trims what bash will not replace. */
export const BASH_SCRIPT = String.raw`_riftctl() {
  local line=$(printf '%.*s' "$COMP_POINT" "$COMP_LINE") word kept candidate
  word=${'$'}{line##* }
  kept=${'$'}{word%"$2"}
  [[ $2 == [=:] ]] && kept=$word
  COMPREPLY=()
  while IFS= read -r candidate; do
    [[ $candidate == *[/=] ]] && compopt -o nospace 2>/dev/null
    COMPREPLY+=("${'$'}{candidate#"$kept"}")
  done < <(riftctl complete -- "$line" 2>/dev/null)
}
complete -o default -F _riftctl riftctl`;

export const ZSH_SCRIPT = `_riftctl() {
  local -a found=(\${(f)"$(riftctl complete -- "\${(j: :)words[1,CURRENT]}" 2>/dev/null)"})
  (( $#found )) || { _files; return }
  compadd -S '' -- \${(M)found:#*[/=]}
  compadd -- \${found:#*[/=]}
}
compdef _riftctl riftctl`;

const holdsAction = (node: SchemaNode): boolean =>
  node.kind === 'action' || [...node.children.values()].some(holdsAction);

function suits(command: string, node: SchemaNode): boolean {
  if (command === 'run') return holdsAction(node);
  return command === 'get' ? node.kind !== 'action' : node.config;
}

function endingOf(node: SchemaNode): string {
  if (node.keys.length > 0) return '=';
  return node.kind === 'container' ? '/' : '';
}

/** Nothing in it means anything to a shell, so a neighbor's text stays text. */
const escapeKey = (key: string): string =>
  key.replace(/\/(?!\d)|[^\w.:/@+-]/gu, (found) =>
    Buffer.from(found).toString('hex').toUpperCase().replace(/../g, '%$&'),
  );

async function pathCandidates(command: string, word: string, get: Get): Promise<string[]> {
  const last = segmentsOf(word).at(-1)!;
  const lead = word.slice(0, word.length - last.length);
  const [name = '', keys] = last.split('=');
  if (keys !== undefined) {
    const list = await resolvePath(lead + name, get);
    const node = schemaAt(list);
    if (!hasEntries(node) || list.at(-1)!.keys) return [];
    const entries = await entriesAt(list, get, command === 'delete' ? 'config' : 'all');
    return entries.map((entry) => `${lead}${name}=${entry.map(escapeKey).join()}${node.type ? '' : '/'}`);
  }
  const parent = await resolvePath(lead, get);
  const children = [...childNames(schemaAt(parent))].filter(([, node]) => suits(command, node));
  const bare = parent.length === 0 ? [...shortcuts().keys()].map((each) => `${lead}${each}/`) : [];
  return [...bare, ...children.map(([each, node]) => lead + each + endingOf(node))];
}

async function valueCandidates(pathText: string, get: Get): Promise<string[]> {
  const leaf = schemaAt(await resolvePath(pathText, get));
  const types = leaf.type ? alternativesOf(leaf.type) : [];
  return types.flatMap((type) => (type.base === 'boolean' ? ['true', 'false'] : namesOf(type, leaf)));
}

async function candidatesFor(
  program: Command,
  words: string[],
  word: string,
  getFrom: (socket?: string) => Get,
): Promise<readonly string[]> {
  let command = program;
  let socket: string | undefined;
  const operands: string[] = [];
  for (let index = 0; index < words.length; index++) {
    const given = words[index]!;
    const option = [...command.options, ...program.options].find(({ long }) => long === given);
    const subcommand = command.commands.find((each) => each.name() === given);
    if (option?.required && ++index === words.length) return option.argChoices ?? [];
    if (given === '--socket') socket = words[index];
    else if (subcommand) command = subcommand;
    else if (!given.startsWith('-')) operands.push(given);
  }
  if (word.startsWith('-')) return [...command.options, ...program.options].map(({ long }) => long!);
  const subcommands = command.createHelp().visibleCommands(command);
  if (subcommands.length > 0) return subcommands.map((each) => each.name());
  const argument = command.registeredArguments[operands.length];
  if (argument?.name() === 'path') return pathCandidates(command.name(), word, getFrom(socket));
  if (argument?.name() === 'value') return valueCandidates(operands[0]!, getFrom(socket));
  return argument?.argChoices ?? [];
}

/** `line` runs from the program's name to the cursor. */
export async function complete(
  program: Command,
  line: string,
  getFrom: (socket?: string) => Get,
): Promise<string[]> {
  const [, ...words] = line.trimStart().split(/\s+/);
  const word = words.pop() ?? '';
  try {
    return (await candidatesFor(program, words, word, getFrom)).filter((candidate) =>
      candidate.startsWith(word),
    );
  } catch (error) {
    if (error instanceof Failure) return [];
    throw error;
  }
}
