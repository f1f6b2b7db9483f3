/** `npm run deb [FOLDER]`: builds a Debian package that carries the running Node, and prints its path. */
import { execFileSync } from 'node:child_process';
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { gzipSync } from 'node:zlib';
import { PUBLISHED_FOLDER, schemaFiles } from '../src/management/netconf/schema-files.ts';
import { Failure } from '../src/text/failure.ts';
import { bashCompletion, zshCompletion } from './completions.ts';
import { COMMANDS, definitionOf } from './definitions.ts';
import { manualPage, PAGES } from './manual.ts';
import { type NodeRuntime, nodeRuntime } from './node.ts';

const ROOT = resolve(import.meta.dirname, '..');
const HOME = 'usr/lib/riftd';
const DOCS = 'usr/share/doc/riftd';
/** Under its own name, lintian would take the scripts to need Debian's Node. */
const NODE = 'riftd-node';
const ADDON = 'native/build/Release/riftd.node';
const EXECUTABLE = 0o755;

const read = (file: string): string => readFileSync(resolve(ROOT, file), 'utf8');
const compressed = (text: string): Buffer => gzipSync(text, { level: 9 });

const { DEBFULLNAME, DEBEMAIL, SOURCE_DATE_EPOCH } = process.env;
/** Debian insists on an address. The project has none, and RFC 2606 reserves .invalid to say so. */
const MAINTAINER = `${DEBFULLNAME || 'The riftd authors'} <${DEBEMAIL || 'riftd@riftd.invalid'}>`;
const DATE = SOURCE_DATE_EPOCH ? new Date(Number(SOURCE_DATE_EPOCH) * 1000) : new Date();
/** To dpkg, only a tilde makes 1.0.0-rc.1 older than 1.0.0. */
const VERSION: string = JSON.parse(read('package.json')).version.replace('-', '~');

function run(cwd: string, program: string, ...parameters: string[]): string {
  try {
    return execFileSync(program, parameters, { cwd, encoding: 'utf8', stdio: ['ignore', 'pipe', 2] }).trim();
  } catch (error) {
    const isMissing = (error as NodeJS.ErrnoException).code === 'ENOENT';
    throw new Failure(isMissing ? `cannot find ${program}: apt install dpkg-dev` : `${program} failed`);
  }
}

/** The files of the package, as they will be installed. */
class Tree {
  constructor(readonly root: string) {}

  /** Makes the folders that lead to the path. */
  place(path: string): string {
    mkdirSync(dirname(join(this.root, path)), { recursive: true });
    return join(this.root, path);
  }

  write(path: string, content: string | Buffer, mode: number = 0o644): void {
    writeFileSync(this.place(path), content, { mode });
  }

  copy(source: string, path: string, mode?: number): void {
    this.write(path, readFileSync(resolve(ROOT, source)), mode);
  }

  copyFolder(folder: string, into: string): void {
    for (const file of readdirSync(join(ROOT, folder), { withFileTypes: true })) {
      const source = join(folder, file.name);
      if (file.isDirectory()) this.copyFolder(source, into);
      else this.copy(source, join(into, source));
    }
  }
}

/** The programs and libraries, relative to `HOME`. */
const binariesOf = ({ libraries }: NodeRuntime): string[] => [
  NODE,
  ADDON,
  ...[...libraries.keys()].map((name) => `lib/${name}`),
];

function addProgram(tree: Tree, node: NodeRuntime): void {
  tree.copy(process.execPath, `${HOME}/${NODE}`, EXECUTABLE);
  for (const [name, content] of node.libraries) tree.write(`${HOME}/lib/${name}`, content);
  tree.copy(ADDON, `${HOME}/${ADDON}`);
  run(tree.place(HOME), 'strip', '--strip-unneeded', '--remove-section=.comment', ...binariesOf(node));
  // A bundle of its own, since dist/ also holds chunks of earlier builds.
  run(ROOT, process.execPath, 'scripts/build.js', tree.place(`${HOME}/dist`));
  rmSync(tree.place(`${HOME}/dist/.built`));
  tree.copy('package.json', `${HOME}/package.json`);
  tree.copyFolder('yang', HOME);
  for (const name of COMMANDS) {
    const script = `bin/${name}.js`;
    // This Node has the flag, so it needs no shell before it.
    const launcher = `#!/${HOME}/${NODE} --disable-sigusr1\n${read(script).replace(/^[^]*?^(?=import )/m, '')}`;
    tree.write(`${HOME}/${script}`, launcher, EXECUTABLE);
    symlinkSync(`../lib/riftd/${script}`, tree.place(`usr/bin/${name}`));
  }
}

/** Those that YANG_PATH leads to, so that NETCONF's clients can fetch them. Each file holds its own licence notice. */
function addPublishedModules(tree: Tree): void {
  for (const { name, revision, file } of schemaFiles()) {
    if (file.startsWith(join(ROOT, 'yang/'))) continue;
    tree.copy(file, `${HOME}/yang/${PUBLISHED_FOLDER}/${name}@${revision}.yang`);
  }
}

