import { setTimeout as pause } from 'node:timers/promises';
import { Failure } from '../text/failure.ts';

export interface Patience {
  seconds?: number;
  /** Between two looks. */
  intervalMs?: number;
}

const FAULTS_SHOWN = 5;

/** Waits until `faults` finds nothing wrong. When time runs out, the error says what still was. */
export async function waitUntil(
  goal: string,
  faults: () => string[] | Promise<string[]>,
  { seconds = 30, intervalMs = 50 }: Patience = {},
): Promise<void> {
  const deadline = performance.now() + 1000 * seconds;
  for (let found; (found = await faults()).length > 0; await pause(intervalMs)) {
    if (performance.now() < deadline) continue;
    const more = found.length > FAULTS_SHOWN ? [`and ${found.length - FAULTS_SHOWN} more`] : [];
    const details = [...found.slice(0, FAULTS_SHOWN), ...more].join('; ');
    throw new Failure(`waited ${seconds} s for ${goal}: ${details}`);
  }
}
