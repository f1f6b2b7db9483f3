/** String typedefs that have more to them than their patterns say. */
import { formatAddress, parseAddress } from '../net/address.ts';
import { formatPrefix, parsePrefix } from '../net/prefix.ts';
import { canonicalTime } from './date-and-time.ts';

export interface Format {
  /** Completes "expected ...". Only values of a type that has one are quoted in errors: others may be secrets. */
  readonly expected?: string;
  /** White space at its ends belongs to the value. */
  readonly verbatim?: true;
  /** Gets text that fits the patterns, and may yet refuse it. */
  canonical?(text: string): string | undefined;
}

function canonicalAddress(text: string): string | undefined {
  const [bare = '', ...zone] = text.split('%');
  const address = parseAddress(bare);
  return address && [formatAddress(address), ...zone].join('%');
}

function canonicalPrefix(text: string): string | undefined {
  const prefix = parsePrefix(text);
  return prefix && formatPrefix(prefix);
}

const MAX_VALUE_BYTES = 1000;

const lowerCase = (text: string): string => text.toLowerCase();

const FORMATS: Readonly<Record<string, Format>> = {
  'ipv4-address': { expected: 'an IPv4 address', canonical: canonicalAddress },
  'ipv6-address': { expected: 'an IPv6 address', canonical: canonicalAddress },
  'ipv4-prefix': { expected: 'an IPv4 prefix such as 192.0.2.0/24', canonical: canonicalPrefix },
  'ipv6-prefix': { expected: 'an IPv6 prefix such as 2001:db8::/32', canonical: canonicalPrefix },
  'ipv4-group': { expected: 'an IPv4 multicast address' },
  'ipv6-group': { expected: 'an IPv6 multicast address' },
  'phys-address': { canonical: lowerCase },
  'mac-address': { expected: 'a MAC address', canonical: lowerCase },
  'system-id': { expected: 'a system ID such as 0000.0000.0000.0101, not all zero', canonical: lowerCase },
  'date-and-time': { expected: 'a time such as 2027-01-31T12:00:00Z', canonical: canonicalTime },
  'sub-typed-identifier': { expected: 'a sub-type 1..255 and a sub-identifier 1..65535 such as 127.1' },
  'value-text': {
    expected: `printable text of 1..${MAX_VALUE_BYTES} bytes`,
    verbatim: true,
    canonical: (text) => (Buffer.byteLength(text) <= MAX_VALUE_BYTES ? text : undefined),
  },
  'interface-name': { expected: 'an interface name of 1 to 127 characters, without spaces, "/" or ":"' },
  'interface-pattern': { expected: 'an interface pattern such as swp* or eth[1-4]' },
};

/** A derived typedef, which comes later, refines those before it. */
export function formatOf(typedefs: readonly string[] = []): Format {
  return typedefs.reduce<Format>((format, name) => ({ ...format, ...FORMATS[name] }), {});
}
