/** A simulated node, driven through the I2RS RPCs with input that the schema has checked. */
import { formatAddress } from '../../../src/net/address.ts';
import { formatPrefix } from '../../../src/net/prefix.ts';
import type { SimFabric } from '../../../src/sim/fabric.ts';
import { schemaRoot } from '../../../src/yang/schema.ts';
import { validateTree } from '../../../src/yang/validate.ts';
import { stateOf } from '../../support/state.ts';

export const base = (members) => ({ 'nexthop-base': members });
export const via = (address: string) =>
  base({ [address.includes(':') ? 'ipv6-address' : 'ipv4-address']: address });

export function route(index: number, prefix: string, nexthop, preference = 10) {
  const ip = prefix.includes(':') ? 'ipv6' : 'ipv4';
  return {
    'route-index': String(index),
    match: { [ip]: { [`dest-${ip}-prefix`]: prefix } },
    'route-attributes': { 'route-preference': preference, 'local-only': false },
    nexthop,
  };
}

export function clientOf(fabric: SimFabric, name: string) {
  const { host } = fabric.node(name);
  const rpc = async (operation: string, given) => {
    const member = `ietf-i2rs-rib:${operation}`;
    const input = validateTree({ ...given }, schemaRoot.child(member).child('input'));
    const output = fabric.node(name).router.invoke({ path: [{ member }], input });
    fabric.clock.advance(1);
    return JSON.parse(JSON.stringify(await output));
  };
  return {
    rpc,
    add: (routes, rib = 'ipv4-main') =>
      rpc('route-add', { 'rib-name': rib, routes: { 'route-list': routes } }),
    ribState: (rib = 'ipv4-main') =>
      stateOf(fabric, name)['ietf-i2rs-rib:routing-instance']['rib-list'].find((each) => each.name === rib),
    /** Each prefix with its special next hop, or its gateways and their weights. */
    table(id = 254) {
      const text = ({ special, hops }) =>
        special ?? hops.map((hop) => `${formatAddress(hop.gateway)}*${hop.weight}`).join();
      return Object.fromEntries(
        [...host.steering.tables.get(id)].map(([prefix, set]) => [formatPrefix(prefix), text(set)]),
      );
    },
  };
}
