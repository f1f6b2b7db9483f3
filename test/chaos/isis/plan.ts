// What a random IS-IS network is meant to be, apart from anything that runs.
import type { Dice } from '../plan.ts';

export interface PlannedRouter {
  name: string;
  /** From 1. It gives the system ID and the loopback's addresses. */
  number: number;
  area: number;
  levels: number[];
  restart: 'cold' | 'nsr' | 'graceful-restart';
  hasLfa: boolean;
  usesPool: boolean;
  leaksDown: boolean;
  overloaded: boolean;
  running: boolean;
}

export interface PlannedLink {
  number: number;
  isLan: boolean;
  /** The IPv6 metric counts only with multi-topology. */
  ends: { name: string; metrics: { 4: number; 6: number }; priority: number }[];
  /** A silent link has its carrier, and loses everything. */
  state: 'up' | 'cut' | 'silent';
}

export interface Plan {
  routers: PlannedRouter[];
  links: PlannedLink[];
  isMultiTopology: boolean;
  isNumbered: boolean;
  hasKeys: boolean;
}

/** Few values, so that many paths tie. */
export const randomMetrics = (dice: Dice) => ({ 4: dice.pick([1, 2, 2, 3, 20]), 6: dice.between(1, 3) });

export function randomPlan(dice: Dice): Plan {
  const [count, areas, hasLfa] = [dice.between(4, 8), dice.between(1, 3), dice.chance(0.3)];
  const mix = dice.pick([[[1], [1, 2], [1, 2], [2]], [[1], [1, 2]], [[1, 2]], areas > 1 ? [[2]] : [[1]]]);
  const routers = Array.from({ length: count }, (_, index): PlannedRouter => {
    const levels = dice.pick(mix);
    return {
      name: 'abcdefgh'[index],
      number: index + 1,
      area: 1 + Math.floor((index * areas) / count),
      levels,
      restart: dice.pick(['cold', 'nsr', 'graceful-restart'] as const),
      hasLfa: hasLfa && dice.chance(0.8),
      usesPool: dice.chance(0.3),
      leaksDown: levels.length === 2 && dice.chance(0.2),
      overloaded: false,
      running: true,
    };
  });
  const links: PlannedLink[] = [];
  const join = (...members: PlannedRouter[]) => {
    while (dice.chance(0.2)) members.push(dice.pick(routers));
    const ends = [...new Set(members)].map(({ name }) => ({
      name,
      metrics: randomMetrics(dice),
      priority: dice.between(63, 65),
    }));
    if (ends.length > 1)
      links.push({ number: links.length + 1, isLan: ends.length > 2 || dice.chance(0.2), ends, state: 'up' });
  };
  for (let index = 1; index < count; index++)
    join(routers[index], dice.pick(routers.slice(Math.max(0, index - 2), index)));
  for (let more = dice.between(1, 4); more > 0; more--) join(dice.pick(routers), dice.pick(routers));
  return {
    routers,
    links,
    isMultiTopology: dice.chance(0.3),
    isNumbered: dice.chance(0.5),
    hasKeys: dice.chance(0.2),
  };
}
