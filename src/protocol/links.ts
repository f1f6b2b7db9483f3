/** What protocols ask of a link in the same way. */
import type { Address } from '../net/address.ts';
import { covers, type Prefix, prefixOf } from '../net/prefix.ts';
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

/** Whether its subnet has room for a neighbor, which that of a service address or a borrowed one has not. */
export function facesNeighbors({ address, subnet }: LinkAddress): boolean {
  return subnet !== undefined && subnet !== prefixOf(address);
}

/** Those that face neighbors, or all if none does. A neighbor may have a service address too, and would not answer it. */
export function bestToSpeakFrom(addresses: readonly LinkAddress[]): readonly LinkAddress[] {
  return addresses.some(facesNeighbors) ? addresses.filter(facesNeighbors) : addresses;
}

/** What can be reached thanks to an address: its subnet, and the address itself where that does not hold it. */
export function prefixesOf(own: LinkAddress): Prefix[] {
  const host = inSubnet(own, own.address) ? [] : [prefixOf(own.address)];
  return own.subnet === undefined ? host : [own.subnet, ...host];
}
