import { describe, expect, test } from 'vitest';
import { kindOf, readPdu } from '../../src/isis/wire/pdu.ts';
import { readTlvs } from '../../src/isis/wire/read-tlvs.ts';
import { RESTART_FLAG } from '../../src/isis/wire/tlvs.ts';
import { sameValue } from '../../src/protocol/same-value.ts';
import { PERFECT_MEDIUM } from '../../src/sim/segment.ts';
import { Network, P2P } from './network.ts';

const NSR = { nsr: { enabled: true } };
const GRACEFUL = { 'graceful-restart': { enabled: true } };
const NO_HELP = { 'graceful-restart': { 'helper-enabled': false } };
const BFD = { bfd: { enabled: true } };
const LINKS = {
  'point-to-point': P2P,
  'LAN as DIS': { priority: { value: 100 } },
  'LAN as other': { priority: { value: 1 } },
};
const KINDS = Object.keys(LINKS);
const [A, C] = ['10.0.0.1/32', '10.0.0.3/32'];

/** Router b, which restarts, lies between a and c. A longer way leads through d and e. */
function ring(kind: string, isis: object, { each = {}, others = {} } = {}) {
  const level = { 'level-type': isis['level-type'] ?? 'level-2' };
  const other = { isis: { ...level, ...others }, each: { ...(kind === 'point-to-point' && P2P), ...each } };
  const b = { isis: { ...level, ...isis }, each: { ...LINKS[kind], ...each } };
  return new Network({ a: other, b, c: other, d: other, e: other }, 'a-b b-c c-d d-e e-a').run(8);
}

/** Gives what has changed since: adjacencies at the neighbors, and forwarding tables anywhere. */
function watch(net: Network) {
  const changed = new Set<string>();
  for (const name of 'abcde') {
    // A new process writes each route again, which is no change.
    const { routes } = net.node(name).host;
    const [set, remove] = [routes.set.bind(routes), routes.delete.bind(routes)];
    routes.set = (key, value) => {
      if (!sameValue(routes.get(key)?.hops, value.hops)) changed.add(`${name} routes`);
      return set(key, value);
    };
    routes.delete = (key) => remove(key) && Boolean(changed.add(`${name} routes`));
  }
  const look = () => [
    ...[...'ac']
      .filter((name) => net.node(name).router)
      .flatMap((name) =>
        [...net.instance(name).circuits.values()].map(
          (each) => `${name} ${each.name} ${each.counters.adjacencyChanges}`,
        ),
      ),
    ...changed,
  ];
  const before = look();
  return () => look().filter((each) => !before.includes(each));
}

function restart(net: Network, how: string, seconds = 2) {
  net.node('b')[how]();
  net.run(seconds).node('b').start();
  return net;
}

/** The Restart flags in b's hellos on link 1, without repeats. */
function flagsOf(net: Network) {
  const flags: number[] = [];
  net.link(1).medium = ({ payload, macs }, from) => {
    if (macs && from === net.port('b', 1) && kindOf(payload).kind.endsWith('hello')) {
      const now = readTlvs(readPdu(payload).bytes).restart.flags;
      if (now !== flags.at(-1)) flags.push(now);
    }
    return [0.1];
  };
  return flags;
}

