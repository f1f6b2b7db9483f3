/** Two neighbors that have one system ID, and so look like parallel links to one. */
import { formatSystemId, type SystemId } from '../../net/system-id.ts';
import type { Finding } from '../../protocol/monitoring.ts';
import type { Adjacency } from '../adjacency.ts';
import type { RiftInstance } from '../instance.ts';
import { NEW_SYSTEM_ID } from './link-findings.ts';

export type Twins = readonly [first: Adjacency, second: Adjacency];

/** Parallel links lead to one name and to different link IDs, and a Node TIE that names the later names both. */
function areTwins({ flooder }: RiftInstance, a: Adjacency, b: Adjacency): boolean {
  const disowns = (one: Adjacency, other: Adjacency): boolean => {
    const named = flooder.exchanges.get(one)?.namedLinks ?? [];
    return named.includes(one.neighbor.lie.local_id) && !named.includes(other.neighbor.lie.local_id);
  };
  const [ofA, ofB] = [a.neighbor.lie, b.neighbor.lie];
  if (ofA.name !== ofB.name || ofA.local_id === ofB.local_id) return true;
  return !a.port.floodFault && !b.port.floodFault && disowns(a, b) && disowns(b, a);
}

export function twinsOf(instance: RiftInstance): Twins[] {
  const firsts = new Map<SystemId, Adjacency>();
  const twins: Twins[] = [];
  for (const adjacency of instance.node.adjacencies) {
    const first = firsts.get(adjacency.neighbor.systemId);
    if (!first) firsts.set(adjacency.neighbor.systemId, adjacency);
    else if (areTwins(instance, first, adjacency)) twins.push([first, adjacency]);
  }
  return twins;
}

export function twinFinding([first, second]: Twins): Finding {
  const [one, other] = [first.port.link.name, second.port.link.name];
  return {
    check: 'duplicate-system-id',
    interface: other,
    problem: `the neighbors on ${one} and ${other} are two nodes, and both have the system ID ${formatSystemId(first.neighbor.systemId)}`,
    cure: NEW_SYSTEM_ID,
  };
}
