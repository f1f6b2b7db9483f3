/** Configuration that is not in effect, because of what the links are now. */
import type { Host } from '../protocol/host.ts';
import type { Finding } from '../protocol/monitoring.ts';
import { patternFindings } from '../rift/monitoring/pattern-findings.ts';
import type { Router } from './router.ts';

export function* configFindings(router: Router, { links }: Host): Generator<Finding> {
  for (const { instance } of router.rift) yield* patternFindings(instance.node.config, links.all());
}
