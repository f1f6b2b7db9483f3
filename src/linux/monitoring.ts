/** The metrics and findings of the kernel's tables, and of the thread that writes them. */
import { formatPrefix, type Prefix } from '../net/prefix.ts';
import { counter, type Finding, type Monitored } from '../protocol/monitoring.ts';
import type { SystemClock } from './clock.ts';
import type { Fib } from './fib/fib.ts';

const REFUSAL_CURE =
  'Remove the cause, such as the rival route, and riftd installs them by itself. riftctl show routes lists them.';

/** One for each cause. */
function refusalFindings({ writer }: Fib): Finding[] {
  const causes = new Map<string, { count: number; example: Prefix }>();
  for (const { routes } of writer.tables.values()) {
    for (const [example, cause] of routes.refused()) {
      const known = causes.get(cause);
      if (known) known.count++;
      else causes.set(cause, { count: 1, example });
    }
  }
  return Array.from(causes, ([cause, { count, example }]) => ({
    check: 'refused-routes',
    problem: `the kernel refuses ${count > 1 ? `${count} routes, such as that` : 'the route'} to ${formatPrefix(example)}: ${cause}`,
    cure: REFUSAL_CURE,
  }));
}

export function monitorLinux(fib: Fib, clock: SystemClock): Monitored {
  return {
    metrics: () => [
      clock.lateness.metric('event_loop_delay_seconds', 'How late the timers of the routing worker ran.'),
      counter(
        'event_loop_busy_seconds_total',
        'Time that the routing worker spent working.',
        performance.eventLoopUtilization().active / 1000,
      ),
    ],
    findings: () => [...fib.rivals.findings(), ...refusalFindings(fib)],
  };
}
