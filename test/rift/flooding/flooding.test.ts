import { describe, expect, test } from 'vitest';
import { ipv4Prefix } from '../../../src/net/prefix.ts';
import { compareSequence, keyOf, MAX_TIE_ID, MIN_TIE_ID } from '../../../src/rift/flooding/tie.ts';
import { seededRandom } from '../../../src/sim/random.ts';
import { prefixList, Puppet } from '../../support/puppet.ts';
import { cut, FIGURE_2, fabricOf, restore, running, tableOf, tap, tiesOf } from '../../support/sim.ts';

const ACKNOWLEDGEMENT_MS = 25;

/** A spine between two puppets. */
function sandwich(spec = {}) {
  const fabric = fabricOf({ spine: { level: 1, ...spec } }).start();
  const child = new Puppet(fabric, 'spine', 0, 900n).connect().describe('North');
  const parent = new Puppet(fabric, 'spine', 2, 901n).connect();
  fabric.clock.advance(ACKNOWLEDGEMENT_MS);
  return { fabric, child, parent, id: child.id('North', 'Prefix') };
}

const offering = (...texts: string[]) => ({ prefixes: prefixList(texts) });
const tide = (...headers) => ({ tide: { start_range: MIN_TIE_ID, end_range: MAX_TIE_ID, headers } });
const version = (tieid, sequence: bigint, lifetime = 604_800) => ({
  header: { tieid, seq_nr: sequence },
  remaining_lifetime: lifetime,
});
const copiesOf = (puppet: Puppet, id) =>
  puppet.take('tie').filter(({ tie }) => keyOf(tie.header.tieid) === keyOf(id));
const hasRoute = (fabric, length: number) =>
  fabric.node('spine').host.routes.has(ipv4Prefix(10 << 24, length));

describe('a TIE', () => {
  test('is used and flooded on at once, and acknowledged soon', () => {
    const { fabric, child, parent, id } = sandwich();
    child.take('tire');
    child.tie(id, 4n, offering('10.0.0.0/8'));
    expect(copiesOf(parent, id)).toHaveLength(1);
    expect(hasRoute(fabric, 8)).toBe(true);
    fabric.clock.advance(ACKNOWLEDGEMENT_MS);
    expect(child.take('tire')[0].tire.headers).toMatchObject([version(id, 4n)]);
  });

  test('among many is acknowledged before the sender must wait', () => {
    const { child, id } = sandwich();
    child.take('tire');
    for (let number = 1; number <= 16; number++) child.tie({ ...id, tie_nr: number }, 1n, offering());
    expect(child.take('tire').flatMap(({ tire }) => tire.headers)).toHaveLength(16);
  });

  test('keeps the fields that we do not know', () => {
    const { child, parent, id } = sandwich();
    const known = child.body({ tie: { header: { tieid: id, seq_nr: 1n }, element: offering('10.0.0.0/8') } });
    const field99 = [8, 0, 99, 1, 2, 3, 4];
    const body = Buffer.from([...known.subarray(0, -1), ...field99, 0]);
    child.tieBody(body);
    expect(Buffer.from(copiesOf(parent, id)[0].envelope.body)).toEqual(body);
  });

  test('of an unknown type floods like a Prefix TIE', () => {
    const { child, parent } = sandwich();
    child.tie(child.id('North', '42'), 1n, {});
    expect(copiesOf(parent, child.id('North', '42'))).toHaveLength(1);
  });

  test('is sent again, ever more slowly, until it is acknowledged', () => {
    const { fabric, child, parent, id } = sandwich();
    child.tie(id, 4n, offering('10.0.0.0/8'));
    fabric.clock.advance(10_000);
    const times = copiesOf(parent, id).map(({ at }) => at);
    expect(times.length).toBeGreaterThanOrEqual(5);
    expect(times.at(-1) - times.at(-2)).toBeCloseTo(2000);
    parent.send({ tire: { headers: [version(id, 4n)] } });
    fabric.clock.advance(10_000);
    expect(copiesOf(parent, id)).toEqual([]);
  });

  test('ages out, and takes its routes along', () => {
    const { fabric, child, id } = sandwich();
    child.tie(id, 4n, offering('10.0.0.0/8'), 60);
    fabric.clock.advance(59_000);
    expect(hasRoute(fabric, 8)).toBe(true);
    fabric.clock.advance(2000);
    expect(hasRoute(fabric, 8)).toBe(false);
    expect(fabric.node('spine').rift.database.get(keyOf(id))).toBeUndefined();
  });

  test('is replaced across the rollover, and never by an older one', () => {
    const { fabric, child, id } = sandwich();
    child.tie(id, 2n ** 64n - 1n, offering('10.0.0.0/8'));
    child.tie(id, 0n, offering('10.0.0.0/9'));
    child.tie(id, 2n ** 64n - 2n, offering('10.0.0.0/10'));
    expect([8, 9, 10].map((length) => hasRoute(fabric, length))).toEqual([false, true, false]);
  });

  test('is ordered as in table 45, at 64 bits', () => {
    const scaled = (number: number) => BigInt(number % 8) << 61n;
    for (let row = 0; row < 8; row++) {
      const signs = [0, 1, 2, 3, 5, 6, 7].map((ahead) => compareSequence(scaled(row + ahead), scaled(row)));
      expect(signs).toEqual([0, 1, 1, 1, -1, -1, -1]);
    }
  });

  test('has one order from both sides', () => {
    for (const [a, b] of [
      [1n, 0n],
      [0n, 2n ** 64n - 1n],
      [2n ** 63n, 0n],
      [2n ** 63n - 1n, 0n],
    ]) {
      expect([compareSequence(a, b), compareSequence(b, a)]).toEqual([1, -1]);
    }
  });
});

