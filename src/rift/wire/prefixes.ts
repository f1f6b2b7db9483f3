import {
  ipv4Prefix,
  type Prefix,
  prefixFamily,
  prefixLength,
  readPrefix,
  writePrefixAddress,
} from '../../net/prefix.ts';
import { AddressFamilyType, type IPPrefixType } from './schema.generated.ts';

export const FAMILY_ON_WIRE = { 4: AddressFamilyType.IPv4, 6: AddressFamilyType.IPv6 } as const;

/**
 * Clears the host bits, which a sender may leave set, and takes an IPv6 address that stops after
 * the prefix (RFC 9692 section 7.2). Undefined if the prefix is impossible, or of an unknown family.
 */
export function fromWirePrefix({ ipv4prefix, ipv6prefix }: IPPrefixType): Prefix | undefined {
  if (ipv4prefix) {
    return ipv4prefix.prefixlen <= 32 ? ipv4Prefix(ipv4prefix.address, ipv4prefix.prefixlen) : undefined;
  }
  if (!ipv6prefix) return undefined;
  const { address, prefixlen } = ipv6prefix;
  return address.length <= 16 && prefixlen <= 8 * address.length
    ? readPrefix(address, 0, 6, prefixlen)
    : undefined;
}

/** An IPv6 address always gets its 16 bytes, because rift-python misreads a shorter one. */
export function toWirePrefix(prefix: Prefix): IPPrefixType {
  const prefixlen = prefixLength(prefix);
  if (prefixFamily(prefix) === 4) {
    let address = 0;
    for (let i = 0; i < 4; i++) address = address * 0x100 + prefix.charCodeAt(i);
    return { ipv4prefix: { address, prefixlen }, ipv6prefix: undefined };
  }
  const address = new Uint8Array(16);
  writePrefixAddress(prefix, address, 0);
  return { ipv4prefix: undefined, ipv6prefix: { address, prefixlen } };
}
