/** What stands out in a picture: a switch, the paths between two leaves, or a finding. */
import { farEnd, type Scene, type SceneFinding } from './scene.ts';

export interface Marks {
  readonly chosen: ReadonlySet<number>;
  readonly pathNodes: ReadonlySet<number>;
  readonly pathLinks: ReadonlySet<number>;
  readonly failedNodes: ReadonlySet<number>;
  readonly failedLinks: ReadonlySet<number>;
  /** Where traffic dies. */
  readonly deadEnds: ReadonlySet<number>;
}

const NONE: ReadonlySet<number> = new Set();
export const NO_MARKS: Marks = {
  chosen: NONE,
  pathNodes: NONE,
  pathLinks: NONE,
  failedNodes: NONE,
  failedLinks: NONE,
  deadEnds: NONE,
};

export function switchMarks({ links }: Scene, node: number): Marks {
  const own = links.flatMap(({ ends, state }, link) => (state === 'up' && ends.includes(node) ? [link] : []));
  return { ...NO_MARKS, chosen: new Set([node]), pathLinks: new Set(own) };
}

export function findingMarks(
  { links }: Scene,
  { path, goal, failedLinks, failedNodes }: SceneFinding,
): Marks {
  const lost = links.flatMap(({ ends }, link) =>
    ends.some((end) => failedNodes.includes(end)) ? [link] : [],
  );
  const joins = (a: number, b: number): number =>
    links.findIndex(
      ({ ends, state }, link) =>
        ends.includes(a) && ends.includes(b) && state !== 'failed' && !failedLinks.includes(link),
    );
  return {
    chosen: new Set([path[0]!, goal]),
    pathNodes: new Set(path),
    pathLinks: new Set(path.slice(1).map((node, step) => joins(path[step]!, node))),
    failedNodes: new Set(failedNodes),
    failedLinks: new Set([...failedLinks, ...lost]),
    deadEnds: new Set(path.slice(-1)),
  };
}

export interface Trace extends Marks {
  /** The branches that arrive. */
  readonly paths: number;
  /** The share of the traffic that does. */
  readonly delivered: number;
}

function routeAt(
  scene: Scene,
  node: number,
  prefix: number | undefined,
): Scene['nodes'][number]['routes'][number] | undefined {
  if (prefix === undefined) return undefined;
  return (
    scene.nodes[node]!.routes.find(({ prefixes }) => prefixes.includes(prefix)) ??
    routeAt(scene, node, scene.prefixes[prefix]!.cover)
  );
}

/** Every branch from one leaf to the first prefix of another. */
export function trace(scene: Scene, from: number, to: number): Trace {
  const prefix = scene.nodes[to]!.prefixes[0]!;
  const [pathLinks, deadEnds] = [new Set<number>(), new Set<number>()];
  const fates = new Map<number, { paths: number; delivered: number } | 'open'>();
  function visit(node: number): { paths: number; delivered: number } {
    const known = fates.get(node);
    if (known && known !== 'open') return known;
    const arrives = Number(scene.nodes[node]!.prefixes.includes(prefix));
    const fate = { paths: arrives, delivered: arrives };
    const route = arrives || known ? undefined : routeAt(scene, node, prefix);
    if (!arrives && !route?.links.length) deadEnds.add(node);
    if (known) return fate;
    fates.set(node, 'open');
    route?.links.forEach((link, hop) => {
      pathLinks.add(link);
      const { paths, delivered } = visit(farEnd(scene, link, node));
      fate.paths += paths;
      fate.delivered += delivered * route.shares[hop]!;
    });
    fates.set(node, fate);
    return fate;
  }
  return {
    ...NO_MARKS,
    ...visit(from),
    chosen: new Set([from, to]),
    pathNodes: new Set(fates.keys()),
    pathLinks,
    deadEnds,
  };
}
