import fc from 'fast-check';
import { expect, test } from 'vitest';
import { formatPrefix, prefix } from '../../../src/net/prefix.ts';
import { keyOf } from '../../../src/rift/flooding/tie.ts';
import { SPF } from '../../../src/rift/routing/spf.ts';
import { toWirePrefix } from '../../../src/rift/wire/prefixes.ts';
import { TieDirectionType, TIETypeType } from '../../../src/rift/wire/schema.generated.ts';
import { riftConfigOf } from '../../../src/sim/sim-node.ts';
import { LoneNode } from '../../../src/sim/spf-bench/lone-node.ts';
import { holds } from '../../support/property.ts';

/** By system ID, and relative to the node under test, which is 1. */
const HEIGHT = { 1: 0, 2: 1, 3: 1, 4: 0, 5: 0, 6: -1, 7: -1, 8: -1, 9: -2, 10: -2 };
const IDS = Object.keys(HEIGHT).map(Number);
const OTHERS = IDS.slice(1);
const NEAR = OTHERS.filter((id) => HEIGHT[id] > -2);
const PREFIXES = [
  '0.0.0.0/0',
  '10.0.0.0/8',
  '10.1.0.0/16',
  '10.1.1.0/24',
  '10.2.0.0/16',
  '::/0',
  'fd00::/16',
  'fd00:1::/32',
].map(prefix);
const KINDS = [
  ['North', 'Prefix', 'prefixes'],
  ['North', 'ExternalPrefix', 'external_prefixes'],
  ['South', 'Prefix', 'prefixes'],
  ['South', 'PositiveDisaggregationPrefix', 'positive_disaggregation_prefixes'],
  ['South', 'NegativeDisaggregationPrefix', 'negative_disaggregation_prefixes'],
];

const one = (values) => fc.constantFrom(...values);
const rarely = fc.nat(5).map((n) => n === 0);
const tieEvent = { from: one(OTHERS), number: one([1, 1, 2]), expires: rarely };
const event = fc.oneof(
  fc.record({
    ...tieEvent,
    side: one(['North', 'South']),
    lacks: fc.subarray(IDS, { maxLength: 3 }),
    far: one(IDS),
    overload: rarely,
    climbs: rarely,
  }),
  fc.record({
    ...tieEvent,
    kind: one(KINDS),
    offered: fc.array(fc.tuple(one(PREFIXES), one([1, 1, 2])), { maxLength: 4 }),
  }),
  fc.record({ toggled: one(NEAR), parallel: rarely }),
  fc.record({ own: fc.subarray(PREFIXES, { maxLength: 1 }) }),
  fc.record({ stage: one(['graph', 'spf', 'decide']) }),
);

/** A node's computation, with the outcome that its differences add up to. */
class Computing {
  readonly routes = new Map();
  readonly adverts = new Map();
  readonly ties = new Map();
  readonly links = new Map();
  readonly lone: LoneNode;
  private job;

  constructor(readonly config) {
    const keep = (table, key, value) =>
      value ? table.set(formatPrefix(key), value) : table.delete(formatPrefix(key));
    this.lone = new LoneNode(config, {
      routeChanged: (key, _, route) =>
        keep(this.routes, key, route && [route.type, route.metric, route.nextHops.key]),
      advertiseSouth: (key, advert) => keep(this.adverts, key, advert),
    });
  }

  levelOf(id) {
    return Math.min(24, this.config.level + HEIGHT[id]);
  }

  setTie(id, element) {
    this.ties.delete(keyOf(id));
    if (element) this.ties.set(keyOf(id), [id, element]);
    this.lone.computation.tieChanged(keyOf(id), id, element);
  }

  toggle(link) {
    const [held, id] = [this.links.get(link), link % 100];
    if (!held) return this.links.set(link, this.lone.connect(link, BigInt(id), this.levelOf(id)));
    this.lone.node.adjacencies.delete(held);
    this.links.delete(link);
  }