describe('a TIDE', () => {
  test('makes us request what we lack, within the scope', () => {
    const { child, id } = sandwich();
    child.take('tire');
    child.send(tide(version(child.id('South', 'Prefix', 77n), 1n), version(id, 9n)));
    expect(child.take('tire').flatMap(({ tire }) => tire.headers)).toMatchObject([version(id, 9n, 0)]);
  });

  test('makes us send what the neighbor lacks', () => {
    const { child, parent } = sandwich();
    parent.take('tie');
    parent.send(tide());
    expect(copiesOf(parent, child.id('North', 'Node'))).toHaveLength(1);
  });

  test('out of order resets the adjacency', () => {
    const { child, id } = sandwich();
    child.send(tide(version(id, 9n), version(child.id('North', 'Node'), 1n)));
    expect(child.interface.adjacency).toBeUndefined();
  });
});

describe('our own TIE from an earlier life', () => {
  test('is superseded if we still want it', () => {
    const { parent } = sandwich({ has: ['10.0.0.0/8'] });
    const id = parent.id('North', 'Prefix', 1n);
    parent.send(tide(version(id, 2n ** 40n)));
    const [{ tie, envelope }] = copiesOf(parent, id).slice(-1);
    expect(tie.header.seq_nr).toBeGreaterThan(2n ** 40n);
    expect(tie.element.prefixes.prefixes).toHaveLength(1);
    expect(envelope.remainingLifetime).toBeGreaterThan(604_000);
  });

  test('is purged if not', () => {
    const { parent } = sandwich();
    const id = parent.id('North', 'Prefix', 1n, 7);
    parent.tie(id, 2n ** 64n - 1n, offering('10.0.0.0/8'));
    const [{ tie, envelope }] = copiesOf(parent, id);
    expect(tie.header.seq_nr).toBeLessThan(2n ** 30n);
    expect(tie.element.prefixes.prefixes).toEqual([]);
    expect(envelope.remainingLifetime).toBe(300);
  });

  test('is found at the grandparent after parent and leaf have both restarted (section 6.3.10)', () => {
    for (const seed of [1, 2, 3, 4]) {
      const nodes = { top: { level: 2 }, spine: { level: 1 }, leaf: { level: 0, has: ['10.1.0.0/16'] } };
      const fabric = fabricOf(nodes, 'top-spine spine-leaf', seed).start().settle();
      for (const name of ['spine', 'leaf']) fabric.node(name).crash();
      const leaf = fabric.node('leaf');
      leaf.config = { ...leaf.config, prefixes: [] };
      expect(tableOf(fabric.start().settle(20_000), 'top')).toEqual({ '0.0.0.0/0': 'discard' });
    }
  });
});

