import { expect, test } from 'vitest';
import { address, addressFamily } from '../../../src/net/address.ts';
import { fabricOf, tableOf, tap } from '../../support/sim.ts';

test.for([
  { link: 'in one subnet', prefixLength: 31, family: 4 },
  { link: 'that are borrowed', prefixLength: 32, family: 6 },
])('with IPv4 addresses $link, flooding uses IPv$family', ({ prefixLength, family }) => {
  const fabric = fabricOf({ spine: { level: 1 }, leaf: { level: 0, has: ['10.0.0.0/8'] } });
  const cable = fabric.connect(['spine', 'leaf'], ({ addresses }, end) => ({
    addresses: [...addresses, { address: address(`192.0.2.${end}`), prefixLength }],
  }));
  const seen = tap(fabric, cable);
  fabric.start().settle();
  const flooded = seen.filter(({ lie }) => !lie).map(({ frame }) => addressFamily(frame.destination));
  expect(new Set(flooded)).toEqual(new Set([family]));
  expect(tableOf(fabric, 'spine')['10.0.0.0/8']).toBe('leaf');
});
