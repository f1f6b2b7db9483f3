/** Names for the generated types of ietf-i2rs-rib. Its RPCs use the same groupings as its configuration. */
import type { ConfigTree, Entry, Member } from '../../../yang/config-tree.ts';
import type { RibFamily } from '../config.ts';

export const MODULE = 'ietf-i2rs-rib';

export type InstanceData = Member<ConfigTree, 'ietf-i2rs-rib:routing-instance'>;
export type RibData = Entry<InstanceData, 'rib-list'>;
export type RouteData = Entry<RibData, 'route-list'>;
export type NexthopData = Member<RouteData, 'nexthop'>;
export type BaseData = Member<NexthopData, 'nexthop-base'>;

export function familyIdentity(family: RibFamily): string {
  return `${MODULE}:${family === 'mpls' ? family : `ipv${family}`}-address-family`;
}

/** An identity without its module. */
export function bare(identity: string | undefined): string | undefined {
  return identity?.slice(identity.indexOf(':') + 1);
}
