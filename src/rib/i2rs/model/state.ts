/** The `routing-instance` of ietf-i2rs-rib. */
import { lazily } from '../../../protocol/lazy.ts';
import type { StateNode } from '../../../protocol/state.ts';
import { printable } from '../../../text/printable.ts';
import { formatTime } from '../../../text/time.ts';
import { type ClientRib, matchOf } from '../client-rib.ts';
import type { I2rs } from '../i2rs.ts';
import { statusOf } from '../status.ts';
import { familyIdentity, MODULE } from './data.ts';
import { REASONS, statusLeaves } from './notifications.ts';
import { ProtocolRoutes } from './protocol-routes.ts';
import { matchState } from './read-route.ts';

function* routesState(
  i2rs: I2rs,
  rib: ClientRib,
  protocols: ProtocolRoutes | undefined,
): Generator<StateNode> {
  for (const route of rib.routes.values()) {
    const {
      nexthop,
      attributes: { preference, localOnly, tags },
    } = route;
    const status = statusOf(route, i2rs);
    yield {
      'route-index': String(route.index),
      match: matchState(matchOf(route), rib.family),
      nexthop:
        typeof nexthop.key === 'number' ? { 'nexthop-id': nexthop.key, ...nexthop.data } : nexthop.data,
      'route-status': { ...statusLeaves(status), 'route-reason': REASONS[status.name] },
      'route-attributes': { 'route-preference': preference, 'local-only': localOnly },
      'route-vendor-attributes': tags && { 'riftd-i2rs:tags': tags.map(String) },
      'riftd-i2rs:ephemeral': !route.configured,
      'riftd-i2rs:table': route.table.place.id,
    };
  }
  if (protocols) yield* protocols.routes();
}

function* nexthopsState(
  rib: ClientRib,
  protocols: ProtocolRoutes | undefined,
): Generator<StateNode | undefined> {
  for (const { key, way, data, resolution, origin } of rib.nexthops.all.values()) {
    if (typeof key !== 'number' || !way) continue;
    const fault = resolution?.fault;
    yield {
      ...data,
      'nexthop-state': `${MODULE}:${resolution && fault === undefined ? 'resolved' : 'unresolved'}`,
      fault: fault && printable(fault),
      ephemeral: origin !== 'configuration',
    };
  }
  if (protocols) yield* protocols.nexthops();
}

function ribState(i2rs: I2rs, rib: ClientRib): StateNode {
  const protocols =
    rib.isMain && rib.family !== 'mpls'
      ? new ProtocolRoutes(i2rs.main, rib.family, i2rs.host.links)
      : undefined;
  const nexthops = (): Generator<StateNode | undefined> => nexthopsState(rib, protocols);
  return {
    name: rib.name,
    'address-family': familyIdentity(rib.family),
    'ip-rpf-check': rib.checksReversePath,
    'route-list': { [Symbol.iterator]: () => routesState(i2rs, rib, protocols) },
    'nexthop-list': lazily(nexthops, (each) => each && { 'nexthop-member-id': each['nexthop-id'] }),
    'riftd-i2rs:nexthop': { [Symbol.iterator]: nexthops },
  };
}

export function i2rsState(i2rs: I2rs): StateNode {
  return {
    name: i2rs.config.name,
    'lookup-limit': i2rs.config.lookupLimit,
    'rib-list': Array.from(i2rs.ribs.values(), (rib) => ribState(i2rs, rib)),
    'riftd-i2rs:epoch': formatTime(i2rs.epoch),
  };
}
