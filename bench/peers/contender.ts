import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { LabOptions } from '../../src/lab/lab.ts';
import type { NodeFiles } from '../../src/lab/node.ts';
import { formatAddress } from '../../src/net/address.ts';
import { ipv4Prefix, prefixAddress } from '../../src/net/prefix.ts';
import type { Topology, TopologyNode } from '../../src/topology/topology.ts';
import type { Participant } from '../suite.ts';

export interface Duties {
  /** The node that redistributes its kernel's routes. */
  readonly redistributor?: string;
  /** With it, BFD runs on every link. */
  readonly bfdIntervalMs?: number;
}

/** A routing daemon that can run a lab. The links of the topology name the upper node first. */
export interface Contender extends Participant {
  labOptions(topology: Topology, duties?: Duties): LabOptions;
}

export const RIFTD: Contender = {
  name: 'riftd',
  labOptions: (_, { redistributor, bfdIntervalMs: interval } = {}) => ({
    node: ({ name }) => ({
      rift: {
        ...(name === redistributor && { 'riftd:redistribute': [{ source: 'kernel' }] }),
        ...(interval && {
          global: {
            'riftd:bfd': {
              enabled: true,
              'transmit-interval': interval,
              'receive-interval': interval,
              multiplier: 3,
            },
          },
        }),
      },
    }),
  }),
};

export function missingPackage(program: string, name: string): string | undefined {
  if (!existsSync(program)) return `the ${name} package`;
  return process.geteuid!() === 0 ? undefined : 'root';
}

export function writeLines({ directory }: NodeFiles, name: string, lines: readonly string[]): void {
  writeFileSync(join(directory, name), `${lines.join('\n')}\n`);
}

const FIRST_PRIVATE_AS = 4_200_000_000;

/** As in RFC 7938: one for the top, one for the spines of each PoD, and one for each leaf. */
export function autonomousSystem(node: TopologyNode, { nodes, links }: Topology): number {
  const below = (name: string): string =>
    String(links.filter(([upper]) => upper === name).map(([, lower]) => lower));
  const isLeaf = below(node.name) === '';
  return (
    FIRST_PRIVATE_AS +
    nodes.findIndex((other) => (isLeaf ? other === node : below(other.name) === below(node.name)))
  );
}

export function routerId(node: TopologyNode, { nodes }: Topology): string {
  return formatAddress(prefixAddress(ipv4Prefix(nodes.indexOf(node) + 1, 32)));
}
