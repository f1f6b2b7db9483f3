/** The two notifications of ietf-i2rs-rib, and the words that they share with a route's state. */
import type { StateNode } from '../../../protocol/state.ts';
import { printable } from '../../../text/printable.ts';
import { type ClientRib, matchOf } from '../client-rib.ts';
import type { Nexthop } from '../nexthops.ts';
import type { Status } from '../status.ts';
import type { ClientRoute } from '../table.ts';
import { familyIdentity, MODULE } from './data.ts';
import { matchState } from './read-route.ts';

export const REASONS: Readonly<Record<Status['name'], string>> = {
  pending: `${MODULE}:resolved-nexthop`,
  installed: `${MODULE}:resolved-nexthop`,
  preferred: `${MODULE}:lower-route-preference`,
  outranked: `${MODULE}:higher-route-preference`,
  unresolved: `${MODULE}:unresolved-nexthop`,
  refused: 'riftd-i2rs:kernel-refusal',
  deleted: 'riftd-i2rs:deletion',
};

export function statusLeaves({ name, fault }: Status): StateNode {
  return {
    'route-state': `${MODULE}:${name === 'unresolved' || name === 'deleted' ? 'inactive' : 'active'}`,
    'route-installed-state': `${MODULE}:${name === 'installed' || name === 'preferred' ? 'installed' : 'uninstalled'}`,
    'riftd-i2rs:fault': fault && printable(fault),
  };
}

export function routeChange(
  rib: ClientRib,
  route: ClientRoute,
  status: Status,
  before: Status['name'],
): StateNode {
  const tookOver = before === 'outranked' && status.name === 'installed';
  const becameActive =
    (before === 'pending' || before === 'unresolved') &&
    status.name !== 'unresolved' &&
    status.name !== 'deleted';
  const reasons = new Set([
    ...(becameActive ? [REASONS.installed] : []),
    REASONS[tookOver ? 'preferred' : status.name],
  ]);
  return {
    [`${MODULE}:route-change`]: {
      'rib-name': rib.name,
      'address-family': familyIdentity(rib.family),
      'route-index': String(route.index),
      match: matchState(matchOf(route), rib.family),
      ...statusLeaves(status),
      'route-change-reasons': [...reasons].map((reason) => ({ 'route-change-reason': reason })),
    },
  };
}

export function nexthopChange({ data, resolution, ribName }: Nexthop): StateNode {
  const { fault } = resolution!;
  return {
    [`${MODULE}:nexthop-resolution-status-change`]: {
      nexthop: data,
      'nexthop-state': `${MODULE}:${fault === undefined ? 'resolved' : 'unresolved'}`,
      'riftd-i2rs:rib-name': ribName,
      'riftd-i2rs:fault': fault && printable(fault),
    },
  };
}
