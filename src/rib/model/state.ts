/** The RIB as the `ribs` of ietf-routing (RFC 8349). */
import { address, addressFamily, type Family, formatAddress } from '../../net/address.ts';
import { formatPrefix, type Prefix, prefixFamily, prefixOf } from '../../net/prefix.ts';
import { hasGateway, type NextHop } from '../../protocol/forwarding.ts';
import type { Links } from '../../protocol/host.ts';
import { type Invocation, NoSuchTarget } from '../../protocol/operations.ts';
import { SOURCE_PROTOCOL } from '../../protocol/routes.ts';
import type { StateNode } from '../../protocol/state.ts';
import { BadInput } from '../../text/failure.ts';
import { printable } from '../../text/printable.ts';
import { formatTime } from '../../text/time.ts';
import { preferenceOf, type Rib, type RibRoute } from '../rib.ts';

const moduleOf = (family: Family): string => `ietf-ipv${family}-unicast-routing`;

export interface NamedRib {
  readonly name: string;
  readonly family: Family;
  readonly isMain: boolean;
  readonly rib: Rib;
}

/** The standard names a gateway in a list by one leaf in the RIB, and by another in `active-route`. */
function nextHopState(
  { owner, route }: RibRoute,
  family: Family,
  links: Links,
  addressLeaf: string,
): StateNode | undefined {
  const nameOf = ({ linkIndex }: NextHop): string | undefined => {
    const link = links.byIndex(linkIndex);
    return link && printable(link.name);
  };
  const { hops, special } = route.nextHops;
  if (owner.source === 'connected') return hops[0] && { 'outgoing-interface': nameOf(hops[0]) };
  if (special === 'throw') return undefined;
  if (special) return { 'special-next-hop': special === 'decapsulate' ? 'receive' : special };
  const hopState = (hop: NextHop): StateNode => {
    const gateway = hasGateway(hop) ? formatAddress(hop.gateway) : undefined;
    return {
      'outgoing-interface': nameOf(hop),
      [`${moduleOf(family)}:${addressLeaf}`]: addressFamily(hop.gateway) === family ? gateway : undefined,
      'riftd:gateway': gateway,
      'riftd:weight': addressLeaf === 'address' ? hop.weight : undefined,
    };
  };
  return { 'next-hop-list': { 'next-hop': hops.map(hopState) } };
}

function routeState(
  prefix: Prefix,
  entry: RibRoute,
  isActive: boolean,
  nextHop: StateNode | undefined,
): StateNode {
  return {
    [`${moduleOf(prefixFamily(prefix))}:destination-prefix`]: formatPrefix(prefix),
    'source-protocol': SOURCE_PROTOCOL[entry.owner.source],
    active: isActive ? [null] : undefined,
    'last-updated': formatTime(1000 * entry.updated),
    'next-hop': nextHop,
  };
}

function isisAttributes({ metric, tags, type }: RibRoute['route']): StateNode {
  return {
    'ietf-isis:metric': metric,
    'ietf-isis:tag': new Set(tags?.map(String)),
    'ietf-isis:route-type': type,
  };
}

function* routesState(rib: Rib, family: Family, links: Links): Generator<StateNode> {
  for (const [prefix, active] of rib.routes) {
    if (prefixFamily(prefix) !== family) continue;
    for (let entry: RibRoute | undefined = active; entry; entry = entry.next) {
      const { installed, refusal } = entry === active ? rib.installState(prefix) : { installed: false };
      yield {
        ...routeState(prefix, entry, entry === active, nextHopState(entry, family, links, 'address')),
        'route-preference': preferenceOf(entry),
        'riftd:route-type': entry.route.type,
        'riftd:metric': entry.route.metric,
        'riftd:tags': entry.route.tags && new Set(entry.route.tags.map(String)),
        ...(entry.owner.source === 'isis' && isisAttributes(entry.route)),
        'riftd:installed': installed,
        'riftd:refusal': refusal && printable(refusal),
      };
    }
  }
}

export function ribsState(ribs: readonly NamedRib[], links: Links): StateNode {
  return {
    rib: ribs.map(({ name, family, isMain, rib }) => ({
      name,
      'address-family': `${moduleOf(family)}:ipv${family}-unicast`,
      'default-rib': isMain,
      routes: { route: { [Symbol.iterator]: () => routesState(rib, family, links) } },
    })),
  };
}

/** The `active-route` action. Without a route it has no output. */
export function activeRoute(
  ribs: readonly NamedRib[],
  links: Links,
  { path, input }: Invocation,
): StateNode | undefined {
  const name = path.at(-2)!.keys![0]!;
  const found = ribs.find((each) => each.name === name);
  if (!found)
    throw new NoSuchTarget(`there is no RIB ${name}; there are ${ribs.map((each) => each.name).join(', ')}`);
  const { rib, family } = found;
  const member = `${moduleOf(family)}:destination-address`;
  if (input[member] === undefined || Object.keys(input).length > 1)
    throw new BadInput(`${name} takes ${member} alone`);
  const destination = address(String(input[member]).replace(/%.*/, ''));
  const length = rib.routes.matchLength(destination);
  if (length < 0) return undefined;
  const prefix = prefixOf(destination, length);
  const entry = rib.routes.get(prefix)!;
  return { route: routeState(prefix, entry, true, nextHopState(entry, family, links, 'next-hop-address')) };
}
