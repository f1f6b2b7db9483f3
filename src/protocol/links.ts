/** What protocols ask of a link in the same way. */
import type { Address } from '../net/address.ts';
import { covers, prefixOf } from '../net/prefix.ts';
import type { Link, LinkAddress } from './host.ts';

/** Every name that configuration may call a link by, its own first. */
export function namesOf({ name, altNames = [] }: Pick<Link, 'name' | 'altNames'>): string[] {
  return [name, ...altNames];
}

/** Whether the kernel delivers to `other` on the link that has this address. */
export function inSubnet({ subnet }: LinkAddress, other: Address): boolean {
  return subnet !== undefined && covers(subnet, prefixOf(other));
}
