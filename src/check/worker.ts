/** What the threads of a check run. Each has a fabric of its own. */
import { workerData } from 'node:worker_threads';
import type { Combination } from './design.ts';
import { Examiner, type Verdict } from './examiner.ts';
import type { Forwarding } from './forwarding.ts';
import type { Situation } from './situation.ts';

let examiner: Examiner | undefined;
const started = (): Examiner => (examiner ??= new Examiner(workerData as Situation));

export function forwarding(): Forwarding {
  return started().simulation.under([]);
}

export default function examine({ failed, withParts }: { failed: Combination; withParts: boolean }): Verdict {
  return started().examine(failed, withParts);
}
