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
  /** Whether any packet can come to the source routes of a RIB. */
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

  const { id, source, ribName } = table.place;
  const states = [active?.owner === CLIENTS ? table.rib.installState(prefix) : { installed: false }];
  if (id !== undefined && id !== MAIN_TABLE)
    states.push(source !== undefined && !context.isTied(ribName) ? UNTIED : context.steering.ruleState(id));
  const refusal = states.find((state) => state.refusal !== undefined)?.refusal;
  if (refusal !== undefined) return { name: 'refused', fault: refusal };
  if (!states.every(({ installed }) => installed)) return { name: 'pending' };
  const hasRival =
    (active!.next?.owner ?? COPIES) !== COPIES || (route.next && table.faultOf(route.next) === undefined);
  return { name: hasRival ? 'preferred' : 'installed' };
}
