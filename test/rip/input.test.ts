import { describe, expect, test } from 'vitest';
import { address } from '../../src/net/address.ts';
import { prefix } from '../../src/net/prefix.ts';
import { withHeader } from '../../src/rip/wire/message.ts';
import { seededRandom } from '../../src/sim/random.ts';
import { Network, VERSIONS } from './network.ts';

const hex = (text: string) => Buffer.from(text.replaceAll(' ', ''), 'hex');
const listener = (version: string, a = {}) =>
  new Network({ p: { puppet: true }, a, q: { puppet: true } }, 'p-a-q', version).run(1);
const counts = (net) => net.state('a').interfaces.interface[0].statistics;

describe('RIPv2', () => {
  const GOOD = '0002 0007 0a010000 ffff0000 00000000 00000003';

  test.for([
    ['another family', '0007 0000 0a020000 ffff0000 00000000 00000001'],
    ['metric 0', '0002 0000 0a020000 ffff0000 00000000 00000000'],
    ['metric 17', '0002 0000 0a020000 ffff0000 00000000 00000011'],
    ['a metric with high bits', '0002 0000 0a020000 ffff0000 00000000 01000001'],
    ['net 127', '0002 0000 7f000000 ff000000 00000000 00000001'],
    ['net 0', '0002 0000 00010000 ffff0000 00000000 00000001'],
    ['multicast', '0002 0000 e0000000 f0000000 00000000 00000001'],
    ['a mask with a hole', '0002 0000 0a020000 ff00ff00 00000000 00000001'],
    ['host bits', '0002 0000 0a020001 ffff0000 00000000 00000001'],
    ['late authentication', 'ffff 0002 00000000 00000000 00000000 00000000'],
  ])('an entry with %s is counted, and those beside it are used', ([, bad]) => {
    const net = listener('ripv2').inject('p', hex(`02020000 ${GOOD} ${bad} ${GOOD.replace('0a01', '0a03')}`));
    expect([...net.fabric.node('a').host.routes.keys()]).toEqual(['10.1.0.0/16', '10.3.0.0/16'].map(prefix));
    expect(counts(net)).toMatchObject({ 'bad-packets-rcvd': 0, 'bad-routes-rcvd': 1 });
    expect(net.state('a').ipv4.neighbors.neighbor).toMatchObject([
      { 'ipv4-address': '192.0.1.1', 'bad-routes-rcvd': 1 },
    ]);
  });

  test.for([
    ['version 0', `02000000 ${GOOD}`, {}],
    ['version 1', `02010000 ${GOOD}`, {}],
    ['an unknown command', `09020000 ${GOOD}`, {}],
    ['half an entry', `02020000 ${GOOD} 0002`, {}],
    ['no header', '0202', {}],
    ['a password that nobody asked for', `02020000 ffff 0002 ${'41'.repeat(16)} ${GOOD}`, {}],
    ['another port', `02020000 ${GOOD}`, { sourcePort: 521 }],
    ['a source off the link', `02020000 ${GOOD}`, { source: address('192.0.9.1') }],
  ] as const)('a packet with %s is counted and dropped', ([, message, frame]) => {
    const net = listener('ripv2').inject('p', hex(message), frame);
    expect([net.route('a', '10.1.0.0/16'), counts(net)['bad-packets-rcvd']]).toEqual([undefined, 1]);
  });

  test('our own packet is ignored, and a later version is read', () => {
    const net = listener('ripv2').inject('p', hex(`02020000 ${GOOD}`), { source: address('192.0.1.2') });
    expect(net.route('a', '10.1.0.0/16')).toBeUndefined();
    expect(net.inject('p', hex(`0203ffff ${GOOD}`)).route('a', '10.1.0.0/16')).toBe('4 p');
  });

  test.for([
    ['ac100000', '172.16.0.0/16'],
    ['0a010203', '10.1.2.3/32'],
    ['00000000', '0.0.0.0/0'],
  ])('%s without a mask is %s', ([bits, text]) => {
    expect(
      listener('ripv2')
        .inject('p', hex(`02020000 0002 0000 ${bits} 00000000 00000000 00000001`))
        .route('a', text),
    ).toBe('2 p');
  });

  test.for([
    ['192.0.1.3', '2 q'],
    ['192.0.9.3', '2 p'],
    ['192.0.1.0', '2 p'],
    ['192.0.1.255', '2 p'],
    ['192.0.1.2', undefined],
  ])('the next hop %s gives %s', ([nextHop, route]) => {
    expect(
      listener('ripv2')
        .inject('p', [{ prefix: '10.1.0.0/16', nextHop }])
        .route('a', '10.1.0.0/16'),
    ).toBe(route);
  });

  test('no next hop is named to a subnet that it is not in', () => {
    const net = listener('ripv2', { each: { 'split-horizon': 'disabled' } });
    const port = net.instance('a').interfaces.get('eth1');
    const second = { address: address('198.51.100.2'), prefixLength: 24 };
    port.follow({ ...port.link, addresses: [...port.link.addresses, second] });
    const sent = net
      .run(6)
      .inject('p', [{ prefix: '10.1.0.0/16' }])
      .run(40).seen;
    const entries = sent
      .filter(({ frame }) => frame.source === second.address)
      .flatMap((each) => each.entries);
    expect(entries.find((entry) => entry.prefix === '10.1.0.0/16')).toMatchObject({ nextHop: undefined });
  });
});

