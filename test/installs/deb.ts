/** The .deb, from installation to purge, in a minimal Debian 12 that has no Node. */
import { strict as assert } from 'node:assert';
import { copyFileSync, existsSync, mkdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { REPOSITORY } from '../support/needs.ts';
import { cleanEnvironment, run, RUN_A_FABRIC } from './shell.ts';

const PRISTINE = join(process.env.XDG_CACHE_HOME ?? join(homedir(), '.cache'), 'riftd-installs/bookworm');

function bootstrap() {
  if (existsSync(PRISTINE)) return;
  const [mirror] = run(['apt-get', 'indextargets', '--format', '$(REPO_URI)', 'Label: Debian']).split('\n');
  assert(mirror, 'apt knows no Debian mirror: run apt-get update, on Debian');
  const draft = `${PRISTINE}.draft`;
  rmSync(draft, { recursive: true, force: true });
  mkdirSync(draft, { recursive: true });
  // debootstrap's mounts end with their namespace, even when it is interrupted.
  run(['unshare', '--mount', 'debootstrap', '--variant=minbase', 'bookworm', draft, mirror]);
  renameSync(draft, PRISTINE);
}

/** Not chroot: riftlab enters mount namespaces, which would lead out of one, and to this machine's Node. */
const ENTER = `mount --bind "$1" "$1"; cd "$1"; mount -t proc proc proc; mount -t sysfs -o ro sysfs sys
pivot_root . mnt; cd /root; umount -l /mnt; exec sh -exc "$2"`;

/** Stands in for a running systemd, to record what the maintainer scripts ask of it. */
const SYSTEMCTL = `#!/bin/sh
for word; do
  case $word in
    is-enabled) echo enabled ;;
    start | stop | restart | try-restart | daemon-reload) echo "$word" >> /run/asked ;;
  esac
done
`;

const INSTALL = 'dpkg --install riftd.deb';
const CONFIG = '/etc/riftd/riftd.yaml';
const ENABLED = '/etc/systemd/system/multi-user.target.wants/riftd.service';

export function proveDeb(folder) {
  assert.equal(process.geteuid(), 0, 'debootstrap needs root');
  const deb = run(['npm', 'run', '--silent', 'deb', '--', folder], { cwd: REPOSITORY });
  run(['lintian', '--fail-on', 'error', deb]);

  bootstrap();
  const root = join(folder, 'root');
  run(['cp', '--archive', PRISTINE, root]);
  copyFileSync(deb, join(root, 'root/riftd.deb'));
  const PATH = '/usr/sbin:/usr/bin';
  const env = { ...cleanEnvironment, PATH, TMPDIR: '/tmp', LC_ALL: 'C', DEBIAN_FRONTEND: 'noninteractive' };
  const inside = (script) =>
    run(['unshare', '--mount', '--pid', '--fork', '--kill-child', 'sh', '-ec', ENTER, 'sh', root, script], {
      env,
    });
  const askedBy = (script) => inside(`: > /run/asked; { ${script}; } >&2; xargs < /run/asked`);

  inside('apt-get update; apt-get install --yes ./riftd.deb');
  assert.equal(inside('command -v node nodejs || true'), '');
  assert.equal(
    inside(`dpkg --verify riftd; test -L ${ENABLED}; stat -c '%U:%G %a' /etc/riftd`),
    'root:riftd 750',
  );
  assert.doesNotMatch(inside(`runuser -u riftd -- riftd --config ${CONFIG} --check`), /ietf-rift/);
  inside(RUN_A_FABRIC);

  mkdirSync(join(root, 'run/systemd/system'), { recursive: true });
  writeFileSync(join(root, 'usr/bin/systemctl'), SYSTEMCTL, { mode: 0o755 });
  inside(`sed -i 's/^#       /      /' ${CONFIG}; mkdir -p /var/lib/riftd; touch /var/lib/riftd/state`);
  assert.equal(askedBy(INSTALL), 'daemon-reload try-restart');
  assert.match(inside(`riftd --config ${CONFIG} --check`), /swp\*/);
  assert.equal(askedBy(`echo 'nonsense: 1' >> ${CONFIG}; ${INSTALL}`), 'daemon-reload');
  assert.equal(
    askedBy(`dpkg --remove riftd; test -e ${CONFIG}; test -e /var/lib/riftd/state`),
    'stop daemon-reload',
  );
  assert.equal(askedBy(INSTALL), 'daemon-reload start');
  assert.equal(inside("dpkg --purge riftd >&2; find /etc /lib/ /run /usr /var -name '*riftd*'"), '');
}
