/** An instance as the `rip` of ietf-rip (RFC 8695). Times that lie ahead are in seconds. */
import { type Address, formatAddress } from '../../net/address.ts';
import { formatPrefix } from '../../net/prefix.ts';
import { lazily } from '../../protocol/lazy.ts';
import { SOURCE_PROTOCOL } from '../../protocol/routes.ts';
import type { StateNode } from '../../protocol/state.ts';
import { printable } from '../../text/printable.ts';
import { formatTime } from '../../text/time.ts';
import type { RipInstance } from '../instance.ts';
import type { RipInterface } from '../interface.ts';
import type { Neighbor } from '../neighbor.ts';
import { expiryOf, type RipRoute } from '../table.ts';
import { INFINITY } from '../wire/message.ts';

const counter32 = (count: number): number => count >>> 0;
const secondsUntil = (time: number, now: number): number | undefined =>
  Number.isFinite(time) ? Math.max(0, Math.ceil((time - now) / 1000)) : undefined;

function interfaceState(port: RipInterface, now: number): StateNode {
  const { fault, badPackets, updates } = port;
  return {
    interface: port.name,
    'oper-status': fault === undefined ? 'up' : 'down',
    'next-full-update': port.audience.length > 0 ? secondsUntil(updates.regularAt, now) : undefined,
    'valid-address':
      port.instance.dialect.family === 4 || port.link?.loopback
        ? port.subnets.length > 0
        : port.sources.length > 0,
    statistics: {
      'discontinuity-time': formatTime(port.countingSince),
      'bad-packets-rcvd': counter32(badPackets.total),
      'bad-routes-rcvd': counter32(port.badRoutes.total),
      'updates-sent': counter32(updates.triggeredSent),
    },
    'riftd-rip:fault': fault && printable(fault),
    'riftd-rip:dropped': Array.from(badPackets.byReason, ([reason, { packets, detail }]) => ({
      reason,
      packets: String(packets),
      latest: detail,
    })),
  };
}

/** The model's key is the address alone, so equal link-local addresses on several links are one entry. */
function neighborsState({ interfaces, dialect }: RipInstance): StateNode[] {
  const byAddress = new Map<Address, Neighbor[]>();
  for (const neighbor of [...interfaces.values()].flatMap(({ neighbors }) => [...neighbors.values()]))
    byAddress.set(neighbor.address, [...(byAddress.get(neighbor.address) ?? []), neighbor]);
  return Array.from(byAddress, ([address, all]) => ({
    [`ipv${dialect.family}-address`]: formatAddress(address),
    'last-update': all
      .flatMap(({ lastUpdate }) => lastUpdate ?? [])
      .map(formatTime)
      .sort()
      .at(-1),
    'bad-packets-rcvd': counter32(all.reduce((sum, { badPackets }) => sum + badPackets, 0)),
    'bad-routes-rcvd': counter32(all.reduce((sum, { badRoutes }) => sum + badRoutes, 0)),
    'riftd-rip:interface': all.map(({ port }) => printable(port.name)),
  }));
}

function routeState({ dialect, interfaces, host }: RipInstance, route: RipRoute): StateNode {
  const { prefix, origin, holdDown, flushAt } = route;
  const now = host.clock.now();
  const paths = route.paths.map(({ neighbor, gateway }) => ({
    'next-hop': formatAddress(gateway),
    interface: printable(neighbor.port.name),
    neighbor: formatAddress(neighbor.address),
  }));
  const [first] = origin ? [] : paths;
  const link = origin?.hops[0] && host.links.byIndex(origin.hops[0].linkIndex);
  const isLost = !origin && paths.length === 0;
  const endsAt = isLost ? Math.max(flushAt, holdDown?.until ?? 0) : Math.max(...route.paths.map(expiryOf));
  // A redistributed route that neighbors offer too has those paths to fall back on.
  const type = origin?.type === 'external' && paths.length > 0 ? 'external-backup' : (origin?.type ?? 'rip');
  return {
    [`ipv${dialect.family}-prefix`]: formatPrefix(prefix),
    'next-hop': first?.['next-hop'],
    interface: first?.interface ?? (link && printable(link.name)),
    redistributed: origin?.type === 'external',
    'route-type': type,
    metric: origin?.metric ?? (isLost ? INFINITY : route.metric),
    'expire-time': origin ? undefined : secondsUntil(endsAt, now),
    deleted: isLost,
    holddown: holdDown !== undefined,
    'need-triggered-update': [...interfaces.values()].some(({ updates }) => updates.changed.has(prefix)),
    inactive: !origin && !route.isActive,
    'flush-expire-before-holddown': holdDown !== undefined && flushAt <= now,
    'riftd-rip:tag': (origin ?? route).tag || undefined,
    'riftd-rip:path': paths,
  };
}

export function ripState(instance: RipInstance): StateNode {
  const { config, dialect, table, statistics, host } = instance;
  const now = host.clock.now();
  const ports = [...instance.interfaces.values()];
  return {
    type: SOURCE_PROTOCOL[config.version],
    name: config.name,
    'ietf-rip:rip': {
      interfaces: { interface: ports.map((port) => interfaceState(port, now)) },
      'next-triggered-update': secondsUntil(
        Math.min(...ports.map(({ updates }) => updates.triggeredAt ?? Infinity)),
        now,
      ),
      'num-of-routes': table.routes.size,
      [`ipv${dialect.family}`]: {
        neighbors: { neighbor: neighborsState(instance) },
        routes: {
          route: lazily(
            () => table.routes.values(),
            (route) => routeState(instance, route),
          ),
        },
      },
      statistics: {
        'discontinuity-time': formatTime(instance.countingSince),
        'requests-rcvd': counter32(statistics.requestsReceived),
        'requests-sent': counter32(statistics.requestsSent),
        'responses-rcvd': counter32(statistics.responsesReceived),
        'responses-sent': counter32(statistics.responsesSent),
      },
    },
  };
}