describe.for([
  ['nsr', NSR],
  ['graceful restart', GRACEFUL],
] as const)('%s', ([, isis]) => {
  describe.for(KINDS)('on %s', (kind) => {
    test.for(['kill', 'handOver'])('%s changes no adjacency and no forwarding table', (how) => {
      const net = ring(kind, { ...isis, 'level-type': how === 'kill' ? 'level-all' : 'level-2' });
      const changes = watch(net);
      restart(net, how).run(5);
      expect(net.instance('b').resync.mode).toBeUndefined();
      expect(net.route('b', C)).toBe('20 c');
      net.run(32);
      expect(changes()).toEqual([]);
    });

    test('BFD outlasts a quick hand-over', () => {
      const net = ring(kind, isis, { each: BFD });
      const changes = watch(net);
      restart(net, 'handOver', 0.05).run(15);
      expect(changes()).toEqual([]);
      expect(net.instance('b').circuits.get('eth1').adjacencies[0].bfd.state).toBe('up');
    });

    test.for(['loses its carrier', 'falls silent'])('a link that %s meanwhile is routed around', (how) => {
      const net = ring(kind, isis);
      net.node('b').kill();
      if (how === 'falls silent') net.link(2).medium = () => [];
      else net.link(2).setUp(false);
      net.run(1).node('b').start();
      net.run(how === 'falls silent' ? 35 : 5);
      expect([net.route('a', C), net.route('b', C)]).toEqual(['40 e', '50 a']);
    });

    test('a restart that outlasts the hold time is a cold start', () => {
      const net = restart(ring(kind, isis), 'kill', 40);
      expect([net.route('a', C), net.instance('b').resync.isResuming]).toEqual(['40 e', false]);
      expect(net.run(15).route('a', C)).toBe('30 b');
    });
  });

  test.for(['level-1', 'level-2'])('a large database of %s comes back before any route changes', (level) => {
    const route = Array.from({ length: 1500 }, (_, n) => ({
      'destination-prefix': `20.${n >> 8}.${n & 255}.0/24`,
      'next-hop': { 'special-next-hop': 'blackhole' },
    }));
    const protocols = [
      { type: 'static', name: 's', 'static-routes': { 'ietf-ipv4-unicast-routing:ipv4': { route } } },
    ];
    const more = { 'level-type': level, 'lsp-mtu': 768, 'riftd-isis:redistribute': [{ source: 'static' }] };
    const net = ring('point-to-point', { ...isis, ...more })
      .configure('b', { protocols })
      .run(10);
    expect(net.route('d', '20.5.0.0/24')).toBeDefined();
    const changes = watch(net);
    restart(net, 'kill').run(15);
    expect([net.instance('b').resync.mode, changes()]).toEqual([undefined, []]);
  });
});

test('nsr needs no helper', () => {
  const net = ring('point-to-point', NSR, { others: NO_HELP });
  const changes = watch(net);
  restart(net, 'kill').run(40);
  expect(changes()).toEqual([]);
});

