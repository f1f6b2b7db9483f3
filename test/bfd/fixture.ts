import { CONTROL_PORT, decodePacket, encodePacket } from '../../src/bfd/wire/packet.ts';
import { address } from '../../src/net/address.ts';
import { seededRandom } from '../../src/sim/random.ts';
import { Segment } from '../../src/sim/segment.ts';
import { SimHost } from '../../src/sim/sim-host.ts';
import { VirtualClock } from '../../src/sim/virtual-clock.ts';

export const FAST = { transmitMs: 50, receiveMs: 50, multiplier: 3 };
export const ADDRESSES = { 4: ['10.0.0.1', '10.0.0.2'], 6: ['fe80::1', 'fe80::2'] };

/** Two hosts on a cable. Each end lists what it has sent, and what its clients were told. */
export function pair({ family = 4, seed = 1 } = {}) {
  const clock = new VirtualClock();
  const segment = new Segment(clock);
  const random = seededRandom(seed);
  const addresses = ADDRESSES[family].map(address);
  const ends = addresses.map((source, side) => {
    const host = new SimHost(clock, random);
    const destination = addresses[1 - side];
    const plug = () =>
      host.addPort({ name: 'eth0', addresses: [{ address: source, prefixLength: 24 }] }, segment);
    const end = {
      host,
      source,
      destination,
      port: plug(),
      replug: () => (end.port = plug()),
      sent: [],
      told: [],
      /** The delays of the copies of a packet that arrive. */
      fate: () => [0.1],
      open: (request = {}) =>
        host.bfd.open({
          linkIndex: end.port.link.index,
          source,
          destination,
          timers: FAST,
          changed: (state, failed) => end.told.push(failed ? 'failed' : state),
          ...request,
        }),
      report: () => host.bfd.report().sessions.at(-1),
    };
    return end;
  });
  segment.medium = (frame, from) => {
    const end = ends.find(({ port }) => port === from);
    end.sent.push({ at: clock.now(), frame, ...decodePacket(frame.payload) });
    return end.fate();
  };
  clock.advance(0);
  return { clock, a: ends[0], b: ends[1] };
}

/** A pair whose session is up and at rest. */
export function established(options = {}, timers = [FAST, FAST]) {
  const { clock, a, b } = pair(options);
  const sessions = [a.open({ timers: timers[0] }), b.open({ timers: timers[1] })];
  clock.advance(5000);
  for (const end of [a, b]) end.sent.length = end.told.length = 0;
  return { clock, a, b, sessions };
}

export const OURS = 7;
const PLAIN = {
  diagnostic: 0,
  state: 'up',
  multiplier: 3,
  myDiscriminator: 99,
  yourDiscriminator: OURS,
  desiredMinTx: 50_000,
  requiredMinRx: 50_000,
};

export const packet = (fields = {}) => encodePacket({ ...PLAIN, ...fields });

/** One session in a chosen state, whose peer is the test. */
export function scripted(state = 'up', timers = FAST) {
  const { clock, a } = pair();
  const session = a.open({ discriminator: OURS, timers });
  clock.advance(0);
  const deliver = (payload, frame = {}, port = a.port) => {
    const { source: destination, destination: source } = a;
    port.deliver({ payload, source, destination, hopLimit: 255, port: CONTROL_PORT, ...frame });
    clock.advance(0);
  };
  const say = (fields = {}) => deliver(packet(fields));
  /** Repeats a packet every 40 ms. */
  const keepSaying = (fields, durationMs) => {
    for (let time = 0; time < durationMs; time += 40) {
      say(fields);
      clock.advance(40);
    }
  };
  if (state === 'init') say({ state: 'down' });
  if (state === 'up') [{ state: 'init' }, { final: true }, {}].forEach(say);
  a.sent.length = a.told.length = 0;
  return { clock, a, session, deliver, say, keepSaying };
}

export const gaps = (sent) => sent.slice(1).map(({ at }, index) => at - sent[index].at);
