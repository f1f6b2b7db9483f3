/** Fabrics in which every second node is rift-python. A node that ends fails the test. */
import { describe, test } from 'vitest';
import type { Lab } from '../../src/lab/lab.ts';
import { prefix, prefixFamily } from '../../src/net/prefix.ts';
import { closTopology, TEN_SWITCHES } from '../../src/topology/clos.ts';
import type { Topology, TopologyLink, TopologyNode } from '../../src/topology/topology.ts';
import { converged, expectPings, PATIENCE } from './labs.ts';
import { keysFor, startMixedLab } from './rift-python.ts';

type Levels = Record<'tof' | 'spine' | 'leaf', TopologyNode['level']>;

/** Half of each level, and one end of each ring link. */
const ONE_HALF = ['tof1', 'tof4', 'spine11', 'spine21', 'leaf11', 'leaf21'];
/** Twelve ordered pairs of leaves, in two families. */
const PINGS = 24;

/** rift-python needs IPv6 prefixes that differ in their first 32 bits. */
const prefixesOf = (leaf: string) => [`10.${leaf[4]}.${leaf[5]}.0/24`, `fd00:${leaf.slice(4)}::/64`];

function fabric(planes: number, levels: Levels): Topology {
  const clos = closTopology({ ...TEN_SWITCHES, planes, tops: 2 * planes });
  const nodes = clos.nodes.map((node) => ({
    ...node,
    level: levels[node.name.replace(/\d+/, '')],
    prefixes: node.name.startsWith('leaf') ? prefixesOf(node.name).map(prefix) : [],
  }));
  return { ...clos, nodes };
}

const CONFIGURED = fabric(1, { tof: 2, spine: 1, leaf: 0 });
const IPV6_ONLY = {
  ...CONFIGURED,
  nodes: CONFIGURED.nodes.map((node) => ({
    ...node,
    prefixes: node.prefixes.filter((each) => prefixFamily(each) === 6),
  })),
};
const ZTP = fabric(1, { tof: 'top-of-fabric', spine: undefined, leaf: undefined });
/** rift-python disaggregates negatively only from level 24, and only prefixes from level 0. */
const TWO_PLANES = fabric(2, { tof: 'top-of-fabric', spine: undefined, leaf: 'leaf' });

/** Rings carry no traffic, so they are no part of a shortest path. */
async function expectForwarding(lab: Lab, topology: Topology, cut: TopologyLink[] = []) {
  const links = topology.links.filter((link) => !link.every((name) => name.startsWith('tof')));
  await converged(lab, { ...topology, links, cut });
  await expectPings(lab, topology, PINGS);
}

/** Waits until the routes of `node` to the prefixes of `leaf` lead to `hop`, or without one are gone. */
function routesBecome(lab: Lab, node: string, leaf: string, hop?: string) {
  const faults = async () => {
    const table = await lab.node(node).routes();
    return prefixesOf(leaf)
      .filter((each) => table[each]?.toString() !== hop)
      .map((each) => `${each} leads to ${table[each]}`);
  };
  return lab.waitUntil(`the routes of ${node} to ${leaf}`, faults, PATIENCE);
}

/** While the links are cut and no longer, `node` has routes to `leaf` that lead to `hop` alone. */
async function expectDisaggregation(lab: Lab, topology: Topology, { cut, node, leaf, hop }) {
  await routesBecome(lab, node, leaf);
  for (const [a, b] of cut) await lab.cut(a, b);
  await routesBecome(lab, node, leaf, hop);
  await expectForwarding(lab, topology, cut);
  for (const [a, b] of cut) await lab.restore(a, b);
  await routesBecome(lab, node, leaf);
  await expectForwarding(lab, topology);
}

/** In each of these, the node that disaggregates is of one half, and the node that obeys of the other. */
const FROM_SPINE = { cut: [['spine11', 'leaf12']], node: 'leaf11', leaf: 'leaf12', hop: 'spine12' };
const FROM_TOP = {
  cut: [
    ['tof1', 'spine11'],
    ['tof1', 'spine12'],
  ],
  node: 'spine21',
  leaf: 'leaf11',
  hop: 'tof2',
};
/** spine21 passes the negative routes on only if it has them from a top node of each half. */
const FALLEN_LEAF = { cut: [['spine11', 'leaf11']], node: 'leaf22', leaf: 'leaf11', hop: 'spine22' };

describe.for([
  { tof1: 'riftd', isPeer: (name: string) => !ONE_HALF.includes(name) },
  { tof1: 'rift-python', isPeer: (name: string) => ONE_HALF.includes(name) },
])('with $tof1 as tof1', ({ isPeer }) => {
  test('configured levels: spines and top nodes disaggregate positively', async (context) => {
    const lab = await startMixedLab(context, CONFIGURED, { isPeer });
    await expectForwarding(lab, CONFIGURED);
    await expectDisaggregation(lab, CONFIGURED, FROM_SPINE);
    await expectDisaggregation(lab, CONFIGURED, FROM_TOP);
  });

  test('ZTP: each derives its level from the other', async (context) => {
    // Whole levels alternate here, or a node could take its level from its own kind.
    const byLevel = (name: string) => isPeer('tof1') !== name.startsWith('spine');
    const lab = await startMixedLab(context, ZTP, { isPeer: byLevel });
    await expectForwarding(lab, ZTP);
    await expectDisaggregation(lab, ZTP, FROM_SPINE);
  });

  test('links with only link-local addresses carry IPv6', async (context) => {
    const lab = await startMixedLab(context, IPV6_ONLY, { isPeer, addressing: 'unnumbered' });
    await converged(lab, IPV6_ONLY);
    await expectPings(lab, IPV6_ONLY, PINGS / 2);
  });

  test('outer and origin keys: each accepts the fingerprints of the other', async (context) => {
    const lab = await startMixedLab(context, CONFIGURED, { isPeer, ...keysFor(CONFIGURED) });
    await expectForwarding(lab, CONFIGURED);
    await expectDisaggregation(lab, CONFIGURED, FROM_SPINE);
  });

  test('two planes: a fallen leaf is disaggregated negatively', async (context) => {
    const lab = await startMixedLab(context, TWO_PLANES, { isPeer });
    await expectForwarding(lab, TWO_PLANES);
    await expectDisaggregation(lab, TWO_PLANES, FALLEN_LEAF);
  });
});
