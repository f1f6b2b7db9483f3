import { describe, expect, test } from 'vitest';
import { Session } from '../../src/bfd/session.ts';
import { prefix } from '../../src/net/prefix.ts';
import { ALWAYS } from '../../src/protocol/keys.ts';
import { MAX_TIE_ID, MIN_TIE_ID } from '../../src/rift/flooding/tie.ts';
import { readEnvelope } from '../../src/rift/wire/envelope.ts';
import { decodePacket } from '../../src/rift/wire/packet.ts';
import {
  cut,
  everyInterface,
  FIGURE_2,
  fabricOf,
  interfaceOf,
  reconfigure,
  tableOf,
  tap,
} from '../support/sim.ts';

const keys = [{ id: 1, hash: 'sha256', secret: Uint8Array.of(1, 2, 3), send: ALWAYS, accept: ALWAYS }];
const security = { keys, checking: 'strict' };
const KEYED = { ...everyInterface({ security }), tieSecurity: security };
const withBfd = (ms: number) =>
  everyInterface({ bfd: { transmitMs: ms, receiveMs: ms, multiplier: 3, strict: false } });

function figure2({ ztp = false, settings = {}, seed = 1 } = {}) {
  const specs = Object.entries(FIGURE_2.nodes).map(([name, spec]) => {
    const level = !ztp ? spec.level : spec.level === 2 ? 'top-of-fabric' : undefined;
    return [name, { ...spec, ...settings, level }];
  });
  const fabric = fabricOf(Object.fromEntries(specs), FIGURE_2.links, seed);
  for (const node of fabric.nodes.values()) node.keepsCheckpoints = true;
  return fabric.start().settle();
}

/** Every change of any node's table from now on. */
function changesIn(fabric) {
  const changes = [];
  for (const [name, { host }] of fabric.nodes) {
    const { routes } = host;
    const note = (key, set) =>
      routes.get(key)?.key !== set?.key && changes.push(`${name} at ${fabric.clock.now()}`);
    routes.set = (key, set) => (note(key, set), Map.prototype.set.call(routes, key, set));
    routes.delete = (key) => (note(key, undefined), Map.prototype.delete.call(routes, key));
  }
  return changes;
}

function restart(fabric, name, { how = 'kill', afterMs = 900, meanwhile = () => {} } = {}) {
  fabric.node(name)[how]();
  meanwhile();
  fabric.clock.advance(afterMs);
  fabric.node(name).start();
  return fabric;
}

const tablesOf = (fabric) => [...fabric.nodes.keys()].map((name) => tableOf(fabric, name));
const EACH_LEVEL = ['leaf111', 'spine111', 'spine112', 'tof21'];

describe.for([
  {},
  { ztp: true },
  { settings: KEYED },
  { ztp: true, settings: KEYED },
  { settings: withBfd(2000) },
])('fabric %#', (options) => {
  test('no table changes when a node is killed and started again, even while it disaggregates', () => {
    const fabric = cut(figure2(options), 'spine112-leaf112 tof22-spine121 tof22-spine122');
    const changes = changesIn(fabric);
    for (const name of EACH_LEVEL) {
      // The second comes before the first has caught up.
      for (const upMs of [1, 200, 7000]) restart(fabric, name).clock.advance(upMs);
      expect(fabric.node(name).rift.node.generation).toBe(3);
    }
    fabric.settle();
    expect(changes).toEqual([]);
  });
});

test('a hand-over buys time, also under fast BFD', () => {
  const fabric = figure2({ settings: withBfd(50) });
  const changes = changesIn(fabric);
  for (const name of EACH_LEVEL) restart(fabric, name, { how: 'handOver', afterMs: 14_000 }).settle();
  expect(changes).toEqual([]);
  expect(interfaceOf(fabric, 'tof21').bfd.isUp).toBe(true);
});

