/** A large fabric, as one neighbor tells of it to the daemon that is measured. */
import { closTopology, LARGE_PODS } from '../../src/topology/clos.ts';
import type { Topology, TopologyNode } from '../../src/topology/topology.ts';

export const [MEASURED, FEEDER] = ['measured', 'tof1'];

export interface FedSize {
  readonly leaves: number;
  readonly prefixesPerLeaf: number;
}

/** The feeder is the fabric's one top node, and the measured node sits above it. */
export function fedTopology({ leaves, prefixesPerLeaf }: FedSize): Topology {
  const pods = leaves / LARGE_PODS.leavesPerPod;
  const { nodes, links } = closTopology({ ...LARGE_PODS, pods, tops: 1, prefixesPerLeaf, ipv4Only: true });
  const levelOf = ({ name }: TopologyNode): number =>
    ['leaf', 'spine', 'tof'].findIndex((role) => name.startsWith(role));
  const measured = { name: MEASURED, systemId: BigInt(nodes.length + 1), level: 3, prefixes: [] };
  return {
    nodes: [measured, ...nodes.map((node) => ({ ...node, level: levelOf(node) }))],
    links: [[MEASURED, FEEDER], ...links],
    cut: [],
  };
}

/** For a feeder, from its arguments. */
export function topologyToFeed(): Topology {
  const [leaves, prefixesPerLeaf] = process.argv.slice(2).map(Number);
  return fedTopology({ leaves: leaves!, prefixesPerLeaf: prefixesPerLeaf! });
}

/** The leaf that is lost in a round. */
export function victim({ nodes }: Topology, round: number): TopologyNode {
  const leaves = nodes.filter(({ level }) => level === 0);
  return leaves[(round * 389) % leaves.length]!;
}
