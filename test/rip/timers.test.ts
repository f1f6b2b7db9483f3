import { describe, expect, test } from 'vitest';
import { Network, VERSIONS } from './network.ts';

const gaps = (events) => events.slice(1).map(({ at }, index) => at - events[index].at);

describe.for(VERSIONS)('$version', ({ version, P, Q }) => {
  const listener = (a = {}) =>
    new Network({ p: { puppet: true }, a, q: { puppet: true } }, 'p-a a-q', version).run(1);
  const routeState = (net) =>
    Object.values(net.state('a'))
      .find((each) => each.routes)
      .routes.route.find((each) => Object.values(each).includes(P));

  test('a start asks for routes, and has them at once', () => {
    const net = new Network({ a: { has: [P] }, b: { puppet: true } }, 'a-b', version).run(10);
    net.fabric.node('b').start();
    expect(net.run(0.1).route('b', P)).toBe('2 a');
  });

  test('regular updates come every 30 s, with jitter', () => {
    const intervals = gaps(
      new Network({ a: { has: [P] }, b: {} }, 'a-b', version).run(3000).said('a', P).slice(3),
    );
    const jitter = version === 'ripv2' ? 5 : 15;
    expect(Math.min(...intervals)).toSatisfy((least) => least >= 30 - jitter && least < 31 - jitter);
    expect(Math.max(...intervals)).toSatisfy((most) => most <= 30 + jitter && most > 29 + jitter);
  });

  test("an interface's timers win over the instance's", () => {
    const a = {
      has: [P],
      rip: { timers: { 'update-interval': 60 } },
      on: { eth2: { timers: { 'update-interval': 6 } } },
    };
    const counts = [1, 2].map(
      (link) =>
        listener({ ...a })
          .run(600)
          .said('a', P, link).length,
    );
    expect(counts.map((count) => Math.round(count / 10 ** Math.floor(Math.log10(count + 2))))).toEqual([
      1, 1,
    ]);
    expect(counts[1]).toBeGreaterThan(7 * counts[0]);
  });

  test('a route times out at 180 s, is flushed at 240 s, and held down until 360 s', () => {
    const net = listener().inject('p', [{ prefix: P, metric: 3 }]);
    expect(net.run(179).route('a', P)).toBe('4 p');
    net.said('a', P);
    expect(net.run(2).route('a', P)).toBeUndefined();
    expect(routeState(net)).toMatchObject({
      deleted: true,
      holddown: true,
      metric: 16,
      'flush-expire-before-holddown': false,
    });
    expect(
      new Set(
        net
          .run(59)
          .said('a', P, 2)
          .map(({ metric }) => metric),
      ),
    ).toEqual(new Set([16]));
    expect(net.run(118).said('a', P)).toEqual([]);
    expect(routeState(net)['flush-expire-before-holddown']).toBe(true);
    expect(net.inject('q', [{ prefix: P, metric: 4 }]).route('a', P)).toBeUndefined();
    expect(routeState(net.run(3))).toBeUndefined();
    expect(net.inject('q', [{ prefix: P, metric: 4 }]).route('a', P)).toBe('5 q');
  });

  test.for([
    ['q', 3],
    ['p', 9],
  ] as const)('a hold-down ends when %s offers %i', ([name, metric]) => {
    const net = listener()
      .inject('p', [{ prefix: P, metric: 3 }])
      .run(181);
    expect(net.inject(name, [{ prefix: P, metric }]).route('a', P)).toBe(`${metric + 1} ${name}`);
  });

  test('a hold-down does not bar the neighbor that timed out, even once that is forgotten', () => {
    const net = listener()
      .inject('p', [{ prefix: P }])
      .run(300);
    expect(net.inject('p', [{ prefix: P, metric: 9 }]).route('a', P)).toBe('10 p');
  });

  test('a withdrawn route is not held down, and a repeated withdrawal does not delay its flush', () => {
    const net = listener()
      .inject('p', [{ prefix: P }])
      .inject('p', [{ prefix: P, metric: 16 }]);
    expect(routeState(net.run(50).inject('p', [{ prefix: P, metric: 16 }]))).toMatchObject({
      holddown: false,
      'expire-time': 10,
    });
    expect(routeState(net.run(11))).toBeUndefined();
  });

  test('triggered updates carry only changes, 1 to 5 s apart', () => {
    const net = listener({
      has: [Q],
      rip: { timers: { 'update-interval': 3000, 'invalid-interval': 9000, 'flush-interval': 9999 } },
    });
    net.said('a', P);
    for (let step = 0; step < 2000; step++)
      net.inject('p', [{ prefix: P, metric: 1 + (step % 14) }]).run(0.05);
    expect(net.seen.filter(({ sender, entries }) => sender === 'a' && entries.length !== 1)).toEqual([]);
    const intervals = gaps(net.said('a', P, 2));
    expect([
      Math.min(...intervals) >= 1,
      Math.max(...intervals) <= 5.1,
      new Set(intervals).size > 20,
    ]).toEqual([true, true, true]);
    expect(net.state('a').interfaces.interface[1].statistics['updates-sent']).toBe(intervals.length + 1);
  });

  test('no triggered update is sent when a regular one is near', () => {
    const net = listener({ rip: { 'triggered-update-threshold': 10 } });
    const due = net.instance('a').interfaces.get('eth2').updates.regularAt / 1000;
    net.run(due - 1 - 9).inject('p', [{ prefix: P }]);
    expect(routeState(net)['need-triggered-update']).toBe(true);
    expect(
      net
        .run(12)
        .said('a', P, 2)
        .map(({ at }) => at),
    ).toEqual([expect.closeTo(due)]);
  });

  test('an equal route replaces one that is halfway to its timeout', () => {
    const net = listener({ rip: { 'maximum-paths': 1 } }).inject('p', [{ prefix: P }]);
    expect(
      net
        .run(89)
        .inject('q', [{ prefix: P }])
        .route('a', P),
    ).toBe('2 p');
    expect(
      net
        .run(2)
        .inject('q', [{ prefix: P }])
        .route('a', P),
    ).toBe('2 q');
  });

  test('three routers in a ring count to infinity, and stop', () => {
    const net = new Network({ p: { puppet: true }, a: {}, b: {}, c: {} }, 'p-a a-b b-c c-a', version);
    net
      .run(1)
      .inject('p', [{ prefix: P }])
      .run(50);
    // c does not hear of the loss until its old route has come round to a.
    const { medium } = net.link(4);
    let isLost = false;
    net.link(4).medium = (frame, from) => {
      if (!net.route('a', P)) isLost = true;
      else if (isLost) net.link(4).medium = medium;
      return net.route('a', P) ? medium(frame, from) : [];
    };
    net.inject('p', [{ prefix: P, metric: 16 }]).said('a', P);
    const metrics = new Set(
      net
        .run(170)
        .said('a', P, 4)
        .map(({ metric }) => metric),
    );
    expect([...metrics]).toEqual([5, 8, 11, 14, 16]);
    expect(['a', 'b', 'c'].flatMap((name) => net.route(name, P) ?? [])).toEqual([]);
  });

  test('output-delay spaces packets, which are filled to the allowed size', () => {
    const has = Array.from({ length: 200 }, (_, n) =>
      version === 'ripv2' ? `10.9.${n}.0/24` : `fd09:${n}::/32`,
    );
    const net = new Network(
      { a: { has, rip: { 'output-delay': 20 } }, p: { puppet: true } },
      'a-p',
      version,
    ).run(1);
    const packets = net.seen.filter(({ isResponse }) => isResponse);
    expect(packets.map(({ entries }) => entries.length)).toEqual(
      version === 'ripv2' ? Array(8).fill(25) : [72, 72, 56],
    );
    expect(gaps(packets)).toEqual(gaps(packets).map(() => expect.closeTo(0.02, 5)));
  });
});
