/** An instance's metrics. They grow with its interfaces and neighbors, and with nothing else. */
import { FAMILIES } from '../../net/address.ts';
import { formatSystemId } from '../../net/system-id.ts';
import { counter, gauge, type Labels, type Metric, split, type Values } from '../../protocol/monitoring.ts';
import type { RiftInstance } from '../instance.ts';
import type { RiftInterface } from '../interface.ts';
import { shortName } from '../local-node.ts';
import { bothCarry } from '../routing/survey.ts';
import type { NeighborStatistics } from '../statistics/neighbors.ts';
import { DROP_REASONS } from '../transport.ts';

const labelsOf = ({ link }: RiftInterface): Labels => ({ interface: link.name });

function adjacencyMetrics({ interfaces, node, routing }: RiftInstance): Metric[] {
  const ports = [...interfaces.values()];
  const each = (value: (port: RiftInterface) => number): Values =>
    ports.map((port) => [labelsOf(port), value(port)]);
  const neighbors: Values = Array.from(node.adjacencies, ({ port, neighbor, direction }) => [
    {
      interface: port.link.name,
      neighbor: formatSystemId(neighbor.systemId),
      name: shortName(neighbor.lie.name ?? ''),
      direction,
    },
    1,
  ]);
  const drops = ports.flatMap((port) => {
    const counts = DROP_REASONS.map((reason) => [reason, port.transport.dropped.get(reason)?.packets ?? 0]);
    return split('reason', Object.fromEntries(counts), labelsOf(port));
  });
  const carried: Values = ports.flatMap((port) =>
    FAMILIES.map((family) => {
      const { adjacency, floodFault } = port;
      const isCarried = adjacency && !floodFault && bothCarry(node, routing.topology, adjacency, family);
      return [{ ...labelsOf(port), family: `ipv${family}` }, isCarried ? 1 : 0] as const;
    }),
  );
  return [
    gauge(
      'rift_adjacency_up',
      'Whether the interface has an adjacency in use.',
      each((port) => (port.adjacency && !port.floodFault ? 1 : 0)),
    ),
    gauge('rift_adjacency_carries', 'Whether the adjacency may carry traffic of a family.', carried),
    counter(
      'rift_flooding_faults_total',
      'Times that flooding was found not to get through.',
      each((port) => port.statistics.floodFaults),
    ),
    gauge('rift_adjacency_info', 'The neighbor of each adjacency.', neighbors),
    counter(
      'rift_adjacency_flaps_total',
      'Times that ThreeWay was left.',
      each((port) => port.statistics.flaps),
    ),
    counter(
      'rift_lies_received_total',
      'LIEs received.',
      each((port) => port.statistics.liesReceived),
    ),
    counter(
      'rift_lies_sent_total',
      'LIEs sent.',
      each((port) => port.statistics.liesSent),
    ),
    counter('rift_dropped_packets_total', 'Received packets that were discarded.', drops),
  ];
}

function floodingMetrics({ node, flooder, database }: RiftInstance): Metric[] {
  const records = Array.from(
    node.neighborRecords.bySystemId,
    ([systemId, statistics]) => [{ neighbor: formatSystemId(systemId) }, statistics] as const,
  );
  const each = (value: (statistics: NeighborStatistics) => number): Values =>
    records.map(([labels, statistics]) => [labels, value(statistics)]);
  const byKind = (way: 'received' | 'sent'): Values =>
    records.flatMap(([labels, statistics]) => split('kind', statistics[way], labels));
  const backlogs: Values = Array.from(flooder.exchanges.values(), ({ adjacency, queues }) => [
    { interface: adjacency.port.link.name },
    queues.backlog,
  ]);
  return [
    counter('rift_flood_packets_received_total', 'TIEs, TIDEs and TIREs received.', byKind('received')),
    counter('rift_flood_packets_sent_total', 'TIEs, TIDEs and TIREs sent.', byKind('sent')),
    counter(
      'rift_ties_retransmitted_total',
      'TIEs sent again for lack of an acknowledgement.',
      each((its) => its.retransmitted),
    ),
    counter(
      'rift_ties_duplicate_total',
      'Received TIEs that were no newer than our copy.',
      each((its) => its.duplicates),
    ),
    counter(
      'rift_ties_withheld_total',
      'TIEs that flooding reduction kept from a parent.',
      each((its) => its.withheld),
    ),
    gauge('rift_flood_backlog_ties', 'TIEs that the neighbor is still owed.', backlogs),
    gauge('rift_database_ties', 'TIEs in the database.', database.size),
    gauge('rift_database_bytes', 'What counts against database-limit.', database.bytes),
    gauge('rift_database_limit_bytes', 'The setting database-limit.', node.config.databaseLimit),
    counter('rift_database_refused_ties_total', 'TIEs refused because of database-limit.', database.refused),
  ];
}

export function riftMetrics(instance: RiftInstance): Metric[] {
  const { node } = instance;
  const { spfDurations, routes } = instance.routing.statistics;
  return [
    gauge('rift_level', "The node's level, while it has one.", node.level ?? []),
    gauge('rift_overloaded', 'Whether the node asks not to be used for transit.', node.overloaded ? 1 : 0),
    ...adjacencyMetrics(instance),
    ...floodingMetrics(instance),
    spfDurations.metric(
      'rift_spf_duration_seconds',
      'The time from the start of SPF until its paths are applied.',
    ),
    gauge('rift_routes', 'Computed routes, by the way that they lead.', split('direction', routes)),
  ];
}
