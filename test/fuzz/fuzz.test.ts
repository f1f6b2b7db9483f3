import { beforeAll, describe, expect, test, vi } from 'vitest';
import { TIETypeType } from '../../src/rift/wire/schema.generated.ts';
import { reconfigure, tap } from '../support/sim.ts';
import { Campaign } from './campaign.ts';

const SEED = Number(process.env.RIFTD_SEED ?? 9692);
const SAMPLE = 5000;

describe('a sample of `npm run fuzz`', () => {
  const campaign = new Campaign(SEED);
  const { target } = campaign;
  const { sides } = target;
  const store = vi.spyOn(target.fabric.node('spine').rift.database, 'store');
  beforeAll(() => void campaign.runUntil(SAMPLE), 120_000);

  test('comes from every side, and gets past the decoder as well as stuck in it', () => {
    expect(sides).toEqual(expect.arrayContaining(['spine north', 'spine east-west', 'spine south']));
    expect(campaign.drops().malformed / SAMPLE).toSatisfy((share) => share > 0.2 && share < 0.6);
    const stored = store.mock.calls.map(
      ([{ header }]) => `${header.tieid.direction} ${header.tieid.tietype}`,
    );
    for (let type = TIETypeType.NodeTIEType; type < TIETypeType.TIETypeMaxValue; type++) {
      expect(stored).toEqual(expect.arrayContaining([`1 ${type}`, `2 ${type}`]));
    }
  });

  test('leaves a fabric that comes to rest once the fuzzed links are down', () => {
    for (const { cable } of target.puppets) cable.segment.setUp(false);
    // What a full database refuses is rightly sent again for ever.
    for (const name of target.fabric.nodes.keys())
      reconfigure(target.fabric, name, { databaseLimit: Infinity });
    target.idle(60_000);
    const seen = tap(target.fabric, target.fabric.cables[0]);
    target.idle(4000);
    expect(seen.filter(({ lie }) => lie)).not.toEqual([]);
    expect(seen.filter(({ tie }) => tie).map(({ tie }) => tie.header)).toEqual([]);
  });
});

describe('the fuzzer catches', () => {
  function broken(fault) {
    const campaign = new Campaign(SEED);
    const { flooder } = campaign.target.fabric.node('spine').rift;
    const receive = flooder.receive.bind(flooder);
    flooder.receive = (adjacency, received) => (fault(received, campaign), receive(adjacency, received));
    return campaign;
  }

  test('a crash, and names the seed and the packet', () => {
    const campaign = broken(({ packet }) => packet.content.tire?.headers[0].header);
    expect(() => campaign.runUntil(SAMPLE)).toThrow(
      new RegExp(`^seed ${SEED}, packet \\d+: .*\nThe packet: a1f7`),
    );
  });

  test('work that never ends', () => {
    const campaign = broken(function again(_, { target }) {
      target.fabric.clock.defer(() => again(_, { target }));
    });
    expect(() => campaign.runUntil(SAMPLE)).toThrow(/one step has led to \d+ events/);
  });
});
