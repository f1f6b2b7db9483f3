// Makes a checkout runnable, and is silent when it already is. It may run before any package is installed.
import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join, resolve } from 'node:path';

process.chdir(resolve(import.meta.dirname, '..'));

const readJson = (file) => JSON.parse(readFileSync(file, 'utf8'));
const modified = (file) => statSync(file, { throwIfNoEntry: false })?.mtimeMs ?? 0;
const newest = (files) => Math.max(0, ...files.map(modified));

function filesIn(folder, options) {
  return existsSync(folder) ? readdirSync(folder, options).map((name) => join(folder, name)) : [];
}

/** Standard output belongs to whatever runs next, so a step's output goes to standard error. */
function run(step, command, ...args) {
  console.error(`${step}...`);
  const { status, error } = spawnSync(command, args, { stdio: ['ignore', 2, 2] });
  if (status === 0) return;
  console.error(`${step} failed${error ? `: ${error.message}` : ''}.`);
  process.exit(1);
}

function packagesAreMissing() {
  const { packages } = readJson('package-lock.json');
  const { dependencies, devDependencies } = packages[''];
  return Object.keys({ ...dependencies, ...devDependencies }).some((name) => {
    const manifest = `node_modules/${name}/package.json`;
    return !existsSync(manifest) || readJson(manifest).version !== packages[`node_modules/${name}`].version;
  });
}

function addonIsStale() {
  const sources = filesIn('native').filter((file) => /\.(c|h|gyp)$/.test(file));
  const addons = filesIn('native/build/Release').filter((file) => file.endsWith('.node'));
  return newest(sources) > newest(addons);
}

function bundleIsStale() {
  const sources = ['src', ...filesIn('src', { recursive: true })];
  return (
    newest([...sources, 'scripts/build.js', 'package.json', 'package-lock.json']) > modified('dist/.built')
  );
}

if (packagesAreMissing()) {
  run('Installing packages', 'npm', 'ci', '--include=dev', '--no-audit', '--no-fund', '--loglevel=error');
}
if (addonIsStale()) run('Building the addon', process.execPath, 'scripts/build-native.js');
if (bundleIsStale()) run('Building the commands', process.execPath, 'scripts/build.js');