test('no table changes though a fifth of the flooding is lost, and prefixes move between TIEs', () => {
  for (let seed = 1; seed <= 5; seed++) {
    const prefixes = Array.from({ length: 400 }, (_, n) => ({
      prefix: prefix(`11.${n >> 8}.${n & 255}.0/24`),
      metric: 1,
    }));
    const fabric = reconfigure(figure2({ seed }), 'leaf111', { prefixes }).settle();
    const changes = changesIn(fabric);
    const { random } = fabric.node('leaf111').host;
    for (const { segment } of fabric.cables)
      segment.medium = ({ port }) => (port === 915 && random() < 0.2 ? [] : [5 * random()]);
    fabric.node('leaf111').config = { ...fabric.node('leaf111').config, prefixes: prefixes.toReversed() };
    for (const name of EACH_LEVEL) restart(fabric, name).clock.advance(30_000);
    expect(changes, `seed ${seed}`).toEqual([]);
  }
});

test.for(['spine111-leaf111', 'tof21-spine111', 'spine112-leaf112'])(
  '%s, lost during a restart, is handled right after it',
  (link) => {
    const fabric = figure2({ ztp: true });
    const meanwhile = () => fabric.cablesBetween(...link.split('-'))[0].segment.setUp(false);
    restart(fabric, 'spine111', { meanwhile }).clock.advance(400);
    expect(tablesOf(fabric)).toEqual(tablesOf(cut(figure2({ ztp: true }), link)));
  },
);

/** Loses the TIEs, TIDEs and TIREs on a link, or only those that `isLost` picks. */
function loseFlooding(fabric, link, isLost = Boolean) {
  for (const { segment } of fabric.cablesBetween(...link.split('-')))
    segment.medium = ({ port, payload }) =>
      port === 915 && isLost(decodePacket(readEnvelope(payload).body).content) ? [] : [0.1];
}

const CHAIN = { top: { level: 2 }, spine: { level: 1 }, leaf: { level: 0, has: ['10.1.0.0/24'] } };

function kept(nodes, links, seed = 1) {
  const fabric = fabricOf(nodes, links, seed);
  for (const node of fabric.nodes.values()) node.keepsCheckpoints = true;
  return fabric.start().settle();
}

test.for(EACH_LEVEL)('%s does not wait for TIEs that are listed but out of scope', (name) => {
  const fabric = restart(figure2(), name);
  fabric.clock.advance(1000);
  expect(fabric.node(name).rift.isResuming).toBe(false);
});

test("a parent's TIDE that lists its own parent's TIE delays nothing", () => {
  const fabric = kept(CHAIN, 'top-spine spine-leaf');
  const [exchange] = restart(fabric, 'leaf').node('leaf').rift.flooder.exchanges.values();
  const tieid = { direction: 1, originator: 1n, tietype: 2, tie_nr: 1 };
  const headers = [{ header: { tieid, seq_nr: 1n }, remaining_lifetime: 1000 }];
  exchange.receiveTide({ start_range: MIN_TIE_ID, end_range: MAX_TIE_ID, headers });
  fabric.clock.advance(500);
  expect(fabric.node('leaf').rift.isResuming).toBe(false);
});

test.for([
  [MIN_TIE_ID, { ...MAX_TIE_ID, direction: MIN_TIE_ID.direction }],
  [{ ...MIN_TIE_ID, direction: MAX_TIE_ID.direction }, MAX_TIE_ID],
])('a TIDE of one direction does not describe a database (%#)', ([start_range, end_range]) => {
  const [{ resync }] = restart(figure2(), 'leaf111').node('leaf111').rift.flooder.exchanges.values();
  resync.heardTide({ start_range, end_range, headers: [] });
  expect(resync.isComplete).toBe(false);
});

test('an adjacency that forms anew while the node resumes is waited for', () => {
  const fabric = kept(CHAIN, 'top-spine spine-leaf');
  const changes = changesIn(fabric);
  loseFlooding(fabric, 'top-spine');
  restart(fabric, 'spine');
  interfaceOf(fabric, 'spine').reset('a test');
  fabric.clock.advance(1000);
  loseFlooding(fabric, 'top-spine', () => false);
  fabric.clock.advance(10_000);
  expect(changes.filter((change) => !change.startsWith('top'))).toEqual([]);
  expect(fabric.node('spine').rift.isResuming).toBe(false);
});

