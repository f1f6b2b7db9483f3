import { expect, test } from 'vitest';
import { convergedRoutes } from '../../src/sim/converge.ts';
import { readTopology } from '../../src/topology/read.ts';
import { differences, readScenario, scenarioPath } from '../support/forwarding.ts';
import { needs, shared } from '../support/needs.ts';

test.for([
  'clos-intact',
  'clos-spine-leaf-cut',
  'clos-tof-pod-cut',
  'planes-intact',
  'planes-leaf-cut',
  'planes-split-leaves',
  'planes-blind-ring',
])('%s gives the listed forwarding', (name, context) => {
  needs(context, shared('rift/scenarios'));
  expect(differences(readScenario(name), convergedRoutes(readTopology(scenarioPath(name))))).toEqual([]);
});
