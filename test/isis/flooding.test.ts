import { describe, expect, test } from 'vitest';
import { kindOf, readPdu, readVersion } from '../../src/isis/wire/pdu.ts';
import { readTlvs } from '../../src/isis/wire/read-tlvs.ts';
import { writeLsp } from '../../src/isis/wire/write-pdu.ts';
import { tlv } from '../../src/isis/wire/write-tlvs.ts';
import { PERFECT_MEDIUM } from '../../src/sim/segment.ts';
import { Network, P2P } from './network.ts';

const LEVEL_2 = { 'level-type': 'level-2' };
const REDISTRIBUTE = { ...LEVEL_2, 'riftd-isis:redistribute': [{ source: 'static' }] };
const [OF_A, STRANGER, A] = ['0000000000010000', '0000000000990000', '10.0.0.1/32'];

function network({ isis = {}, each = P2P as object, links = 'a-b b-c' } = {}) {
  const spec = { isis: { ...LEVEL_2, ...isis }, each };
  return new Network({ a: spec, b: spec, c: spec }, links).run(5);
}
const update = (net: Network, name: string) => net.instance(name).updates[2];
const stored = (net: Network, name: string, id = STRANGER) => update(net, name).database.lsps.get(id);
const lsp = ({ id = STRANGER, sequence = 5, lifetime = 1200 } = {}, tlvs: readonly number[] = []) =>
  writeLsp({ level: 2, maximumAreas: 3 }, { id, sequence, lifetime }, 3, tlvs);

function statics(count: number, first = 0) {
  const route = Array.from({ length: count }, (_, n) => ({
    'destination-prefix': `20.${(first + n) >> 8}.${(first + n) & 255}.0/24`,
    'next-hop': { 'special-next-hop': 'blackhole' },
  }));
  const protocols = [
    { type: 'static', name: 's', 'static-routes': { 'ietf-ipv4-unicast-routing:ipv4': { route } } },
  ];
  return { isis: REDISTRIBUTE, protocols };
}

/** When a router sends PDUs of a kind on a link. The first `lost` of them do not arrive. */
function record(net: Network, name: string, link: number, kind: string, lost = 0) {
  const times: number[] = [];
  net.link(link).medium = ({ payload, macs }, from) =>
    macs &&
    from === net.port(name, link) &&
    kindOf(payload).kind === kind &&
    times.push(net.fabric.clock.now()) <= lost
      ? []
      : [0.1];
  return times;
}

describe('delivery', () => {
  test('a lost LSP is sent again until it is acknowledged', () => {
    const net = network({ each: { ...P2P, 'csnp-interval': 600 } });
    const times = record(net, 'b', 2, 'lsp', 2);
    net.inject('a', 1, lsp()).run(30);
    expect(times.map((time) => Math.round(time - times[0]))).toEqual([0, 5000, 10_000]);
    expect(stored(net, 'c')).toBeDefined();
  });

  test.for(['b', 'c'])('on a LAN, CSNPs repair a loss with %s as DIS', (dis) => {
    const net = network({ each: {} })
      .configure(dis, { each: { priority: { value: 99 } } })
      .run(3);
    record(net, 'b', 2, 'lsp', 1);
    expect(stored(net.inject('a', 1, lsp()), 'c')).toBeUndefined();
    expect(stored(net.run(11), 'c')).toBeDefined();
  });

  test('LSPs and CSNPs are paced after a burst of ten', () => {
    const net = network({
      isis: { 'lsp-mtu': 768 },
      each: { ...P2P, 'lsp-pacing-interval': 10, 'csnp-interval': 20 },
    });
    const times = record(net, 'b', 2, 'lsp');
    for (let n = 0; n < 600; n++) update(net, 'b').install(lsp({ id: `${100_000_000_000 + n}0000` }), 1200);
    net.run(7);
    expect([times.length, times[9] - times[0], Math.round(times[109] - times[9])]).toEqual([600, 0, 1000]);
    const csnps = record(net, 'b', 2, 'csnp');
    net.run(10);
    expect([csnps.length, csnps[9] - csnps[0], Math.round(csnps[13] - csnps[9])]).toEqual([14, 0, 40]);
  });

  test('CSNPs that come out of order add up to a complete set', () => {
    const flooder = network().instance('b').circuits.get('eth1').flooders[2];
    const ranges = [
      ['4000000000000000', '7fffffffffffffff'],
      ['0000000000000000', '3fffffffffffffff'],
      ['8000000000000000', 'ffffffffffffffff'],
    ] as const;
    flooder.stop();
    const seen = [...ranges, ...ranges].map((range) => (flooder.sawRange(range), flooder.hasSeenAll));
    expect([seen[1], seen.at(-1)]).toEqual([false, true]);
  });

  test('a PSNP lists its LSPs in ascending order (RFC 1142 section 9.13)', () => {
    const net = network();
    const listed: string[] = [];
    net.link(1).medium = ({ payload, macs }, from) => {
      if (macs && from === net.port('b', 1) && kindOf(payload).kind === 'psnp')
        listed.push(...readTlvs(readPdu(payload).bytes).lspEntries.map(({ id }) => id));
      return [0.1];
    };
    const later = '0000000000990001';
    net
      .inject('a', 1, lsp({ id: later }))
      .inject('a', 1, lsp())
      .run(0.2);
    expect(listed).toEqual([STRANGER, later]);
  });

  test('a mesh group does not flood within itself', () => {
    const net = network({
      each: { ...P2P, 'mesh-group-enabled': 'mesh-set', 'mesh-group': 1 },
      links: 'a-b b-c a-c',
    });
    const times = record(net, 'b', 2, 'lsp');
    net.configure('a', statics(1)).run(1);
    expect([times, net.route('c', '20.0.0.0/24')]).toEqual([[], '20 a']);
  });

  test('a blocked link carries only what CSNPs find missing', () => {
    const net = network().configure('b', { on: { eth2: { 'mesh-group-enabled': 'mesh-blocked' } } });
    expect(stored(net.inject('a', 1, lsp()).run(1), 'c')).toBeUndefined();
    expect(stored(net.run(11), 'c')).toBeDefined();
  });
});

