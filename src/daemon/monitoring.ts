/** Gathers the metrics and findings of all parts, in the routing worker. */
import { setImmediate } from 'node:timers/promises';
import type { LinuxHost } from '../linux/host.ts';
import { askKernel } from '../linux/lookups/explain.ts';
import { shadowedRoutes } from '../linux/lookups/probes.ts';
import { sysctlFindings } from '../linux/sysctl-findings.ts';
import type { Finding, Metric, Monitored } from '../protocol/monitoring.ts';
import type { Invocation } from '../protocol/operations.ts';
import type { StateNode } from '../protocol/state.ts';
import { outputOf, targetOf } from '../router/explain.ts';
import { sourceFindings } from '../router/fabric-sources.ts';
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
  return [...monitoredParts(router, host), host.monitor, ...host.neighborMonitors];
}

export async function collectMetrics(parts: Parts): Promise<Metric[]> {
  return (await currentParts(parts)).flatMap((part) => [...part.metrics()]);
}

/** The RIB does not know what wins in the kernel, nor of the links of other VRFs. */
export async function explainOnLinux({ host, router }: Parts, invocation: Invocation): Promise<StateNode> {
  const name = invocation.input.interface;
  const elsewhere = name === undefined ? undefined : host.links.whyNotOurs(String(name));
  if (elsewhere !== undefined) return outputOf({ summary: `${elsewhere}, so it has no adjacency.` });
  const [explanation, target] = [router.explain(invocation), targetOf(invocation)];
  return outputOf(
    target === undefined
      ? explanation
      : await inSlices(askKernel(router.rib, host.lookups(), target, explanation)),
  );
}

/** To a protocol, a link of another VRF is just missing. */
function withVrf(finding: Finding, { links }: LinuxHost): Finding {
  const problem = finding.check === 'link-down' && finding.interface && links.whyNotOurs(finding.interface);
  const cure = 'Move the link with ip link set, or leave it to a riftd that runs in its VRF, with --vrf.';
  return problem ? { ...finding, problem, cure } : finding;
}

async function inSlices<Result>(work: Generator<void, Result>): Promise<Result> {
  for (;;) {
    const step = work.next();
    if (step.done) return step.value;
    await setImmediate();
  }
}

export function isDiagnosis({ path }: Invocation): boolean {
  return path[0]!.member === 'riftd-monitoring:diagnose';
}

export async function diagnose(parts: Parts): Promise<StateNode> {
  const shadowed = await inSlices(shadowedRoutes(parts.router.rib, parts.host.lookups()));
  const ofParts = (await currentParts(parts)).flatMap((part) =>
    Array.from(part.findings(), (each) => withVrf(each, parts.host)),
  );
  const instances = parts.router.rift.map(({ instance }) => instance);
  ofParts.push(...sourceFindings(instances, parts.host.statistics().preferredSources));
  const routed = parts.router.routedLinks();
  const links = [...parts.host.links.all()].filter(({ name }) => routed.has(name));
  return {
    finding: [...sysctlFindings(links), ...parts.host.interfaces.findings(), ...ofParts, ...shadowed].map(
      ({ check, interface: link, problem, cure }) => ({
        check,
        interface: link && printable(link),
        problem: printable(problem),
        cure: printable(cure),
      }),
    ),
  };
}
