import { expect, test } from 'vitest';
import { SlicedWork } from '../../src/protocol/sliced-work.ts';
import { Throttle } from '../../src/protocol/throttle.ts';
import { VirtualClock } from '../../src/sim/virtual-clock.ts';

test('a throttle runs a burst at once, then keeps its interval, then recovers', () => {
  const clock = new VirtualClock();
  const times = [];
  const throttle = new Throttle(clock, { burst: 3, intervalMs: 100 }, () => times.push(clock.now()));
  for (let i = 0; i < 250; i++) {
    throttle.request();
    clock.advance(1);
  }
  clock.advance(750);
  throttle.request();
  clock.advance(0);
  expect(times).toEqual([0, 1, 2, 100, 200, 300, 1000]);
});

test('sliced work lets other tasks in, and runs once more if asked meanwhile', () => {
  const clock = new VirtualClock();
  const steps = [];
  const work = new SlicedWork(clock, function* () {
    steps.push('first');
    yield;
    steps.push('second');
  });
  work.request();
  clock.defer(() => {
    steps.push('other');
    work.request();
    work.request();
  });
  clock.advance(0);
  expect(steps).toEqual(['first', 'other', 'second', 'first', 'second']);
});
