// Bundles the commands, their workers and the client, with every runtime dependency, into a flat dist/,
// or into the folder that is given as an argument.
import {
  copyFileSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { build } from 'esbuild';
import { bundledLicences } from './bundled-licences.js';

const ROOT = resolve(import.meta.dirname, '..');
const DIST = resolve(ROOT, process.argv[2] ?? 'dist');
const { version } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));

const ENTRIES = {
  'routing-worker': 'src/daemon/routing-worker.ts',
  'bfd-worker': 'src/daemon/bfd-worker.ts',
  'pool-worker': 'src/daemon/pool-worker.ts',
  'spf-bench-worker': 'src/sim/spf-bench/worker.ts',
  'check-worker': 'src/check/worker.ts',
  // Piscina starts its threads from a file of this name, beside its own code.
  worker: 'node_modules/piscina/dist/worker.js',
  'no-debugger': 'src/cli/no-debugger.ts',
  riftd: 'src/cli/riftd.ts',
  riftctl: 'src/cli/riftctl.ts',
  riftlab: 'src/cli/riftlab.ts',
  client: 'src/client/index.ts',
  page: 'src/picture/page/main.ts',
};

/** The script of the picture's page runs in a browser. */
const FOR_BROWSERS = { platform: 'browser', target: 'es2022', format: 'iife', splitting: false, banner: {} };

/** A process that started before this build may still load a chunk of the last one. */
const KEEP_OLD_FILES_MS = 15 * 60_000;

const inputs = [];

async function bundle(name, source) {
  const { outputFiles, metafile } = await build({
    absWorkingDir: ROOT,
    entryPoints: { [name]: `./${source}` },
    outdir: DIST,
    write: false,
    metafile: true,
    bundle: true,
    platform: 'node',
    target: 'node20.19',
    format: 'esm',
    // What is behind an import() becomes a chunk of its own, which costs nothing until it is used.
    splitting: true,
    chunkNames: `${name}.[name]-[hash]`,
    // The libraries are CommonJS.
    banner: {
      js: "import { createRequire as requireFrom } from 'node:module'; const require = requireFrom(import.meta.url);",
    },
    define: { __dirname: 'import.meta.dirname', RIFTD_VERSION: JSON.stringify(version) },
    // Piscina's optional addon for thread priorities, which we do not set.
    external: ['@napi-rs/nice'],
    logLevel: 'warning',
    ...(name === 'page' && FOR_BROWSERS),
  });
  inputs.push(...Object.keys(metafile.inputs).map((file) => resolve(ROOT, file)));
  // Chunks go first, so that an entry never names a file that is not there yet.
  const isEntry = (file) => basename(file.path) === `${name}.js`;
  for (const file of outputFiles.toSorted((a, b) => isEntry(a) - isEntry(b))) {
    const draft = `${file.path}.${process.pid}`;
    writeFileSync(draft, file.contents);
    renameSync(draft, file.path);
  }
}

function removeFilesOlderThan(time) {
  for (const file of readdirSync(DIST).map((name) => join(DIST, name))) {
    if (statSync(file, { throwIfNoEntry: false })?.mtimeMs < time) rmSync(file, { force: true });
  }
}

const started = new Date();
mkdirSync(DIST, { recursive: true });
// That file holds only declarations, so no compiler is needed.
copyFileSync(join(ROOT, 'src/client/api.ts'), join(DIST, 'client.d.ts'));
const failures = [];
for (const [name, source] of Object.entries(ENTRIES)) {
  await bundle(name, source).catch((error) => {
    // esbuild has printed its own errors.
    failures.push(error.errors ? source : `${source} (${error.message})`);
  });
}

if (failures.length > 0) {
  console.error(`Could not build ${failures.join(', ')}.`);
  process.exitCode = 1;
} else {
  writeFileSync(join(DIST, 'LICENSES.txt'), bundledLicences(inputs));
  if (DIST === join(ROOT, 'dist')) removeFilesOlderThan(started.getTime() - KEEP_OLD_FILES_MS);
  // set-up.js rebuilds when a source is newer than this, so an edit during the build counts.
  const stamp = join(DIST, '.built');
  writeFileSync(stamp, '');
  utimesSync(stamp, started, started);
}
