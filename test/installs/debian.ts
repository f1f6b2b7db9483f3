/** A minimal Debian 12, and a way to run commands in a copy of it. */
import { strict as assert } from 'node:assert';
import { existsSync, mkdirSync, renameSync, rmSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { cleanEnvironment, run } from './shell.ts';

const PRISTINE = join(process.env.XDG_CACHE_HOME ?? join(homedir(), '.cache'), 'riftd-installs/bookworm');

/** Gives a folder that is kept between runs, and must not be changed. */
export function minimalDebian(): string {
  assert.equal(process.geteuid(), 0, 'debootstrap needs root');
  if (existsSync(PRISTINE)) return PRISTINE;
  const [mirror] = run(['apt-get', 'indextargets', '--format', '$(REPO_URI)', 'Label: Debian']).split('\n');
  assert(mirror, 'apt knows no Debian mirror: run apt-get update, on Debian');
  const draft = `${PRISTINE}.draft`;
  rmSync(draft, { recursive: true, force: true });
  mkdirSync(draft, { recursive: true });
  // debootstrap's mounts end with their namespace, even when it is interrupted.
  run(['unshare', '--mount', 'debootstrap', '--variant=minbase', 'bookworm', draft, mirror]);
  renameSync(draft, PRISTINE);
  return PRISTINE;
}

/** Not chroot: riftlab enters mount namespaces, which would lead out of one, and to this machine's Node. */
const ENTER = `mount --bind "$1" "$1"; cd "$1"; mount -t proc proc proc; mount -t sysfs -o ro sysfs sys
pivot_root . mnt; cd /root; umount -l /mnt; exec sh -exc "$2"`;

/** Whatever the script leaves running ends with it. */
export function runInside(root: string, script: string): string {
  const PATH = '/usr/local/bin:/usr/sbin:/usr/bin';
  const env = { ...cleanEnvironment, PATH, TMPDIR: '/tmp', LC_ALL: 'C', DEBIAN_FRONTEND: 'noninteractive' };
  return run(
    ['unshare', '--mount', '--pid', '--fork', '--kill-child', 'sh', '-ec', ENTER, 'sh', root, script],
    { env },
  );
}
