import { ipv4Prefix, prefix, type Prefix } from '../net/prefix.ts';
import { BadInput } from '../text/failure.ts';
import type { Topology, TopologyLink, TopologyNode } from './topology.ts';

export interface ClosShape {
  pods: number;
  leavesPerPod: number;
  spinesPerPod: number;
  /** In all planes together. */
  tops: number;
  planes: number;
  /** Each leaf gets this many IPv4 prefixes, and as many IPv6 ones. */
  prefixesPerLeaf: number;
  /** Leaves out the IPv6 ones. */
  ipv4Only?: boolean;
}

export const TEN_SWITCHES: ClosShape = {
  pods: 2,
  leavesPerPod: 2,
  spinesPerPod: 2,
  tops: 2,
  planes: 1,
  prefixesPerLeaf: 1,
};

/** The shape that benchmarks scale up. */
export const LARGE_PODS: ClosShape = {
  pods: 32,
  leavesPerPod: 32,
  spinesPerPod: 4,
  tops: 4,
  planes: 1,
  prefixesPerLeaf: 5,
};

/** Of nodes, links and prefixes together. It keeps a slip of the finger from using up the memory. */
const MOST_ITEMS = 4_000_000;
const NET_10 = 10 << 24;

/** The numbers from 1 to `count`. */
const numbers = (count: number): number[] => Array.from({ length: count }, (_, index) => index + 1);

function checkShape({ pods, leavesPerPod, spinesPerPod, tops, planes, prefixesPerLeaf }: ClosShape): void {
  if (tops % planes !== 0) throw new BadInput(`${tops} top nodes do not divide evenly into ${planes} planes`);
  if (spinesPerPod < planes) {
    throw new BadInput(`${planes} planes need at least ${planes} spines in each PoD, not ${spinesPerPod}`);
  }
  const perPod = leavesPerPod * (1 + spinesPerPod + 2 * prefixesPerLeaf) + spinesPerPod * (1 + tops / planes);
  const items = pods * perPod + 2 * tops;
  if (items > MOST_ITEMS) {
    throw new BadInput(`this fabric has ${items} nodes, links and prefixes; the limit is ${MOST_ITEMS}`);
  }
}

/** 10.POD.LEAF.0/24 where that fits; otherwise 10.0.0.0/8 is dealt out in equal parts. */
function leafIpv4Prefix(shape: ClosShape, pod: number, leaf: number, index: number): Prefix {
  const { pods, leavesPerPod, prefixesPerLeaf } = shape;
  if (prefixesPerLeaf === 1 && pods < 256 && leavesPerPod < 256) {
    return ipv4Prefix(NET_10 | (pod << 16) | (leaf << 8), 24);
  }
  const length = Math.max(24, 8 + Math.ceil(Math.log2(pods * leavesPerPod * prefixesPerLeaf)));
  const position = ((pod - 1) * leavesPerPod + leaf - 1) * prefixesPerLeaf + index;
  return ipv4Prefix(NET_10 | (position << (32 - length)), length);
}

/** fd00:0:POD:LEAF::/64 for 10.POD.LEAF.0/24, so that one address suggests the other. */
function ipv6Twin(ipv4: Prefix): Prefix {
  const [second, third, fourth] = [1, 2, 3].map((index) => ipv4.charCodeAt(index));
  return prefix(`fd00:${fourth}:${second}:${third}::/64`);
}

function leafPrefixes(shape: ClosShape, pod: number, leaf: number): Prefix[] {
  const ipv4 = numbers(shape.prefixesPerLeaf).map((number) => leafIpv4Prefix(shape, pod, leaf, number - 1));
  return shape.ipv4Only ? ipv4 : [...ipv4, ...ipv4.map(ipv6Twin)];
}

/** RFC 9692 section 5.4: each top node is in a ring with its counterparts in the other planes. */
function ringLinks(planes: readonly string[][]): TopologyLink[] {
  const starts = planes.length > 2 ? planes : planes.slice(0, -1);
  return starts.flatMap((plane, index) =>
    plane.map((top, position): TopologyLink => [top, planes[(index + 1) % planes.length]![position]!]),
  );
}

/** A three-level fabric in which only the top nodes are given a level. Spines take the planes in turn. */
export function closTopology(shape: ClosShape): Topology {
  checkShape(shape);
  const separator = Math.max(shape.pods, shape.leavesPerPod, shape.spinesPerPod) > 9 ? '-' : '';
  const inPod = (role: string, pod: number, number: number): string => `${role}${pod}${separator}${number}`;
  const topsPerPlane = shape.tops / shape.planes;
  const planes = numbers(shape.planes).map((plane) =>
    numbers(topsPerPlane).map((top) => `tof${(plane - 1) * topsPerPlane + top}`),
  );

  const tops = planes.flat().map((name) => ({ name, level: 'top-of-fabric' as const, prefixes: [] }));
  const spines: Omit<TopologyNode, 'systemId'>[] = [];
  const leaves: Omit<TopologyNode, 'systemId'>[] = [];
  const links = ringLinks(planes);
  for (const pod of numbers(shape.pods)) {
    const podLeaves = numbers(shape.leavesPerPod).map((leaf) => inPod('leaf', pod, leaf));
    podLeaves.forEach((name, index) => leaves.push({ name, prefixes: leafPrefixes(shape, pod, index + 1) }));
    for (const spine of numbers(shape.spinesPerPod)) {
      const name = inPod('spine', pod, spine);
      spines.push({ name, prefixes: [] });
      for (const top of planes[(spine - 1) % shape.planes]!) links.push([top, name]);
      for (const leaf of podLeaves) links.push([name, leaf]);
    }
  }
  const nodes = [...tops, ...spines, ...leaves].map((node, index) => ({
    ...node,
    systemId: BigInt(index + 1),
  }));
  return { nodes, links, cut: [] };
}
