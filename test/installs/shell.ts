/** What the proofs of each way to install share. */
import { spawnSync } from 'node:child_process';
import { searchPath } from '../../src/lab/programs.ts';

/** Without what `npm run` adds, which would lead a command back to the checkout. */
export const cleanEnvironment = {
  ...Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !/^(npm_|INIT_CWD$|NODE_PATH$|RIFT)/.test(name)),
  ),
  PATH: searchPath()
    .split(':')
    .filter((folder) => !folder.includes('node_modules'))
    .join(':'),
};

/** Returns the standard output, and throws with all output if the program fails. */
export function run([program, ...parameters], options = {}) {
  const { status, error, stdout, stderr } = spawnSync(program, parameters, {
    env: cleanEnvironment,
    encoding: 'utf8',
    timeout: 15 * 60_000,
    ...options,
  });
  if (status !== 0) throw new Error(`${program} failed: ${error?.message ?? ''}\n${stdout}${stderr}`);
  return stdout.trim();
}

/** A shell script that needs the three commands on its PATH. The ping crosses the spine, which has had a SIGUSR1. */
export const RUN_A_FABRIC = `
cat > fabric.yaml << END
nodes:
  - { name: spine, level: top-of-fabric }
  - { name: leaf1, prefixes: [10.1.0.0/24] }
  - { name: leaf2, prefixes: [10.2.0.0/24] }
links: [[spine, leaf1], [spine, leaf2]]
END
export RIFTLAB_NAME=installed-$$
riftd --version
riftlab up fabric.yaml
trap 'riftlab down' EXIT
# The lab has process IDs of its own.
riftlab exec spine sh -c 'kill -USR1 "$0"' "$(riftlab exec spine ss -Hlxp | sed -n 's/.*pid=\\([0-9]*\\).*/\\1/p')"
riftlab exec spine riftctl show neighbors | grep leaf2
test -z "$(riftlab exec spine ss -Hlt)"
riftlab exec leaf1 ping -c 3 -i 0.2 -w 20 -I 10.1.0.1 10.2.0.1
`;
