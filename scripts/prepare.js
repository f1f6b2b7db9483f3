// npm's `prepare`: builds the bundle and the addon. The tarball carries both, since npm 12 runs no install script unless
// told to. Installing globally from a git URL needs two repairs around that.
import { spawnSync } from 'node:child_process';
import { existsSync, lstatSync, mkdirSync, realpathSync, unlinkSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';

const ROOT = resolve(import.meta.dirname, '..');

/** Standard output belongs to npm, which prints the name of the tarball there. */
function run(command, ...args) {
  const { status, error } = spawnSync(command, args, { cwd: ROOT, stdio: ['ignore', 2, 2] });
  if (error) console.error(`Cannot run ${command}: ${error.message}.`);
  if (status !== 0) process.exit(1);
}

/**
 * npm prepares its temporary clone by running `npm install` there, which inherits --global and so links the clone
 * into the prefix. The package would be unpacked through that link, and be deleted with the clone.
 */
function replaceLinkToTemporaryClone() {
  const prefix = process.env.npm_config_global_prefix;
  if (!prefix || !basename(ROOT).startsWith('git-clone')) return;
  const installed = join(prefix, 'lib/node_modules/riftd');
  if (!existsSync(installed) || !lstatSync(installed).isSymbolicLink()) return;
  if (realpathSync(installed) !== ROOT) return;
  unlinkSync(installed);
  mkdirSync(installed);
}

// A global install fetches no devDependencies.
if (!existsSync(join(ROOT, 'node_modules/esbuild'))) {
  const quiet = ['--no-audit', '--no-fund', '--loglevel=error'];
  run('npm', 'ci', '--global=false', '--location=project', '--include=dev', '--ignore-scripts', ...quiet);
}
run(process.execPath, 'scripts/set-up.js');
replaceLinkToTemporaryClone();
