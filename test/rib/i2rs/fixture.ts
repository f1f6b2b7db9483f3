/** A simulated node, driven through the I2RS RPCs with input that the schema has checked. */
import { address, formatAddress } from '../../../src/net/address.ts';
import { formatPrefix, prefix } from '../../../src/net/prefix.ts';
import { nextHopSet } from '../../../src/protocol/forwarding.ts';
import { i2rsConfigOf } from '../../../src/rib/i2rs/model/config.ts';
import { Router } from '../../../src/router/router.ts';
import type { SimFabric } from '../../../src/sim/fabric.ts';
import { SimHost } from '../../../src/sim/sim-host.ts';
import { VirtualClock } from '../../../src/sim/virtual-clock.ts';
import { schemaRoot } from '../../../src/yang/schema.ts';
import { validateTree } from '../../../src/yang/validate.ts';
import { stateOf } from '../../support/state.ts';

export const base = (members) => ({ 'nexthop-base': members });
export const via = (address: string) =>
  base({ [address.includes(':') ? 'ipv6-address' : 'ipv4-address']: address });

export function route(index: number, destination: string, nexthop, preference = 10) {
  const ip = destination.includes(':') ? 'ipv6' : 'ipv4';
  return {
    'route-index': String(index),
    match: { [ip]: { [`dest-${ip}-prefix`]: destination } },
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
    table: (id = 254) => tableText(host.steering.tables.get(id)),
  };
}

export const ref = (id: number) => base({ 'nexthop-ref': id });
export const out = (name: string) => base({ 'outgoing-interface': name });
export const familyOf = (name: string) => `ietf-i2rs-rib:${name}-address-family`;

/** Each member is an ID, or an ID with its weight or preference. */
export function group(kind: 'lb' | 'protection' | 'chain', members: (number | number[])[]) {
  const leaf = { lb: 'nexthop-lb-weight', protection: 'nexthop-preference' }[kind];
  const list = members.map((member, position) => {
    const [id, value = position + 1] = [member].flat();
    return { 'nexthop-member-id': id, ...(leaf && { [leaf]: value }) };
  });
  return { [`nexthop-${kind}`]: { 'nexthop-list': list } };
}

/** A router alone, with a link for each entry of `subnets`, and a stand-in for a protocol. */
export function loneRouter(subnets = ['10.0.1.1/24', '10.0.2.1/24', '']) {
  const clock = new VirtualClock();
  const host = new SimHost(clock, () => 0.5);
  const events = [];
  host.notifier = { isHeard: true, send: (event) => events.push(JSON.parse(JSON.stringify(event))) };
  const ports = subnets.map((subnet) => {
    const [own, length] = subnet.split('/');
    return host.addPort({ addresses: own ? [{ address: address(own), prefixLength: Number(length) }] : [] });
  });
  const router = new Router(host, { rift: [], staticRoutes: [] });
  const protocol = router.rib.sinkFor({ source: 'rift', name: 'rift', preference: 20, foreign: false });
  const settle = () => clock.advance(1);
  settle();

  /** It waits for its turn until the clock runs. */
  const send = async (operation: string, given) => {
    const member = `ietf-i2rs-rib:${operation}`;
    const input = validateTree({ ...given }, schemaRoot.child(member).child('input'));
    return JSON.parse(JSON.stringify(await router.invoke({ path: [{ member }], input })));
  };
  const rpc = (operation: string, given) => {
    const output = send(operation, given);
    settle();
    return output;
  };
  const ribState = (name = 'ipv4-main') =>
    (router.state()['ietf-i2rs-rib:routing-instance']['rib-list'] as object[]).find(
      (each) => each['name'] === name,
    );
  return {
    ...{ clock, host, router, ports, events, settle, send, rpc, ribState },
    add: (routes, rib = 'ipv4-main', more = {}) =>
      rpc('route-add', { 'rib-name': rib, routes: { 'route-list': routes }, ...more }),
    define: (id: number, nexthop, rib = 'ipv4-main') =>
      rpc('nh-add', { 'rib-name': rib, 'nexthop-id': id, ...nexthop }),
    routes: (rib = 'ipv4-main') => [...ribState(rib)['route-list']],
    table: (id = 254) => tableText(host.steering.tables.get(id)),
    commit(instance) {
      const interfaces = ports.map(({ link }) => ({ name: link.name, type: 'iana-if-type:ethernetCsmacd' }));
      const tree = {
        'ietf-interfaces:interfaces': { interface: interfaces },
        'ietf-i2rs-rib:routing-instance': { name: 'default', ...instance },
      };
      router.reconfigure({ rift: [], staticRoutes: [], i2rs: i2rsConfigOf(validateTree(tree, schemaRoot)) });
    },
    /** The protocol's route, over pairs of a link index and a gateway. With none, it is withdrawn. */
    learn(destination: string, ...hops: [number, string][]) {
      const nextHops = nextHopSet(
        hops.map(([linkIndex, gateway]) => ({ linkIndex, gateway: address(gateway), weight: 1 })),
      );
      protocol.set(prefix(destination), hops.length > 0 ? { nextHops, metric: 1 } : undefined);
      protocol.commit();
    },
  };
}

/** Each prefix with its special next hop, or its gateways and their weights. */
function tableText(routes) {
  const text = ({ special, hops }) =>
    special ?? hops.map((hop) => `${formatAddress(hop.gateway)}*${hop.weight}`).join();
  return Object.fromEntries([...routes].map(([destination, set]) => [formatPrefix(destination), text(set)]));
}
