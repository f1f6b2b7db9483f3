import { constants } from 'node:os';
import type { Lab } from '../../lab/lab.ts';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/**
 * Builds a lab and works with it. After a failure or a signal the lab is gone before the process
 * is; the kernel would end it anyway, but only a moment later.
 */
export async function guardLab(
  build: () => Promise<Lab>,
  work: (lab: Lab, interrupted: AbortSignal) => Promise<void>,
): Promise<void> {
  const interruption = new AbortController();
  let ending: Promise<never> | undefined;
  const end = async (signal: (typeof SIGNALS)[number]): Promise<never> => {
    interruption.abort();
    await building.then((lab) => lab.down()).catch(() => {});
    process.exit(128 + constants.signals[signal]);
  };
  const onSignal = (signal: (typeof SIGNALS)[number]): void => void (ending ??= end(signal));
  for (const signal of SIGNALS) process.on(signal, onSignal);
  const building = build();
  try {
    const lab = await building;
    await work(lab, interruption.signal).catch(async (error) => {
      await lab.down();
      throw error;
    });
  } finally {
    await ending;
    for (const signal of SIGNALS) process.off(signal, onSignal);
  }
}
