/** An unmodified rift-python in a node of a lab, set up as docs/interoperability.md says. */
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { NodeOptions } from '../../src/lab/lab.ts';
import type { LabNode } from '../../src/lab/node.ts';
import { waitUntil } from '../../src/lab/wait.ts';
import { formatPrefix, prefixFamily } from '../../src/net/prefix.ts';
import { Failure } from '../../src/text/failure.ts';
import type { TopologyNode } from '../../src/topology/topology.ts';
import { sourceOf } from '../program.ts';
import { type Contender, writeLines } from './contender.ts';

/** It floods with the host's TTL, and RFC 9692 section 6.1 allows only 1 and 255. */
const SET_TTL = `set -e
for setting in /proc/sys/net/ipv4/ip_default_ttl /proc/sys/net/ipv6/conf/*/hop_limit; do
  echo 255 > "$setting"
done`;

/** Merged into its file, and into the one node there. */
export interface PeerSettings {
  file?: object;
  node?: object;
  logLevel?: string;
}

function peerConfig(node: TopologyNode, interfaces: string[], settings: PeerSettings): object {
  const prefixes = (family: number): object[] =>
    node.prefixes
      .filter((each) => prefixFamily(each) === family)
      .map((each) => formatPrefix(each).split('/'))
      .map(([address, mask]) => ({ address, mask: Number(mask) }));
  const peer = {
    name: node.name,
    systemid: Number(node.systemId),
    level: node.level,
    rx_lie_mcast_address: '224.0.0.121',
    tx_lie_mcast_address: '224.0.0.121',
    rx_lie_port: 914,
    tx_lie_port: 914,
    interfaces: interfaces.map((name) => ({ name, rx_tie_port: 915 })),
    v4prefixes: prefixes(4),
    v6prefixes: prefixes(6),
    ...settings.node,
  };
  return { ...settings.file, shards: [{ id: 0, nodes: [peer] }] };
}

/** `command` is a line for the shell. */
export function riftPythonNode(
  command: string,
  node: TopologyNode,
  settings: PeerSettings = {},
): NodeOptions {
  return {
    command({ files, interfaces }) {
      writeLines(files, 'peer.yaml', [JSON.stringify(peerConfig(node, interfaces, settings))]);
      return [
        'sh',
        '-c',
        `${SET_TTL}\nexec ${command} --log-level ${settings.logLevel ?? 'warning'} peer.yaml`,
      ];
    },
  };
}

/** Makes a folder of the node the place where Python looks for a user's start-up script. */
const WITH_SPF_TIMES = `env PYTHONUSERBASE="$PWD/python" sh -c '
  site=$(python3 -m site --user-site); mkdir -p "$site"; cp "$0" "$site"; exec "$@"'`;

/** It takes in a fabric, and computes only for `timeRiftPythonSpf`. */
export const RIFT_PYTHON: Contender = {
  name: 'rift-python',
  missing: () => (process.env.RIFT_PYTHON ? undefined : 'RIFT_PYTHON, the command that starts it'),
  labOptions: () => ({
    node: (node) =>
      riftPythonNode(`${WITH_SPF_TIMES} '${sourceOf('usercustomize.py')}' ${process.env.RIFT_PYTHON}`, node, {
        logLevel: 'critical',
      }),
    // It routes IPv4 only through IPv4 neighbors.
    link: () => ({ addressing: 'dual-stack' }),
  }),
};

/** Has it run SPF on what it knows, which must give so many prefixes a next hop. */
export async function timeRiftPythonSpf(node: LabNode, expected: number): Promise<number[]> {
  const file = join(node.files.directory, 'spf.json');
  process.kill(node.pids.at(-1)!, 'SIGUSR1');
  await waitUntil("rift-python's SPF", () => (existsSync(file) ? [] : ['it has not ended']), {
    seconds: 120,
  });
  const { times, prefixes } = JSON.parse(readFileSync(file, 'ascii'));
  if (prefixes !== expected) throw new Failure(`rift-python reached ${prefixes} of ${expected} prefixes`);
  return times;
}
