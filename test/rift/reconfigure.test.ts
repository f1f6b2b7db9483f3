import { expect, test } from 'vitest';
import { prefix } from '../../src/net/prefix.ts';
import {
  everyInterface,
  FIGURE_2,
  fabricOf,
  interfaceOf,
  levelsOf,
  reconfigure,
  running,
  tableOf,
  tap,
} from '../support/sim.ts';

const pair = (leaf = {}) =>
  running({ spine: { level: 2 }, leaf: { has: ['10.0.0.0/8'], ...leaf } }, 'spine-leaf');

test('the same configuration again floods nothing', () => {
  const fabric = running(FIGURE_2.nodes, FIGURE_2.links);
  const taps = fabric.cables.map((cable) => tap(fabric, cable));
  for (const [name, { config }] of fabric.nodes) reconfigure(fabric, name, structuredClone(config));
  fabric.settle();
  expect(taps.flat().filter(({ tie }) => tie).length).toBe(0);
});

test.for([
  [everyInterface({ cost: 7, holdtime: 9, label: 20 }), true],
  [{ nodeName: 'other', tideInterval: 1, tieLifetime: 900 }, true],
  [everyInterface({ floodPort: 2000 }), false],
  [{ hopLimit: 255 }, false],
  [{ level: 0 }, false],
  [{ systemId: 77n }, false],
])('edit %# keeps the adjacency or forms it anew', ([changes, kept]) => {
  const fabric = pair();
  const { adjacency } = interfaceOf(fabric, 'spine');
  reconfigure(fabric, 'leaf', changes).settle(20_000);
  expect(interfaceOf(fabric, 'spine').adjacency === adjacency).toBe(kept);
  expect(tableOf(fabric, 'spine')['10.0.0.0/8']).toBe('leaf');
});

test('a level can be set, and left to ZTP again', () => {
  const fabric = pair();
  expect(levelsOf(reconfigure(fabric, 'leaf', { level: 3 }).settle()).leaf).toBe(3);
  expect(levelsOf(reconfigure(fabric, 'leaf', { level: undefined }).settle()).leaf).toBe(1);
});

test('redistribution starts, changes its metric and ends', () => {
  const fabric = pair();
  const metric = () =>
    fabric.settle().node('spine').router.rib.routes.get(prefix('192.0.2.0/24'))?.route.metric;
  fabric.node('leaf').host.setForeignRoute(prefix('192.0.2.0/24'), true);
  const found = [[{ source: 'kernel' }], [{ source: 'kernel', metric: 5 }], []].map((redistribute) => {
    reconfigure(fabric, 'leaf', { redistribute });
    return metric();
  });
  expect(found).toEqual([2, 6, undefined]);
});

test('two instances share a link by their ports, and a removed one takes its routes along', () => {
  const fabric = fabricOf(
    { spine: { level: 1 }, leaf: { level: 0, has: ['10.1.0.0/16'] } },
    'spine-leaf',
  ).start();
  const blue = { name: 'blue', liePort: 1914, ...everyInterface({ floodPort: 1915 }) };
  const run = (name: string, ...more) => {
    const { router, config } = fabric.node(name);
    router.reconfigure({
      rift: [{}, ...more].map((each) => ({ protocolName: 'rift', config: { ...config, ...each } })),
      staticRoutes: [],
    });
    return Object.keys(tableOf(fabric.settle(), 'spine')).sort();
  };
  run('leaf', { ...blue, prefixes: [{ prefix: prefix('10.2.0.0/16'), metric: 1 }] });
  expect(run('spine', blue)).toEqual(['0.0.0.0/0', '10.1.0.0/16', '10.2.0.0/16']);
  expect(run('spine')).toEqual(['0.0.0.0/0', '10.1.0.0/16']);
});
