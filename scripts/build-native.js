// Builds the addon with the node-gyp that comes with npm. It runs before any package is installed.
import { spawnSync } from 'node:child_process';
import { existsSync, realpathSync } from 'node:fs';
import { delimiter, dirname, join, resolve } from 'node:path';

const NATIVE = resolve(import.meta.dirname, '../native');
const NODE_PREFIX = resolve(realpathSync(process.execPath), '../..');

function fail(message) {
  console.error(`Cannot build riftd's addon: ${message}.`);
  process.exit(1);
}

function findProgram(name) {
  const folders = (process.env.PATH ?? '').split(delimiter);
  return folders.map((folder) => resolve(folder, name)).find((file) => existsSync(file));
}

function requireTools() {
  const { CC, CXX, PYTHON } = process.env;
  // node-gyp links with the C++ driver, even when every source is C.
  const tools = [CC?.split(' ')[0] || 'cc', CXX?.split(' ')[0] || 'g++', 'make', PYTHON || 'python3'];
  const missing = tools.filter((name) => !findProgram(name));
  if (missing.length === 0) return;
  fail(`${missing.join(', ')} not found (on Debian or Ubuntu: apt install build-essential python3)`);
}

function findNodeGyp() {
  const npm = findProgram('npm');
  const script = 'node-gyp/bin/node-gyp.js';
  const candidates = [
    process.env.npm_config_node_gyp,
    join(NODE_PREFIX, 'lib/node_modules/npm/node_modules', script),
    npm && join(dirname(realpathSync(npm)), '../node_modules', script),
    join(NODE_PREFIX, 'share/nodejs', script),
  ];
  return (
    candidates.find((file) => file && existsSync(file)) ?? fail('node-gyp not found (it comes with npm)')
  );
}

requireTools();
// Without nodedir, node-gyp downloads the headers.
const headers = existsSync(join(NODE_PREFIX, 'include/node/node_api.h')) ? [`--nodedir=${NODE_PREFIX}`] : [];
// A Node with a shared libuv, such as conda-forge's, has uv.h beside include/node and not in it.
const C_INCLUDE_PATH = [process.env.C_INCLUDE_PATH, join(NODE_PREFIX, 'include')]
  .filter(Boolean)
  .join(delimiter);
const { status, stdout, stderr } = spawnSync(
  process.execPath,
  [findNodeGyp(), 'rebuild', '--loglevel=error', '--jobs=max', ...headers],
  { cwd: NATIVE, encoding: 'utf8', env: { ...process.env, C_INCLUDE_PATH } },
);
if (status !== 0) {
  process.stderr.write(`${stdout ?? ''}${stderr ?? ''}`.replace(/^gyp ERR! stack +at .*\n/gm, ''));
  fail('node-gyp failed, as shown above');
}
process.stderr.write(stderr);
