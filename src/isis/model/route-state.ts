/** The local RIB of ietf-isis, and the protection of its routes. */
import { FAMILIES, formatAddress } from '../../net/address.ts';
import { formatPrefix, type Prefix, prefixFamily } from '../../net/prefix.ts';
import { lazily } from '../../protocol/lazy.ts';
import type { StateNode } from '../../protocol/state.ts';
import type { IsisInstance } from '../instance.ts';
import type { Alternate } from '../routing/alternates.ts';
import type { Exit } from '../routing/exits.ts';
import type { IsisRoute, RouteTable } from '../routing/table.ts';
import { LARGEST_PATH_METRIC } from '../wire/tlvs.ts';

const keyOf = (prefix: Prefix): StateNode => ({
  'address-family': `ipv${prefixFamily(prefix)}`,
  prefix: formatPrefix(prefix),
});

/** The model's key is the gateway alone, so of those with one address on several links it shows the first. */
function byGateway<Item>(
  prefix: Prefix,
  items: readonly Item[],
  exitOf: (item: Item) => Exit,
): [string, Item][] {
  const all = items.map((item): [string, Item] => [
    formatAddress(exitOf(item).gateways[prefixFamily(prefix)]!),
    item,
  ]);
  return all.filter(([gateway], index) => all.findIndex(([other]) => other === gateway) === index);
}

function routeState([prefix, { paths, level, rib }]: [Prefix, IsisRoute]): StateNode {
  const tag = rib.tags?.find((each) => each < 2n ** 32n);
  const hops = byGateway(prefix, paths, (exit) => exit).map(([gateway, { adjacency }]) => ({
    'next-hop': gateway,
    'outgoing-interface': adjacency.circuit.name,
  }));
  return {
    prefix: formatPrefix(prefix),
    'next-hops': { 'next-hop': hops },
    metric: rib.metric,
    level,
    'route-tag': tag === undefined ? undefined : Number(tag),
  };
}

function alternateState(
  { exit, onward, isPrimary, protectsNode, isDownstream }: Alternate,
  best: Alternate,
): StateNode {
  const isBest = isPrimary || exit === best.exit;
  const types = ['link', ...(protectsNode ? ['node'] : []), ...(isDownstream ? ['downstream'] : [])];
  return {
    'alternate-type': `ietf-isis:frr-alternate-type-${isPrimary ? 'equal-cost' : 'lfa'}`,
    best: isBest,
    'non-best-reason': isBest
      ? undefined
      : best.protectsNode && !protectsNode
        ? 'another protects the node too'
        : 'another is at least as short',
    'protection-available': {
      'protection-types': types.map((type) => `ietf-isis:frr-protection-available-${type}-type`),
    },
    'alternate-metric-1': Math.min(exit.metric + onward, LARGEST_PATH_METRIC),
    'alternate-metric-2': exit.metric,
    'alternate-metric-3': Math.min(onward, LARGEST_PATH_METRIC),
  };
}

function* protectedRoutes(table: RouteTable): Generator<StateNode> {
  for (const [prefix, { paths }] of table.routes) {
    const all = table.alternates(prefix, paths);
    for (const [alternate, each] of byGateway(prefix, all, ({ exit }) => exit))
      yield { ...keyOf(prefix), alternate, ...alternateState(each, all[0]!) };
  }
}

function* unprotectedRoutes(table: RouteTable): Generator<StateNode> {
  for (const [prefix, { protection }] of table.routes) if (!protection) yield keyOf(prefix);
}

function* protectionStatistics({ routes }: RouteTable): Generator<StateNode> {
  for (const family of FAMILIES) {
    const counts = { none: 0, link: 0, node: 0 };
    for (const [prefix, { protection }] of routes)
      if (prefixFamily(prefix) === family) counts[protection ?? 'none']++;
    const { none, link, node } = counts;
    yield {
      'address-family': `ipv${family}`,
      'total-routes': none + link + node,
      'unprotected-routes': none,
      'protected-routes': link + node,
      'link-protected-routes': link + node,
      'node-protected-routes': node,
    };
  }
}

export function routesState({ decision: { table }, config }: IsisInstance): StateNode {
  const hasLfa = [...config.circuits.values()].some(({ at }) => at[1].isProtected || at[2].isProtected);
  const each = (entries: (table: RouteTable) => Iterator<StateNode>): Iterable<StateNode> => ({
    [Symbol.iterator]: () => entries(table),
  });
  return {
    'local-rib': { route: lazily(() => table.routes, routeState) },
    ...(hasLfa && {
      'protected-routes': { 'address-family-stats': each(protectedRoutes) },
      'unprotected-routes': { prefixes: each(unprotectedRoutes) },
      'protection-statistics': [
        {
          'frr-protection-method': 'ietf-isis:frr-protection-method-lfa',
          'address-family-stats': each(protectionStatistics),
        },
      ],
    }),
  };
}
