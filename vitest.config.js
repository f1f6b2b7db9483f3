import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';

/** These lean on real hold and detection times, or load both cores, so they run alone. */
const ALONE = ['bfd*', 'junk', 'redistribution', 'restart', 'worker-faults'].map(
  (name) => `test/system/${name}.test.ts`,
);
const PATIENCE = { testTimeout: 120_000, hookTimeout: 120_000 };

const projects = [
  {
    name: 'logic',
    include: ['test/**/*.test.ts'],
    exclude: ['test/system/**'],
    maxWorkers: availableParallelism(),
    testTimeout: 60_000,
  },
  { name: 'system', include: ['test/system/**/*.test.ts'], exclude: ALONE, maxWorkers: 2, ...PATIENCE },
  { name: 'alone', include: ALONE, fileParallelism: false, ...PATIENCE },
];

export default defineConfig({
  test: { projects: projects.map((test, groupOrder) => ({ test: { ...test, sequence: { groupOrder } } })) },
});