describe('RIPng', () => {
  const entry = (head: string, tail: string) => `${head.padEnd(32, '0')} ${tail}`;
  const GOOD = entry('fd000001', '0000 20 01');

  test.for([
    ['multicast', entry('ff02', '0000 10 01')],
    ['link-local', entry('fe80', '0000 40 01')],
    ['length 129', entry('fd02', '0000 81 01')],
    ['metric 0', entry('fd02', '0000 10 00')],
    ['metric 17', entry('fd02', '0000 10 11')],
  ])('an entry with %s is counted, and the one beside it is used', ([, bad]) => {
    const net = listener('ripng').inject('p', hex(`02010000 ${bad} ${GOOD}`));
    expect([[...net.fabric.node('a').host.routes.keys()], counts(net)['bad-routes-rcvd']]).toEqual([
      [prefix('fd00:1::/32')],
      1,
    ]);
  });

  test.for([{ hopLimit: 254 }, { source: address('2001:db8:1::1') }, { sourcePort: 520 }])(
    'a response is dropped with %j',
    (frame) => {
      const net = listener('ripng').inject('p', hex(`02010000 ${GOOD}`), frame);
      expect([net.route('a', 'fd00:1::/32'), counts(net)['bad-packets-rcvd']]).toEqual([undefined, 1]);
    },
  );

  test('a next hop holds until the next one, if it is link-local', () => {
    const [viaQ, global] = [entry(`fe80${'3'.padStart(28, '0')}`, '0000 00 ff'), entry('2001', '0000 00 ff')];
    const routes = ['fd01', 'fd02', 'fd03'].map((head) => entry(head, '0000 10 01'));
    const net = listener('ripng').inject(
      'p',
      hex(`02010000 ${viaQ} ${routes[0]} ${routes[1]} ${global} ${routes[2]}`),
    );
    expect(['fd01::/16', 'fd02::/16', 'fd03::/16'].map((text) => net.route('a', text))).toEqual([
      '2 fe80::3',
      '2 fe80::3',
      '2 p',
    ]);
  });
});

describe.for(VERSIONS)('$version', ({ version, P, Q, cover, ALL }) => {
  test('a specific request finds the originated default and the summary', () => {
    const each = {
      'originate-default-route': { enabled: true },
      'summary-address': { address: cover, metric: 4 },
    };
    const net = listener(version, { has: [P], each });
    const body = net.dialect.write(
      [ALL, cover, P].map((text) => ({ prefix: prefix(text), metric: 0, tag: 0 })),
    );
    net.inject('q', withHeader(1, net.dialect.version, body), { sourcePort: 40_000 });
    const { entries } = net.seen.find(({ frame }) => frame.port === 40_000);
    expect(entries.map(({ metric }) => metric)).toEqual([1, 4, 1]);
  });

  test('a specific request is answered without split horizon, to the port that asked', () => {
    const net = listener(version).inject('p', [{ prefix: P, metric: 4 }]);
    const { dialect } = net;
    const own = net.instance('a').interfaces.get('eth1').sources[0];
    const request = withHeader(
      1,
      dialect.version,
      dialect.write([P, Q].map((text) => ({ prefix: prefix(text), metric: 0, tag: 0 }))),
    );
    net.inject('q', request, { sourcePort: 40_000, destination: own });
    const { frame, entries } = net.seen.find((each) => each.frame.port === 40_000);
    expect(entries.map(({ metric }) => metric)).toEqual([5, 16]);
    expect(frame.source).toBe(address(version === 'ripv2' ? '192.0.1.2' : '2001:db8:1::2'));
  });

  test('without split horizon, a route names its gateway on the link', () => {
    const net = listener(version, { each: { 'split-horizon': 'disabled' } }).inject('p', [{ prefix: P }]);
    expect(net.fabric.ownerOf(net.said('a', P)[0].nextHop).name).toBe('p');
  });

  test.for(
    [{}, { key: 'secret', 'crypto-algorithm': 'ietf-key-chain:md5' }].slice(0, version === 'ripv2' ? 2 : 1),
  )('mutated packets never crash it, or harm another link: %j', (authentication) => {
    const each = authentication.key ? { authentication } : {};
    const net = new Network(
      { p: { has: [P], each }, a: { each, rip: { 'riftd-rip:route-limit': 50 } }, b: { each, has: [Q] } },
      'p-a a-b',
      version,
    ).run(1);
    const samples = net.seen
      .filter(({ sender }) => sender === 'p')
      .map(({ frame }) => Buffer.from(frame.payload));
    const random = seededRandom(9);
    const below = (limit: number) => Math.floor(random() * limit);
    for (let round = 0; round < 3000; round++) {
      const sample = samples[below(samples.length)];
      const packet = Buffer.concat(
        [sample, sample.subarray(4)],
        random() < 0.7 ? sample.length : below(2 * sample.length),
      );
      for (let flips = below(4); flips > 0 && packet.length > 0; flips--)
        packet[below(packet.length)] = [0, 255, below(256)][below(3)];
      net.inject('p', packet);
    }
    expect(counts(net)['bad-packets-rcvd']).toBeGreaterThan(300);
    expect([net.route('a', Q), net.instance('a').table.routes.size <= 50]).toEqual(['2 b', true]);
  });
});
