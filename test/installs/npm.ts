/** `npm install -g` as the manual gives it, with each npm, into a prefix of its own. */
import { strict as assert } from 'node:assert';
import { cpSync, readFileSync, realpathSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { REPOSITORY } from '../support/needs.ts';
import { cleanEnvironment, run, RUN_A_FABRIC } from './shell.ts';

/** Each npm, with the oldest Node that it is usually found beside. */
const NODE_BY_NPM = { 10: '20.19', 11: '22', 12: '24' };

const FROM_TARBALL = 'npm install -g "$(npm pack --silent)"';
const FROM_GIT = 'npm install -g --allow-git=all git+file:///path/to/riftd';

function expectInManual(file: string, command: string) {
  assert(readFileSync(join(REPOSITORY, file), 'utf8').includes(command), `${file} lacks: ${command}`);
}

/** Gives a function that runs a script with that npm and its Node, and with the installed commands. */
function shellWithNpm(folder: string, npm: string) {
  run(['npm', 'install', '--prefix', join(folder, 'npm'), `npm@${npm}`], { cwd: folder });
  const env = { ...cleanEnvironment, npm_config_prefix: join(folder, 'prefix'), FOLDER: folder };
  const withNode = [join(REPOSITORY, 'scripts/with-node.sh'), NODE_BY_NPM[npm]];
  const setPath = 'PATH=$FOLDER/prefix/bin:$FOLDER/npm/node_modules/.bin:$PATH';
  const shell = (script: string, cwd = folder) =>
    run([...withNode, 'sh', '-exc', `${setPath}\n${script}`], { cwd, env });
  assert.match(shell('npm --version'), RegExp(`^${npm}\\.`));
  return shell;
}

/** The second installation replaces the first, as an upgrade does. */
function installTwiceAndRun(folder: string, shell, install: () => void) {
  for (let round = 0; round < 2; round++) {
    install();
    assert.equal(
      realpathSync(join(folder, 'prefix/bin/riftd')),
      join(folder, 'prefix/lib/node_modules/riftd/bin/riftd.js'),
    );
    shell(RUN_A_FABRIC);
  }
}

function followAdviceOnMissingAddon(folder: string, shell) {
  rmSync(join(folder, 'prefix/lib/node_modules/riftd/native/build'), { recursive: true });
  const complaint = shell(
    '! unshare -rn timeout 60 riftd --interfaces eth1 --socket riftd.sock --state-dir state 2>&1',
  );
  const advice = /the native addon is missing; to build it, run: (.*)/.exec(complaint);
  assert(advice, `no advice in: ${complaint}`);
  shell(`${advice[1]}\n${RUN_A_FABRIC}`);
}

/** Packs the working tree, in a copy in which nothing has been installed or built. */
function proveTarball(folder: string, npm: string) {
  expectInManual('README.md', FROM_TARBALL);
  const checkout = join(folder, 'checkout');
  const listed = run(['git', 'ls-files', '--cached', '--others', '--exclude-standard'], { cwd: REPOSITORY });
  for (const file of listed.split('\n')) cpSync(join(REPOSITORY, file), join(checkout, file));
  const shell = shellWithNpm(folder, npm);
  installTwiceAndRun(folder, shell, () => shell(FROM_TARBALL, checkout));
  assert.match(shell('npx riftlab generate', checkout), /spine11/);
  followAdviceOnMissingAddon(folder, shell);
}

/** This installs the last commit, and not the working tree. */
function proveGit(folder: string, npm: string) {
  expectInManual('docs/install.md', FROM_GIT);
  const repository = join(folder, 'repository.git');
  run(['git', 'clone', '--quiet', '--bare', REPOSITORY, repository]);
  const shell = shellWithNpm(folder, npm);
  // As the manual says: npm 10 prepares its clone with a second global install, which collides with the first.
  const makeRoom = npm === '10' ? 'npm uninstall -g riftd\n' : '';
  installTwiceAndRun(folder, shell, () => shell(makeRoom + FROM_GIT.replace('/path/to/riftd', repository)));
}

export const NPM_PROOFS = Object.fromEntries(
  Object.keys(NODE_BY_NPM).flatMap((npm) => [
    [`tarball-${npm}`, (folder: string) => proveTarball(folder, npm)],
    [`git-${npm}`, (folder: string) => proveGit(folder, npm)],
  ]),
);
