// One seed: a random IS-IS network, a storm, and what is wrong once it is quiet.
import { formatPrefix } from '../../../src/net/prefix.ts';
import { seededRandom } from '../../../src/sim/random.ts';
import type { Network } from '../../isis/network.ts';
import { Dice } from '../plan.ts';
import { expectedRoutes, Paths } from './oracle.ts';
import { type Plan, randomPlan } from './plan.ts';
import { Storm } from './storm.ts';

/** Longer than a hold time, and than two rounds of CSNPs. */
const QUIET_MS = 10_000;
/** A restart that a lost neighbor cannot help waits for T2, and helpers wait out the restart-interval. */
const RESTART_SECONDS = 130;

function* databaseFaults(plan: Plan, net: Network) {
  for (const level of [1, 2]) {
    // Flooding passes through overloaded routers.
    const routers = plan.routers.map((router) => ({ ...router, overloaded: false }));
    const paths = new Paths({ ...plan, routers }, level, 4);
    const held = (holder: string, originator: number) =>
      [...net.instance(holder).updates[level].database.lsps.values()]
        .filter(({ id, isPurged }) => !isPurged && parseInt(id.slice(0, 12), 16) === originator)
        .map(({ id, sequence, checksum }) => `${id} #${sequence} ${checksum}`)
        .sort()
        .join();
    for (const originator of paths.routers) {
      const own = held(originator.name, originator.number);
      for (const { name } of paths.reached(originator)) {
        const copy = held(name, originator.number);
        if (copy !== own)
          yield `database: at level ${level}, ${name} holds ${copy} but ${originator.name} has ${own}`;
      }
    }
  }
}

function tableOf({ fabric }: Network, name: string) {
  const { host, router } = fabric.node(name);
  return new Map(
    [...host.routes].map(([prefix, { hops }]) => {
      const names = hops.map(
        ({ gateway, linkIndex }) => `${fabric.ownerOf(gateway).name}/${host.ports.get(linkIndex).link.name}`,
      );
      return [formatPrefix(prefix), [router.rib.routes.get(prefix)?.route.metric, ...names.sort()].join(' ')];
    }),
  );
}

function* routeFaults(plan: Plan, net: Network) {
  const families = ([4, 6] as const).map((family) => expectedRoutes(plan, family));
  for (const router of plan.routers.filter(({ running }) => running)) {
    const found = tableOf(net, router.name);
    const expected = new Map(families.flatMap((routesOf) => routesOf(router)));
    for (const prefix of new Set([...found.keys(), ...expected.keys()]))
      if (found.get(prefix) !== expected.get(prefix))
        yield `route: ${router.name} has ${found.get(prefix)} and not ${expected.get(prefix)} for ${prefix}`;
  }
}

export function trial(seed: number) {
  const dice = new Dice(seededRandom(seed));
  const plan = randomPlan(dice);
  const storm = new Storm(plan, dice);
  const { net, history } = storm;
  const judge = () => {
    net.fabric.settle(QUIET_MS);
    return [...databaseFaults(plan, net), ...routeFaults(plan, net)];
  };
  storm.blow();
  let faults = judge();
  if (faults.length > 0) {
    // After a cold start, the kernel keeps the routes of the last run for a stated time.
    const running = plan.routers.filter(({ running }) => running);
    net.run(Math.max(0, ...running.map(({ name }) => net.instance(name).relearningMs / 1000)));
    faults = judge();
  }
  const isSlow = faults.length > 0 && plan.routers.some(({ restart }) => restart !== 'cold');
  if (isSlow) {
    net.run(RESTART_SECONDS);
    faults = judge();
  }
  const { routers, links, ...settings } = plan;
  const story = [...[settings, ...routers, ...links].map((each) => JSON.stringify(each)), ...history];
  return { faults, isSlow, story, net };
}
