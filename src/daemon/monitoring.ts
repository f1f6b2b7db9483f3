/** Gathers the metrics and findings of all parts, in the routing worker. */
import type { LinuxHost } from '../linux/host.ts';
import { sysctlFindings } from '../linux/sysctl-findings.ts';
import type { Explanation } from '../protocol/explanation.ts';
import type { Metric, Monitored } from '../protocol/monitoring.ts';
import type { Invocation } from '../protocol/operations.ts';
import type { StateNode } from '../protocol/state.ts';
import { monitoredParts } from '../router/monitoring.ts';
import type { Router } from '../router/router.ts';
import { printable } from '../text/printable.ts';
import type { BfdThread } from './bfd-thread.ts';

interface Parts {
  readonly host: LinuxHost;
  readonly router: Router;
  readonly bfd: BfdThread;
}

async function currentParts({ host, router, bfd }: Parts): Promise<Monitored[]> {
  await bfd.refresh();
  return [...monitoredParts(router, host), host.monitor];
}

export async function collectMetrics(parts: Parts): Promise<Metric[]> {
  return (await currentParts(parts)).flatMap((part) => [...part.metrics()]);
}

/** The RIB does not know of another program's default that wins in the kernel. */
export function explainOnLinux({ host, router }: Parts, invocation: Invocation): StateNode {
  const output = router.invoke(invocation) as StateNode;
  const { route, note = [] } = output as unknown as Explanation;
  const rivals = [...host.monitor.findings()].filter(
    ({ check, problem }) => check === 'shadowed-default' && problem.includes(` ${route?.prefix} `),
  );
  if (rivals.length === 0) return output;
  return { ...output, note: [...note, ...rivals.map(({ problem, cure }) => `But ${problem}. ${cure}`)] };
}

export function isDiagnosis({ path }: Invocation): boolean {
  return path[0]!.member === 'riftd-monitoring:diagnose';
}

export async function diagnose(parts: Parts): Promise<StateNode> {
  const ofParts = (await currentParts(parts)).flatMap((part) => [...part.findings()]);
  const routed = parts.router.routedLinks();
  const links = [...parts.host.links.all()].filter(({ name }) => routed.has(name));
  return {
    finding: [...sysctlFindings(links), ...parts.host.interfaces.findings(), ...ofParts].map(
      ({ check, interface: link, problem, cure }) => ({
        check,
        interface: link && printable(link),
        problem: printable(problem),
        cure: printable(cure),
      }),
    ),
  };
}
