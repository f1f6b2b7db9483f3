import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';

export const REPOSITORY = resolve(import.meta.dirname, '../..');

/** Something outside the repository that a test depends on. */
export interface Need {
  what: string;
  present: boolean;
}

export function sharedPath(...parts: string[]) {
  return join(REPOSITORY, '../shared', ...parts);
}

export function shared(path: string): Need {
  return { what: `../shared/${path}`, present: existsSync(sharedPath(path)) };
}

export function tool(name: string): Need {
  const folders = [...(process.env.PATH ?? '').split(':'), '/usr/sbin', '/sbin'];
  return { what: name, present: folders.some((folder) => existsSync(resolve(folder, name))) };
}

export function namespaces(): Need {
  const flags = process.getuid() === 0 ? '-n' : '-rn';
  return {
    what: 'permission to make network namespaces',
    present: spawnSync('unshare', [flags, 'true']).status === 0,
  };
}

/** Skips the test and says what is missing; with RIFTD_FORBID_SKIPS set, fails it instead. */
export function needs(context: { skip(note: string): void }, ...wanted: Need[]) {
  const missing = wanted.filter((need) => !need.present).map((need) => need.what);
  if (missing.length === 0) return;
  const note = `missing: ${missing.join(', ')}`;
  if (process.env.RIFTD_FORBID_SKIPS) throw new Error(note);
  context.skip(note);
}

/** The command that starts rift-python. No package provides it, so this skip is allowed everywhere. */
export function needsRiftPython(context: { skip(note: string): void }): string {
  const command = process.env.RIFT_PYTHON;
  if (!command) context.skip('missing: RIFT_PYTHON, a command that starts rift-python');
  return command;
}
