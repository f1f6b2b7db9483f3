import { expect, test } from 'vitest';
import { readTopology } from '../../src/topology/read.ts';
import { shortestPathFaults } from '../../src/topology/shortest-paths.ts';
import { readScenario, scenarioPath } from '../support/forwarding.ts';
import { needs, shared } from '../support/needs.ts';

const judge = (topology: string, routes) => shortestPathFaults(readTopology(scenarioPath(topology)), routes);

test.for(['clos-intact', 'clos-spine-leaf-cut', 'clos-tof-pod-cut'])(
  "accepts rift-python's tables for %s",
  (name, context) => {
    needs(context, shared('rift/scenarios'));
    expect(judge(name, readScenario(name).routes)).toEqual([]);
  },
);

test('finds a missing disaggregated route, a missing path and a missing table', (context) => {
  needs(context, shared('rift/scenarios'));
  const { routes } = readScenario('clos-spine-leaf-cut');
  delete routes.leaf12['10.1.1.0/24'];
  routes.tof1['10.2.2.0/24'] = ['spine21'];
  expect(judge('clos-spine-leaf-cut', routes)).toEqual([
    'leaf12 10.1.1.0/24: expected spine12, found spine11, spine12',
    'tof1 10.2.2.0/24: expected spine21, spine22, found spine21',
  ]);
  expect(judge('clos-intact', {})).toContain('leaf12 10.1.1.0/24: expected spine11, spine12, found no route');
});
