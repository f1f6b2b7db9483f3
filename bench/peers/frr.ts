/** FRR's daemons in a node of a lab, with the `datacenter` defaults. */
import type { LabNode, NodeFiles } from '../../src/lab/node.ts';
import type { CommandLine } from '../../src/lab/programs.ts';
import { missingPackage, writeLines } from './contender.ts';

const DAEMONS = '/usr/lib/frr';

/**
 * The mounts are in the node's own mount namespace. FRR insists that its user is in the group
 * frrvty, and writes under /var/tmp whatever it is told. Each daemon needs those before it.
 */
const START = `set -e
mount --bind group /etc/group
mount -t tmpfs tmpfs /var/tmp
for daemon; do
  case $daemon in bfdd) own=--bfdctl=$PWD/bfdd.sock;; zebra) own=--nl-bufsize=90000000;; *) own=;; esac
  ${DAEMONS}/$daemon -F datacenter -u root -g root -P 0 --log stdout --log-level warnings \\
    -f "$PWD/$daemon.conf" -i "$PWD/$daemon.pid" -z "$PWD/zserv" --vty_socket "$PWD" $own &
  until [ -S $daemon.vty ] && [ -S zserv ]; do kill -0 $!; sleep 0.02; done
done
wait`;

export const missingFrr = (): string | undefined => missingPackage(`${DAEMONS}/zebra`, 'frr');

/** Takes the configuration of each daemon, in the order in which they start. */
export function frrCommand(files: NodeFiles, daemons: Record<string, readonly string[]>): CommandLine {
  writeLines(files, 'group', ['root:x:0:', 'frrvty:x:1:root']);
  for (const [daemon, lines] of Object.entries(daemons)) writeLines(files, `${daemon}.conf`, lines);
  return ['sh', '-c', START, 'sh', ...Object.keys(daemons)];
}

export function askFrr(node: LabNode, command: string): Promise<string> {
  return node.output(['vtysh', '--vty_socket', node.files.directory, '-c', command]);
}
