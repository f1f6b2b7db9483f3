import { expect, test } from 'vitest';
import { summarize, withPrefixTexts } from '../../../src/cli/decode/rift-summary.ts';
import { prefix } from '../../../src/net/prefix.ts';
import { elementOf } from '../../../src/rift/guided/element.ts';
import { databaseState } from '../../../src/rift/model/database-state.ts';
import { guidedOffersState } from '../../../src/rift/model/guided-state.ts';
import { needs } from '../../support/needs.ts';
import { Puppet, prefixList } from '../../support/puppet.ts';
import {
  cut,
  FIGURE_2,
  fabricOf,
  reconfigure,
  restore,
  running,
  tableOf,
  tap,
  tiesOf,
} from '../../support/sim.ts';
import { stateText } from '../../support/state.ts';
import { complaints, YANGLINT } from '../../yang/yanglint.ts';

const OUTSIDE = '192.0.2.0/24';
const ANYCAST = '10.9.0.0/16';
const BIG = 2n ** 64n - 2n;
const ID = Object.fromEntries(Object.keys(FIGURE_2.nodes).map((name, index) => [name, BigInt(index + 1)]));

const guiding = (settings = {}) => ({
  guidance: { nodeCommunities: [], prefixes: [], communities: [], ...settings },
});
const originating = (text, direction, communities = []) =>
  guiding({ prefixes: [{ prefix: prefix(text), direction, communities }] });
const acting = (action, more = {}, rule = {}) =>
  guiding({ communities: [{ value: BIG, direction: 'south', action, ...rule }], ...more });
const HAS = { nodeCommunities: [BIG] };

/** Guidance is on wherever nothing else is said. */
function figure2(settings, links = '') {
  const nodes = Object.entries(FIGURE_2.nodes).map(([name, spec]) => [
    name,
    { ...spec, ...guiding(), ...settings[name] },
  ]);
  return running(Object.fromEntries(nodes), `${FIGURE_2.links} ${links}`);
}

const hopsAt = (fabric, name, text = OUTSIDE) => tableOf(fabric, name)[text];
const offersAt = (fabric, name) => [...guidedOffersState(fabric.node(name).rift.guidance)];
const verdictsAt = (fabric, name) =>
  offersAt(fabric, name)
    .map(({ verdict }) => verdict)
    .sort();

test('a southbound prefix draws traffic to its originator, and follows failures', () => {
  const fabric = figure2({ tof21: originating(OUTSIDE, 'south') });
  const hops = () => ['tof22', 'spine111', 'leaf111'].map((name) => hopsAt(fabric, name));
  expect(hops()).toEqual([undefined, 'tof21', 'spine111 spine112']);
  cut(fabric, 'tof21-spine111');
  expect(hops()).toEqual([undefined, undefined, 'spine112']);
  restore(fabric, 'tof21-spine111');
  expect(hops()).toEqual([undefined, 'tof21', 'spine111 spine112']);
});

test('a northbound prefix picks one owner of an anycast prefix, whose route returns on withdrawal', () => {
  const fabric = figure2({ leaf112: originating(ANYCAST, 'north') });
  expect(hopsAt(fabric, 'tof21', ANYCAST)).toBe('spine111 spine112');
  reconfigure(fabric, 'leaf112', guiding()).settle();
  expect(hopsAt(fabric, 'tof21', ANYCAST)).toBe('spine111 spine112 spine121 spine122');
});

test('an offer against the ordinary route is accepted but not used', () => {
  const fabric = figure2({
    tof21: originating('10.1.11.0/25', 'south'),
    leaf122: originating(OUTSIDE, 'north'),
  });
  expect(hopsAt(fabric, 'spine111', '10.1.11.0/25')).toBeUndefined();
  expect(hopsAt(fabric, 'spine121')).toBeUndefined();
  expect(
    offersAt(fabric, 'spine121')
      .map((offer) => [offer.prefix, offer.verdict, offer['in-use']])
      .sort(),
  ).toEqual([
    ['10.1.11.0/25', 'accepted', true],
    [OUTSIDE, 'accepted', false],
  ]);
});

