/** What the guest's checks share. */
import type { Lab } from '../../src/lab/lab.ts';

export interface Suite {
  readonly checks: ReadonlyMap<string, () => Promise<void>>;
  /** Before the first check that is run. */
  setUp(): Promise<void>;
  /** After each check. */
  cleanUp?(): Promise<void>;
  /** The lab that `setUp` has made. It ends with the suite. */
  lab?(): Lab | undefined;
}

/** Looking is costly in emulation, and waiting is not. */
export const PATIENCE = { seconds: 120, intervalMs: 2000 };

/** Waits until `check` no longer throws. */
export function until(lab: Lab, goal: string, check: () => Promise<unknown>) {
  return lab.waitUntil(
    goal,
    () =>
      check().then(
        () => [],
        (error) => [error.message],
      ),
    PATIENCE,
  );
}
