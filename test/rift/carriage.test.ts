/** Links that are ThreeWay, and still do not carry flooding or a family. */
import { describe, expect, test } from 'vitest';
import { address, addressFamily } from '../../src/net/address.ts';
import { prefix } from '../../src/net/prefix.ts';
import { ALWAYS } from '../../src/protocol/keys.ts';
import type { SimFabric } from '../../src/sim/fabric.ts';
import { seededRandom } from '../../src/sim/random.ts';
import { type Frame, PERFECT_MEDIUM } from '../../src/sim/segment.ts';
import { cut, fabricOf, FIGURE_2, interfaceOf, type NodeSpec, restore, tap } from '../support/sim.ts';

const OWN = { leaf1: ['10.1.0.0/24', 'fd00:1::/64'], leaf2: ['10.2.0.0/24', 'fd00:2::/64'] };
const MANY = Array.from({ length: 300 }, (_, i) => `172.${16 + (i >> 8)}.${i & 255}.0/24`);

/** Two leaves under two spines under a top, with both families on every link. Cable 0 joins spine1 and leaf1. */
function clos(leaf1: NodeSpec = {}) {
  const fabric = fabricOf({
    top: { level: 2 },
    spine1: { level: 1 },
    spine2: { level: 1 },
    leaf1: { level: 0, has: OWN.leaf1, ...leaf1 },
    leaf2: { level: 0, has: OWN.leaf2 },
  });
  'spine1-leaf1 spine1-leaf2 spine2-leaf1 spine2-leaf2 top-spine1 top-spine2'.split(' ').forEach((link, n) =>
    fabric.connect(link.split('-'), ({ addresses }, end) => ({
      addresses: [...addresses, { address: address(`192.0.${n}.${end}`), prefixLength: 31 }],
    })),
  );
  return fabric;
}

const after = (fabric: SimFabric, seconds: number) => (fabric.clock.advance(1000 * seconds), fabric);

function drop(fabric: SimFabric, senders: string[], isLost: (frame: Frame) => boolean) {
  const [{ segment, ends }] = fabric.cables;
  const ports = ends.filter(({ node }) => senders.includes(node.name)).map(({ port }) => port);
  segment.medium = (frame, from) =>
    ports.some((port) => port === from) && isLost(frame) ? [] : PERFECT_MEDIUM(frame, from);
}

function via(fabric: SimFabric, name: string, text: string) {
  const { routes } = fabric.node(name).host;
  const set = routes.get(prefix(text)) ?? routes.get(prefix(text.includes(':') ? '::/0' : '0.0.0.0/0'));
  return set?.hops
    .map(({ gateway }) => fabric.ownerOf(gateway)!.name)
    .sort()
    .join(' ');
}

/** The spines that carry traffic from leaf1, to it from leaf2, and to it from the top. */
const spinesFor = (fabric: SimFabric, family: 4 | 6) => {
  const at = family === 4 ? 0 : 1;
  return [
    via(fabric, 'leaf1', OWN.leaf2[at]),
    via(fabric, 'leaf2', OWN.leaf1[at]),
    via(fabric, 'top', OWN.leaf1[at]),
  ];
};
const BOTH = Array(3).fill('spine1 spine2');
const ONLY_2 = Array(3).fill('spine2');

const findings = (fabric: SimFabric) =>
  [...fabric.nodes.values()].flatMap(({ name, rift }) =>
    rift.findings().map((each) => `${name} ${each.interface} ${each.check}: ${each.problem}`),
  );
const atBothEnds = (words: string) =>
  ['spine1', 'leaf1'].map((name) => expect.stringMatching(new RegExp(`^${name} eth1 ${words}`)));

function expectWhole(fabric: SimFabric) {
  expect([spinesFor(fabric, 4), spinesFor(fabric, 6), findings(fabric)]).toEqual([BOTH, BOTH, []]);
}

