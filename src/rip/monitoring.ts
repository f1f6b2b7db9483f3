/** An instance's metrics, and what is wrong with it. */
import { expiredKeyFinding, failedDetection, linkFaultFinding } from '../protocol/findings.ts';
import { counter, type Finding, gauge, type Metric, type Values } from '../protocol/monitoring.ts';
import type { RipInstance } from './instance.ts';
import type { RipInterface } from './interface.ts';

export function ripMetrics({ interfaces, table, statistics, config }: RipInstance): Metric[] {
  const ports = [...interfaces.values()];
  const each = (value: (port: RipInterface) => number): Values =>
    ports.map((port) => [{ interface: port.name }, value(port)]);
  const byKind = (request: number, response: number): Values => [
    [{ kind: 'request' }, request],
    [{ kind: 'response' }, response],
  ];
  const dropped = ports.flatMap(({ name, badPackets }) => badPackets.values({ interface: name }));
  return [
    gauge(
      'rip_interface_up',
      'Whether RIP is operational on the interface.',
      each(({ fault }) => Number(fault === undefined)),
    ),
    gauge(
      'rip_neighbors',
      'Routers that are heard.',
      each(({ neighbors }) => neighbors.size),
    ),
    gauge('rip_routes', 'Prefixes in the table, unreachable ones too.', table.routes.size),
    gauge('rip_route_limit', 'The most that are taken from neighbors.', config.routeLimit),
    counter(
      'rip_packets_received_total',
      'Valid packets received.',
      byKind(statistics.requestsReceived, statistics.responsesReceived),
    ),
    counter(
      'rip_packets_sent_total',
      'Packets sent.',
      byKind(statistics.requestsSent, statistics.responsesSent),
    ),
    counter('rip_dropped_packets_total', 'Received packets that were discarded.', dropped),
    counter(
      'rip_ignored_routes_total',
      'Bad entries in valid packets.',
      each(({ badRoutes }) => badRoutes.total),
    ),
    counter(
      'rip_triggered_updates_total',
      'Triggered updates sent.',
      each(({ updates }) => updates.triggeredSent),
    ),
  ];
}

const CURES = {
  authentication: ['key-mismatch', 'Give all routers of the link the same key ID, algorithm and secret.'],
  replay: [
    'key-mismatch',
    'The neighbor has restarted its sequence numbers. It is heard again after flush-interval, or under a new key.',
  ],
  version: ['rip-version', 'Have the neighbor send version 2.'],
  source: ['subnet-mismatch', 'Give both ends of the link addresses in one subnet.'],
} as const;

/** The first cause alone, as the others follow from it. */
export function linkFinding(port: RipInterface): Finding | undefined {
  const { instance, fault, link, settings, neighbors, badPackets } = port;
  const { clock } = instance.host;
  if (fault !== undefined)
    return linkFaultFinding(
      link,
      fault,
      (link && instance.dialect.family === 6 ? failedDetection(link)?.cure : undefined) ??
        'Give the link an address, and see that no other program holds the UDP port of RIP.',
    );
  const patienceMs = 2 * settings.timers.updateMs;
  for (const [reason, [check, cure]] of Object.entries(CURES)) {
    const detail = badPackets.recent(reason as keyof typeof CURES, patienceMs);
    if (detail) return { check, problem: `a RIP packet was dropped, ${detail}`, cure };
  }
  const expired = expiredKeyFinding([settings.keys], clock.wallTime());
  if (expired) return expired;
  if (
    !port.forwards &&
    neighbors.size > 0 &&
    [...instance.interfaces.values()].some((other) => other !== port && other.neighbors.size > 0)
  ) {
    const problem = `IPv${instance.dialect.family} is not forwarded from this link, so RIP offers only this router's own subnets on it`;
    return { check: 'family-missing', problem, cure: 'See the finding forwarding-off.' };
  }
  if (settings.passive || !settings.listens || neighbors.size > 0 || clock.now() - port.upSince < patienceMs)
    return undefined;
  const cure = `Start RIP at the far end and let UDP port ${instance.dialect.port} through, or make the interface passive.`;
  return { check: 'silent-link', problem: 'no RIP neighbor is heard', cure };
}

export function* ripFindings({ interfaces, host, refusedAt, config }: RipInstance): Generator<Finding> {
  for (const port of interfaces.values()) {
    const finding = linkFinding(port);
    if (finding) yield { ...finding, interface: port.name };
  }
  if (
    [...interfaces.values()].some(
      ({ settings }) => host.clock.now() - refusedAt < 2 * settings.timers.updateMs,
    )
  ) {
    yield {
      check: 'database-full',
      problem: `RIP instance ${config.name} refuses routes at its limit of ${config.routeLimit}`,
      cure: 'Raise riftd-rip:route-limit, or filter what neighbors send with a distribute-list.',
    };
  }
}
