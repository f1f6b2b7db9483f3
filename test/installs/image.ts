/** The Dockerfile, built by buildah with no registry: its two base images are made here, of Debian 12 and this Node. */
import { strict as assert } from 'node:assert';
import { cpSync, existsSync, mkdirSync, readdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { nodeRuntime } from '../../packaging/node.ts';
import { REPOSITORY } from '../support/needs.ts';
import { minimalDebian, runInside } from './debian.ts';
import { cleanEnvironment, run } from './shell.ts';

const BASE = `docker.io/library/node:${parseInt(process.versions.node)}-bookworm`;

/** Three nodes, each started by the entrypoint as containerlab would start it. */
const RUN_THREE_NODES = `
mount -t tmpfs none /run
start() {
  ip netns add $1
  ip -n $1 link set lo up
  [ -z "$3" ] || ip -n $1 address add $3/32 dev lo
  CLAB_INTFS=1 RIFT_LEVEL=$2 ip netns exec $1 /opt/riftd/entrypoint --name $1 --socket /run/$1.sock --state-dir /run/$1 &
}
cable() {
  ip -n spine link add $1 type veth peer name eth1 netns $2
  ip -n spine link set $1 up
  ip -n $2 link set eth1 up
}
start leaf1 leaf 10.1.0.1
start leaf2 leaf 10.2.0.1
start spine top-of-fabric
cable eth1 leaf1
cable eth2 leaf2
timeout 60 sh -c 'until ip netns exec leaf1 ping -c 1 -W 1 -I 10.1.0.1 10.2.0.1; do sleep 0.2; done' >&2
kill -USR1 $(ip netns pids spine)
riftctl --socket /run/spine.sock show neighbors | grep leaf2 >&2
test -z "$(ip netns exec spine ss -Hlt)"
`;

/** Apart from /usr/local/lib, where the libraries of conda-forge's Node would hide Debian's. */
function addNode(root: string) {
  const [prefix, home] = [resolve(process.execPath, '../..'), join(root, 'opt/node')];
  const parts = ['bin/node', 'include/node', 'include/uv', 'include/uv.h', 'lib/node_modules/npm'];
  for (const part of parts.filter((each) => existsSync(join(prefix, each)))) {
    cpSync(join(prefix, part), join(home, part), { recursive: true });
  }
  for (const [name, content] of nodeRuntime().libraries) writeFileSync(join(home, 'lib', name), content);
  symlinkSync('/opt/node/bin/node', join(root, 'usr/local/bin/node'));
  symlinkSync('/opt/node/lib/node_modules/npm/bin/npm-cli.js', join(root, 'usr/local/bin/npm'));
}

/** The build stage's npm uses this machine's registry, and trusts what this machine's npm trusts. */
function addNpmSettings(root: string) {
  const settings = [`registry=${run(['npm', 'config', 'get', 'registry'])}`];
  const certificates = process.env.NODE_EXTRA_CA_CERTS;
  if (certificates) {
    cpSync(certificates, join(root, 'root/certificates.pem'), { dereference: true });
    settings.push('cafile=/root/certificates.pem');
  }
  writeFileSync(join(root, 'root/.npmrc'), `${settings.join('\n')}\n`);
}

export function proveImage(folder: string) {
  const env = { ...cleanEnvironment, BUILDAH_ISOLATION: 'chroot', TMPDIR: join(folder, 'tmp') };
  mkdirSync(env.TMPDIR);
  const storage = ['--storage-driver=vfs', `--root=${folder}/storage`, `--runroot=${folder}/run`];
  const buildah = (...words: string[]) =>
    run(['unshare', '--mount', 'buildah', ...storage, ...words], { env });

  const base = buildah('from', 'scratch');
  const root = buildah('mount', base);
  run(['cp', '--archive', `${minimalDebian()}/.`, root]);
  addNode(root);
  buildah('config', '--env', 'PATH=/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin', base);
  buildah('commit', '--quiet', base, `${BASE}-slim`);
  runInside(root, 'apt-get update; apt-get install --yes --no-install-recommends g++ make python3');
  addNpmSettings(root);
  buildah('commit', '--quiet', '--rm', base, BASE);

  buildah('build', '--pull-never', '--tag', 'riftd', REPOSITORY);
  const image = buildah('mount', buildah('from', '--pull-never', 'riftd'));
  assert.deepEqual(readdirSync(join(image, 'opt/riftd/yang')), readdirSync(join(REPOSITORY, 'yang')));
  runInside(image, RUN_THREE_NODES);
}