describe.for([[['leaf1']], [['spine1']], [['leaf1', 'spine1']]])(
  'with packets from %s dropped',
  ([senders]) => {
    test.for(['from the start', 'later'])('on the flooding port %s, traffic avoids the link', (when) => {
      const fabric = clos();
      if (when === 'later') expectWhole(after(fabric.start(), 20));
      drop(fabric, senders, ({ port }) => port === 915);
      if (when !== 'later') fabric.start();
      for (const seconds of [22, 400]) {
        after(fabric, seconds);
        expect([spinesFor(fabric, 4), spinesFor(fabric, 6)]).toEqual([ONLY_2, ONLY_2]);
        expect(findings(fabric)).toEqual(atBothEnds('flooding-blocked: .*UDP port 915'));
      }
      expect(interfaceOf(fabric, 'leaf1').statistics).toMatchObject({ flaps: 0, floodFaults: 1 });
      drop(fabric, [], () => false);
      expectWhole(after(fabric, 3));
    });

    test('in IPv6, that alone avoids the link', () => {
      const fabric = after(clos().start(), 10);
      drop(fabric, senders, ({ source }) => addressFamily(source) === 6);
      after(fabric, 6);
      expect([spinesFor(fabric, 4), spinesFor(fabric, 6)]).toEqual([BOTH, ONLY_2]);
      expect(findings(fabric)).toEqual(atBothEnds('family-missing: the link carries no IPv6'));
      drop(fabric, [], () => false);
      expectWhole(after(fabric, 2));
    });

    test('in IPv4, that alone avoids the link', () => {
      const fabric = after(clos().start(), 10);
      drop(fabric, senders, ({ source }) => addressFamily(source) === 4);
      expect([spinesFor(after(fabric, 20), 4), spinesFor(fabric, 6)]).toEqual([ONLY_2, BOTH]);
      expect(findings(fabric)).toEqual(atBothEnds('family-missing: the link carries no IPv4'));
      drop(fabric, [], () => false);
      expectWhole(after(fabric, 3));
    });
  },
);

test('a link that loses large TIEs is avoided, without flapping, until it carries them', () => {
  const fabric = clos({ has: [...OWN.leaf1, ...MANY] });
  drop(fabric, ['leaf1', 'spine1'], ({ payload }) => payload.length > 1000);
  expect(spinesFor(after(fabric.start(), 20), 4)).toEqual(ONLY_2);
  expect(findings(after(fabric, 200))).toEqual([
    expect.stringMatching(/^spine1 eth1 unconfirmed-link/),
    expect.stringMatching(/^leaf1 eth1 flooding-blocked: packets of about 1\d\d\d bytes/),
  ]);
  expect(interfaceOf(fabric, 'leaf1').statistics.floodFaults).toBe(1);
  drop(fabric, [], () => false);
  expectWhole(after(fabric, 4));
  expect(via(fabric, 'spine1', MANY[7])).toBe('leaf1');
});

test('of two parallel links, both ends avoid the one on which only one end finds a fault', () => {
  const fabric = fabricOf(
    { spine: { level: 1 }, leaf: { level: 0, has: [...OWN.leaf1, ...MANY] } },
    'spine-leaf,leaf',
  );
  const isLarge = ({ payload }: Frame) => payload.length > 1000;
  drop(fabric, ['leaf', 'spine'], isLarge);
  const ways = () => [via(fabric, 'leaf', '::/0'), ...OWN.leaf1.map((own) => via(fabric, 'spine', own))];
  after(fabric.start(), 30);
  expect(ways()).toEqual(['spine', 'leaf', 'leaf']);
  drop(fabric, [], isLarge);
  after(fabric, 4);
  expect([ways(), findings(fabric)]).toEqual([['spine spine', 'leaf leaf', 'leaf leaf'], []]);
});