test('a prefix crosses no east-west link, and no node without guidance', () => {
  const fabric = figure2(
    {
      spine121: originating(OUTSIDE, 'south'),
      leaf112: originating(ANYCAST, 'north'),
      spine111: { guidance: undefined },
    },
    'spine121-spine122',
  );
  expect(tiesOf(fabric, 'spine122')).toContain('spine121 South PGPrefix');
  expect(offersAt(fabric, 'spine122')).toEqual([]);
  expect(hopsAt(fabric, 'tof21', ANYCAST)).toBe('spine112');

  // Turned on, it finds the TIEs that it only stored. Turned off, it takes its own back.
  reconfigure(fabric, 'spine111', guiding()).settle();
  expect(hopsAt(fabric, 'tof21', ANYCAST)).toBe('spine111 spine112');
  reconfigure(fabric, 'spine112', { guidance: undefined }).settle();
  expect(hopsAt(fabric, 'tof21', ANYCAST)).toBe('spine111');
  reconfigure(fabric, 'leaf121', { guidance: undefined }).settle();
  expect([hopsAt(fabric, 'leaf121'), hopsAt(fabric, 'leaf122')]).toEqual([undefined, 'spine121']);
});

test("guidance takes nothing from the node's own prefixes and static routes", () => {
  const fabric = figure2({ tof21: originating(OUTSIDE, 'south') });
  const { router, config } = fabric.node('leaf111');
  const withStatic = (staticRoutes) => {
    router.reconfigure({ rift: [{ protocolName: 'rift', config }], staticRoutes });
    return hopsAt(fabric.settle(), 'leaf111');
  };
  expect(withStatic([{ prefix: prefix('192.0.0.0/16'), nextHops: [] }])).toBeUndefined();
  expect(withStatic([])).toBe('spine111 spine112');
  reconfigure(fabric, 'leaf111', { prefixes: [{ prefix: prefix('192.0.0.0/16'), metric: 1 }] }).settle();
  expect(hopsAt(fabric, 'leaf111')).toBeUndefined();
});

test.for([
  ['prune-next-hops-lacking', {}, 'spine111', ['accepted', 'pruned']],
  ['prune-next-hops-having', {}, 'spine112', ['accepted', 'pruned']],
  ['drop-if-node-has', HAS, undefined, ['dropped', 'dropped']],
  ['drop-if-node-has', {}, 'spine111 spine112', ['accepted', 'accepted']],
  ['drop-if-node-lacks', {}, undefined, ['dropped', 'dropped']],
  ['drop-if-node-lacks', HAS, 'spine111 spine112', ['accepted', 'accepted']],
])('%s, case %#', ([action, own, hops, verdicts]) => {
  const fabric = figure2({
    tof21: originating(OUTSIDE, 'south', [BIG]),
    spine111: guiding(HAS),
    leaf111: acting(action, own),
    leaf112: acting(action, own, { direction: 'north' }),
  });
  expect([hopsAt(fabric, 'leaf111'), verdictsAt(fabric, 'leaf111')]).toEqual([hops, verdicts]);
  expect(hopsAt(fabric, 'leaf112')).toBe('spine111 spine112');
});

test("a neighbor's change of communities moves the route", () => {
  const fabric = figure2({
    tof21: originating(OUTSIDE, 'south', [BIG]),
    leaf111: acting('prune-next-hops-lacking'),
  });
  expect(hopsAt(fabric, 'leaf111')).toBeUndefined();
  expect(hopsAt(reconfigure(fabric, 'spine112', guiding(HAS)).settle(), 'leaf111')).toBe('spine112');
});

test('an added community acts at the next node', () => {
  const fabric = figure2({
    tof21: originating(OUTSIDE, 'south', [BIG]),
    spine111: acting('add-if-node-has', HAS, { added: 7n }),
    spine112: acting('add-if-node-has', {}, { added: 7n }),
    leaf111: acting('drop-if-node-lacks', {}, { value: 7n }),
  });
  expect(hopsAt(fabric, 'leaf111')).toBe('spine112');
});