test('sequence numbers go on from the checkpoint, so a drain needs no TIDE', () => {
  for (let seed = 1; seed <= 4; seed++) {
    const fabric = kept(CHAIN, 'top-spine spine-leaf', seed);
    restart(fabric, 'spine').settle();
    for (const link of ['top-spine', 'spine-leaf']) loseFlooding(fabric, link, ({ tide }) => tide);
    for (let round = 0; round < 2; round++) restart(fabric, 'spine').clock.advance(100);
    fabric.node('spine').router.drain(() => {});
    fabric.clock.advance(200);
    expect(tableOf(fabric, 'top'), `seed ${seed}`).not.toHaveProperty(['10.1.0.0/24']);
  }
});

test('a checkpoint without sequence numbers serves as well', () => {
  const fabric = figure2();
  const changes = changesIn(fabric);
  const { rift } = fabric.node('spine111');
  const checkpoint = rift.checkpoint.bind(rift);
  rift.checkpoint = () => ({ ...checkpoint(), sequences: undefined });
  fabric.clock.advance(1100);
  restart(fabric, 'spine111').settle();
  expect([changes, fabric.node('spine111').rift.node.generation]).toEqual([[], 1]);
});

test('a derived level whose offer is gone gives a cold start', () => {
  const fabric = kept({ top: { level: 'top-of-fabric' }, spine: {}, leaf: {} }, 'top-spine spine-leaf');
  const meanwhile = () => fabric.cablesBetween('top', 'spine')[0].segment.setUp(false);
  const { rift } = restart(fabric, 'spine', { meanwhile }).node('spine');
  expect([rift.isResuming, rift.node.level, interfaceOf(fabric, 'spine', 2).lie.state]).toEqual([
    false,
    undefined,
    'one-way',
  ]);
});

test('an instance that starts cold issues no TIE until its routes can reach the kernel', () => {
  const fabric = kept(CHAIN, 'top-spine spine-leaf');
  loseFlooding(fabric, 'top-spine');
  const { router, config } = restart(fabric, 'spine').node('spine');
  const other = {
    ...config,
    name: 'other',
    systemId: 99n,
    interfacePatterns: [],
    prefixes: [{ prefix: prefix('10.2.0.0/24'), metric: 1 }],
  };
  const rift = [config, other].map((each) => ({ protocolName: 'rift', config: each }));
  router.reconfigure({ rift, staticRoutes: [] });
  const { database } = router.rift[1].instance;
  fabric.clock.advance(1000);
  expect(database.size).toBe(0);
  loseFlooding(fabric, 'top-spine', () => false);
  fabric.clock.advance(5000);
  expect(database.size).toBeGreaterThan(0);
});

test('what is no longer wanted is withdrawn and swept', () => {
  const fabric = figure2();
  fabric.node('leaf111').config = { ...fabric.node('leaf111').config, prefixes: [] };
  restart(fabric, 'leaf111').settle();
  expect(tablesOf(fabric).filter((table) => '10.1.11.0/24' in table)).toEqual([]);
});

test.for([
  ['old', { afterMs: 4001 }, {}],
  ['of another level', {}, { level: 2 }],
  ["another node's", {}, { systemId: 99n }],
  ['of other links', {}, everyInterface({ floodPort: 1915 })],
])('a checkpoint that is %s gives a cold start', ([, timing, changed]) => {
  const fabric = figure2();
  Object.assign(fabric.node('spine111').config, { ...changed });
  const { rift } = restart(fabric, 'spine111', timing).node('spine111');
  expect([rift.isResuming, rift.node.generation, rift.node.adjacencies.size]).toEqual([false, 0, 0]);
});