test('a link that loses jumbo TIDEs returns when both ends are given a smaller MTU', () => {
  const has = Array.from({ length: 1500 }, (_, i) => `172.${16 + (i >> 8)}.${i & 255}.0/24`);
  const fabric = clos({ has: [...OWN.leaf1, ...has] });
  for (const { port } of fabric.cables[0].ends) port.change({ mtu: 9000 });
  drop(fabric, ['leaf1', 'spine1'], ({ payload }) => payload.length > 1472);
  expect(spinesFor(after(fabric.start(), 40), 4)).toEqual(ONLY_2);
  for (const { port } of fabric.cables[0].ends) port.change({ mtu: 1500 });
  expectWhole(after(fabric, 10));
});

test('a link that does not flood stays out of use when it flaps, and when an end restarts', () => {
  const fabric = clos();
  fabric.node('leaf1').keepsCheckpoints = true;
  drop(fabric, ['leaf1'], ({ port }) => port === 915);
  cut(after(fabric.start(), 20), 'spine1-leaf1');
  const { routesChangedAt } = fabric.node('leaf2').host;
  restore(fabric, 'spine1-leaf1');
  fabric.node('leaf1').kill();
  fabric.node('leaf1').start();
  expect(after(fabric, 20).node('leaf2').host.routesChangedAt).toBe(routesChangedAt);
  expect(spinesFor(fabric, 4)).toEqual(ONLY_2);
});

describe('no link is blamed', () => {
  const faults = (fabric: SimFabric) =>
    ['leaf1', 'spine1'].map((name) => interfaceOf(fabric, name).statistics.floodFaults);

  test('for losing a quarter of all flooding', () => {
    const [fabric, random] = [clos({ has: [...OWN.leaf1, ...MANY] }), seededRandom(7)];
    drop(fabric, ['leaf1', 'spine1'], ({ port }) => port === 915 && random() < 0.25);
    expect(faults(after(fabric.start(), 600))).toEqual([0, 0]);
  });

  test('for a neighbor whose database is full', () => {
    const fabric = after(clos().start(), 5);
    const [spine, leaf] = [fabric.node('spine1'), fabric.node('leaf1')];
    spine.reconfigure({ ...spine.config, databaseLimit: spine.rift.database.bytes + 100 });
    leaf.reconfigure({ ...leaf.config, prefixes: MANY.map((text) => ({ prefix: prefix(text), metric: 1 })) });
    expect(faults(after(fabric, 100))).toEqual([0, 0]);
    expect(spine.rift.database.isFull).toBe(true);
  });

  test.for([true, false])(
    "for neighbors that lack our TIEs' new key, with the old one kept: %s",
    (isKept) => {
      const keyed = (id: number) => ({
        keys: [{ id, hash: 'sha256', secret: Buffer.from('secret'), send: ALWAYS, accept: ALWAYS }],
      });
      const fabric = clos();
      for (const node of fabric.nodes.values())
        node.reconfigure({ ...node.config, tieSecurity: { ...keyed(1), checking: 'strict' } });
      const spine = after(fabric.start(), 20).node('spine1');
      const old = keyed(1).keys.map((key) => ({ ...key, send: { from: 0, until: 1 } }));
      const keys = [...(isKept ? old : []), ...keyed(2).keys];
      spine.reconfigure({ ...spine.config, tieSecurity: { keys, checking: 'strict' } });
      after(fabric, 60);
      expect([spinesFor(fabric, 4), via(fabric, 'spine1', OWN.leaf1[0]), faults(fabric)]).toEqual([
        BOTH,
        'leaf1',
        [0, 0],
      ]);
      expect(findings(fabric)).toContainEqual(expect.stringMatching(/^leaf1 eth1 key-mismatch/));
    },
  );

  test('for a neighbor that seldom sends TIDEs', () => {
    expect(faults(after(clos({ tideInterval: 120 }).start(), 300))).toEqual([0, 0]);
  });

  test('and a sound one is not probed', () => {
    const fabric = after(clos().start(), 20);
    const seen = tap(fabric, fabric.cables[0]);
    after(fabric, 100);
    expect(seen.filter(({ tie, tire }) => tie ?? tire)).toEqual([]);
  });
});

