/** Random RPCs, commits and events, among so few names and addresses that they keep meeting. */
import fc from 'fast-check';
import { MAIN, membersOf } from './reference-rib.ts';

export const LINKS = ['eth1', 'eth2', 'eth3'];
export const ADDRESSES = ['0000', '0001', '0100', '0110', '1001', '1100', '1110'];

const pick = fc.constantFrom;
const record = (members) => fc.record(members, { noNullPrototype: true });
const weighted = (...pairs) => fc.oneof(...pairs.map(([weight, arbitrary]) => ({ weight, arbitrary })));
const some = (item, selector = (each) => each, minLength = 1) =>
  fc.uniqueArray(item, { minLength, maxLength: 4, selector });

const link = pick(...LINKS);
const address = pick(...ADDRESSES);
const prefix = pick('', '', '0', '000', '01', '010', '0110', '1', '100', '11', '1100', '111');
const rib = pick(MAIN, MAIN, MAIN, MAIN, 'blue', 'red');
const id = pick(1, 2, 3, 4);
const index = fc.integer({ min: 1, max: 14 });
const preference = pick(0, 10, 10, 20, 30);
const tag = pick(1, 2);

const way = weighted(
  [3, record({ kind: pick('link'), link, gateway: pick(undefined, '0001', '1110') })],
  [5, record({ kind: pick('address'), address })],
  [1, record({ kind: pick('special'), special: pick('blackhole', 'unreachable', 'receive') })],
  [2, record({ kind: pick('rib'), rib: pick(MAIN, 'blue', 'red') })],
  [1, record({ kind: pick('ref'), members: id.map((each) => [[each]]) })],
  [2, record({ kind: pick('lb'), members: some(fc.tuple(id, pick(1, 2, 3)), ([each]) => each) })],
  [2, record({ kind: pick('protection'), members: some(fc.tuple(id), ([each]) => each) })],
);
const nexthop = weighted([6, record({ way })], [3, record({ id })], [1, record({ id, way })]);
const match = weighted(
  [12, record({ prefix })],
  [1, record({ source: prefix })],
  [2, record({ prefix, source: prefix })],
  [1, record({ link })],
);
const routes = some(record({ index, match, preference, tag, nexthop }), (route) => route.index);
const select = fc.oneof(
  record({ indexes: some(index) }),
  record({ preference }),
  record({ tag }),
  record({ nexthop: fc.oneof(record({ id }), record({ way })) }),
);
const update = fc.oneof(record({ nexthop }), record({ preference }), record({ tag }));

/** Leaves out what a configuration may not say, such as a reference to something that is not in it. */
function soundPart(ribs) {
  const names = Object.keys(ribs).filter((name) => ribs[name]);
  const soundRib = (name) => {
    const named = [];
    const has = (wanted) => named.some((each) => each.id === wanted);
    const isSound = ({ way: it }) =>
      it.kind === 'rib' ? it.rib !== name && [MAIN, ...names].includes(it.rib) : membersOf(it).every(has);
    for (const each of ribs[name].named) if (isSound(each)) named.push(each);
    const kept = ribs[name].routes.filter(({ nexthop: it }) => (it.id ? has(it.id) && !it.way : isSound(it)));
    return [name, { ...ribs[name], named, routes: kept }];
  };
  return Object.fromEntries(names.map(soundRib));
}

const configuredRib = fc.option(
  record({ rpf: fc.boolean(), routes, named: some(record({ id, way }), (each) => each.id, 0) }),
  { freq: 2 },
);
const commit = record({
  do: pick('commit'),
  tied: fc.subarray(LINKS),
  limit: pick(8, 8, 3, 2, 1),
  ribs: record({ [MAIN]: configuredRib, blue: configuredRib, red: configuredRib }).map(soundPart),
});

const step = weighted(
  [8, record({ do: pick('route-add'), rib, routes })],
  [2, record({ do: pick('route-delete'), rib, indexes: some(index) })],
  [4, record({ do: pick('route-update'), rib, select, update })],
  [6, record({ do: pick('nh-add'), rib, id, way })],
  [1, record({ do: pick('nh-delete'), rib, id })],
  [2, record({ do: pick('rib-add'), rib: pick('blue', 'red'), rpf: fc.boolean() })],
  [1, record({ do: pick('rib-delete'), rib })],
  [2, record({ do: pick('link'), name: link, up: pick(true, true, false) })],
  [3, record({ do: pick('learn'), prefix, links: fc.subarray(LINKS) })],
  [1, commit],
);

/** The steps of one burst all arrive before the router gets to any of them. */
export const bursts = fc.array(fc.array(step, { minLength: 1, maxLength: 3 }), {
  maxLength: 60,
  size: 'max',
});
