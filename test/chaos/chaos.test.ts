import { afterEach, expect, test, vi } from 'vitest';
import * as scope from '../../src/rift/flooding/scope.ts';
import { isNodeTie, isNorth } from '../../src/rift/flooding/tie.ts';
import { PrefixTies } from '../../src/rift/origination/prefix-ties.ts';
import { seededRandom } from '../../src/sim/random.ts';
import { needs, shared } from '../support/needs.ts';
import { readScenario } from '../support/forwarding.ts';
import { Dice } from './plan.ts';
import { Storm } from './storm.ts';
import { judge, trial } from './trial.ts';

afterEach(() => vi.restoreAllMocks());

test('a sample of the seeds passes', () => {
  for (let seed = 1; seed <= 40; seed++) expect(trial(seed).faults, `npm run chaos -- ${seed}`).toEqual([]);
});

function firstFault(kind: string) {
  for (let seed = 1; seed <= 100; seed++) {
    const fault = trial(seed).faults.find((each) => each.startsWith(kind));
    if (fault) return fault;
  }
  return 'none';
}

test('a scope table without south reflection is caught', () => {
  const { floods } = scope;
  const isReflection = (from, to, id) => to.level > from.level && !isNorth(id) && isNodeTie(id);
  // A spy would record every call.
  vi.spyOn(scope, 'floods', 'get').mockReturnValue(
    (from, to, id, level) => !isReflection(from, to, id) && floods(from, to, id, level),
  );
  expect(firstFault('database')).toMatch(/South Node/);
});

test.for([
  ['positive', (_, kind) => kind === 'positive'],
  ['negative', (_, kind) => kind === 'negative'],
  ['transitive negative', (node, kind) => kind === 'negative' && !node.isTopOfFabric],
])('a daemon without %s disaggregation is caught', ([, isBroken]) => {
  const { advertiseSouth } = PrefixTies.prototype;
  vi.spyOn(PrefixTies.prototype, 'advertiseSouth').mockImplementation(function (prefix, advert) {
    advertiseSouth.call(this, prefix, isBroken(this.node, advert?.kind) ? undefined : advert);
  });
  expect(firstFault('loss')).toMatch(/^loss: leaf/);
});

test.for([
  ['planes-split-leaves', []],
  ['planes-blind-ring', ['blind summit']],
])('the rules find in %s the blind spots %j', ([name, blindSpots], context) => {
  needs(context, shared('rift/scenarios'));
  const { nodes, links, cut } = readScenario(name);
  const isCut = (ends) => cut.some((pair) => pair.every((end) => ends.includes(end)));
  const plan = {
    nodes: nodes.map((node) => ({ ...node, tier: node.level, running: true, has: node.prefixes ?? [] })),
    links: links.map((ends) => ({ ends, state: isCut(ends) ? 'cut' : 'up' })),
    settings: {},
  };
  expect(judge(plan, new Storm(plan, new Dice(seededRandom(1))).fabric.settle())).toEqual({
    faults: [],
    blindSpots,
  });
});
