/** From validated `ietf-routing` data to a router's settings. */
import { bfdConfigOf } from '../../bfd/model/config.ts';
import { isisConfigsOf } from '../../isis/model/config.ts';
import { address } from '../../net/address.ts';
import { prefix } from '../../net/prefix.ts';
import { keyChainsOf } from '../../protocol/key-chains.ts';
import { Policies } from '../../protocol/policy-config.ts';
import { i2rsConfigOf } from '../../rib/i2rs/model/config.ts';
import { type Derived, riftConfigOf } from '../../rift/model/config.ts';
import { isRip, ripConfigOf, ripOwnerOf } from '../../rip/model/config.ts';
import { type ConfigTree, type ProtocolData, protocolsOf } from '../../yang/config-tree.ts';
import { riftOwnerName, type RouterConfig, STATIC_PREFERENCE, type StaticRoute } from '../config.ts';
import { bordersOf } from './borders.ts';

export function routerConfigOf(tree: ConfigTree, derived: Derived): RouterConfig {
  const protocols = protocolsOf(tree);
  const chains = keyChainsOf(tree);
  const policies = new Policies(tree);
  const borderOf = bordersOf(protocols);
  return {
    rift: protocols.flatMap((protocol) =>
      (protocol['ietf-rift:rift'] ?? []).map((instance) => ({
        protocolName: protocol.name,
        config: riftConfigOf(
          instance,
          derived,
          chains,
          policies,
          borderOf(riftOwnerName(protocol.name, instance.name)),
        ),
      })),
    ),
    isis: isisConfigsOf(protocols, { derived, chains, policies, borderOf }),
    rip: protocols
      .filter(isRip)
      .map((protocol) => ripConfigOf(protocol, chains, policies, borderOf(ripOwnerOf(protocol)))),
    staticRoutes: protocols.flatMap(staticRoutesOf),
    i2rs: i2rsConfigOf(tree),
    bfd: bfdConfigOf(tree),
    policyLinks: policies.linkNames.size > 0 ? [...policies.linkNames] : undefined,
  };
}

function staticRoutesOf({ 'static-routes': data }: ProtocolData): StaticRoute[] {
  const routes = [
    ...(data?.['ietf-ipv4-unicast-routing:ipv4']?.route ?? []),
    ...(data?.['ietf-ipv6-unicast-routing:ipv6']?.route ?? []),
  ];
  return routes.map((route) => {
    // Its choice is mandatory.
    const choice = route['next-hop']!;
    const hops = choice['special-next-hop'] ? [] : (choice['next-hop-list']?.['next-hop'] ?? [choice]);
    return {
      prefix: prefix(route['destination-prefix']),
      nextHops: hops.map((hop) => ({
        interface: hop['outgoing-interface'],
        gateway: hop['next-hop-address'] === undefined ? undefined : address(hop['next-hop-address']),
      })),
      special: choice['special-next-hop'],
      preference: route['riftd:preference'] ?? STATIC_PREFERENCE,
      tags: route['riftd:tags']?.map(BigInt),
    };
  });
}
