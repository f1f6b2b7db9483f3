/** FRR as data centres run it: the `datacenter` defaults, and unnumbered eBGP as in RFC 7938. */
import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { FAMILIES, formatAddress } from '../src/net/address.ts';
import { formatPrefix, ipv4Prefix, prefixAddress, prefixFamily } from '../src/net/prefix.ts';
import type { Topology, TopologyNode } from '../src/topology/topology.ts';
import type { Contender } from './contender.ts';

const DAEMONS = '/usr/lib/frr';
const FIRST_PRIVATE_AS = 4_200_000_000;

/**
 * The mounts are in the node's own mount namespace. FRR insists that its user is in the group
 * frrvty, and writes under /var/tmp whatever it is told.
 */
const START = `set -e
mount --bind group /etc/group
mount -t tmpfs tmpfs /var/tmp
run() {
  daemon=$1; shift
  ${DAEMONS}/$daemon -F datacenter -u root -g root -P 0 --log stdout --log-level warnings \\
    -f "$PWD/$daemon.conf" -i "$PWD/$daemon.pid" -z "$PWD/zserv" --vty_socket "$PWD" "$@"
}
run zebra &
until [ -S zserv ]; do kill -0 $!; sleep 0.02; done
if [ -f bfdd.conf ]; then
  run bfdd --bfdctl "$PWD/bfdd.sock" &
  until [ -S bfdd.vty ]; do kill -0 $!; sleep 0.02; done
fi
run bgpd`;

/** One AS for the top, one for the spines of each PoD, and one for each leaf. */
function autonomousSystem(node: TopologyNode, { nodes, links }: Topology): number {
  const below = (name: string): string =>
    String(links.filter(([upper]) => upper === name).map(([, lower]) => lower));
  const isLeaf = below(node.name) === '';
  return (
    FIRST_PRIVATE_AS +
    nodes.findIndex((other) => (isLeaf ? other === node : below(other.name) === below(node.name)))
  );
}

function zebraConfig(interfaces: string[]): string[] {
  return [
    // The kernel drops a dead link from a nexthop group, and zebra 8.4 does not put it back.
    'no zebra nexthop kernel enable',
    ...interfaces.flatMap((name) => [`interface ${name}`, ' ipv6 nd ra-interval 1']),
  ];
}

function bfdConfig(intervalMs: number): string[] {
  return ['bfd', ' profile fabric', `  transmit-interval ${intervalMs}`, `  receive-interval ${intervalMs}`];
}

function bgpConfig(node: TopologyNode, topology: Topology, interfaces: string[], bfd: boolean): string[] {
  const routerId = formatAddress(prefixAddress(ipv4Prefix(topology.nodes.indexOf(node) + 1, 32)));
  return [
    `router bgp ${autonomousSystem(node, topology)}`,
    ` bgp router-id ${routerId}`,
    ' bgp bestpath as-path multipath-relax',
    ' neighbor fabric peer-group',
    ' neighbor fabric remote-as external',
    ' neighbor fabric timers connect 1',
    ...(bfd ? [' neighbor fabric bfd', ' neighbor fabric bfd profile fabric'] : []),
    ...interfaces.map((name) => ` neighbor ${name} interface peer-group fabric`),
    ...FAMILIES.flatMap((family) => [
      ` address-family ipv${family} unicast`,
      '  neighbor fabric activate',
      ...node.prefixes
        .filter((own) => prefixFamily(own) === family)
        .map((own) => `  network ${formatPrefix(own)}`),
      ' exit-address-family',
    ]),
  ];
}

/** It takes topologies from `closTopology`, whose links name the upper node first. With an interval, it runs BFD. */
export const frrBgp = (bfdIntervalMs?: number): Contender => ({
  name: 'FRR BGP',
  missing() {
    if (!existsSync(join(DAEMONS, 'bgpd'))) return 'the frr package';
    return process.geteuid!() === 0 ? undefined : 'root';
  },
  labOptions: (topology) => ({
    node: (node) => ({
      command({ files, interfaces }) {
        const write = (name: string, lines: string[]): void =>
          writeFileSync(join(files.directory, name), `${lines.join('\n')}\n`);
        write('group', ['root:x:0:', 'frrvty:x:1:root']);
        write('zebra.conf', zebraConfig(interfaces));
        write('bgpd.conf', bgpConfig(node, topology, interfaces, bfdIntervalMs !== undefined));
        if (bfdIntervalMs !== undefined) write('bfdd.conf', bfdConfig(bfdIntervalMs));
        return ['sh', '-c', START];
      },
    }),
  }),
});
