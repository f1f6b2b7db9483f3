/** The content of a policy-guided TIE, to and from the wire. */
import {
  ipv4Prefix,
  type Prefix,
  prefixAddress,
  prefixLength,
  readPrefix,
  writePrefixAddress,
} from '../../net/prefix.ts';
import type { SystemId } from '../../net/system-id.ts';
import type { Community, GuidedPrefix, GuidedTIEElement } from '../wire/schema.generated.ts';

/** On a prefix, and on a node. With so many on both, a prefix still fits a TIE. */
export const MOST_COMMUNITIES = 16;

export interface Advert {
  readonly prefix: Prefix;
  /** The node that was configured with it, however many have passed it on since. */
  readonly originator: SystemId;
  /** In ascending order. */
  readonly communities: readonly bigint[];
}

export interface GuidedContent {
  readonly adverts: readonly Advert[];
  /** Those of the node that issued the TIE. */
  readonly nodeCommunities: readonly bigint[];
}

/** Each originator's advertisement of a prefix travels by itself. */
export function advertKey({ originator, prefix }: Advert): string {
  return `${originator}/${prefix}`;
}

export function communitySet(values: readonly bigint[]): bigint[] {
  return [...new Set(values)].sort((a, b) => Number(a - b));
}

function fromWireCommunities(communities: readonly Community[] = []): bigint[] {
  return communitySet(communities.map(({ top, bottom }) => (BigInt(top) << 32n) | BigInt(bottom)));
}

function toWireCommunities(values: readonly bigint[]): Community[] | undefined {
  if (values.length === 0) return undefined;
  return values.map((value) => ({ top: Number(value >> 32n), bottom: Number(BigInt.asUintN(32, value)) }));
}

/** Undefined if it is impossible. */
export function guidedPrefixOf({ address, prefixlen }: GuidedPrefix): Prefix | undefined {
  if (prefixlen > 32 * address.length) return undefined;
  if (address.length === 1) return ipv4Prefix(address[0]!, prefixlen);
  if (address.length !== 4) return undefined;
  const bytes = Buffer.alloc(16);
  address.forEach((word, index) => bytes.writeUInt32BE(word, 4 * index));
  return readPrefix(bytes, 0, 6, prefixlen);
}

function wordsOf(prefix: Prefix): number[] {
  const bytes = Buffer.alloc(prefixAddress(prefix).length);
  writePrefixAddress(prefix, bytes, 0);
  return Array.from({ length: bytes.length / 4 }, (_, index) => bytes.readUInt32BE(4 * index));
}

/** Leaves out impossible prefixes, and keeps the last of a repeated one. */
export function contentOf(element: GuidedTIEElement): GuidedContent {
  const adverts = new Map<string, Advert>();
  for (const entry of element.prefixes) {
    const prefix = guidedPrefixOf(entry);
    if (prefix === undefined) continue;
    const advert = {
      prefix,
      originator: entry.originator,
      communities: fromWireCommunities(entry.communities),
    };
    adverts.set(advertKey(advert), advert);
  }
  return { adverts: [...adverts.values()], nodeCommunities: fromWireCommunities(element.node_communities) };
}

export function toWireAdvert({ prefix, originator, communities }: Advert): GuidedPrefix {
  return {
    address: wordsOf(prefix),
    prefixlen: prefixLength(prefix),
    originator,
    communities: toWireCommunities(communities),
  };
}

export function elementOf({ adverts, nodeCommunities }: GuidedContent): GuidedTIEElement {
  return { prefixes: adverts.map(toWireAdvert), node_communities: toWireCommunities(nodeCommunities) };
}
