import { expect, onTestFinished, test, vi } from 'vitest';
import { ComputationPool } from '../../src/daemon/pool.ts';
import { createPulse, TICK_MS, watchPulse } from '../../src/daemon/pulse.ts';

function fakeTimers() {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
}

test('a busy thread hangs only when one turn is too long', () => {
  fakeTimers();
  const pulse = createPulse();
  const hung = vi.fn();
  watchPulse(pulse, { longestTurnMs: 10_000, hung });
  vi.advanceTimersByTime(10_000 - TICK_MS);
  pulse[0]++;
  vi.advanceTimersByTime(10_000);
  expect(hung).not.toHaveBeenCalled();
  vi.advanceTimersByTime(60_000);
  expect(hung.mock.calls).toEqual([['busy for 10 s']]);
});

test('time for which the watcher stood still as well does not count', async () => {
  const watcher = { longestTurnMs: 2 * TICK_MS, hung: vi.fn(), silentFor: vi.fn() };
  const silence = new Promise((resolve) => watcher.silentFor.mockImplementation(resolve));
  onTestFinished(watchPulse(createPulse(), watcher));
  Atomics.wait(createPulse(), 0, 0, 3 * TICK_MS);
  expect(
    await Promise.race([silence, new Promise((resolve) => watcher.hung.mockImplementation(resolve))]),
  ).toBe(TICK_MS);
});

const destroy = vi.hoisted(() => vi.fn(async () => {}));
vi.mock('piscina', () => ({
  Piscina: class {
    run = () => new Promise(() => {});
    on = () => this;
    destroy = destroy;
  },
}));

test('a pool that gives no answer is discarded, and the computation is done in place', async () => {
  fakeTimers();
  const log = { debug: vi.fn(), error: vi.fn() };
  const done = vi.fn();
  new ComputationPool(log).compute({ name: 'double', run: (value) => 2 * value }, 21, done);
  await vi.dynamicImportSettled();
  await vi.advanceTimersByTimeAsync(4000);
  expect(done.mock.calls).toEqual([[42]]);
  expect(log.error.mock.calls).toEqual([[{ cause: 'no result in 3 s' }, 'a pool worker failed']]);
  expect(destroy).toHaveBeenCalledOnce();
});
