// Random guidance on the fabrics and failures of test/chaos, against a twin that never had any.
import { afterEach, expect, test, vi } from 'vitest';
import { address } from '../../../src/net/address.ts';
import { formatPrefix, prefix } from '../../../src/net/prefix.ts';
import { PrefixTable } from '../../../src/net/prefix-table.ts';
import { nextHopSet } from '../../../src/protocol/forwarding.ts';
import { GuidedRoutes } from '../../../src/rift/guided/routes.ts';
import { seededRandom } from '../../../src/sim/random.ts';
import { Dice, randomPlan } from '../../chaos/plan.ts';
import { Storm } from '../../chaos/storm.ts';
import { reconfigure, tableOf } from '../../support/sim.ts';

const SEEDS = Number(process.env.RIFTD_GUIDED_SEEDS ?? 20);
/** They cover, equal, lie within and miss the leaves' prefixes, and each other. */
const PREFIXES = ['0.0.0.0/0', '10.0.0.0/8', '10.0.0.0/16', '10.1.0.0/16', '10.0.0.0/24', '10.1.0.0/24']
  .concat('10.1.0.0/25', '10.0.1.128/25', '10.2.0.0/23', '192.0.2.0/24', 'fd00::/16', 'fd00:a::/80')
  .map(prefix);
const PROBES = ['10.0.0.1', '10.0.1.1', '10.0.1.200', '10.0.9.1', '10.1.0.1', '10.1.0.200', '10.1.1.1']
  .concat('10.2.0.1', '10.2.1.1', '10.9.0.1', '192.0.2.1', '203.0.113.1', 'fd00:a::1', 'fd00:b::1')
  .map(address);
const COMMUNITIES = [1n, 2n, 2n ** 64n - 1n];
const DIRECTIONS = ['north', 'south'];
const ACTIONS = [
  'prune-next-hops-lacking',
  'prune-next-hops-having',
  'drop-if-node-has',
  'drop-if-node-lacks',
];

afterEach(() => vi.restoreAllMocks());

function randomSettings(dice: Dice, nodeCount: number) {
  const some = (items, chance) => items.filter(() => dice.chance(chance));
  const maybe = (value) => (dice.chance(0.3) ? value : undefined);
  const inEachDirection = (items) =>
    DIRECTIONS.flatMap((direction) => items.map((item) => [item, direction]));
  const anyNode = () => BigInt(dice.between(1, nodeCount));
  const guidance = {
    nodeCommunities: some(COMMUNITIES, 0.5),
    prefixes: some(inEachDirection(PREFIXES), 0.1).map(([prefix, direction]) => {
      return { prefix, direction, communities: some(COMMUNITIES, 0.4) };
    }),
    communities: some(inEachDirection(COMMUNITIES), 0.4).map(([value, direction]) =>
      dice.chance(0.2)
        ? { value, direction, action: 'add-if-node-has', added: dice.pick(COMMUNITIES) }
        : { value, direction, action: dice.pick(ACTIONS) },
    ),
  };
  const policy = some(['reject', 'accept', 'reject'], 0.3).map((action) => ({
    action,
    direction: maybe(dice.pick(DIRECTIONS)),
    originator: maybe(anyNode()),
    neighbor: maybe(anyNode()),
    level: maybe(dice.pick([0, 22, 23, 24])),
    prefixes: maybe(some(PREFIXES, 0.3)),
  }));
  return { guidance, policy };
}

function tableFrom(entries) {
  const table = new PrefixTable();
  for (const [key, value] of entries) if (value) table.set(key, value);
  return table;
}

/** Where a node sends each probe, by longest match. */
function forwardingOf(fabric, routes) {
  const table = tableFrom(routes);
  return PROBES.map(
    (probe) => table.lookup(probe)?.hops.map((hop) => fabric.ownerOf(hop.gateway).name) ?? [],
  );
}

const isNarrower = (guided, ordinary) =>
  guided.every((name) => ordinary.includes(name)) && guided.length > 0 === ordinary.length > 0;

/** Checks each change that reaches a forwarding table, in the midst of convergence too. */
function watchCommits(fabric, faults) {
  for (const node of fabric.nodes.values()) {
    const { forwarding, routes } = node.host;
    const { update } = forwarding;
    forwarding.update = (changes) => {
      update(changes);
      if (!node.router?.rift[0]?.instance.guidance) return;
      const decided = [...node.rift.routing.destinations.table].map(([key, { route }]) => [
        key,
        route?.nextHops,
      ]);
      const ordinary = forwardingOf(fabric, decided);
      // What an earlier process left stays until the sweep, and is not this one's doing.
      const ours = [...routes].filter(([key]) => node.router.rib.routes.get(key));
      if (!forwardingOf(fabric, ours).every((hops, probe) => isNarrower(hops, ordinary[probe])))
        faults.push(`commit: ${node.name} leaves its ordinary next hops`);
    };
  }
}

