/** The releases whose users today's code must not let down, and their programs. */
import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, renameSync, rmSync, symlinkSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { REPOSITORY } from '../support/needs.ts';

/** Commits. Each has a folder of fixtures beside this file; docs/testing.md tells how to add one. */
export const RELEASES = ['243128c'];

const CACHE = join(process.env.XDG_CACHE_HOME ?? join(homedir(), '.cache'), 'riftd-releases');

export const fixturesOf = (release: string, ...parts: string[]) =>
  join(import.meta.dirname, release, ...parts);

const packagesOf = (root: string) =>
  JSON.stringify({ ...JSON.parse(readFileSync(join(root, 'package-lock.json'), 'utf8')).packages, '': {} });

function build(release: string, root: string) {
  const archive = execFileSync('git', ['archive', release], { cwd: REPOSITORY, maxBuffer: 1 << 30 });
  execFileSync('tar', ['-x', '-C', root], { input: archive });
  // Otherwise the release installs its own packages.
  const borrows = packagesOf(root) === packagesOf(REPOSITORY);
  if (borrows) symlinkSync(join(REPOSITORY, 'node_modules'), join(root, 'node_modules'));
  for (const script of borrows ? ['build-native', 'build'] : ['set-up'])
    execFileSync(process.execPath, [`scripts/${script}.js`], { cwd: root, stdio: 'pipe' });
}

/** The root of a built copy. No package provides the history, so this skip is allowed everywhere. */
export function needsRelease(context: { skip(note: string): void }, release: string): string {
  const root = join(CACHE, release);
  if (existsSync(root)) return root;
  if (spawnSync('git', ['cat-file', '-e', `${release}^{commit}`], { cwd: REPOSITORY }).status !== 0)
    context.skip(`missing: the commit ${release}, which a shallow clone or an archive lacks`);
  mkdirSync(CACHE, { recursive: true });
  const draft = mkdtempSync(`${root}.`);
  try {
    build(release, draft);
    if (!existsSync(root)) renameSync(draft, root);
  } finally {
    rmSync(draft, { recursive: true, force: true });
  }
  return root;
}
