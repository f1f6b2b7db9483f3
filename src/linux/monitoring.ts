/** The metrics and findings of the kernel's tables, and of the thread that writes them. */
import { formatAddress } from '../net/address.ts';
import { formatPrefix, type Prefix } from '../net/prefix.ts';
import type { Links } from '../protocol/host.ts';
import { counter, type Finding, gauge, type Metric, type Monitored } from '../protocol/monitoring.ts';
import { shellWord } from '../text/words.ts';
import type { SystemClock } from './clock.ts';
import type { Fib } from './fib/fib.ts';
import type { Ownership } from './ownership.ts';

const REFUSAL_CURE =
  'Remove the cause, such as the rival route, and riftd installs them by itself. riftctl show routes lists them.';

/** One for each cause, and one for label routes and those that lack only some of their hops. */
function refusalFindings({ writer }: Fib): Finding[] {
  const causes = new Map<string, { count: number; example: Prefix }>();
  for (const { routes } of writer.tables.values()) {
    for (const [example, cause] of routes.refused()) {
      const known = causes.get(cause);
      if (known) known.count++;
      else causes.set(cause, { count: 1, example });
    }
  }
  const problems = Array.from(causes, ([cause, { count, example }]) => {
    const routes = count > 1 ? `${count} routes, such as that` : 'the route';
    return `the kernel refuses ${routes} to ${formatPrefix(example)}: ${cause}`;
  });
  const others = [...causes.values()].reduce(
    (left, { count }) => left - count,
    writer.statistics().routesRefused,
  );
  if (others > 0) problems.push(`the kernel refuses a next hop or the label of ${others} of our routes`);
  return problems.map((problem) => ({ check: 'refused-routes', problem, cure: REFUSAL_CURE }));
}

function kernelMetrics({ writer }: Fib): Metric[] {
  const { routesWritten, routesRefused, repairs, audits, netlinkOverflows, withoutObjects } =
    writer.statistics();
  return [
    counter('kernel_route_writes_total', 'Changes of routes that the kernel accepted.', routesWritten),
    gauge('kernel_refused_routes', 'Routes that the kernel refuses, wholly or in one hop.', routesRefused),
    counter('kernel_repairs_total', 'Routes, nexthops and rules that were found wrong.', repairs),
    counter('kernel_audits_total', "Comparisons of all IP routes with the kernel's.", audits),
    counter('kernel_netlink_overflows_total', 'Times that events of the kernel were lost.', netlinkOverflows),
    gauge(
      'kernel_nexthop_objects',
      '1 if routes share nexthop groups, 0 if each spells out its hops.',
      withoutObjects ? 0 : 1,
    ),
  ];
}

function* duplicateFindings(links: Links): Generator<Finding> {
  for (const { name, duplicateAddresses = [] } of links.all()) {
    for (const address of duplicateAddresses)
      yield {
        check: 'duplicate-address',
        interface: name,
        problem: `${formatAddress(address)} failed duplicate address detection, as another node on the link has it or the link is looped back`,
        cure: `Give one of the two another address, or for a link-local one another MAC address. The kernel tries again only when the address is added anew, as by: ip link set ${shellWord(name)} down, and up.`,
      };
  }
}

function vrfFindings({ fault }: Ownership): Finding[] {
  const cure = 'Make the VRF again with its old table, or restart riftd.';
  return fault === undefined ? [] : [{ check: 'vrf-missing', problem: fault, cure }];
}

export function monitorLinux(fib: Fib, clock: SystemClock, links: Links, ownership: Ownership): Monitored {
  return {
    metrics: () => [
      ...kernelMetrics(fib),
      clock.lateness.metric('event_loop_delay_seconds', 'How late the timers of the routing worker ran.'),
      counter(
        'event_loop_busy_seconds_total',
        'Time that the routing worker spent working.',
        performance.eventLoopUtilization().active / 1000,
      ),
    ],
    findings: () => [
      ...vrfFindings(ownership),
      ...duplicateFindings(links),
      ...fib.rivals.findings(),
      ...refusalFindings(fib),
      ...fib.writer.sources.findings(),
      ...fib.localCopies.findings(),
    ],
  };
}
