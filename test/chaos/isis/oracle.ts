// The routes that a plan should converge to, by Floyd and Warshall's algorithm. It shares no code with the daemon.
import type { Plan, PlannedRouter } from './plan.ts';

const LOOPBACK_METRIC = 10;

interface Advert {
  by: PlannedRouter;
  prefix: string;
  metric: number;
}

/** A hop is like 'b/eth3'. */
type Table = Map<string, { metric: number; hops: string[] }>;

/** One level, in the topology of one family. */
export class Paths {
  readonly routers: PlannedRouter[];
  private readonly edges: { from: PlannedRouter; to: PlannedRouter; cost: number; hop: string }[] = [];
  private readonly distances: number[][] = [];

  constructor(plan: Plan, level: number, family: 4 | 6) {
    const routers = (this.routers = plan.routers.filter(
      (each) => each.running && each.levels.includes(level),
    ));
    for (const { ends, number } of plan.links.filter(({ state }) => state === 'up')) {
      const members = routers.filter(({ name }) => ends.some((end) => end.name === name));
      for (const from of members) {
        const cost = ends.find(({ name }) => name === from.name).metrics[plan.isMultiTopology ? family : 4];
        for (const to of members)
          if (to !== from && (level === 2 || to.area === from.area))
            this.edges.push({ from, to, cost, hop: `${to.name}/eth${number}` });
      }
    }
    const d = this.distances;
    for (const { number } of routers) (d[number] = Array(plan.routers.length + 1).fill(Infinity))[number] = 0;
    for (const { from, to, cost } of this.edges)
      d[from.number][to.number] = Math.min(cost, d[from.number][to.number]);
    for (const { number: via } of routers.filter(({ overloaded }) => !overloaded))
      for (const { number: a } of routers)
        for (const { number: b } of routers) d[a][b] = Math.min(d[a][b], d[a][via] + d[via][b]);
  }

  distance(from: PlannedRouter, to: PlannedRouter) {
    return this.distances[from.number]?.[to.number] ?? Infinity;
  }

  reached(from: PlannedRouter) {
    return this.routers.filter((to) => to !== from && this.distance(from, to) < Infinity);
  }

  table(router: PlannedRouter, adverts: Advert[]): Table {
    const table: Table = new Map();
    for (const { by, prefix, metric: last } of adverts) {
      const distance = this.distance(router, by);
      const [metric, known] = [distance + last, table.get(prefix)];
      if (by === router || distance === Infinity || metric > known?.metric) continue;
      const hops = this.edges
        .filter(({ from, to }) => from === router && (to === by || !to.overloaded))
        .filter(({ to, cost }) => cost + this.distance(to, by) === distance)
        .map(({ hop }) => hop);
      table.set(prefix, { metric, hops: metric === known?.metric ? [...known.hops, ...hops] : hops });
    }
    return table;
  }
}

function subnetsOf(plan: Plan, by: PlannedRouter, family: 4 | 6): Advert[] {
  const loopback = family === 4 ? `10.0.0.${by.number}/32` : `fd00::${by.number}/128`;
  const links = plan.isNumbered && family === 4 ? plan.links.filter(({ state }) => state !== 'cut') : [];
  return [
    { by, prefix: loopback, metric: LOOPBACK_METRIC },
    ...links.flatMap(({ ends, number }) =>
      ends
        .filter(({ name }) => name === by.name)
        .map(({ metrics }) => ({ by, prefix: `192.0.${number}.0/24`, metric: metrics[4] })),
    ),
  ];
}

/** Each running router's routes in one family, like '30 b/eth1 c/eth2' by prefix. */
export function expectedRoutes(plan: Plan, family: 4 | 6) {
  const [one, two] = [1, 2].map((level) => new Paths(plan, level, family));
  const subnets = (router: PlannedRouter) => subnetsOf(plan, router, family);
  const foreign = (router: PlannedRouter, table: Table) =>
    [...table].filter(([prefix]) => !subnets(router).some((own) => own.prefix === prefix));
  const leak = (by: PlannedRouter, table: Table) =>
    foreign(by, table).map(([prefix, { metric }]) => ({ by, prefix, metric }));
  const isAttached = (router: PlannedRouter) => two.reached(router).some(({ area }) => area !== router.area);
  const borders = one.routers.filter(({ levels, overloaded }) => levels.length === 2 && !overloaded);

  const inArea = (router: PlannedRouter) => one.table(router, one.routers.flatMap(subnets));
  const backbone = [...two.routers.flatMap(subnets), ...borders.flatMap((by) => leak(by, inArea(by)))];
  const down = borders
    .filter(({ leaksDown }) => leaksDown)
    .flatMap((by) => leak(by, two.table(by, backbone)).filter(({ prefix }) => !inArea(by).has(prefix)));
  const defaults = borders
    .filter(isAttached)
    .map((by) => ({ by, prefix: family === 4 ? '0.0.0.0/0' : '::/0', metric: 0 }));

  return (router: PlannedRouter) => {
    // The later wins (RFC 5302 section 3.2).
    const table = new Map([
      ...one.table(router, isAttached(router) ? [] : defaults),
      ...one.table(router, down),
      ...two.table(router, backbone),
      ...inArea(router),
    ]);
    return foreign(router, table).map(
      ([prefix, { metric, hops }]) => [prefix, [metric, ...[...new Set(hops)].sort()].join(' ')] as const,
    );
  };
}
