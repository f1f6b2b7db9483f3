import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { seededRandom } from '../../src/sim/random.ts';
import { holds } from '../support/property.ts';
import { established, FAST, gaps, OURS, pair, scripted } from './fixture.ts';

describe('the state machine', () => {
  test.for([
    ['down', { 'admin-down': 'down', down: 'init', init: 'up', up: 'down' }],
    ['init', { 'admin-down': 'down', down: 'init', init: 'up', up: 'up' }],
    ['up', { 'admin-down': 'down', down: 'down', init: 'up', up: 'up' }],
  ])('follows RFC 5880 from %s', ([from, expected]) => {
    for (const [heard, next] of Object.entries(expected)) {
      const { a, session, say } = scripted(from);
      say({ state: heard });
      expect(a.report().state, `on ${heard}`).toBe(next);
      expect(session.state).toBe(heard === 'admin-down' ? heard : next);
      expect(a.sent.map(({ state }) => state)).toEqual(next === from ? [] : [next]);
      expect(a.told.includes('failed')).toBe(from === 'up' && heard === 'down');
      if (next === 'down' && from !== 'down') expect(a.sent[0].diagnostic).toBe(3);
    }
  });

  test.for([4, 6])('comes up over IPv%i in one handshake, as RFC 5881 sends it', (family) => {
    const { clock, a, b } = pair({ family });
    const sessions = [a.open(), b.open()];
    expect(a.told).toEqual([]);
    clock.advance(1);
    expect(sessions.map(({ state }) => state)).toEqual(['up', 'up']);
    expect(a.sent[0]).toMatchObject({ yourDiscriminator: 0, frame: { hopLimit: 255, port: 3784 } });
    expect(a.report().sourcePort).toBeGreaterThanOrEqual(49152);
    expect(a.report().remote.discriminator).toBe(b.report().discriminator);
  });

  test('one that never came up does not fail', () => {
    const { clock, a } = scripted('init');
    clock.advance(10_000);
    expect(a.told).toEqual(['down']);
    expect(a.report().statistics.downs).toBe(0);
  });

  test('a loss in one direction fails both ends, and they recover', () => {
    const { clock, a, b } = established();
    a.fate = () => [];
    clock.advance(151);
    expect([a.told, b.told]).toEqual([['failed'], ['failed']]);
    expect([a.report().diagnostic, b.report().diagnostic]).toEqual([3, 1]);
    a.fate = () => [0.1];
    clock.advance(1001);
    expect([a.report().state, b.report().state]).toEqual(['up', 'up']);
  });

  test('a host that is killed says nothing, and can start again', () => {
    const { clock, a, b, sessions } = established();
    b.host.silence();
    sessions[1].close();
    clock.advance(1000);
    expect([b.sent, a.told]).toEqual([[], ['failed']]);
    b.open();
    clock.advance(1);
    expect(sessions[0].state).toBe('up');
  });
});

