/** Writes a containerlab file for the image of our Dockerfile. */
import { formatPrefix } from '../net/prefix.ts';
import { BadInput } from '../text/failure.ts';
import { VARIABLES } from './containerlab.ts';
import type { Topology, TopologyNode } from './topology.ts';
import { inline } from './write.ts';

/** Linux limits a variable to 128 KiB. */
const MOST_PREFIXES = 2000;

const DEFAULTS = `  defaults:
    kind: linux
    image: riftd:latest
    image-pull-policy: never
    sysctls:
      net.ipv4.ip_forward: 1
      net.ipv4.conf.all.rp_filter: 0
      net.ipv4.conf.default.rp_filter: 0
      net.ipv6.conf.all.forwarding: 1`;

const yaml = (value: string | string[]): string => inline(value, 'yaml');

function nodeLines({ name, systemId, level, prefixes }: TopologyNode, addresses: string[]): string[] {
  if (prefixes.length > MOST_PREFIXES) {
    throw new BadInput(`a containerlab node takes at most ${MOST_PREFIXES} prefixes, not ${prefixes.length}`);
  }
  const variables = [
    [VARIABLES.systemId, `${systemId}`],
    [VARIABLES.level, `${level ?? ''}`],
    [VARIABLES.prefixes, prefixes.map(formatPrefix).join(' ')],
  ] as const;
  return [
    `${yaml(name)}:`,
    '  env:',
    ...variables
      .filter(([, value]) => value !== '')
      .map(([variable, value]) => `    ${variable}: ${yaml(value)}`),
    ...(addresses.length > 0 ? ['  exec:'] : []),
    // On lo, so that the node's own packets come from these and not from its management address.
    ...addresses.map((address) => `    - ip address add ${address} dev lo`),
  ];
}

/** Each node's ports count from eth1, since eth0 is for management. */
export function formatContainerlab(
  { nodes, links }: Pick<Topology, 'nodes' | 'links'>,
  labName: string,
  addressesOf: (node: TopologyNode) => string[],
): string {
  if (!/^[a-z0-9][\w.-]*$/i.test(labName)) {
    throw new BadInput(`"${labName}" cannot name a lab: use letters and digits, then also ".", "_" and "-"`);
  }
  const ports = new Map<string, number>();
  const nextPort = (node: string): string => {
    ports.set(node, (ports.get(node) ?? 0) + 1);
    return `${node}:eth${ports.get(node)}`;
  };
  return [
    `name: ${yaml(labName)}`,
    'topology:',
    DEFAULTS,
    '  nodes:',
    ...nodes.flatMap((node) => nodeLines(node, addressesOf(node))).map((line) => `    ${line}`),
    '  links:',
    ...links.map((link) => `    - endpoints: ${yaml(link.map(nextPort))}`),
  ].join('\n');
}
