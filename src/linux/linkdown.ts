import type { Family } from '../net/address.ts';
import { readSysctl } from './interfaces/device.ts';

export const IGNORE_LINKDOWN = 'ignore_routes_with_linkdown';

/** Whether lookups pass over the routes of a link without carrier. By default they send into it. */
export function skipsDeadLink(family: Family, name: string): boolean {
  const scopes = family === 4 ? ['all', name] : [name];
  return scopes.some((scope) => readSysctl(family, scope, IGNORE_LINKDOWN));
}