test.for([
  [{ originator: ID.tof21 }, undefined],
  [{ originator: ID.spine111 }, 'spine111 spine112'],
  [{ neighbor: ID.spine111 }, 'spine112'],
  [{ direction: 'south', tieType: 'pgp-prefix', linkType: 'north', level: 1 }, undefined],
  [{ direction: 'north' }, 'spine111 spine112'],
  [{ tieType: 'key-value' }, 'spine111 spine112'],
  [{ linkType: 'south' }, 'spine111 spine112'],
  [{ level: 2 }, 'spine111 spine112'],
  [{ prefixes: [prefix('192.0.0.0/16')] }, undefined],
  [{ prefixes: [prefix('192.0.2.0/25')] }, 'spine111 spine112'],
])('a rule that rejects, added at run time, case %#', ([conditions, hops]) => {
  const fabric = figure2({ tof21: originating(OUTSIDE, 'south') });
  reconfigure(fabric, 'leaf111', { policy: [{ ...conditions, action: 'reject' }] }).settle();
  expect(hopsAt(fabric, 'leaf111')).toBe(hops);
});

test('the first rule decides, and what a node rejects goes no further', () => {
  const policy = [{ neighbor: ID.tof22, action: 'accept' }, { action: 'reject' }];
  const fabric = figure2({ tof21: originating(OUTSIDE, 'south'), spine111: { policy } });
  expect(hopsAt(fabric, 'leaf111')).toBe('spine112');
  reconfigure(fabric, 'tof22', originating(OUTSIDE, 'south')).settle();
  expect([hopsAt(fabric, 'spine111'), hopsAt(fabric, 'leaf111')]).toEqual(['tof22', 'spine111 spine112']);
});

test('policy filters keys in both directions, without guidance', () => {
  const publishing = (direction, text) => ({
    keyValues: [{ direction, key: 0x09_000001, value: Buffer.from(text) }],
  });
  const fabric = running(FIGURE_2.nodes, FIGURE_2.links);
  const published = { tof21: 'south', tof22: 'south', leaf111: 'north', leaf122: 'north' };
  for (const [name, direction] of Object.entries(published))
    reconfigure(fabric, name, publishing(direction, name));
  const texts = (keys) => [...keys].map(({ content }) => Buffer.from(content.value).toString()).sort();
  const rejecting = (name, ...rules) =>
    reconfigure(fabric, name, { policy: rules.map((rule) => ({ ...rule, action: 'reject' })) }).settle();
  const south = () => texts(fabric.node('leaf111').rift.keyValues.southbound());
  const north = () => texts(fabric.node('tof21').rift.keyValues.northbound());

  rejecting('spine112', { prefixes: [prefix('0.0.0.0/0')] }, { tieType: 'pgp-prefix' });
  expect(south()).toEqual(['tof22']);
  rejecting('spine112', { neighbor: ID.tof22, tieType: 'key-value', linkType: 'north', level: 2 });
  expect(south()).toEqual(['tof21']);
  rejecting('tof21', { originator: ID.leaf122, level: 0, direction: 'north' });
  expect(north()).toEqual(['leaf111']);
  rejecting('tof21', { neighbor: ID.spine111 });
  expect(north()).toEqual(['leaf111', 'leaf122']);
  rejecting('tof21', { neighbor: ID.spine111 }, { neighbor: ID.spine112 });
  expect(north()).toEqual(['leaf122']);
});

test('the largest prefixes fit their TIEs, and one with too many communities stops', () => {
  const sixteen = Array.from({ length: 16 }, (_, index) => BIG - BigInt(index));
  const prefixes = Array.from({ length: 50 }, (_, index) => {
    return { prefix: prefix(`fd00:${index + 1}::/64`), direction: 'south', communities: sixteen };
  });
  const fabric = figure2({ spine111: acting('add-if-node-has', HAS, { added: 7n }) });
  const seen = tap(fabric, fabric.cablesBetween('tof21', 'spine111')[0]);
  reconfigure(fabric, 'tof21', guiding({ prefixes, nodeCommunities: sixteen })).settle();
  expect(Math.max(...seen.filter(({ tie }) => tie).map(({ frame }) => frame.payload.length))).toBeLessThan(
    1280 - 48,
  );
  expect(['spine111', 'leaf111'].map((name) => hopsAt(fabric, name, 'fd00:50::/64'))).toEqual([
    'tof21',
    'spine112',
  ]);
});

