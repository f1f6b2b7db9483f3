// One seed: a random fabric, a storm, and what is wrong once it is quiet.
import { isDeepStrictEqual } from 'node:util';
import { DEFAULT_PREFIX, formatPrefix, prefix, prefixFamily } from '../../src/net/prefix.ts';
import { isNodeTie, isNorth, lifetimeOf } from '../../src/rift/flooding/tie.ts';
import type { SimFabric } from '../../src/sim/fabric.ts';
import { seededRandom } from '../../src/sim/random.ts';
import { tieName } from '../support/sim.ts';
import { Oracle } from './oracle.ts';
import { Dice, type Plan, randomPlan } from './plan.ts';
import { Storm } from './storm.ts';

/** Longer than the wait for multiple neighbors, and than two rounds of TIDEs. */
const QUIET_MS = 13_000;
/** A cold start on perfect links waits only for timers of a second. */
const COLD_QUIET_MS = 3000;
const PURGE_LIFETIME = 300;

function* databaseFaults(fabric: SimFabric, oracle: Oracle) {
  const kindOf = (id) => (isNorth(id) ? 'north' : isNodeTie(id) ? 'south node' : 'south');
  const held = new Map<string, string>();
  for (const holder of oracle.levels.keys()) {
    for (const tie of fabric.node(holder).rift.database.from()) {
      const { tieid: id, seq_nr } = tie.header;
      if (lifetimeOf(tie, fabric.clock.now()) <= PURGE_LIFETIME) continue;
      const place = `${holder}/${id.originator}/${kindOf(id)}`;
      const text = `${tieName(fabric, id)} ${id.tie_nr} #${seq_nr} (${tie.content?.length} bytes); `;
      held.set(place, (held.get(place) ?? '') + text);
    }
  }
  for (const originator of oracle.levels.keys()) {
    for (const kind of ['north', 'south node', 'south'] as const) {
      const at = (holder: string) => held.get(`${holder}/${fabric.node(originator).config.systemId}/${kind}`);
      for (const holder of oracle.scope(originator, kind)) {
        if (at(holder) !== at(originator))
          yield `database: ${holder} holds ${at(holder)} but ${originator} has ${at(originator)}`;
      }
    }
  }
}

function tableOf(fabric: SimFabric, name: string) {
  const entries = [...fabric.node(name).host.routes].map(([destination, { hops }]) => [
    formatPrefix(destination),
    hops
      .map(({ gateway, weight }) => `${fabric.ownerOf(gateway).name}*${weight}`)
      .sort()
      .join(),
  ]);
  return Object.fromEntries(entries.sort());
}

/** Every branch that ends anywhere but at an owner. The plan's prefixes do not overlap. */
function* lostPaths(fabric: SimFabric, destination: string, owners: string[], path: string[]) {
  const here = path.at(-1);
  if (owners.includes(here)) return;
  const { routes } = fabric.node(here).host;
  const route =
    routes.get(prefix(destination)) ?? routes.get(DEFAULT_PREFIX[prefixFamily(prefix(destination))]);
  if (path.indexOf(here) < path.length - 1 || !route?.hops.length) return yield path;
  for (const next of new Set(route.hops.map(({ gateway }) => fabric.ownerOf(gateway).name))) {
    yield* lostPaths(fabric, destination, owners, [...path, next]);
  }
}

/** Holds a quiet fabric against its plan. */
export function judge(plan: Plan, fabric: SimFabric) {
  const oracle = new Oracle(plan);
  const running = plan.nodes.filter((node) => node.running);
  const faults = running
    .filter(({ name }) => fabric.node(name).rift.node.level !== oracle.levels.get(name))
    .map(
      ({ name }) =>
        `level: ${name} has ${fabric.node(name).rift.node.level} and not ${oracle.levels.get(name)}`,
    );
  faults.push(...databaseFaults(fabric, oracle));

  const blindSpots = new Set<string>();
  for (const destination of new Set(plan.nodes.flatMap(({ has }) => has))) {
    const owners = running.filter(({ has }) => has.includes(destination)).map(({ name }) => name);
    for (const { name, tier } of running) {
      for (const path of lostPaths(fabric, destination, owners, [name])) {
        const story = `${path.join(' > ')} towards ${destination}`;
        if (new Set(path).size < path.length) faults.push(`loop: ${story}`);
        else if (tier > 0 || !oracle.delivers(name, owners)) continue;
        else if (oracle.blindSpot(path, owners)) blindSpots.add(oracle.blindSpot(path, owners));
        else faults.push(`loss: ${story}`);
      }
    }
  }
  return { faults, blindSpots: [...blindSpots] };
}

export function trial(seed: number) {
  const dice = new Dice(seededRandom(seed));
  const plan = randomPlan(dice);
  const storm = new Storm(plan, dice);
  storm.blow();
  const verdict = judge(plan, storm.fabric.settle(QUIET_MS));

  const cold = new Storm(plan, dice).fabric.settle(COLD_QUIET_MS);
  for (const { name } of plan.nodes) {
    const [found, expected] = [tableOf(storm.fabric, name), tableOf(cold, name)];
    if (isDeepStrictEqual(found, expected)) continue;
    verdict.faults.push(
      `cold start: ${name} has ${JSON.stringify(found)} and not ${JSON.stringify(expected)}`,
    );
  }
  return { ...verdict, plan, history: storm.history, fabric: storm.fabric };
}
