/** What the RIB gets for a route that has paths. */
import { hopKey, type NextHop, nextHopSet } from '../protocol/forwarding.ts';
import type { Route } from '../protocol/routes.ts';
import type { Path, RipRoute } from './table.ts';

function hopOf({ neighbor, gateway }: Path): NextHop {
  return { linkIndex: neighbor.port.link!.index, gateway, weight: 1 };
}

export function toRibRoute({ paths, metric, tag }: RipRoute, preference: number): Route {
  // Two neighbors may name one next hop.
  const hops = new Map(paths.map(hopOf).map((hop) => [hopKey(hop), hop]));
  const tags = tag > 0 ? [BigInt(tag)] : undefined;
  return { nextHops: nextHopSet([...hops.values()]), metric, tags, preference };
}

function takes({ neighbor, gateway }: Path, hop: NextHop): boolean {
  return hop.gateway === gateway && hop.linkIndex === neighbor.port.link!.index;
}

/** Whether `toRibRoute` would give an equal of `made`. Asking costs far less than making one. */
export function standsFor(made: Route, { paths, metric, tag }: RipRoute, preference: number): boolean {
  const { hops } = made.nextHops;
  if (made.metric !== metric || made.preference !== preference || Number(made.tags?.[0] ?? 0) !== tag)
    return false;
  if (paths.length === 1) return hops.length === 1 && takes(paths[0]!, hops[0]!);
  return (
    paths.every((path) => hops.some((hop) => takes(path, hop))) &&
    hops.every((hop) => paths.some((path) => takes(path, hop)))
  );
}