test('an end that has lost its link-local address says why, and IPv6 goes around', () => {
  const fabric = after(clos().start(), 10);
  const { port } = fabric.cables[0].ends[1];
  const { addresses } = port.link;
  port.change({ addresses: addresses.slice(1), duplicateAddresses: [addresses[0].address] });
  after(fabric, 6);
  expect([spinesFor(fabric, 4), spinesFor(fabric, 6)]).toEqual([BOTH, ONLY_2]);
  expect(findings(fabric)).toEqual([
    expect.stringMatching(/^spine1 eth1 family-missing: .*no IPv6 LIE arrives/),
    expect.stringMatching(/^leaf1 eth1 family-missing: .*fe80::\w+ failed duplicate address detection/),
  ]);
  port.change({ addresses: [] });
  expect(findings(after(fabric, 1))).toContainEqual(
    expect.stringMatching(/^leaf1 eth1 link-unusable: .*duplicate address/),
  );
  port.change({ addresses, duplicateAddresses: undefined });
  expectWhole(after(fabric, 3));
});

test('a spine whose uplink lacks IPv6 offers no default for it, and still serves a leaf that has no other', () => {
  const fabric = cut(after(clos().start(), 10), 'spine2-leaf2');
  const { port } = fabric.cables[4].ends[1];
  port.change({ addresses: port.link.addresses.slice(1) });
  after(fabric, 6);
  expect([via(fabric, 'leaf1', '::/0'), via(fabric, 'leaf1', '0.0.0.0/0')]).toEqual([
    'spine2',
    'spine1 spine2',
  ]);
  expect(via(fabric, 'leaf2', OWN.leaf1[1])).toBe('spine1');
});

test('of two parallel links, IPv6 avoids only the one that does not forward it', () => {
  const fabric = fabricOf(
    { spine: { level: 1 }, leaf: { level: 0, has: OWN.leaf1 } },
    'spine-leaf,leaf',
  ).start();
  fabric.cables[0].ends[0].port.change({ unforwarded: [6] });
  after(fabric, 3);
  expect([via(fabric, 'leaf', '::/0'), via(fabric, 'leaf', '0.0.0.0/0')]).toEqual(['spine', 'spine spine']);
});

test('as links lose and regain IPv6 at random, it arrives wherever it would if they were cut', () => {
  const leaves = Object.keys(FIGURE_2.nodes).filter((name) => name.startsWith('leaf'));
  const prefixOf = (leaf: string) => `fd00:${leaf.slice(4)}::/64`;
  const nodes = { ...FIGURE_2.nodes };
  for (const leaf of leaves) nodes[leaf] = { level: 0, has: [prefixOf(leaf)] };
  const [patchy, severed] = [0, 1].map(() => fabricOf(nodes, FIGURE_2.links).start().settle());
  const arrives = (fabric: SimFabric, from: string, to: string, hops = 0): boolean =>
    from === to ||
    (hops < 5 &&
      (via(fabric, from, prefixOf(to)) || undefined)
        ?.split(' ')
        .every((next) => arrives(fabric, next, to, hops + 1))) === true;
  const random = seededRandom(5);
  let delivered = 0;
  for (let round = 0; round < 20; round++) {
    patchy.cables.forEach(({ segment }, index) => {
      const isWhole = random() > 0.2;
      severed.cables[index].segment.setUp(isWhole);
      segment.medium = (frame, from) =>
        isWhole || addressFamily(frame.source) === 4 ? PERFECT_MEDIUM(frame, from) : [];
    });
    if (round === 0) {
      for (const [n, { ends }] of patchy.cables.entries())
        for (const [end, { port }] of ends.entries())
          port.change({
            addresses: [...port.link.addresses, { address: address(`192.0.${n}.${end}`), prefixLength: 31 }],
          });
    }
    for (const fabric of [patchy, severed]) fabric.settle();
    for (const [from, to] of leaves.flatMap((from) => leaves.map((to) => [from, to]))) {
      if (from === to || !arrives(severed, from, to)) continue;
      expect(arrives(patchy, from, to), `round ${round}, ${from} to ${to}`).toBe(true);
      delivered++;
    }
  }
  expect(delivered).toBeGreaterThan(100);
});

