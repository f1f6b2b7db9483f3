import { expect, test } from 'vitest';
import { alternativesOf, matchesPattern } from '../../src/protocol/name-pattern.ts';

test.for([
  ['eth*', 'eth', true],
  ['eth*', 'veth1', false],
  ['swp?s?', 'swp1s0', true],
  ['eth[1-9]*', 'eth0', false],
  ['eth[!0]', 'eth3', true],
  ['eth0.1', 'eth0x1', false],
  ['*a'.repeat(200), 'a'.repeat(15), false],
  ['{*,*}'.repeat(12) + 'b', 'a'.repeat(30), false],
  ['{*'.repeat(20) + 'b' + '}'.repeat(20), 'a'.repeat(30), false],
  ['a,b', 'a,b', true],
  ['a{*', 'a{1', true],
])('%s on %s is %s', ([pattern, name, matches]) => {
  expect(matchesPattern(pattern, name)).toBe(matches);
});

const PORTS = Array.from({ length: 130 }, (_, index) => `swp${index}`);

test.for([
  ['swp[49-52]', [49, 50, 51, 52]],
  ['swp[8-11]', [8, 9, 10, 11]],
  ['swp[52-51]', [51, 52]],
  ['swp[1-2,99-100,7]', [1, 2, 7, 99, 100]],
  ['swp[51,52]', [51, 52]],
  ['swp[!1-127]', [0, 128, 129]],
  ['swp1[10-11]', [110, 111]],
  ['swp[13]', [1, 3]],
  ['swp[1-25-6]', [1, 2, 5, 6]],
  ['swp{51,52}', [51, 52]],
  ['swp{9..11}', [9, 10, 11]],
  ['swp{1,5{1,[3-4]},[99-100]}', [1, 51, 53, 54, 99, 100]],
  ['swp12{,0}', [12, 120]],
  ['swp51,swp52', [51, 52]],
  ['swp[11-12]*', [11, 12]],
  ['*[11-12]', [11, 12]],
] as const)('%s matches the ports %j', ([pattern, numbers]) => {
  expect(PORTS.filter((name) => matchesPattern(pattern, name))).toEqual(numbers.map((each) => `swp${each}`));
});

test.for([
  ['swp[49-52]*', 'swp50s3', true],
  ['swp[49-52]s[0-3]', 'swp52s3', true],
  ['eth[1-9]*', 'eth10', true],
  ['swp[1-12]', 'swp07', false],
  ['swp[01-12]', 'swp07', true],
  ['swp[01-12]', 'swp7', false],
])('the numbers of %s on %s: %s', ([pattern, name, matches]) => {
  expect(matchesPattern(pattern, name)).toBe(matches);
});

test('a list is split only at the commas outside brackets and braces', () => {
  expect(alternativesOf('eth0,swp{1,{2,3}},swp[4,10],a{b,c')).toEqual([
    'eth0',
    'swp{1,{2,3}}',
    'swp[4,10]',
    'a{b',
    'c',
  ]);
});
