import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { formatPrefix } from '../../src/net/prefix.ts';
import { SPF } from '../../src/rift/routing/spf.ts';
import { convergedFabric, forwardingTables } from '../../src/sim/converge.ts';
import { riftConfigOf } from '../../src/sim/sim-node.ts';
import { DescribedFabric } from '../../src/sim/spf-bench/described-fabric.ts';
import { LoneNode } from '../../src/sim/spf-bench/lone-node.ts';
import { closTopology, TEN_SWITCHES } from '../../src/topology/clos.ts';
import { riftlabIn, scratchFolder } from '../cli/riftlab-command.ts';

function describedTable(fabric, node) {
  const table = {};
  const names = new Map();
  const lone = new LoneNode(riftConfigOf(node), {
    routeChanged(prefix, _, route) {
      const hops = route.nextHops.hops.map(({ linkIndex }) => names.get(linkIndex));
      if (hops.length > 0) table[formatPrefix(prefix)] = [...new Set(hops)].sort();
    },
    advertiseSouth() {},
  });
  for (const [{ name, systemId, level }, links] of node.neighbors) {
    for (const link of links) names.set(lone.connect(link, systemId, level).port.link.index, name);
  }
  for (const tie of fabric.databaseOf(node)) lone.receive(tie);
  const { survey, input } = lone.computation.buildGraph();
  lone.computation.applySpf(survey, SPF.run(input));
  Array.from(lone.computation.decideStale());
  return table;
}

test.for([
  ['one plane', { leavesPerPod: 15, prefixesPerLeaf: 13 }],
  ['two planes', { tops: 4, planes: 2 }],
])('in %s, the prepared databases give the levels and routes of the simulator', ([, shape]) => {
  const clos = closTopology({ ...TEN_SWITCHES, ...shape });
  const topology = { ...clos, links: [...clos.links, clos.links.at(-1)] };
  const [simulated, described] = [convergedFabric(topology), new DescribedFabric(topology)];
  const tables = forwardingTables(simulated);
  for (const { name } of topology.nodes) {
    const node = described.nodes.get(name);
    expect(node.level).toBe(simulated.node(name).rift.node.level);
    expect(describedTable(described, node), name).toEqual(tables[name]);
  }
});

test('riftlab bench spf times each role and kind of work, and counts the routes', async () => {
  const shape = ['--pods', '2', '--leaves-per-pod', '3', '--rounds', '2'];
  const { status, stdout } = await riftlabIn(scratchFolder())('bench', 'spf', ...shape, '--json');
  expect(status).toBe(0);
  const { fabric, results, all } = JSON.parse(stdout);
  expect(fabric).toEqual({ nodes: 18, links: 56, prefixes: 60 });
  expect(
    results.map(({ role, work, first, steady }) => [role, work, first.routes, steady.routes].join(' ')),
  ).toEqual([
    'leaf full 12 2',
    'leaf link-lost 2 2',
    'spine full 32 32',
    'spine link-lost 10 10',
    'spine prefix-lost 1 1',
    'top full 62 62',
    'top link-lost 10 10',
    'top prefix-lost 1 1',
  ]);
  expect(all).toMatchObject({ nodes: 18, routes: 6 * 12 + 8 * 32 + 4 * 62 });
}, 60_000);

test.for([
  [['--node', 'laef'], /unknown node "laef"; did you mean "leaf"/],
  [['--node', 'alone'], /"alone" finds no level/],
  [['--pods', '3'], /--pods shapes a generated fabric/],
])('with a file, %j is refused', async ([flags, error]) => {
  const folder = scratchFolder();
  writeFileSync(
    join(folder, 'own.yaml'),
    '{nodes: [{name: top, level: 1}, {name: leaf}, {name: alone}], links: [[top, leaf]]}',
  );
  const { status, stderr } = await riftlabIn(folder)('bench', 'spf', 'own.yaml', ...flags);
  expect([status, stderr]).toEqual([2, expect.stringMatching(error)]);
});
