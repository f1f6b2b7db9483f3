/** The commands that change the configuration, and show its history. */
import { text as readAll } from 'node:stream/consumers';
import { formatPath, schemaAt } from '../../management/path.ts';
import { readBytes } from '../../text/decode.ts';
import { BadInput } from '../../text/failure.ts';
import { printable } from '../../text/printable.ts';
import { tableOf } from '../show/cells.ts';
import { resource } from '../show/data.ts';
import { type Daemon, print, printJson } from './daemon.ts';
import { resolvePath } from './user-path.ts';

export interface CommitFlags {
  dryRun?: true;
  confirm?: number;
  comment?: string;
  json?: true;
}

interface Outcome {
  revision?: number;
  change?: { operation: 'create' | 'replace' | 'delete'; path: string; before?: string; after?: string }[];
  warning?: string[];
  restarted?: string[];
}

interface History {
  revision: { id: number; time: string; author: string; comment?: string }[];
  unconfirmed?: { fallback: number; deadline: string };
}

const MODULE = 'riftd-management';
const SIGNS = { create: '+', replace: '~', delete: '-' };

function printChanges({ change = [] }: Outcome): void {
  for (const { operation, path, before, after } of change) {
    const values = [before, after].filter((value) => value !== undefined).join(' -> ') || '(secret)';
    print(printable(`${SIGNS[operation]} ${path}: ${values}`));
  }
}

export async function commit(
  daemon: Daemon,
  rpc: string,
  input: object,
  { dryRun, confirm, comment, json }: CommitFlags,
): Promise<void> {
  const options = { 'dry-run': dryRun, 'confirm-timeout': confirm, comment };
  const outcome = await daemon.rpc<Outcome>(`${MODULE}:${rpc}`, { ...input, ...options });
  for (const warning of outcome.warning ?? [])
    process.stderr.write(`riftctl: warning: ${printable(warning)}\n`);
  if (json) return printJson(outcome);
  printChanges(outcome);
  if (outcome.restarted) print(`The timeout ${dryRun ? 'would start' : 'starts'} anew.`);
  if (!outcome.change) print(outcome.restarted ? 'The configuration is as it was.' : 'Nothing differs.');
  else print(dryRun ? 'This is valid. Nothing was changed.' : `Committed as revision ${outcome.revision}.`);
  if (confirm && !dryRun) print(`It is undone in ${confirm} s, unless you run: riftctl confirm`);
}

export async function set(
  daemon: Daemon,
  pathText: string,
  given: string | undefined,
  flags: CommitFlags & { replace?: true },
): Promise<void> {
  const path = await resolvePath(pathText, daemon.get);
  const { kind, name } = schemaAt(path);
  const value = given === '-' ? (await readAll(process.stdin)).replace(/\r?\n$/, '') : given;
  if (value === undefined && kind === 'list' && !path.at(-1)!.keys)
    throw new BadInput(`name an entry of ${name}, or give entries as the value`);
  return commit(
    daemon,
    'edit',
    { path: formatPath(path), value, operation: flags.replace ? 'replace' : 'merge' },
    flags,
  );
}

export async function remove(daemon: Daemon, pathText: string, flags: CommitFlags): Promise<void> {
  const path = await resolvePath(pathText, daemon.get);
  // An empty shell variable must not wipe a router.
  if (path.length === 0)
    throw new BadInput('the path is empty; to delete everything, apply a file that holds {}');
  return commit(daemon, 'edit', { path: formatPath(path), operation: 'delete' }, flags);
}

export function apply(daemon: Daemon, file: string, flags: CommitFlags & { merge?: true }): Promise<void> {
  const document = readBytes(file === '-' ? '/dev/stdin' : file).toString('base64');
  const name = file === '-' ? 'standard input' : printable(file);
  return commit(
    daemon,
    'apply',
    { document, 'file-name': name, operation: flags.merge ? 'merge' : 'replace' },
    flags,
  );
}

export async function settle(daemon: Daemon, verdict: 'confirm' | 'cancel'): Promise<void> {
  await daemon.rpc(`${MODULE}:${verdict}`);
  print(verdict === 'confirm' ? 'Confirmed.' : 'Undone.');
}

export async function diff(
  daemon: Daemon,
  from: number | undefined,
  to: number | undefined,
  { json }: CommitFlags,
): Promise<void> {
  const outcome = await daemon.rpc<Outcome>(`${MODULE}:diff`, { from, to });
  (json ? printJson : printChanges)(outcome);
}

export async function history(daemon: Daemon, { json }: CommitFlags): Promise<void> {
  const state = (await resource<History>(daemon.get, `/restconf/data/${MODULE}:history`))!;
  if (json) return printJson({ [`${MODULE}:history`]: state });
  const toSecond = (time: string): string => `${time.slice(0, 19)}Z`;
  print(
    tableOf(
      ['REVISION', 'TIME', 'AUTHOR', 'COMMENT'],
      state.revision.map(({ id, time, author, comment }) => [id, toSecond(time), author, comment]),
    ),
  );
  const { unconfirmed } = state;
  if (unconfirmed)
    print(
      `\nUnless confirmed, revision ${unconfirmed.fallback} returns at ${toSecond(unconfirmed.deadline)}.`,
    );
}
