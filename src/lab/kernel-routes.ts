/** Reads a node's main routing table through iproute2, which knows nothing of riftd. */
import { type Family, parseAddress } from '../net/address.ts';
import { DEFAULT_PREFIX, formatPrefix, prefix, prefixOf } from '../net/prefix.ts';

export interface KernelRoute {
  prefix: string;
  /** None for a route that discards. */
  nextHops: { interface: string; gateway?: string; weight: number }[];
}

interface IpNextHop {
  dev?: string;
  gateway?: string;
  via?: { host: string };
  weight?: number;
  flags?: string[];
}

interface IpRoute extends IpNextHop {
  type?: string;
  dst: string;
  protocol?: string;
  nhid?: number;
  nexthops?: IpNextHop[];
}

/** By a resilient group's ID, the positions of the members that have no bucket, and so carry nothing. */
export type Standbys = ReadonlyMap<number, readonly number[]>;

/** From the output of `ip -json nexthop` and of `ip -json nexthop bucket`. */
export function parseStandbys(nexthopsJson: string, bucketsJson: string): Standbys {
  const nexthops: { id: number; type?: string; group: { id: number }[] }[] = JSON.parse(nexthopsJson || '[]');
  const buckets: { id: number; bucket: { nhid: number } }[] = JSON.parse(bucketsJson || '[]');
  const inUse = new Set(buckets.map(({ id, bucket }) => `${id} ${bucket.nhid}`));
  return new Map(
    nexthops
      .filter(({ type }) => type === 'resilient')
      .map(({ id, group }) => [
        id,
        group.flatMap((member, index) => (inUse.has(`${id} ${member.id}`) ? [] : index)),
      ]),
  );
}

/** A standby is far lighter than the other members, so most tables need no look at the buckets. */
export function mayHaveStandby({ nextHops }: KernelRoute): boolean {
  const weights = nextHops.map(({ weight }) => weight);
  return Math.max(...weights) > 100 * Math.min(...weights);
}

function destination(text: string, family: Family): string {
  const host = parseAddress(text);
  return formatPrefix(text === 'default' ? DEFAULT_PREFIX[family] : host ? prefixOf(host) : prefix(text));
}

/**
 * The routes that a routing daemon made, from the output of `ip -json route`. That names no protocol
 * for routes added by hand. Of several routes to one prefix, the first is the one in use.
 */
export function parseKernelRoutes(json: string, family: Family, standbys?: Standbys): KernelRoute[] {
  const routes = new Map<string, KernelRoute>();
  for (const route of JSON.parse(json || '[]') as IpRoute[]) {
    const prefix = destination(route.dst, family);
    if (route.protocol === undefined || route.protocol === 'kernel' || routes.has(prefix)) continue;
    const forwards = route.type === undefined || route.type === 'unicast';
    const nextHops = (forwards ? (route.nexthops ?? [route]) : [])
      .filter(({ flags }, index) => !flags?.includes('dead') && !standbys?.get(route.nhid!)?.includes(index))
      .map(({ dev, gateway, via, weight = 1 }) => ({
        interface: dev!,
        gateway: gateway ?? via?.host,
        weight,
      }));
    routes.set(prefix, { prefix, nextHops });
  }
  return [...routes.values()];
}
