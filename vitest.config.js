import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';

/** These lean on real hold and detection times, or load both cores, so they run alone. */
const ALONE = ['bfd*', 'junk', 'redistribution', 'restart', 'upgrade', 'worker-faults'].map(
  (name) => `test/system/${name}.test.ts`,
);
const PATIENCE = { testTimeout: 120_000, hookTimeout: 120_000 };

/** These replace modules or the environment, or measure the heap, so each needs a process of its own. */
const ISOLATED = ['test/{daemon,fuzz}/*.test.ts', 'test/linux/adoption.test.ts'];
const LOGIC = { maxWorkers: availableParallelism(), testTimeout: 60_000 };

/** A stage begins when the one before it has ended. */
const stages = [
  [
    // Loading the source anew for each file would take a quarter of the time.
    {
      name: 'logic',
      include: ['test/**/*.test.ts'],
      exclude: ['test/system/**', ...ISOLATED],
      isolate: false,
      restoreMocks: true,
      ...LOGIC,
    },
    { name: 'isolated', include: ISOLATED, ...LOGIC },
  ],
  // They spend much of their time waiting for daemons.
  [{ name: 'system', include: ['test/system/**/*.test.ts'], exclude: ALONE, maxWorkers: 3, ...PATIENCE }],
  [{ name: 'alone', include: ALONE, fileParallelism: false, ...PATIENCE }],
];

export default defineConfig({
  test: {
    projects: stages.flatMap((projects, groupOrder) =>
      projects.map((test) => ({ test: { ...test, sequence: { groupOrder } } })),
    ),
  },
});
