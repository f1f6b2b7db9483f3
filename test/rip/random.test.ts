/** Random networks under loss and failures must end at the shortest paths, by an oracle that knows no RIP. */
import { expect, test } from 'vitest';
import { seededRandom } from '../../src/sim/random.ts';
import { Network, VERSIONS } from './network.ts';

const SEEDS = Number(process.env.RIFTD_RIP_SEEDS ?? 200);
const BATCH = 100;
const TIMERS = {
  'update-interval': 10,
  'invalid-interval': 30,
  'holddown-interval': 15,
  'flush-interval': 45,
};

function faultsOf(seed: number) {
  const random = seededRandom(seed);
  const below = (limit: number) => Math.floor(random() * limit);
  const { version } = VERSIONS[seed % 2];
  const names = [...'abcdefg'].slice(0, 3 + below(5));
  const prefixOf = (name: string) =>
    version === 'ripv2' ? `10.${names.indexOf(name)}.0.0/16` : `fd0${names.indexOf(name)}::/16`;
  const segments = Array.from({ length: names.length + below(3) }, (_, index) => [
    ...new Set([
      names[index % names.length],
      names[(index + 1 + below(names.length - 1)) % names.length],
      ...(random() < 0.2 ? [names[below(names.length)]] : []),
    ]),
  ]);
  const costs = Object.fromEntries(
    names.map((name) => [name, segments.map(() => (random() < 0.7 ? 1 : 1 + below(6)))]),
  );
  const specOf = (name: string) => {
    const on = segments.map((_, index) => [
      `eth${index + 1}`,
      {
        cost: costs[name][index],
        'split-horizon': ['simple', 'simple', 'poison-reverse', 'disabled'][below(4)],
      },
    ]);
    return { has: [prefixOf(name)], rip: { timers: TIMERS }, on: Object.fromEntries(on) };
  };
  const net = new Network(
    Object.fromEntries(names.map((name) => [name, specOf(name)])),
    segments.map((each) => each.join('-')).join(' '),
    version,
    seed,
  );

  let loss = 0.3 * random();
  const silent = new Set<number>();
  segments.forEach((_, index) => {
    net.link(index + 1).medium = () =>
      silent.has(index) || random() < loss
        ? []
        : loss > 0
          ? [200 * random(), ...(random() < 0.1 ? [400] : [])]
          : [0.1];
  });
  for (let event = 2 + below(6); event > 0; event--) {
    const [index, node] = [below(segments.length), net.fabric.node(names[below(names.length)])];
    [
      () => net.link(index + 1).setUp(!net.link(index + 1).up),
      () => silent.delete(index) || silent.add(index),
      () => (node.router ? node.crash() : node.start()),
      () => node.router && (node.kill(), node.start()),
    ][below(4)]();
    net.run(20 * random());
  }
  loss = 0;
  net.run(240);

  const running = names.filter((name) => net.fabric.node(name).router);
  const stepsFrom = (name: string) =>
    segments.flatMap((members, index) =>
      members.includes(name) && net.link(index + 1).up && !silent.has(index)
        ? members
            .filter((other) => other !== name && running.includes(other))
            .map((other) => ({ other, cost: costs[name][index] }))
        : [],
    );
  return names.flatMap((goal) => {
    const metric = Object.fromEntries(
      names.map((name) => [name, name === goal && running.includes(goal) ? 1 : 16]),
    );
    for (let round = 0; round < names.length; round++)
      for (const name of running)
        for (const { other, cost } of stepsFrom(name))
          metric[name] = Math.min(metric[name], metric[other] + cost);
    return running
      .filter((name) => name !== goal)
      .flatMap((name) => {
        const hops = stepsFrom(name)
          .filter(({ other, cost }) => metric[other] + cost === metric[name])
          .map(({ other }) => other);
        const expected = metric[name] < 16 ? [metric[name], ...hops.sort()].join(' ') : undefined;
        const found = net.route(name, prefixOf(goal));
        return found === expected ? [] : [`seed ${seed}: ${name} to ${goal} is ${found}, not ${expected}`];
      });
  });
}

test.for(Array.from({ length: SEEDS / BATCH }, (_, batch) => batch * BATCH + 1))(
  `${BATCH} networks from seed %i`,
  (first) => {
    expect(Array.from({ length: BATCH }, (_, offset) => faultsOf(first + offset)).flat()).toEqual([]);
  },
);
