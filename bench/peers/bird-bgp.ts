/** BIRD 2 with eBGP as in RFC 7938. It cannot find unnumbered neighbors, so each link has a session for each family. */
import { HOSTS_INTERFACE, planLinks } from '../../src/lab/plan.ts';
import { FAMILIES } from '../../src/net/address.ts';
import type { Topology, TopologyNode } from '../../src/topology/topology.ts';
import {
  autonomousSystem,
  type Contender,
  type Duties,
  missingPackage,
  routerId,
  writeLines,
} from './contender.ts';

const BIRD = '/usr/sbin/bird';
const LINK = { addressing: 'dual-stack' } as const;

function sessions(node: TopologyNode, topology: Topology): string[] {
  const links = planLinks(
    topology,
    topology.links.map(() => LINK),
  );
  const farEnds = links.flatMap(({ ends }) =>
    ends.some((end) => end.node === node.name) ? ends.filter((end) => end.node !== node.name) : [],
  );
  return farEnds.flatMap((far) =>
    FAMILIES.map(
      (family, index) => `protocol bgp {
  local as ${autonomousSystem(node, topology)};
  neighbor ${far.addresses[index]!.split('/')[0]} external;
  connect delay time 1; connect retry time 1; error wait time 1, 1;
  ipv${family} { import all; export all; };
}`,
    ),
  );
}

function birdConfig(node: TopologyNode, topology: Topology, { redistributor }: Duties): string[] {
  const learn = node.name === redistributor ? 'learn;' : '';
  return [
    `router id ${routerId(node, topology)};`,
    'protocol device {}',
    `protocol direct { interface "${HOSTS_INTERFACE}"; ipv4; ipv6; }`,
    ...FAMILIES.map(
      (family) =>
        `protocol kernel { ${learn} merge paths; ipv${family} { export where source = RTS_BGP; }; }`,
    ),
    ...sessions(node, topology),
  ];
}

export const BIRD_BGP: Contender = {
  name: 'BIRD BGP',
  missing: () => missingPackage(BIRD, 'bird2'),
  labOptions: (topology, duties = {}) => ({
    node: (node) => ({
      command({ files }) {
        writeLines(files, 'bird.conf', birdConfig(node, topology, duties));
        return [BIRD, '-f', '-c', 'bird.conf', '-s', 'bird.ctl'];
      },
    }),
    link: () => LINK,
  }),
};
