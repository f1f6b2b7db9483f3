/** The running Node as the package carries it: the program, the libraries that came with it, and their licences. */
import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, realpathSync } from 'node:fs';
import { join, relative, resolve } from 'node:path';
import { Failure } from '../src/text/failure.ts';

/** A release with long-term support. `npm run deb` and the Dockerfile name it too. */
const MAJOR = 24;
const PROGRAM = realpathSync(process.execPath);
const PREFIX = resolve(PROGRAM, '../..');
const CONDA_RECORDS = join(PREFIX, 'conda-meta');

export interface NodeRuntime {
  /** Each library's content, by the name that the linker asks for. Node finds them in `lib/` beside itself. */
  readonly libraries: ReadonlyMap<string, Buffer>;
  readonly licences: string;
}

/** What conda notes of a package that it has installed. */
interface CondaRecord {
  readonly name: string;
  readonly version: string;
  readonly license: string;
  readonly files: readonly string[];
  readonly link: { readonly source: string };
}

export function nodeRuntime(): NodeRuntime {
  if (parseInt(process.versions.node) !== MAJOR) {
    throw new Failure(`it is to carry Node ${MAJOR}, and this is ${process.versions.node}: use npm run deb`);
  }
  return existsSync(CONDA_RECORDS) ? fromConda() : selfContained();
}

function selfContained(): NodeRuntime {
  if (process.config.variables.node_shared_zlib) {
    throw new Failure(`${PROGRAM} needs this system's libraries: use a Node from nodejs.org or conda-forge`);
  }
  const places = ['LICENSE', 'share/doc/nodejs/LICENSE'].map((file) => join(PREFIX, file));
  const file = places.find((place) => existsSync(place));
  if (!file)
    throw new Failure(`cannot find Node's licence, which must go with it, at ${places.join(' or ')}`);
  return { libraries: new Map(), licences: readFileSync(file, 'utf8') };
}

function fromConda(): NodeRuntime {
  const linked = [...execFileSync('ldd', [PROGRAM], { encoding: 'utf8' }).matchAll(/(\S+) => (\/.*) \(0x/g)]
    .map(([, name = '', file = '']) => ({ name, file: realpathSync(file) }))
    .filter(({ file }) => file.startsWith(`${PREFIX}/`));
  const carried = new Set([PROGRAM, ...linked.map(({ file }) => file)].map((file) => relative(PREFIX, file)));
  const packages = readdirSync(CONDA_RECORDS)
    .filter((file) => file.endsWith('.json'))
    .sort()
    .map((file) => JSON.parse(readFileSync(join(CONDA_RECORDS, file), 'utf8')) as CondaRecord)
    .filter(({ files }) => files.some((file) => carried.has(file)));
  return {
    libraries: new Map(linked.map(({ name, file }) => [name, withoutPrefix(readFileSync(file))])),
    licences: packages.map(licenceOf).join('\n'),
  };
}

/**
 * conda writes its own folder into libraries, and OpenSSL would load settings and code from there, where on a switch some
 * user might be able to write. Each such C string is made to begin with /usr, and padded to its old length.
 */
function withoutPrefix(library: Buffer): Buffer {
  for (let start = library.indexOf(PREFIX); start >= 0; start = library.indexOf(PREFIX, start + 1)) {
    const end = library.indexOf(0, start);
    const replacement = library.toString('utf8', start, end).replaceAll(PREFIX, '/usr');
    library.fill(0, start, end).write(replacement, start, end - start);
  }
  return library;
}

function licenceOf({ name, version, license, files, link }: CondaRecord): string {
  if (!existsSync(link.source)) {
    throw new Failure(
      `the licence of ${name} was in conda's cache, which has been cleaned: remove ${PREFIX}`,
    );
  }
  const folder = join(link.source, 'info/licenses');
  const cached = existsSync(folder) ? readdirSync(folder, { recursive: true, withFileTypes: true }) : [];
  const texts = [
    ...cached.filter((entry) => entry.isFile()).map((entry) => join(entry.parentPath, entry.name)),
    ...files.filter((file) => file.startsWith('share/licenses/')).map((file) => join(PREFIX, file)),
  ].map((file) => readFileSync(file, 'utf8'));
  return [`== ${name} ${version} (${license}) ==\n`, ...texts].join('\n');
}
