/** A cold start in the simulator. The method is in docs/performance.md. */
import { convergedFabric, forwardingTables } from '../../src/sim/converge.ts';
import { Failure } from '../../src/text/failure.ts';
import { type ClosShape, closTopology, LARGE_PODS } from '../../src/topology/clos.ts';
import { shortestPathFaults } from '../../src/topology/shortest-paths.ts';
import type { Measurement } from '../report/result.ts';
import { progress, type Suite } from '../suite.ts';

/** Leaves whose prefixes are followed from each other, one in each PoD. */
const FOLLOWED = /^leaf\d+-1$/;

function coldStart(shape: Pick<ClosShape, 'pods' | 'tops'>): Measurement {
  const topology = closTopology({ ...LARGE_PODS, ...shape, planes: 4, prefixesPerLeaf: 10, ipv4Only: true });
  const title = `A cold start of ${topology.nodes.length.toLocaleString('en')} simulated switches, ${shape.tops} at the top`;
  progress(`  ${title}`);
  const start = performance.now();
  const fabric = convergedFabric(topology);
  const seconds = (performance.now() - start) / 1000;
  const nodes = topology.nodes.map((node) => (FOLLOWED.test(node.name) ? node : { ...node, prefixes: [] }));
  const [fault] = shortestPathFaults({ ...topology, nodes }, forwardingTables(fabric));
  if (fault) throw new Failure(fault);
  return {
    id: `simulator-${shape.tops}`,
    title,
    unit: 's',
    series: [{ name: 'riftd', samples: [seconds] }],
    targets: [{ limit: 60 }],
  };
}

/** A top node holds the whole fabric, so their number decides the work. */
export const simulator: Suite = async () => [coldStart({ pods: 35, tops: 20 })];
export const wideSimulator: Suite = async () => [coldStart({ pods: 32, tops: 128 })];
