import { afterEach, expect, test, vi } from 'vitest';
import { System } from '../../src/isis/routing/system.ts';
import { Flooder } from '../../src/isis/update/flooder.ts';
import { trial } from '../chaos/isis/trial.ts';

afterEach(() => vi.restoreAllMocks());

test.for([1, 11, 21])('ten seeds from %i pass', (first) => {
  for (let seed = first; seed < first + 10; seed++)
    expect(trial(seed).faults, `npm run chaos -- --isis ${seed}`).toEqual([]);
});

function firstFault() {
  for (let seed = 1; seed <= 30; seed++) {
    const [fault] = trial(seed).faults;
    if (fault) return fault;
  }
  return 'none';
}

test('an SPF that ignores the overload bit is caught', () => {
  vi.spyOn(System.prototype, 'isOverloadedIn').mockReturnValue(false);
  expect(firstFault()).toMatch(/^route/);
});

test('a router that floods nothing is caught', () => {
  vi.spyOn(Flooder.prototype, 'hasLspToSend', 'get').mockReturnValue(false);
  expect(firstFault()).toMatch(/^database/);
});