describe('timers', () => {
  test("the detection time is the peer's multiplier times the slower interval", () => {
    const { clock, a, say } = scripted();
    say({ multiplier: 5, desiredMinTx: 80_000 });
    clock.advance(399.9);
    expect(a.told).toEqual([]);
    clock.advance(0.2);
    expect(a.told).toEqual(['failed']);
    expect(a.sent.at(-1)).toMatchObject({ state: 'down', diagnostic: 1, yourDiscriminator: 0 });
  });

  test('no timer follows the wall clock', () => {
    const { clock, a, b } = established();
    for (const step of [3_600_000, -3_600_000]) {
      clock.wallTime = () => clock.now() + step;
      clock.advance(1000);
    }
    expect([...a.told, ...b.told]).toEqual([]);
    expect(Math.max(...gaps(a.sent))).toBeLessThanOrEqual(50);
  });

  test.for([
    [3, 100],
    [1, 90],
  ])('with multiplier %i, jitter spreads the interval from 75 to %i percent', ([multiplier, most]) => {
    const { clock, a } = established({}, [
      { ...FAST, multiplier },
      { ...FAST, receiveMs: 100 },
    ]);
    clock.advance(30_000);
    expect(Math.floor(Math.min(...gaps(a.sent)))).toBe(75);
    expect(Math.ceil(Math.max(...gaps(a.sent)))).toBe(most);
  });

  test('a session that is not up sends about once a second', () => {
    const { clock, a } = scripted();
    clock.advance(200);
    a.sent.length = 0;
    clock.advance(20_000);
    expect(a.sent.at(-1).desiredMinTx).toBe(1_000_000);
    expect(Math.min(...gaps(a.sent))).toBeGreaterThanOrEqual(750);
    expect(Math.max(...gaps(a.sent))).toBeLessThanOrEqual(1000);
  });

  test('a Poll is answered at once, never with both bits', () => {
    const { a, session, say } = scripted();
    session.setTimers({ ...FAST, receiveMs: 60 });
    say({ poll: true });
    expect(a.sent).toMatchObject([{ final: true, poll: false, myDiscriminator: OURS }]);
  });

  test('a slower rate waits for the Final', () => {
    const { a, session, say, keepSaying } = scripted();
    session.setTimers({ ...FAST, transmitMs: 400 });
    expect(a.sent).toEqual([]);
    keepSaying({}, 1000);
    expect(a.sent.every(({ poll, desiredMinTx }) => poll && desiredMinTx === 400_000)).toBe(true);
    expect(Math.max(...gaps(a.sent))).toBeLessThanOrEqual(50);
    say({ final: true });
    a.sent.length = 0;
    keepSaying({}, 2000);
    expect(a.sent.some(({ poll }) => poll)).toBe(false);
    expect(Math.min(...gaps(a.sent))).toBeGreaterThanOrEqual(300);
  });

  test('a shorter detection time waits for the Final', () => {
    const { clock, a, session, say } = scripted('up', { ...FAST, receiveMs: 500 });
    session.setTimers(FAST);
    say();
    clock.advance(1400);
    say({ final: true });
    expect(a.told).toEqual([]);
    clock.advance(151);
    expect(a.told).toEqual(['failed']);
  });

  test('a late Final does not confirm the next change', () => {
    const { a, session, say } = scripted();
    session.setTimers({ ...FAST, transmitMs: 100 });
    session.setTimers({ ...FAST, transmitMs: 900 });
    [{ final: true }, { final: true }, {}].forEach(say);
    expect(a.report().transmitInterval).toBe(100_000);
    say({ final: true });
    expect(a.report().transmitInterval).toBe(900_000);
  });

  test("a peer's faster rate is honored at once", () => {
    const { a, say, keepSaying } = scripted();
    keepSaying({ requiredMinRx: 5_000_000 }, 400);
    expect(a.sent).toEqual([]);
    say();
    expect(a.sent).toHaveLength(1);
  });

  test.for([{ demand: true }, { requiredMinRx: 0 }])(
    '%o stops periodic packets while the peer lives',
    (wish) => {
      const { clock, a, say, keepSaying } = scripted();
      keepSaying(wish, 3000);
      expect(a.sent).toEqual([]);
      say({ ...wish, poll: true });
      expect(a.sent).toMatchObject([{ final: true }]);
      clock.advance(3000);
      expect(a.sent.filter(({ state }) => state === 'down').length).toBeGreaterThanOrEqual(3);
    },
  );

  test('a Poll goes out although the peer is in Demand mode', () => {
    const { a, session, keepSaying } = scripted();
    session.setTimers({ ...FAST, receiveMs: 60 });
    keepSaying({ demand: true }, 200);
    expect(a.sent.filter(({ poll }) => poll).length).toBeGreaterThanOrEqual(4);
  });

  test('no changes of the timers, at either end, make a session flap', () => {
    const interval = fc.integer({ min: 20, max: 2000 });
    const timers = fc.record({
      transmitMs: interval,
      receiveMs: interval,
      multiplier: fc.integer({ min: 2, max: 5 }),
    });
    const changes = fc.array(fc.tuple(fc.nat(1), timers, fc.nat(500)), { maxLength: 12 });
    holds(
      fc.property(fc.nat(), changes, (seed, steps) => {
        const { clock, a, b, sessions } = established({ seed });
        const random = seededRandom(seed);
        a.fate = b.fate = () => (random() < 0.2 ? [3, 3] : [3]);
        const last = [FAST, FAST];
        for (const [side, wanted, pause] of steps) {
          sessions[side].setTimers((last[side] = wanted));
          clock.advance(pause);
        }
        clock.advance(15_000);
        expect([...a.told, ...b.told]).toEqual([]);
        expect(a.report().transmitInterval).toBe(1000 * Math.max(last[0].transmitMs, last[1].receiveMs));
      }),
      100,
    );
  });
});