describe('receipt', () => {
  test('unknown TLVs are flooded unchanged', () => {
    const sent = lsp({}, tlv(199, [1, 2, 3]));
    expect(stored(network().inject('a', 1, sent), 'c').bytes.subarray(12)).toEqual(sent.subarray(12));
  });

  test('a wrong checksum is dropped, and purges nothing', () => {
    const damaged = lsp({ sequence: 6 }, tlv(199, [1]));
    damaged[damaged.length - 1]++;
    expect(stored(network().inject('a', 1, lsp()).inject('a', 1, damaged), 'b')).toMatchObject({
      sequence: 5,
      isPurged: false,
    });
  });

  test('an older LSP is answered with the newer one', () => {
    const net = network()
      .inject('a', 1, lsp())
      .inject('a', 1, lsp({ sequence: 4 }));
    expect(stored(net, 'a').sequence).toBe(5);
  });

  test('two LSPs with one number are purged', () => {
    const net = network()
      .inject('a', 1, lsp())
      .inject('a', 1, lsp({}, tlv(199, [1])));
    expect(stored(net, 'c').isPurged).toBe(true);
  });

  test('the purge of an unknown LSP is not kept', () => {
    expect(stored(network().inject('a', 1, lsp({ lifetime: 0 })), 'b')).toBeUndefined();
  });

  test('a full database sets the overload bit until there is room', () => {
    const net = network().configure('b', { isis: { ...LEVEL_2, 'riftd-isis:database-limit': 65_536 } });
    for (let n = 0; n < 240; n++) update(net, 'a').install(lsp({ id: `${100_000_000_000 + n}0000` }), 1200);
    expect([...net.run(12).instance('b').findings()]).toMatchObject([{ check: 'database-full' }]);
    expect(update(net, 'b').database.size).toBeLessThanOrEqual(65_536);
    expect(net.run(5).route('c', A)).toBeUndefined();
    expect(net.configure('b', { isis: LEVEL_2 }).run(65).route('c', A)).toBe('30 b');
  });

  test("a link is not blamed when a full database refuses the neighbor's first LSP", () => {
    const net = network().configure('b', { isis: { ...LEVEL_2, 'riftd-isis:database-limit': 65_536 } });
    for (let n = 0; n < 240; n++) update(net, 'a').install(lsp({ id: `${100_000_000_000 + n}0000` }), 1200);
    net.run(5).configure('a', statics(100)).run(40);
    expect([net.route('a', '10.0.0.2/32'), [...net.instance('a').findings()]]).toEqual(['20 b', []]);
  });
});