describe('graceful restart', () => {
  test.for(KINDS)('a planned one may outlast the hold time on %s', (kind) => {
    const net = ring(kind, GRACEFUL);
    const [changes, flags] = [watch(net), flagsOf(net)];
    restart(net, 'handOver', 100).run(40);
    expect(changes()).toEqual([]);
    expect(flags.slice(0, 2)).toEqual([RESTART_FLAG.planned, RESTART_FLAG.request]);
    expect(flags.at(-1)).toBe(0);
  });

  test.for(KINDS)('neighbors that do not help begin anew on %s', (kind) => {
    // Without an answer, the first start takes all of T1's expiries.
    const net = ring(kind, GRACEFUL, { others: NO_HELP }).run(5);
    const changes = watch(net);
    restart(net, 'kill').run(20);
    expect(changes().join()).toContain('a eth1');
    expect(changes().join()).not.toContain('b routes');
    expect([net.route('a', C), net.route('b', A)]).toEqual(['30 b', '20 a']);
  });

  test.for(KINDS)('short hold times and a link without neighbors do not let T3 expire on %s', (kind) => {
    const net = ring(kind, GRACEFUL, { each: { 'hello-interval': { value: 1 } } });
    net.node('c').stop();
    const changes = watch(net.run(3));
    restart(net, 'kill', 0.5).run(12);
    expect(changes()).toEqual([]);
  });

  test('on a LAN it asks until every old neighbor has answered', () => {
    const net = new Network({ a: {}, b: { isis: GRACEFUL }, c: {}, d: {}, e: {} }, 'a-b-c-d-e').run(8);
    const changes = watch(net);
    net.link(1).medium = (_, from) => (from === net.port('c', 1) ? [] : [0.1]);
    restart(net, 'kill', 0.1).run(2).link(1).medium = PERFECT_MEDIUM;
    expect([net.run(5).instance('b').resync.mode, changes()]).toEqual([undefined, []]);
  });

  test("on a LAN without helpers it waits for the DIS's CSNPs, which may come after T1", () => {
    const net = ring('LAN as other', GRACEFUL, { others: NO_HELP }).run(5);
    const changes = watch(net);
    for (const link of [1, 2])
      net.link(link).medium = ({ payload, macs }) => (macs && kindOf(payload).kind === 'csnp' ? [] : [0.1]);
    restart(net, 'kill').run(11);
    for (const link of [1, 2]) net.link(link).medium = PERFECT_MEDIUM;
    expect(net.run(12).instance('b').resync.mode).toBeUndefined();
    expect(changes()).not.toContain('b routes');
  });

  test.for(['a', 'c'])('an LSP of %s that is lost on a LAN is repaired while the DIS is away', (name) => {
    const b = { isis: GRACEFUL, each: LINKS['LAN as DIS'] };
    const net = new Network({ a: {}, b, c: {} }, 'a-b-c').run(8);
    net.node('b').handOver();
    net.run(1).link(1).medium = () => [];
    net.configure(name, { on: { lo: { metric: { value: 15 } } } }).run(1);
    const senders = new Set();
    net.link(1).medium = ({ payload, macs }) => {
      if (macs && kindOf(payload).kind === 'csnp') senders.add(macs.source);
      return [0.1];
    };
    net.run(11);
    expect(name === 'a' ? net.route('c', A) : net.route('a', C)).toBe(`25 ${name}`);
    expect(senders.size).toBe(1);
    net.node('b').start();
    net.run(5);
    senders.clear();
    net.run(11);
    expect([...senders]).toEqual([net.port('b', 1).link.mac]);
  });

  test('when T3 expires the router goes on, overloaded until it has the database', () => {
    const net = ring('point-to-point', GRACEFUL, { each: { 'hello-interval': { value: 1 } } });
    const changes = watch(net);
    net.link(2).medium = ({ payload }, from) =>
      from === net.port('c', 2) && kindOf(payload).kind === 'csnp' ? [] : [0.1];
    restart(net, 'kill', 0.5).run(8);
    expect([net.route('a', C), net.route('b', C)]).toEqual(['40 e', '20 c']);
    expect(net.instance('b').resumer.isResuming).toBe(false);
    expect(changes().join()).not.toContain('eth');
    net.link(2).medium = PERFECT_MEDIUM;
    expect(net.run(12).route('a', C)).toBe('30 b');
  });

  test.for(KINDS)('a starting router is not advertised while it sets SA on %s', (kind) => {
    const net = ring(kind, GRACEFUL);
    net.node('b').stop();
    const flags = flagsOf(net.run(5));
    net.node('b').start();
    expect(net.run(2).instance('a').circuits.get('eth1').adjacencies[0]).toMatchObject({
      isUp: true,
      isSuppressed: true,
    });
    expect([net.route('a', '10.0.0.2/32'), net.route('a', C)]).toEqual([undefined, '40 e']);
    expect(net.run(5).route('a', C)).toBe('30 b');
    expect(flags).toContain(RESTART_FLAG.suppress | RESTART_FLAG.request);
    expect([flags[0], flags.at(-1)]).toEqual([RESTART_FLAG.suppress, 0]);
  });

  test('two starting routers keep each other suppressed while they acknowledge', () => {
    const net = new Network({ a: { isis: GRACEFUL, each: P2P }, b: { isis: GRACEFUL, each: P2P } }, 'a-b');
    net.link(1).medium = ({ payload, macs }) => (macs && kindOf(payload).kind === 'csnp' ? [] : [0.1]);
    const { database } = net.run(2).instance('a').updates[2];
    const { sequence } = database.lsps.get('0000000000010000');
    net.run(5);
    expect(database.lsps.get('0000000000010000').sequence).toBe(sequence);
  });

  test('a starting router announces no planned restart', () => {
    const net = restart(ring('point-to-point', GRACEFUL), 'stop').run(1);
    const flags = flagsOf(net);
    net.node('b').handOver();
    expect(flags).not.toContain(RESTART_FLAG.planned);
  });

  test.for(['kill', 'crash'])('neighbors that both %s converge again', (how) => {
    const net = ring('point-to-point', GRACEFUL, { others: GRACEFUL });
    for (const name of 'ab') net.node(name)[how]();
    net.run(how === 'kill' ? 1 : 40);
    for (const name of 'ab') net.node(name).start();
    expect(net.run(15).route('a', C)).toBe('30 b');
  });
});

test.for(KINDS)('a drain moves traffic away before the adjacencies go on %s', (kind) => {
  const net = ring(kind, {});
  let isDone = false;
  net.instance('b').drain(() => (isDone = true));
  expect([net.run(0.8).route('a', C), net.route('a', '10.0.0.2/32'), isDone]).toEqual([
    '40 e',
    '20 b',
    false,
  ]);
  expect([net.run(1).route('a', '10.0.0.2/32'), isDone]).toEqual([undefined, true]);
});
