/** The .deb, from installation to purge, in a minimal Debian 12 that has no Node. */
import { strict as assert } from 'node:assert';
import { copyFileSync, mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { REPOSITORY } from '../support/needs.ts';
import { minimalDebian, runInside } from './debian.ts';
import { run, RUN_A_FABRIC } from './shell.ts';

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
  const deb = run(['npm', 'run', '--silent', 'deb', '--', folder], { cwd: REPOSITORY });
  run(['lintian', '--fail-on', 'error', deb]);

  const root = join(folder, 'root');
  run(['cp', '--archive', minimalDebian(), root]);
  copyFileSync(deb, join(root, 'root/riftd.deb'));
  const inside = (script) => runInside(root, script);
  const askedBy = (script) => inside(`: > /run/asked; { ${script}; } >&2; xargs < /run/asked`);

  inside('apt-get update; apt-get install --yes ./riftd.deb');
  assert.equal(inside('command -v node nodejs || true'), '');
  assert.equal(
    inside(`dpkg --verify riftd; test -L ${ENABLED}; stat -c '%U:%G %a' /etc/riftd`),
    'root:riftd 750',
  );
  assert.doesNotMatch(inside(`runuser -u riftd -- riftd --config ${CONFIG} --check`), /ietf-rift/);
  assert.match(inside('/usr/lib/riftd/riftd-node --version'), /^v24\./);
  assert.equal(inside(`grep -rlF '${dirname(dirname(process.execPath))}/' /usr/lib/riftd/lib || true`), '');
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