function addService(tree: Tree): void {
  for (const unit of ['riftd.service', 'riftd@.service'])
    tree.copy(`systemd/${unit}`, `lib/systemd/system/${unit}`);
  tree.copy('systemd/riftd.sysusers', 'usr/lib/sysusers.d/riftd.conf');
  tree.copy('packaging/riftd.yaml', 'etc/riftd/riftd.yaml');
  tree.write('DEBIAN/conffiles', '/etc/riftd/riftd.yaml\n');
}

async function addHelp(tree: Tree): Promise<void> {
  for (const name of COMMANDS) {
    const program = await definitionOf(name, VERSION);
    const { section } = PAGES[name];
    tree.write(`usr/share/man/man${section}/${name}.${section}.gz`, compressed(manualPage(program, DATE)));
    tree.write(`usr/share/bash-completion/completions/${name}`, bashCompletion(program));
    tree.write(`usr/share/zsh/vendor-completions/_${name}`, zshCompletion(program));
  }
  tree.copy('README.md', `${DOCS}/README.md`);
  tree.copyFolder('docs', DOCS);
  tree.copyFolder('examples', DOCS);
}

function addNotices(tree: Tree, licenceOfNode: string): void {
  const libraries = tree.place(`${HOME}/dist/LICENSES.txt`);
  const notices = [
    read('LICENSE'),
    `The files in /${HOME}/dist include these libraries.\n`,
    read(libraries),
    `== Node.js ${process.versions.node} (MIT) ==\n`,
    `It is /${HOME}/${NODE}. Its licence, and those of its parts, are in\n/${HOME}/${NODE}.LICENSE.\n`,
  ];
  tree.write(`${DOCS}/copyright`, notices.join('\n'));
  rmSync(libraries);
  tree.write(`${HOME}/${NODE}.LICENSE`, licenceOfNode);
  const changelog = [
    `riftd (${VERSION}) unstable; urgency=medium`,
    `  * riftd ${VERSION}, with Node.js ${process.versions.node}.`,
    ` -- ${MAINTAINER}  ${DATE.toUTCString().replace('GMT', '+0000')}\n`,
  ];
  tree.write(`${DOCS}/changelog.gz`, compressed(changelog.join('\n\n')));
}

function neededLibraries(tree: Tree, node: NodeRuntime): string {
  // dpkg-shlibdeps runs only in what looks like a source package.
  const source = dirname(tree.root);
  new Tree(source).write('debian/control', 'Source: riftd\n\nPackage: riftd\nArchitecture: any\n');
  const binaries = binariesOf(node).map((file) => tree.place(`${HOME}/${file}`));
  const flags = ['-O', '--warnings=0', `-l${tree.place(`${HOME}/lib`)}`];
  return run(source, 'dpkg-shlibdeps', ...flags, ...binaries).replace('shlibs:Depends=', '');
}

function addControl(tree: Tree, architecture: string, node: NodeRuntime): void {
  tree.copy('packaging/debian/lintian-overrides', 'usr/share/lintian/overrides/riftd');
  for (const script of ['preinst', 'postinst', 'prerm', 'postrm']) {
    tree.copy(`packaging/debian/${script}`, `DEBIAN/${script}`, EXECUTABLE);
  }
  const files = run(tree.root, 'find', 'lib', 'usr', '-type', 'f').split('\n').sort();
  tree.write('DEBIAN/md5sums', `${run(tree.root, 'md5sum', ...files)}\n`);
  const fields: Record<string, string> = {
    VERSION,
    MAINTAINER,
    ARCHITECTURE: architecture,
    SIZE: String(parseInt(run(tree.root, 'du', '--summarize', '--apparent-size', '-k', '.'))),
    LIBRARIES: neededLibraries(tree, node),
  };
  const control = read('packaging/debian/control').replace(/@(\w+)@/g, (_, name: string) => fields[name]!);
  tree.write('DEBIAN/control', control);
}

async function buildPackage(destination: string): Promise<string> {
  const node = nodeRuntime();
  const architecture = run(ROOT, 'dpkg', '--print-architecture');
  if (!existsSync(destination)) throw new Failure(`there is no folder ${destination}`);
  const folder = mkdtempSync(join(tmpdir(), 'riftd-deb-'));
  try {
    const tree = new Tree(join(folder, 'tree'));
    addProgram(tree, node);
    addPublishedModules(tree);
    addService(tree);
    await addHelp(tree);
    addNotices(tree, node.licences);
    addControl(tree, architecture, node);
    const file = join(destination, `riftd_${VERSION}_${architecture}.deb`);
    run(ROOT, 'dpkg-deb', '--root-owner-group', '-Zxz', '-z1', '--build', tree.root, file);
    return file;
  } finally {
    rmSync(folder, { recursive: true });
  }
}

process.umask(0o022);
try {
  console.log(await buildPackage(resolve(process.env.INIT_CWD ?? '', process.argv[2] ?? '')));
} catch (error) {
  if (!(error instanceof Failure)) throw error;
  console.error(`Cannot build the package: ${error.message}.`);
  process.exitCode = 1;
}