test('thousands of routes fill fragments, in which they stay', () => {
  const net = network().configure('a', statics(3000)).run(5);
  const homes = () =>
    [...update(net, 'c').database.between(OF_A, '00000000000100ff')].flatMap(({ id, bytes }) =>
      readTlvs(bytes).prefixes.map(({ prefix }) => id + prefix),
    );
  const before = new Set(homes());
  expect(net.node('c').host.routes.size).toBeGreaterThan(3000);
  net.configure('a', statics(2000, 1000)).run(5);
  expect([before.size - homes().length, homes().filter((each) => !before.has(each))]).toEqual([1000, []]);
  expect(stored(net, 'c', '0000000000010002').isPurged).toBe(true);
});

describe('ageing', () => {
  const SHORT = { 'lsp-lifetime': 100, 'lsp-refresh': 60, 'poi-tlv': true };

  test("a refresh keeps an LSP alive, and a dead router's is purged and forgotten", () => {
    const net = network({ isis: SHORT });
    const changedAt = net.node('c').host.routesChangedAt;
    expect(net.run(130).node('c').host.routesChangedAt).toBe(changedAt);
    net.node('a').crash();
    const { endsAt } = stored(net, 'b', OF_A);
    net.run((endsAt - net.fabric.clock.now()) / 1000 + 2);
    expect(readTlvs(stored(net, 'c', OF_A).bytes)).toMatchObject({
      prefixes: [],
      purgers: [expect.any(String)],
    });
    expect(stored(net.run(62), 'c', OF_A)).toBeUndefined();
  });

  test('a purge that names nobody gets the names of both ends (RFC 6232)', () => {
    const net = network({ isis: SHORT })
      .inject('a', 1, lsp())
      .inject('a', 1, lsp({ lifetime: 0 }));
    expect(readTlvs(stored(net, 'c').bytes)).toMatchObject({
      purgers: ['000000000002', '000000000001'],
      hostname: 'b',
    });
  });

  test('a damaged lifetime causes no early purge (RFC 7987)', () => {
    expect(
      stored(
        network()
          .inject('a', 1, lsp({ lifetime: 3 }))
          .run(20),
        'c',
      ).isPurged,
    ).toBe(false);
  });
});

describe('own LSPs', () => {
  test.for([1200, 0])(
    'field fault 18: an old one that returns with lifetime %i is reissued above it',
    (lifetime) => {
      const net = network()
        .inject('b', 1, lsp({ id: OF_A, sequence: 500, lifetime }))
        .run(2);
      expect([stored(net, 'c', OF_A).sequence, net.route('c', A)]).toEqual([501, '30 b']);
    },
  );

  test('field fault 18: after a reboot, fragments that are no longer wanted are purged', () => {
    const net = network().configure('a', statics(500)).run(3);
    net.node('a').crash();
    net.configure('a', { protocols: [] }).node('a').start();
    expect(stored(net.run(3), 'c', '0000000000010001').isPurged).toBe(true);
    expect([net.route('c', '20.1.0.0/24'), net.route('c', A)]).toEqual([undefined, '30 b']);
  });

  test('field fault 18: an equal copy that would expire before the refresh is renewed, once', () => {
    const net = network();
    const { sequence } = stored(net, 'a', OF_A);
    for (let copy = 0; copy < 2; copy++) {
      const aged = Buffer.from(stored(net, 'a', OF_A).bytes);
      aged.writeUInt16BE(200, 10);
      expect(stored(net.inject('b', 1, aged).run(1), 'c', OF_A).sequence).toBe(sequence + 1);
    }
  });

  test('at the highest sequence number the router pauses, and then starts from 1', () => {
    const net = network({ each: { ...P2P, 'hello-interval': { value: 100 }, 'csnp-interval': 600 } });
    net.inject('b', 1, lsp({ id: OF_A, sequence: 0xffffffff })).run(2);
    const sequences: number[] = [];
    net.link(1).medium = (frame, from) => {
      const version =
        frame.macs && kindOf(frame.payload).kind === 'lsp' && readVersion(readPdu(frame.payload).bytes);
      if (version && version.id === OF_A && from === net.port('a', 1)) sequences.push(version.sequence);
      return PERFECT_MEDIUM(frame, from);
    };
    expect([net.run(1250).route('c', A), update(net, 'a').counters.maxSequences]).toEqual([undefined, 1]);
    expect([net.run(20).route('c', A), sequences[0] <= 2]).toEqual(['30 b', true]);
  });
});