test("a neighbor's odd TIEs do no harm, and another vendor's are still flooded", () => {
  const fabric = fabricOf({ top: { level: 2 }, spine: { level: 1, ...guiding() } }, 'top-spine').start();
  const child = new Puppet(fabric, 'spine', 0).connect().describe('North');
  const communities = Array.from({ length: 17 }, (_, index) => BigInt(index));
  const element = elementOf({
    adverts: [{ prefix: prefix(OUTSIDE), originator: 900n, communities }],
    nodeCommunities: [],
  });
  element.prefixes.push(
    element.prefixes[0],
    ...[[0], [0, 0]].map((address) => ({ address, prefixlen: 33, originator: 1n })),
  );
  for (const number of [1, 2])
    child.tie(child.id('North', 'PGPrefix', 900n, number), 1n, { guided_prefixes: element });
  child.tie(child.id('North', 'PGPrefix', 901n), 1n, { prefixes: prefixList([OUTSIDE]) });
  expect(verdictsAt(fabric.settle(), 'spine')).toEqual(['too-many-communities']);
  expect(tiesOf(fabric, 'top').filter((name) => name.includes('PG'))).toEqual([
    '900 North PGPrefix',
    '901 North PGPrefix',
  ]);
  const shown = [...databaseState(fabric.node('top').rift.database, 0).ties].filter(
    (tie) => tie['tie-type'] === 'pgp-prefix',
  );
  expect(shown.map((tie) => tie['riftd-guided:guided']?.prefix.length)).toEqual([1, 1, undefined]);
});

test('the database and the decoder show what a TIE carries', () => {
  const fabric = figure2({ spine111: guiding({ nodeCommunities: [5n] }) });
  const seen = tap(fabric, fabric.cablesBetween('spine111', 'leaf111')[0]);
  reconfigure(fabric, 'tof21', originating(OUTSIDE, 'south', [BIG])).settle();
  const { header, tie, envelope } = seen.find((packet) => packet.tie);
  expect(summarize({ header, content: { tie } }, envelope)).toMatch(
    /pgp-prefix\/1 .* prefixes 1 \(192\.0\.2\.0\/24 of 0000\.0000\.0000\.0001 communities 1 \(18446744073709551614\)\) node-communities 1 \(5\)$/,
  );
  withPrefixTexts({ header, content: { tie } });
  expect(tie.element.guided_prefixes.prefixes[0].text).toBe(OUTSIDE);

  const ties = [...databaseState(fabric.node('leaf111').rift.database, 0).ties];
  expect(ties.find((each) => each['tie-type'] === 'pgp-prefix')).toMatchObject({
    prefixes: { prefixes: [{ prefix: OUTSIDE }] },
    'riftd-guided:guided': {
      'node-communities': ['5'],
      prefix: [{ prefix: OUTSIDE, originator: '0000.0000.0000.0001', communities: [`${BIG}`] }],
    },
  });
});

test('yanglint accepts the state of guided nodes', (context) => {
  needs(context, ...YANGLINT);
  const fabric = figure2({
    tof21: originating(OUTSIDE, 'south', [BIG]),
    spine111: guiding(HAS),
    leaf111: acting('prune-next-hops-lacking'),
    leaf112: originating(ANYCAST, 'north'),
  });
  const texts = ['spine111', 'leaf111'].flatMap((name) =>
    ['json', 'xml'].map((format) => stateText(fabric, name, format)),
  );
  for (const text of texts) expect(text).toMatch(/guided-offer[^]*accepted/);
  expect(complaints('data', texts)).toBe('');
});
