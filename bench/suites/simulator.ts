/** A cold start in the simulator. The method is in docs/performance.md. */
import { convergedFabric, forwardingTables } from '../../src/sim/converge.ts';
import { Failure } from '../../src/text/failure.ts';
import { type ClosShape, closTopology, LARGE_PODS } from '../../src/topology/clos.ts';
import { shortestPathFaults } from '../../src/topology/shortest-paths.ts';
import type { Suite } from '../suite.ts';

/** 32 PoDs of 36 switches, and four planes of 32. */
const SHAPE: ClosShape = { ...LARGE_PODS, tops: 128, planes: 4, prefixesPerLeaf: 10, ipv4Only: true };
/** Leaves whose prefixes are followed from each other, one in each PoD. */
const FOLLOWED = /^leaf\d+-1$/;

export const simulator: Suite = async () => {
  const topology = closTopology(SHAPE);
  const start = performance.now();
  const fabric = convergedFabric(topology);
  const seconds = (performance.now() - start) / 1000;
  const nodes = topology.nodes.map((node) => (FOLLOWED.test(node.name) ? node : { ...node, prefixes: [] }));
  const [fault] = shortestPathFaults({ ...topology, nodes }, forwardingTables(fabric));
  if (fault) throw new Failure(fault);
  const title = `A cold start of ${topology.nodes.length.toLocaleString('en')} switches in the simulator`;
  return [
    {
      id: 'simulator',
      title,
      unit: 's',
      series: [{ name: 'riftd', samples: [seconds] }],
      targets: [{ limit: 60 }],
    },
  ];
};
