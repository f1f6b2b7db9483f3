/** The RIB as the `ribs` of ietf-routing (RFC 8349). */
import { FAMILIES, type Family, formatAddress } from '../../net/address.ts';
import { formatPrefix, prefixFamily } from '../../net/prefix.ts';
import type { Links } from '../../protocol/host.ts';
import type { RouteSource } from '../../protocol/routes.ts';
import type { StateNode } from '../../protocol/state.ts';
import { printable } from '../../text/printable.ts';
import type { Rib, RibRoute } from '../rib.ts';

const SOURCE_PROTOCOL: Record<RouteSource, string> = {
  connected: 'ietf-routing:direct',
  static: 'ietf-routing:static',
  kernel: 'riftd:kernel',
  rift: 'ietf-rift:rift',
};

function nextHopState({ owner, route }: RibRoute, links: Links): StateNode | undefined {
  const nameOf = (index: number): string | undefined => {
    const link = links.byIndex(index);
    return link && printable(link.name);
  };
  const [first] = route.nextHops.hops;
  // Where another owner's route leads is the kernel's business.
  if (owner.foreign) return first && { 'outgoing-interface': nameOf(first.linkIndex) };
  if (!first) return { 'special-next-hop': 'blackhole' };
  const hops = route.nextHops.hops.map((hop) => ({
    'outgoing-interface': nameOf(hop.linkIndex),
    'riftd:gateway': formatAddress(hop.gateway),
    'riftd:weight': hop.weight,
  }));
  return { 'next-hop-list': { 'next-hop': hops } };
}

function* routesState(rib: Rib, family: Family, links: Links): Generator<StateNode> {
  for (const [prefix, active] of rib.entries()) {
    if (prefixFamily(prefix) !== family) continue;
    for (let entry: RibRoute | undefined = active; entry; entry = entry.next) {
      const { installed, refusal } = entry === active ? rib.installState(prefix) : { installed: false };
      yield {
        [`ietf-ipv${family}-unicast-routing:destination-prefix`]: formatPrefix(prefix),
        'route-preference': entry.owner.preference,
        'source-protocol': SOURCE_PROTOCOL[entry.owner.source],
        active: entry === active ? [null] : undefined,
        'next-hop': nextHopState(entry, links),
        'riftd:route-type': entry.route.type,
        'riftd:metric': entry.route.metric,
        'riftd:installed': installed,
        'riftd:refusal': refusal && printable(refusal),
      };
    }
  }
}

export function ribsState(rib: Rib, links: Links): StateNode {
  return {
    rib: FAMILIES.map((family) => ({
      name: `ipv${family}-main`,
      'address-family': `ietf-ipv${family}-unicast-routing:ipv${family}-unicast`,
      routes: { route: { [Symbol.iterator]: () => routesState(rib, family, links) } },
    })),
  };
}
