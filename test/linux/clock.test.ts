import { expect, test } from 'vitest';
import { SystemClock } from '../../src/linux/clock.ts';

const after = (clock, delayMs) => new Promise((resolve) => clock.timer(resolve).start(delayMs));

test('a timer never expires before its deadline', async () => {
  const clock = new SystemClock();
  for (let delayMs = 0; delayMs < 4; delayMs += 0.1) {
    const deadline = clock.now() + delayMs;
    await after(clock, delayMs);
    expect(clock.now()).toBeGreaterThanOrEqual(deadline);
  }
});

test('a later start replaces the deadline, even with one too far off for Node', async () => {
  const clock = new SystemClock();
  const timer = clock.timer(() => expect.unreachable());
  timer.start(1);
  timer.start(2 ** 40);
  await after(clock, 10);
  expect(timer.running).toBe(true);
  timer.stop();
  expect(timer.running).toBe(false);
});

test('nothing runs once the clock has stopped', async () => {
  const clock = new SystemClock();
  const ran = [];
  clock.timer(() => ran.push('timer')).start(1);
  clock.defer(() => ran.push('task'));
  clock.stop();
  clock.timer(() => ran.push('later timer')).start(1);
  await after(new SystemClock(), 10);
  expect(ran).toEqual([]);
});
