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

/** The name under which a link has an entry. Of several, its own comes first. */
export function configuredName(
  link: Pick<Link, 'name' | 'altNames'>,
  entries: { has(name: string): boolean },
): string | undefined {
  return namesOf(link).find((name) => entries.has(name));
}

/** By every name that they have, or else each only by the name of its entry, so that none is used twice. */
export function linksByName(
  links: Iterable<Link>,
  entries?: { has(name: string): boolean },
): Map<string, Link> {
  const byName = new Map<string, Link>();
  for (const link of links)
    for (const name of entries ? [configuredName(link, entries) ?? link.name] : namesOf(link))
      byName.set(name, link);
  return byName;
}