  apply({
    from,
    number,
    expires,
    side,
    lacks,
    far,
    overload,
    climbs,
    kind,
    offered,
    toggled,
    parallel,
    own,
    stage,
  }) {
    const idOf = (direction, type) => ({
      direction: TieDirectionType[direction],
      originator: BigInt(from),
      tietype: TIETypeType[`${type}TIEType`],
      tie_nr: number,
    });
    if (side) {
      const neighbors = IDS.filter(
        (id) => id !== from && Math.abs(HEIGHT[id] - HEIGHT[from]) <= 1 && !lacks.includes(id),
      ).map((id) => [
        BigInt(id),
        { level: this.levelOf(id), cost: id === far ? 2 : 1, bandwidth: id === far ? 4000 : 100 },
      ]);
      const node = { level: this.levelOf(from) + Number(climbs && overload), flags: { overload }, neighbors };
      this.setTie(idOf(side, 'Node'), expires ? undefined : { node });
    } else if (kind) {
      const prefixes = offered.map(([key, metric]) => [toWirePrefix(key), { metric }]);
      this.setTie(idOf(kind[0], kind[1]), expires ? undefined : { [kind[2]]: { prefixes } });
    } else if (toggled) {
      this.toggle(toggled + (parallel ? 100 : 0));
    } else if (own) {
      this.lone.node.config = { ...this.config, prefixes: own.map((key) => ({ prefix: key, metric: 1 })) };
      this.lone.local.reconfigure();
    } else {
      this.run(stage);
    }
  }

  /** As with the pool, events may come between building the graph and applying its result. */
  run(stage) {
    const { computation } = this.lone;
    if (stage === 'graph') this.job ??= computation.buildGraph();
    if (stage === 'decide') Array.from(computation.decideStale());
    if (stage !== 'spf' || !this.job) return;
    computation.applySpf(this.job.survey, SPF.run(this.job.input));
    this.job = undefined;
  }

  outcome() {
    for (const stage of ['spf', 'graph', 'spf', 'decide']) this.run(stage);
    return { routes: Object.fromEntries(this.routes), adverts: Object.fromEntries(this.adverts) };
  }

  fromNothing() {
    const fresh = new Computing(this.lone.node.config);
    for (const link of this.links.keys()) fresh.toggle(link);
    for (const [id, element] of this.ties.values()) fresh.setTie(id, element);
    // The one thing that is remembered on purpose.
    const { decider } = fresh.lone.computation;
    decider.survey = { ...decider.survey, isLastResort: this.lone.computation.decider.survey.isLastResort };
    return fresh.outcome();
  }
}

test('after any changes, the incremental result equals a computation from nothing', () => {
  const types = new Set();
  const batches = fc.array(fc.array(event, { minLength: 1, maxLength: 6 }), { minLength: 20, maxLength: 40 });
  holds(
    fc.property(one([2, 3, 24]), fc.boolean(), batches, (level, allPaths, changes) => {
      const node = new Computing({
        ...riftConfigOf({ name: 'self', systemId: 1n, level, prefixes: [] }),
        allPaths,
      });
      for (const id of NEAR) node.toggle(id);
      for (const from of OTHERS)
        for (const side of ['North', 'South'])
          node.apply({ from, side, number: 1, lacks: [], climbs: false, overload: false });
      for (const batch of changes) {
        for (const change of batch) node.apply(change);
        expect(node.outcome()).toEqual(node.fromNothing());
        for (const [type] of node.routes.values()) types.add(type);
      }
    }),
    Number(process.env.RIFTD_RUNS ?? 100),
  );
  expect([...types]).toEqual(
    expect.arrayContaining([
      'north-prefix',
      'south-prefix',
      'positive-disaggregation',
      'negative-disaggregation',
      'fallen-leaf',
    ]),
  );
});

test('a node is forgotten once no TIE is from it or names it', () => {
  const node = new Computing(riftConfigOf({ name: 'self', systemId: 1n, level: 2, prefixes: [] }));
  const known = () => IDS.filter((id) => node.lone.computation.topology.get(BigInt(id)));
  node.apply({ from: 9, side: 'North', number: 1, lacks: [] });
  node.outcome();
  expect(known()).toEqual([6, 7, 8, 9, 10]);
  node.apply({ from: 9, side: 'North', number: 1, lacks: [], expires: true });
  node.outcome();
  expect(known()).toEqual([]);
});