test('a packet from before the saved nonce is refused after a restart', () => {
  const fabric = figure2({ settings: KEYED });
  const [cable] = fabric.cablesBetween('spine111', 'leaf111');
  const port = () => interfaceOf(fabric, 'leaf111', cable.ends[1].port.link.index);
  const seen = tap(fabric, cable);
  fabric.clock.advance(1000);
  const { frame } = seen.find(({ sender, lie }) => sender === 'spine111' && lie);
  port().transport.nonces.advance();
  fabric.clock.advance(2000);
  restart(fabric, 'leaf111');
  cable.segment.send(frame, cable.ends[0].port);
  fabric.settle();
  expect([port().transport.dropped.get('nonce')?.packets, port().lie.state]).toEqual([1, 'three-way']);
});

test('a restart is no start-up for overload, and leaves a timeout running', () => {
  const fabric = figure2({ settings: { overload: { since: 'start-up', seconds: 30 } } });
  const isOverloaded = () => fabric.node('spine111').rift.node.overloaded;
  restart(fabric, 'spine111');
  expect(isOverloaded()).toBe(true);
  fabric.clock.advance(30_001 - fabric.clock.now());
  expect(isOverloaded()).toBe(false);
  restart(fabric, 'spine111');
  expect(isOverloaded()).toBe(false);
});

test('a checkpoint of which no adjacency is kept is a start-up for overload', () => {
  const fabric = figure2({ settings: { overload: { since: 'start-up', seconds: 30 } } });
  const node = fabric.node('spine111');
  fabric.clock.advance(31_000);
  Object.assign(node.config, everyInterface({ floodPort: 1915 }));
  restart(fabric, 'spine111').clock.advance(29_000);
  expect(node.rift.node.overloaded).toBe(true);
  fabric.clock.advance(1001);
  expect(node.rift.node.overloaded).toBe(false);
});

test('a nonce ages while no process runs', () => {
  const fabric = figure2({ settings: KEYED });
  const age = () => interfaceOf(fabric, 'spine111').transport.nonces.ageMs;
  const before = age();
  restart(fabric, 'spine111', { how: 'handOver', afterMs: 14_000 });
  expect(age() - before).toBeCloseTo(14_000, -1);
});

test('a resuming BFD session that comes up by answering a Poll keeps its interval', () => {
  const { host } = figure2().node('spine111');
  const timers = { transmitMs: 1000, receiveMs: 1000, multiplier: 3 };
  let sent = 0;
  const session = new Session(host, 1, timers, { send: () => ++sent > 0, changed() {}, remoteChanged() {} });
  session.resume(timers);
  const intervals = { multiplier: 3, desiredMinTx: 1e6, requiredMinRx: 1e6 };
  session.receive({ state: 'init', poll: true, myDiscriminator: 2, yourDiscriminator: 1, ...intervals });
  expect([session.state, sent]).toEqual(['up', 1]);
  host.clock.advance(1000);
  expect(sent).toBe(2);
});

test('a drain while resuming ends, and leaves no route through the node', () => {
  const fabric = restart(figure2(), 'spine111');
  const { rift, router } = fabric.node('spine111');
  let atEnd;
  expect(rift.isResuming).toBe(true);
  router.drain(() => (atEnd = tablesOf(fabric)));
  fabric.clock.advance(2600);
  expect(JSON.stringify(atEnd)).not.toContain('spine111');
});

test('a drain turns traffic away and withdraws, while the node still forwards', () => {
  const fabric = reconfigure(figure2(), 'spine111', {
    prefixes: [{ prefix: prefix('10.0.0.1/32'), metric: 1 }],
  }).settle();
  let atEnd;
  fabric.node('spine111').router.drain(() => (atEnd = tablesOf(fabric)));
  fabric.clock.advance(400);
  expect(tableOf(fabric, 'tof21')['10.1.11.0/24']).toBe('spine112');
  expect(tableOf(fabric, 'leaf111')['0.0.0.0/0']).toBe('spine112');
  expect(tableOf(fabric, 'spine111')['10.1.11.0/24']).toBe('leaf111');
  fabric.clock.advance(400);
  expect(JSON.stringify(atEnd)).not.toContain('spine111');
});
