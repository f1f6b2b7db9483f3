import { expect, test } from 'vitest';
import { prefixList, Puppet } from '../../support/puppet.ts';
import { everyInterface, fabricOf } from '../../support/sim.ts';
import { listen } from '../../support/state.ts';

const errors = (events, kind) => events.flatMap((event) => event['ietf-rift:error-set'][kind]?.rift ?? []);

function watched() {
  const fabric = fabricOf({ node: { level: 1 } }).start();
  return { fabric, events: listen(fabric, 'node'), puppet: new Puppet(fabric, 'node', 0).connect() };
}

test.for([
  [{ level: 3 }, /more than one from our level/],
  [{ level: 1, fabricId: 2 }, /in fabric 2/],
  [{ level: 1, ...everyInterface({ mtu: 1400 }) }, /MTU is 1400/],
])('a neighbor with %j is told of at once, and again each minute', ([settings, reason]) => {
  const fabric = fabricOf({ node: { level: 1 }, other: settings }, 'node-other');
  const events = listen(fabric, 'node');
  fabric.start().clock.advance(5);
  const neighbor = {
    'system-id': '0000.0000.0000.0002',
    'node-level': settings.level,
    'riftd-rift:reason': expect.stringMatching(reason),
  };
  expect(errors(events, 'neighbor-error')).toEqual([
    { name: 'rift', interfaces: [{ name: 'eth1', 'link-id': 1, neighbors: [neighbor] }] },
  ]);
  fabric.clock.advance(150_000);
  expect(events).toHaveLength(3);
});

test('a third node on a link is an error', () => {
  const { events, puppet } = watched();
  puppet.systemId++;
  puppet.lie();
  expect(JSON.stringify(events)).toMatch(/"0000.0000.0000.0385".*more than one neighbor/);
});

test('a fabric that finds its levels has no errors', () => {
  const fabric = fabricOf({ top: { level: 'top-of-fabric' }, a: {}, b: {}, leaf: {} }, 'top-a,b a,b-leaf');
  const heard = [...fabric.nodes.keys()].map((name) => listen(fabric, name));
  fabric.start().settle();
  expect(heard.flat()).toEqual([]);
});

test('a TIE without a level, with an illegal ID or without its element is an error', () => {
  const { events, puppet } = watched();
  const prefixes = { prefixes: prefixList([]) };
  puppet.tie(puppet.id('North', 'Prefix'), 1n, prefixes);
  puppet.tie(puppet.id('North', '0'), 2n, prefixes);
  puppet.tie(puppet.id('North', 'Node'), 3n, prefixes);
  puppet.level = undefined;
  puppet.describe('North', 4n, { level: 0 });
  expect(errors(events, 'tie-level-error').flatMap(({ ties }) => ties)).toMatchObject([
    {
      originator: '0000.0000.0000.0384',
      seq: '2',
      'tie-type': 'illegal',
      'riftd-rift:reason': 'its ID is illegal',
    },
    { seq: '3', 'tie-type': 'node', 'riftd-rift:reason': 'it lacks the element "node"' },
    { seq: '4', 'remaining-lifetime': 604_800, 'riftd-rift:reason': 'its packet header has no level' },
  ]);
});

test('junk makes one bounded notification a second, and hides no error of another link', () => {
  const { fabric, events, puppet } = watched();
  const [noisy, quiet] = [0, 5].map((level) => new Puppet(fabric, 'node', level));
  const began = fabric.clock.now();
  for (let i = 1; i <= 3000; i++) {
    puppet.tie(puppet.id('North', 'Node', BigInt(1000 + i)), 1n, { prefixes: prefixList([]) });
    noisy.lie({ link_mtu_size: 2000 + i });
    if (i === 1500) quiet.lie();
  }
  expect(events.length).toBeLessThanOrEqual(10 + (fabric.clock.now() - began) / 1000);
  expect(Math.max(...errors(events, 'tie-level-error').map(({ ties }) => ties.length))).toBe(32);
  expect(JSON.stringify(events)).toMatch(/level 5 is more than one/);
});