function* loopsFrom(forwarding, probe, path) {
  for (const next of new Set(forwarding.get(path.at(-1))[probe])) {
    if (path.includes(next)) yield `loop: ${[...path, next].join(' > ')}`;
    else yield* loopsFrom(forwarding, probe, [...path, next]);
  }
}

function offersAt(fabric, name) {
  return [...(fabric.node(name).rift.guidance?.received() ?? [])];
}

function* strayOffers(fabric, name) {
  const levelOf = ({ rift }) => rift.node.level;
  for (const { advert, direction } of offersAt(fabric, name)) {
    const origin = [...fabric.nodes.values()].find(({ config }) => config.systemId === advert.originator);
    const rise = levelOf(fabric.node(name)) - levelOf(origin);
    if (!(direction === 'north' ? rise > 0 : rise < 0))
      yield `advert: ${formatPrefix(advert.prefix)} of ${origin.name} went ${direction} to ${name}`;
  }
}

function trial(seed: number) {
  const dice = new Dice(seededRandom(seed));
  const plan = randomPlan(dice);
  if (dice.chance(0.5)) dice.pick(plan.nodes.filter(({ tier }) => tier === 0)).has.push('10.1.0.0/16');
  const storm = new Storm(plan, dice);
  const { fabric } = storm;
  const faults = [];
  watchCommits(fabric, faults);
  const share = dice.pick([0.6, 0.85, 1]);
  const guided = plan.nodes.map(({ name }) => name).filter(() => dice.chance(share));
  for (const name of guided) reconfigure(fabric, name, randomSettings(dice, plan.nodes.length));
  fabric.clock.advance(3000);
  storm.blow();
  for (const name of guided.filter(() => dice.chance(0.3)))
    reconfigure(fabric, name, randomSettings(dice, plan.nodes.length));
  fabric.settle(13_000);

  const twin = new Storm(plan, dice).fabric.settle(3000);
  const running = plan.nodes.filter((node) => node.running).map(({ name }) => name);
  const forwarding = new Map(
    plan.nodes.map(({ name }) => [name, forwardingOf(fabric, fabric.node(name).host.routes)]),
  );
  const differs = (name) => {
    const [ours, theirs] = [fabric, twin].map((each) => Object.entries(tableOf(each, name)).sort().join());
    return ours !== theirs;
  };
  let narrowed = 0;
  for (const name of running) {
    if (!guided.includes(name) && differs(name)) faults.push(`bystander: ${name}`);
    faults.push(...strayOffers(fabric, name));
    forwardingOf(twin, twin.node(name).host.routes).forEach((ordinary, probe) => {
      const hops = forwarding.get(name)[probe];
      if (!isNarrower(hops, ordinary)) faults.push(`detour: ${name} uses ${hops} and not ${ordinary}`);
      if (hops.length < ordinary.length) narrowed++;
      faults.push(...loopsFrom(forwarding, probe, [name]));
    });
  }

  // Once the originators withdraw, nothing may keep a prefix alive.
  for (const name of guided)
    reconfigure(fabric, name, { guidance: { ...fabric.node(name).config.guidance, prefixes: [] } });
  fabric.settle(1000);
  for (const name of running)
    if (differs(name) || offersAt(fabric, name).length > 0) faults.push(`left over: ${name}`);
  return { faults, narrowed };
}

test(
  'guidance only narrows, never loops, leaves others alone, and goes when withdrawn',
  () => {
    let narrowed = 0;
    for (let seed = 1; seed <= SEEDS; seed++) {
      const outcome = trial(seed);
      expect(outcome.faults, `seed ${seed}`).toEqual([]);
      narrowed += outcome.narrowed;
    }
    expect(narrowed).toBeGreaterThan(10 * SEEDS);
  },
  2000 * SEEDS,
);

test('guided routes that simply follow their offers are caught looping', () => {
  const { replace } = GuidedRoutes.prototype;
  vi.spyOn(GuidedRoutes.prototype, 'replace').mockImplementation(function (wanted) {
    this.basisOf = () => {
      const hops = [...this.ordinary].flatMap(([, { route }]) => route?.nextHops.hops ?? []);
      return {
        nextHops: nextHopSet([...new Map(hops.map((hop) => [hop.linkIndex, hop])).values()]),
        metric: 1,
      };
    };
    replace.call(this, wanted);
  });
  const kinds = new Set([1, 2].flatMap((seed) => trial(seed).faults.map((fault) => fault.split(':')[0])));
  expect([...kinds].sort()).toEqual(['commit', 'detour', 'loop']);
});