test('TIEs are refreshed before they expire, and purged ones vanish', () => {
  const nodes = Object.fromEntries(
    Object.entries(FIGURE_2.nodes).map(([name, spec]) => [name, { ...spec, tieLifetime: 500 }]),
  );
  const fabric = running(nodes, FIGURE_2.links);
  const before = tiesOf(fabric, 'leaf111');
  restore(cut(fabric, 'spine112-leaf112'), 'spine112-leaf112');
  expect(tiesOf(fabric, 'leaf111')).toContain('spine111 South PositiveDisaggregationPrefix');
  const { routesChangedAt } = fabric.node('tof21').host;
  fabric.clock.advance(700_000);
  expect(tiesOf(fabric, 'leaf111')).toEqual(before);
  expect(fabric.node('tof21').host.routesChangedAt).toBe(routesChangedAt);
});

describe('many prefixes', () => {
  function loaded(count: number, medium?) {
    const nodes = {
      top: { level: 2 },
      spine: { level: 1 },
      leaf: { level: 0, redistribute: [{ source: 'kernel' }] },
    };
    const fabric = fabricOf(nodes, 'top-spine spine-leaf');
    for (let i = 0; i < count; i++)
      fabric.node('leaf').host.setForeignRoute(ipv4Prefix((10 << 24) + i, 32), true);
    const seen = tap(fabric, fabric.cables[0], medium);
    return { fabric: fabric.start().settle(), seen };
  }

  test('100,000 arrive in packets that fit, and one change refloods one TIE and runs no SPF', () => {
    const { fabric, seen } = loaded(100_000);
    const top = fabric.node('top');
    expect(top.host.routes.size).toBe(100_002);
    expect(
      seen.reduce((most, { frame }) => Math.max(most, frame.payload.length + 48), 0),
    ).toBeLessThanOrEqual(1500);

    seen.length = 0;
    const { spfRuns } = top.rift.routing;
    fabric.node('leaf').host.setForeignRoute(ipv4Prefix((10 << 24) + 5000, 32), false);
    fabric.settle();
    expect(top.host.routes.size).toBe(100_001);
    expect(seen.filter(({ tie }) => tie)).toHaveLength(1);
    expect(top.rift.routing.spfRuns).toBe(spfRuns);
  }, 60_000);

  test('arrive over a link that loses, repeats and reorders', () => {
    const random = seededRandom(5);
    const medium = ({ port }) =>
      port === 914 ? [0.1] : [20 * random(), 20 * random()].filter(() => random() < 0.5);
    expect(loaded(3000, medium).fabric.settle(20_000).node('top').host.routes.size).toBe(3002);
  });
});

test.for([1, 2, 3, 4, 5, 6])('a node that restarts one level up becomes a peer, with seed %s', (seed) => {
  const leaf = (number: number) => ({ level: 0, has: [`10.${number}.0.0/16`] });
  const fabric = fabricOf({ p: { level: 2 }, x: { level: 1 }, c: leaf(1), d: leaf(2) }, 'p,x-c,d', seed);
  const [p, x] = [fabric.node('p'), fabric.node('x')];
  p.config = { ...p.config, level: 1 };
  fabric.start().settle();
  const stale = [...p.rift.database.from()].filter(({ header }) => header.tieid.originator === 2n);
  for (const node of fabric.nodes.values()) node.crash();
  for (const node of [p, x]) node.config = { ...node.config, level: 2 };
  fabric.start();
  for (const tie of stale) p.rift.database.store(tie);
  expect(tableOf(cut(fabric.settle(20_000), 'x-d'), 'c')['10.2.0.0/16']).toBe('p');
});

test('two nodes with one system ID are reported', () => {
  const fabric = fabricOf({ ...FIGURE_2.nodes, leaf122: { level: 0, systemId: 7n } }, FIGURE_2.links);
  const errors = [];
  const { host } = fabric.node('leaf122');
  host.log = { ...host.log, error: (_, message) => errors.push(message) };
  fabric.start().clock.advance(120_000);
  expect(errors).toContain('another node seems to have our system ID');
});

test('LIEs come more often while the host may stall, and then return to their pace', () => {
  const { fabric, child } = sandwich();
  const liesInTenSeconds = (mayStall: boolean) => {
    fabric.node('spine').host.mayStall = () => mayStall;
    fabric.clock.advance(1000);
    child.take('lie');
    fabric.clock.advance(10_000);
    return child.take('lie').length;
  };
  expect(liesInTenSeconds(true)).toBeGreaterThanOrEqual(40);
  expect(liesInTenSeconds(false)).toBeLessThanOrEqual(12);
});
