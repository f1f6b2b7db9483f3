/** `npm install -g`, into a prefix of its own. */
import { strict as assert } from 'node:assert';
import { realpathSync } from 'node:fs';
import { join } from 'node:path';
import { REPOSITORY } from '../support/needs.ts';
import { cleanEnvironment, run, RUN_A_FABRIC } from './shell.ts';

/** The second installation replaces the first, as an upgrade does. */
function installTwiceAndRun(folder, source) {
  const prefix = join(folder, 'prefix');
  const env = { ...cleanEnvironment, PATH: `${prefix}/bin:${cleanEnvironment.PATH}` };
  for (let round = 0; round < 2; round++) {
    run(['npm', 'install', '--global', '--prefix', prefix, source], { cwd: folder });
    assert.equal(
      realpathSync(join(prefix, 'bin/riftd')),
      join(prefix, 'lib/node_modules/riftd/bin/riftd.js'),
    );
    run(['sh', '-exc', RUN_A_FABRIC], { cwd: folder, env });
  }
}

export function proveTarball(folder) {
  const tarball = run(['npm', 'pack', '--silent', '--pack-destination', folder], { cwd: REPOSITORY });
  installTwiceAndRun(folder, join(folder, tarball));
}

/** This installs the last commit, and not the working tree. */
export function proveGit(folder) {
  installTwiceAndRun(folder, `git+file://${join(REPOSITORY, '.git')}`);
}