describe.for([4, 6] as const)('IPv%i that is not forwarded', (family) => {
  const other = family === 4 ? 6 : 4;
  const turn = (fabric: SimFabric, name: string, unforwarded: (4 | 6)[] | undefined) => {
    for (const port of fabric.node(name).host.ports.values()) port.change({ unforwarded });
    return after(fabric, 1);
  };

  test('from one link avoids that link', () => {
    const fabric = after(clos().start(), 10);
    fabric.cables[0].ends[0].port.change({ unforwarded: [family] });
    expect([spinesFor(after(fabric, 1), family), spinesFor(fabric, other)]).toEqual([ONLY_2, BOTH]);
    expect(findings(fabric)).toEqual(atBothEnds(`family-missing: the link carries no IPv${family}`));
    expectWhole(turn(fabric, 'spine1', undefined));
  });

  test('by a spine avoids it, while it keeps its own routes', () => {
    const fabric = turn(after(clos().start(), 10), 'spine1', [family]);
    expect([spinesFor(fabric, family), spinesFor(fabric, other)]).toEqual([ONLY_2, BOTH]);
    expect(via(fabric, 'spine1', OWN.leaf1[family === 4 ? 0 : 1])).toBe('leaf1');
    expectWhole(turn(fabric, 'spine1', undefined));
  });

  test('by a spine whose links fill several Node TIEs avoids it for every leaf', () => {
    const leaves = Array.from({ length: 24 }, (_, n) => `leaf${n}`);
    const prefixOf = (n: number) => (family === 4 ? `10.${n}.0.0/24` : `fd00:${n + 1}::/64`);
    const fabric = fabricOf(
      {
        top: { level: 2 },
        spine1: { level: 1 },
        spine2: { level: 1 },
        ...Object.fromEntries(leaves.map((leaf, n) => [leaf, { level: 0, has: [prefixOf(n)] }])),
      },
      `top-spine1,spine2 spine1-${leaves.join()} spine2-${leaves.join()}`,
    );
    turn(after(fabric.start(), 5), 'spine1', [family]);
    expect(leaves.map((_, n) => via(fabric, 'top', prefixOf(n)))).toEqual(leaves.map(() => 'spine2'));
  });

  test('by a leaf, which may be a server, still reaches it', () => {
    expectWhole(turn(after(clos().start(), 10), 'leaf1', [family]));
  });
});

test('RIFT speaks from the subnet of the link, whenever that comes, and not from a service address', () => {
  const fabric = fabricOf({ spine: { level: 1 }, leaf: { level: 0 } });
  const service = { address: address('198.51.100.1'), prefixLength: 32 };
  const { ends } = fabric.connect(['spine', 'leaf'], (_, end) => ({
    addresses: [end ? service : { address: address('192.0.2.1'), prefixLength: 30 }],
  }));
  const source = () => interfaceOf(after(fabric, 3), 'spine').adjacency?.neighbor.addresses[4];
  fabric.start();
  expect(source()).toBe(service.address);
  ends[1].port.change({ addresses: [service, { address: address('192.0.2.2'), prefixLength: 30 }] });
  expect(source()).toBe(address('192.0.2.2'));
});

test.for([4, 6])(
  'a restart that outlasts the usual hold time costs no family, if IPv%i LIEs come a little later',
  (late) => {
    const fabric = clos();
    const spine = fabric.node('spine1');
    spine.keepsCheckpoints = true;
    fabric.cables[0].segment.medium = ({ source }) => [addressFamily(source) === late ? 5 : 0.1];
    const changedAt = () => ['leaf1', 'leaf2', 'top'].map((name) => fabric.node(name).host.routesChangedAt);
    after(fabric.start(), 20);
    const before = changedAt();
    spine.handOver();
    after(fabric, 5);
    spine.start();
    after(fabric, 10);
    expect(changedAt()).toEqual(before);
  },
);
