// What a random fabric is meant to be, apart from anything that runs.
import type { NodeSpec } from '../support/sim.ts';

export interface PlannedNode {
  name: string;
  /** 0 for leaves. */
  tier: number;
  level?: number | 'leaf' | 'top-of-fabric';
  leafToLeaf: boolean;
  overloaded: boolean;
  running: boolean;
  has: string[];
}

export interface PlannedLink {
  ends: [string, string];
  /** A silent link has its carrier, and loses everything. */
  state: 'up' | 'cut' | 'silent';
}

export interface Plan {
  nodes: PlannedNode[];
  links: PlannedLink[];
  /** Of every node. */
  settings: NodeSpec;
}

export class Dice {
  constructor(readonly random: () => number) {}

  between(least: number, most: number) {
    return least + Math.floor(this.random() * (most - least + 1));
  }

  chance(probability: number) {
    return this.random() < probability;
  }

  pick<Item>(items: readonly Item[]) {
    return items[this.between(0, items.length - 1)];
  }
}

const range = (count: number) => Array.from({ length: count }, (_, index) => index);

/** A Clos of three or four tiers and up to three planes, with ZTP or without, and with optional links. */
export function randomPlan(dice: Dice): Plan {
  const plan: Plan = {
    nodes: [],
    links: [],
    settings: { floodRedundancy: dice.between(1, 2), allPaths: dice.chance(0.1) },
  };
  const [planes, pods, tiers] = [dice.between(1, 3), dice.between(2, 3), dice.chance(0.2) ? 4 : 3];
  const levels = dice.pick(['configured', 'leaves flagged', 'derived']);
  const leafToLeaf = levels !== 'derived' && dice.chance(0.2);

  const add = (name: string, tier: number, has: string[] = []) => {
    const below =
      tier === 0
        ? levels === 'derived'
          ? undefined
          : 'leaf'
        : levels === 'configured'
          ? 25 - tiers + tier
          : undefined;
    const level = tier === tiers - 1 ? 'top-of-fabric' : below;
    plan.nodes.push({
      name,
      tier,
      level,
      leafToLeaf: leafToLeaf && tier === 0,
      overloaded: false,
      running: true,
      has,
    });
    return name;
  };
  const join = (upper: string[], lower: string[]) => {
    for (const a of upper) {
      for (const b of lower)
        range(dice.chance(0.05) ? 2 : 1).forEach(() => plan.links.push({ ends: [a, b], state: 'up' }));
    }
  };

  const width = dice.between(1, 2);
  const tops = range(planes).map((plane) => range(width).map((top) => add(`top${plane}${top}`, tiers - 1)));
  if (dice.chance(0.85)) {
    for (const plane of range(planes === 2 ? 1 : planes === 3 ? 3 : 0)) {
      for (const top of range(width)) join([tops[plane][top]], [tops[(plane + 1) % planes][top]]);
    }
  }
  const overSpines = tops.map((plane, index) => {
    if (tiers === 3) return plane;
    const supers = range(2).map((each) => add(`super${index}${each}`, 2));
    join(plane, supers);
    return supers;
  });
  const spinesPerPod = Math.max(planes, dice.between(2, 3));
  for (const pod of range(pods)) {
    const spines = range(spinesPerPod).map((spine) => add(`spine${pod}${spine}`, 1));
    const leaves = range(dice.between(1, 2)).map((leaf) =>
      add(`leaf${pod}${leaf}`, 0, [`10.${pod}.${leaf}.0/24`, ...(dice.chance(0.15) ? ['fd00:a::/64'] : [])]),
    );
    spines.forEach((spine, index) => join(overSpines[index % planes], [spine]));
    join(spines, leaves);
    if (dice.chance(0.2)) join([spines[0]], [spines[1]]);
    if (leaves.length > 1 && dice.chance(0.2)) join([leaves[0]], [leaves[1]]);
  }
  return plan;
}
