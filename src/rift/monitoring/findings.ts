/** What is wrong with an instance. */
import { FAMILIES } from '../../net/address.ts';
import { DEFAULT_PREFIX } from '../../net/prefix.ts';
import { formatSystemId } from '../../net/system-id.ts';
import { namesOf } from '../../protocol/links.ts';
import type { Finding } from '../../protocol/monitoring.ts';
import type { Port } from '../adjacency.ts';
import { whyNoDefault } from '../explain/route.ts';
import type { RiftInstance } from '../instance.ts';
import { linkFinding, NEW_SYSTEM_ID } from './link-findings.ts';
import { twinFinding, twinsOf } from './twins.ts';

function* interfaceFindings(instance: RiftInstance, twinned: ReadonlySet<Port>): Generator<Finding> {
  const { node, interfaces } = instance;
  const absent = new Set(node.config.interfaces.keys());
  for (const port of interfaces.values()) {
    for (const name of namesOf(port.link)) absent.delete(name);
    const finding = twinned.has(port) ? undefined : linkFinding(instance, port);
    // One that blames another interface is made there too.
    if (finding && (finding.interface ?? port.link.name) === port.link.name)
      yield { ...finding, interface: port.link.name };
  }
  const cure = 'Make the link, or correct its name in the configuration.';
  const loopbacks = [...node.host.links.all()].filter(({ loopback }) => loopback).flatMap(namesOf);
  for (const name of absent)
    yield loopbacks.includes(name)
      ? {
          check: 'setting-ignored',
          interface: name,
          problem: 'RIFT does not run on a loopback',
          cure: 'Delete the entry. The addresses of the loopback are advertised without it.',
        }
      : { check: 'link-down', interface: name, problem: 'there is no such link', cure };
}

function* nodeFindings({ node, database, hasTwin }: RiftInstance): Generator<Finding> {
  if (hasTwin) {
    const problem = `another node keeps issuing TIEs under our system ID, ${formatSystemId(node.config.systemId)}`;
    yield { check: 'duplicate-system-id', problem, cure: NEW_SYSTEM_ID };
  }
  if (database.isFull) {
    yield {
      check: 'database-full',
      problem: `TIEs are refused at the limit of ${node.config.databaseLimit} bytes, so routes are missing`,
      cure: 'Raise riftd:database-limit, or find the node that advertises too much with riftctl show database.',
    };
  }
  if (node.level === undefined) {
    yield {
      check: 'no-level',
      problem: 'no neighbor offers this node a level',
      cure: 'Mark the top nodes as top-of-fabric, or configure a level here.',
    };
  }
}

/** It has parents, and no route over them. With `fabric-prefix`, that route need not be a default. */
function isCutOff({ routing }: RiftInstance): boolean {
  const parents = routing.survey.neighbors.filter(({ bundle }) => bundle.direction === 'north');
  const { table } = routing.destinations;
  if (
    parents.length === 0 ||
    FAMILIES.some((family) => table.get(DEFAULT_PREFIX[family])?.route?.nextHops.hops.length)
  )
    return false;
  const uplinks = new Set(
    parents.flatMap(({ bundle }) => bundle.adjacencies.map(({ port }) => port.link.index)),
  );
  for (const { route } of table.values())
    if (route?.nextHops.hops.some(({ linkIndex }) => uplinks.has(linkIndex))) return false;
  return true;
}

function cutOffFinding(instance: RiftInstance): Finding {
  return {
    check: 'no-way-north',
    problem: `no route leads north: ${whyNoDefault(instance)}`,
    cure: 'End the overload of a parent, or run doctor there: one that has lost its own uplinks gives no default.',
  };
}

export function riftFindings(instance: RiftInstance): Finding[] {
  const { node } = instance;
  const twins = twinsOf(instance);
  const twinned = new Set(twins.flat().map(({ port }) => port));
  const findings = [
    ...interfaceFindings(instance, twinned),
    ...twins.map(twinFinding),
    ...nodeFindings(instance),
  ];
  if (findings.length > 0) return findings;
  if (node.adjacencies.size > 0) return isCutOff(instance) ? [cutOffFinding(instance)] : [];
  const cure =
    'If riftd has just started, ask again. Otherwise see whether riftctl show interfaces has the links that you expect.';
  return [{ check: 'no-adjacency', problem: `RIFT instance ${node.config.name} has no adjacency`, cure }];
}
