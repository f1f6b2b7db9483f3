/** The commands' own definitions, from which their manual pages and completions are made. */
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Command } from 'commander';
import { build, type Plugin } from 'esbuild';

export const COMMANDS = ['riftd', 'riftctl', 'riftlab'] as const;
export type CommandName = (typeof COMMANDS)[number];

/** Each command ends by handing its definition to `runCommand`, so this one keeps it and runs nothing. */
const keepDefinition: Plugin = {
  name: 'keep-definition',
  setup(bundler) {
    bundler.onLoad({ filter: /\/src\/cli\/run\.ts$/ }, () => ({
      contents: 'export let program; export function runCommand(given) { program = given; }',
    }));
  },
};

export async function definitionOf(name: CommandName, version: string): Promise<Command> {
  const folder = mkdtempSync(join(tmpdir(), 'riftd-definition-'));
  const outfile = join(folder, 'definition.mjs');
  try {
    await build({
      stdin: {
        contents: `import './${name}.ts'; export { program } from './run.ts';`,
        resolveDir: resolve(import.meta.dirname, '../src/cli'),
      },
      outfile,
      bundle: true,
      platform: 'node',
      format: 'esm',
      banner: {
        js: "import { createRequire as requireFrom } from 'node:module'; const require = requireFrom(import.meta.url);",
      },
      define: { RIFTD_VERSION: JSON.stringify(version) },
      external: ['@napi-rs/nice'],
      plugins: [keepDefinition],
    });
    return (await import(pathToFileURL(outfile).href)).program;
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** Without the hidden ones, and without the `help` that commander adds. */
export function subcommandsOf(command: Command): Command[] {
  return command
    .createHelp()
    .visibleCommands(command)
    .filter((each) => command.commands.includes(each));
}

export function descendantsOf(command: Command): Command[] {
  return subcommandsOf(command).flatMap((each) => [each, ...descendantsOf(each)]);
}

/** Such as `riftctl show routes`. */
export function fullName(command: Command): string {
  return command.parent ? `${fullName(command.parent)} ${command.name()}` : command.name();
}
