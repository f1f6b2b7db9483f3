/** What a program can rely on, as a set of paths. A release's set is stored as an outline, one step to a line. */
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

export type Surface = string[][];

export const under = (steps: string[], surface: Surface): Surface =>
  surface.map((path) => [...steps, ...path]);

export function outlineOf(surface: Surface): string {
  const sorted = [...new Set(surface.map((path) => path.join('\0')))].sort().map((text) => text.split('\0'));
  const lines = sorted.flatMap((path, index) => {
    const shared = path.findIndex((step, depth) => step !== sorted[index - 1]?.[depth]);
    return path.slice(shared).map((step, depth) => `${' '.repeat(shared + depth)}${step}\n`);
  });
  return lines.join('');
}

function pathsIn(outline: string): string[] {
  const path: string[] = [];
  return outline
    .trimEnd()
    .split('\n')
    .map((line) => {
      path.splice(line.search(/\S/), Infinity, line.trim());
      return path.join(' > ');
    });
}

export function missingFrom(surface: Surface, outline: string): string[] {
  const present = new Set(pathsIn(outlineOf(surface)));
  return pathsIn(outline).filter((path) => !present.has(path));
}

/** Each member with its JSON type. The entries of a list count as one. */
export function shapeOf(value: unknown): Surface {
  if (Array.isArray(value)) return under(['[]'], value.flatMap(shapeOf));
  if (typeof value !== 'object' || value === null) return [[]];
  return Object.entries(value).flatMap(([member, each]) =>
    typeof each === 'object'
      ? [[member], ...under([member], shapeOf(each))]
      : [[`${member} (${typeof each})`]],
  );
}

export function metricsIn(exposition: string): Surface {
  return exposition.split('\n').flatMap((line) => {
    const [, name, type] = /^# TYPE (\S+) (\S+)/.exec(line) ?? [];
    if (name) return [[name, `(${type})`]];
    const labels = line.startsWith('#') ? [] : [...line.matchAll(/[{,](\w+)="/g)];
    return labels.map(([, label]) => [line.split('{')[0], label]);
  });
}

export async function commandsOf(root: string): Promise<Surface> {
  const { COMMANDS, definitionOf } = await import(join(root, 'packaging/definitions.ts'));
  const choices = ({ argChoices = [] }) => [[], ...argChoices.map((choice) => [choice])];
  const ofCommand = (command): Surface =>
    under(
      [command.name()],
      [
        [],
        ...command.options.flatMap((option) => under([option.long], choices(option))),
        ...command.options.flatMap(({ long, short }) => (short ? [[long, short]] : [])),
        ...command.registeredArguments.flatMap((each, index) =>
          under([`argument ${index + 1}`], choices(each)),
        ),
        ...command.commands.flatMap(ofCommand),
      ],
    );
  return (await Promise.all(COMMANDS.map((name) => definitionOf(name, '0')))).flatMap(ofCommand);
}

export async function schemaOf(root: string): Promise<Surface> {
  const { schemaRoot } = await import(join(root, 'src/yang/schema.ts'));
  const ofChildren = (parent): Surface =>
    [...parent.children.values()].flatMap((node) => {
      const { member, kind, config, keys, type, row } = node;
      const facts = [kind, ...keys, config && 'rw', type?.base, row.defaults && `= ${row.defaults}`];
      const names = (type?.names ?? []).map((name) => [name]);
      return under([`${member} (${facts.filter(Boolean).join(' ')})`], [[], ...names, ...ofChildren(node)]);
    });
  return ofChildren(schemaRoot);
}

/** Those that the manual lists and the daemon's code has. */
export function checksOf(root: string): Surface {
  const read = (folder: string, suffix: string) =>
    readdirSync(join(root, folder), { recursive: true, encoding: 'utf8' })
      .filter((file) => file.endsWith(suffix))
      .map((file) => readFileSync(join(root, folder, file), 'utf8'))
      .join('\n');
  const code = read('src', '.ts');
  const tables = read('docs', '.md').match(/^\| Check .*\n(\|.*\n)+/gm) ?? [];
  const cells = tables.flatMap((table) => table.match(/^\|[^|]*/gm)).join();
  return [...cells.matchAll(/`(.+?)`/g)].flatMap(([, name]) => (code.includes(`'${name}'`) ? [[name]] : []));
}
