import { expect, test } from 'vitest';
import { liveTopology } from '../../src/cli/show/live-topology.ts';
import { formatSystemId } from '../../src/net/system-id.ts';
import { databaseState } from '../../src/rift/model/database-state.ts';
import { convergedFabric } from '../../src/sim/converge.ts';
import { parseDocument } from '../../src/text/document.ts';
import { uncutLinks } from '../../src/topology/levels.ts';
import { mergeTopologies } from '../../src/topology/merge.ts';
import { topologyFrom } from '../../src/topology/read.ts';
import { pairKey } from '../../src/topology/topology.ts';
import { formatTopology } from '../../src/topology/write.ts';
import { clos, sketch, TWO_PLANES } from '../check/fabrics.ts';

function seenBy(fabric, name: string) {
  const { database, node } = fabric.node(name).rift;
  const ties = [...databaseState(database, fabric.clock.now()).ties].map(({ node: content, ...tie }) => ({
    ...tie,
    // The daemon leaves an empty list out.
    node: content && { ...content, neighbors: content.neighbors.length > 0 ? content.neighbors : undefined },
  }));
  const { topology, miscabled } = liveTopology(ties, {
    id: formatSystemId(node.config.systemId),
    name,
    level: node.level,
  });
  const file = `${name}.json`;
  return {
    file,
    miscabled,
    topology: topologyFrom(parseDocument(formatTopology(topology, 'json'), file), file),
  };
}

const essence = (topology) => ({
  nodes: topology.nodes
    .map((node) => ({ ...node, prefixes: node.prefixes.toSorted() }))
    .sort((a, b) => Number(a.systemId - b.systemId)),
  working: uncutLinks(topology).map(pairKey).sort(),
});

test('a top node gives back the fabric, with its parallel links and what is drained', () => {
  const { nodes, links } = clos();
  const topology = {
    nodes: nodes.map((node) => (node.name === 'spine12' ? { ...node, overload: true } : node)),
    links: [...links, ['spine11', 'leaf11']],
    cut: [],
  };
  expect(essence(seenBy(convergedFabric(topology), 'tof1').topology)).toEqual(essence(topology));
});

test('the files of two planes without a ring merge into the whole', () => {
  const whole = clos(TWO_PLANES);
  const topology = { ...whole, links: whole.links.slice(2) };
  const fabric = convergedFabric(topology);
  const parts = ['tof1', 'tof3'].map((name) => seenBy(fabric, name));
  expect(parts[0].topology.nodes.filter(({ incomplete }) => incomplete)).toHaveLength(2);
  expect(essence(mergeTopologies(parts))).toEqual(essence(topology));
  expect(essence(mergeTopologies(parts.toReversed()))).toEqual(essence(topology));
});

test("a lost leaf's leftover TIE shows as cut links", () => {
  const topology = {
    ...clos(),
    cut: [
      ['spine11', 'leaf11'],
      ['spine12', 'leaf11'],
    ],
  };
  const seen = seenBy(convergedFabric(topology), 'tof1').topology;
  expect(essence(seen)).toEqual(essence(topology));
  expect(seen.cut.length).toBeGreaterThan(0);
});

test('nodes of one name are told apart, and miscabling is counted', () => {
  const topology = sketch({ top: { level: 1 }, a: { level: 0 }, b: { level: 0 } }, 'top-a,b a-b');
  const { topology: seen, miscabled } = seenBy(
    convergedFabric(topology, { configure: () => ({ nodeName: 'x' }) }),
    'top',
  );
  expect(seen.nodes.map(({ name }) => name)).toEqual([1, 2, 3].map((id) => `x 0000.0000.0000.000${id}`));
  expect([...miscabled.values()]).toEqual([1, 1]);
});

test('files that disagree on a node are refused', () => {
  const part = (name: string) => ({
    file: `${name}.json`,
    topology: sketch({ [name]: {}, z: {} }, `${name}-z`),
  });
  expect(() => mergeTopologies([part('a'), part('b')])).toThrow(
    'has the name "a" in a.json, but "b" in b.json',
  );
});
