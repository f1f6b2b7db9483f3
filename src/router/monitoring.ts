/** The parts of a router that are monitored. */
import { monitorBfd } from '../bfd/monitoring.ts';
import type { Host } from '../protocol/host.ts';
import { gauge, type Monitored, split } from '../protocol/monitoring.ts';
import { configFindings } from './config-findings.ts';
import type { Router } from './router.ts';

/** Tells the series of one instance from those of the others. */
function named(name: string, part: Monitored): Monitored {
  return {
    metrics: () =>
      Array.from(part.metrics(), (metric) => ({
        ...metric,
        samples: metric.samples.map((each) => ({
          ...each,
          labels: { protocol_instance: name, ...each.labels },
        })),
      })),
    findings: () => part.findings(),
  };
}

function monitorRibs(router: Router): Monitored {
  return {
    metrics() {
      const counts = router
        .namedRibs()
        .flatMap(({ name, family, rib }) => split('source', rib.activeRoutes[family], { rib: name }));
      return [gauge('rib_routes', 'Active routes, by their source.', counts)];
    },
    findings: () => [],
  };
}

export function monitoredParts(router: Router, host: Host): Monitored[] {
  return [
    ...router.rift.map(({ protocolName, instance }) =>
      named(`${protocolName}/${instance.node.config.name}`, instance),
    ),
    ...router.others.map((instance) => named(instance.owner, instance)),
    { metrics: () => [], findings: () => configFindings(router, host) },
    monitorBfd(host),
    monitorRibs(router),
  ];
}
