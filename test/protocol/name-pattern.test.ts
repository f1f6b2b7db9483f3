import { expect, test } from 'vitest';
import { matchesPattern } from '../../src/protocol/name-pattern.ts';

test.for([
  ['eth*', 'eth', true],
  ['eth*', 'veth1', false],
  ['swp?s?', 'swp1s0', true],
  ['eth[1-9]*', 'eth0', false],
  ['eth[!0]', 'eth3', true],
  ['eth0.1', 'eth0x1', false],
  ['*a'.repeat(200), 'a'.repeat(15), false],
])('%s on %s is %s', ([pattern, name, matches]) => {
  expect(matchesPattern(pattern, name)).toBe(matches);
});
