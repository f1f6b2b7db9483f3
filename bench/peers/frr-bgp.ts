/** FRR as data centres run it: unnumbered eBGP as in RFC 7938. */
import { FAMILIES } from '../../src/net/address.ts';
import { formatPrefix, prefixFamily } from '../../src/net/prefix.ts';
import type { Topology, TopologyNode } from '../../src/topology/topology.ts';
import { autonomousSystem, type Contender, type Duties, routerId } from './contender.ts';
import { frrCommand, missingFrr } from './frr.ts';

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

function bgpConfig(node: TopologyNode, topology: Topology, interfaces: string[], duties: Duties): string[] {
  return [
    `router bgp ${autonomousSystem(node, topology)}`,
    ` bgp router-id ${routerId(node, topology)}`,
    ' bgp bestpath as-path multipath-relax',
    ' neighbor fabric peer-group',
    ' neighbor fabric remote-as external',
    ' neighbor fabric timers connect 1',
    ...(duties.bfdIntervalMs ? [' neighbor fabric bfd', ' neighbor fabric bfd profile fabric'] : []),
    ...interfaces.map((name) => ` neighbor ${name} interface peer-group fabric`),
    ...FAMILIES.flatMap((family) => [
      ` address-family ipv${family} unicast`,
      '  neighbor fabric activate',
      ...(duties.redistributor === node.name ? ['  redistribute kernel'] : []),
      ...node.prefixes
        .filter((own) => prefixFamily(own) === family)
        .map((own) => `  network ${formatPrefix(own)}`),
      ' exit-address-family',
    ]),
  ];
}

export const FRR_BGP: Contender = {
  name: 'FRR BGP',
  missing: missingFrr,
  labOptions: (topology, duties = {}) => ({
    node: (node) => ({
      command: ({ files, interfaces }) =>
        frrCommand(files, {
          zebra: zebraConfig(interfaces),
          ...(duties.bfdIntervalMs && { bfdd: bfdConfig(duties.bfdIntervalMs) }),
          bgpd: bgpConfig(node, topology, interfaces, duties),
        }),
    }),
  }),
};
