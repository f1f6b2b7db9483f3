/** What has become of a client's route. */
import type { InstallState } from '../../protocol/forwarding.ts';
import { MAIN_TABLE, type Steering } from '../../protocol/steering.ts';
import { CLIENTS, type ClientRoute, COPIES } from './table.ts';

/** `pending` is on its way to the kernel, and `preferred` is installed ahead of a rival. */
export const STATUSES = [
  'pending',
  'unresolved',
  'outranked',
  'refused',
  'installed',
  'preferred',
  'deleted',
] as const;

export interface Status {
  readonly name: (typeof STATUSES)[number];
  readonly fault?: string;
}

export interface StatusContext {
  readonly steering: Steering;
  /** Whether any packet can come to a RIB, other than by a lookup or a match on its interface. */
  isTied(ribName: string): boolean;
}

const UNTIED: InstallState = { installed: false, refusal: 'no interface is tied to this RIB' };

export function statusOf(route: ClientRoute, context: StatusContext): Status {
  const { table, prefix } = route;
  const fault = table.faultOf(route);
  if (fault !== undefined) return { name: 'unresolved', fault };
  const active = table.rib.routes.get(prefix);
  if (table.chosen(prefix) !== route || (active && active.owner.source !== 'i2rs'))
    return { name: 'outranked' };

  const { id, source, interface: incoming, ribName } = table.place;
  const states = [active?.owner === CLIENTS ? table.rib.installState(prefix) : { installed: false }];
  const hasRules = incoming !== undefined || context.isTied(ribName);
  if (id !== undefined && id !== MAIN_TABLE && hasRules) states.push(context.steering.ruleState(id));
  if (source !== undefined && !hasRules) states.push(UNTIED);
  const refusal = states.find((state) => state.refusal !== undefined)?.refusal;
  if (refusal !== undefined) return { name: 'refused', fault: refusal };
  if (!states.every(({ installed }) => installed)) return { name: 'pending' };
  const hasRival =
    (active!.next?.owner ?? COPIES) !== COPIES || (route.next && table.chosen(prefix, route.next));
  return { name: hasRival ? 'preferred' : 'installed' };
}
