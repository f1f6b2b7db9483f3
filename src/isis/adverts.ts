/** The prefixes in our LSPs at one level. Those of our interfaces come first, then redistributed ones, then leaked ones. */
import { addressSize } from '../net/address.ts';
import { type Prefix, prefixFamily, prefixLength } from '../net/prefix.ts';
import { topologyOf } from './config.ts';
import { isMartian } from './routing/selection.ts';
import type { Update } from './update/update.ts';
import { prefixKey } from './update/originator.ts';
import {
  LARGEST_NARROW_METRIC,
  LARGEST_PATH_METRIC,
  PREFIX_FLAG,
  type PrefixAttributes,
  type PrefixEntry,
  TLV,
  TOPOLOGY,
} from './wire/tlvs.ts';
import { prefixEntry } from './wire/write-tlvs.ts';

/** With these, the longest entry still fits into a TLV. */
export const MOST_TAGS = { short: 16, long: 12 };

export interface Advert {
  readonly metric: number;
  readonly isDown?: boolean;
  readonly isExternal?: boolean;
  readonly hasExternalMetric?: boolean;
  readonly attributes?: PrefixAttributes;
}

export const ADVERT_SOURCES = ['connected', 'redistributed', 'leaked'] as const;
export type AdvertSource = (typeof ADVERT_SOURCES)[number];

/** Each in the shortest sub-TLV that holds it (RFC 5130). */
export function tagAttributes(all: readonly bigint[]): PrefixAttributes {
  return {
    tags: all.filter((tag) => tag < 2n ** 32n).map(Number),
    tags64: all.filter((tag) => tag >= 2n ** 32n),
  };
}

export class Adverts {
  readonly bySource = {
    connected: new Map<Prefix, Advert>(),
    redistributed: new Map<Prefix, Advert>(),
    leaked: new Map<Prefix, Advert>(),
  };
  private sources: readonly AdvertSource[] = ADVERT_SOURCES;

  constructor(private readonly update: Update) {}

  set(source: AdvertSource, prefix: Prefix, advert: Advert | undefined): void {
    if (advert) this.bySource[source].set(prefix, advert);
    else if (!this.bySource[source].delete(prefix)) return;
    this.publish(prefix);
  }

  /** Only the first so many sources count from now on. */
  admit(count: number): void {
    if (count === this.sources.length) return;
    this.sources = ADVERT_SOURCES.slice(0, count);
    this.publishAll();
  }

  publishAll(): void {
    for (const adverts of Object.values(this.bySource))
      for (const prefix of adverts.keys()) this.publish(prefix);
  }

  private publish(prefix: Prefix): void {
    const { instance, level, originator } = this.update;
    const { config } = instance;
    if (!(config.levels & level)) return;
    const family = prefixFamily(prefix);
    // RFC 5308 section 2: no link-local prefix, even if it is redistributed.
    const source =
      config.families.includes(family) && !isMartian(prefix)
        ? this.sources.find((each) => this.bySource[each].has(prefix))
        : undefined;
    const advert = source && this.bySource[source].get(prefix);
    // Only TLV 130 has a metric type. Without it, a leaked route would beat its own source (RFC 5302 section 3.2).
    const style = advert?.hasExternalMetric ? 'old-only' : config.at[level].style;
    const topology = topologyOf(config, family);
    const wide =
      family === 4
        ? TLV.ipv4Prefixes
        : topology === TOPOLOGY.standard
          ? TLV.ipv6Prefixes
          : TLV.mtIpv6Prefixes;
    const narrow = advert?.isExternal ? TLV.externalPrefixes : TLV.internalPrefixes;
    const hasNarrow = family === 4 && style !== 'wide-only';
    // RFC 3787 section 5.1: the two metrics of a prefix agree, or routers would choose different borders.
    const largest = hasNarrow ? LARGEST_NARROW_METRIC : LARGEST_PATH_METRIC;
    for (const [tlv, isUsed] of [
      [wide, family === 6 || style !== 'old-only'],
      [narrow, hasNarrow],
    ] as const) {
      const entry = advert && isUsed ? entryOf(advert, { tlv, topology, prefix }, largest) : undefined;
      originator.own.set(prefixKey({ tlv, prefix }), entry && { ...prefixEntry(entry), isPrefix: true });
    }
    originator.request();
  }
}

function entryOf(
  advert: Advert,
  place: Pick<PrefixEntry, 'tlv' | 'topology' | 'prefix'>,
  largestMetric: number,
): PrefixEntry {
  const { metric, isDown = false, isExternal = false, hasExternalMetric = false, attributes = {} } = advert;
  const family = prefixFamily(place.prefix);
  // RFC 7794 section 2.1: IPv6 has an external bit of its own, and only a host prefix can stand for a node.
  const external = isExternal && family === 4 ? PREFIX_FLAG.external : 0;
  const node = prefixLength(place.prefix) === 8 * addressSize(family) ? PREFIX_FLAG.node : 0;
  const flags = ((attributes.flags ?? 0) & (PREFIX_FLAG.readvertised | node)) | external;
  const [tags, tags64] = [
    attributes.tags?.slice(0, MOST_TAGS.short),
    attributes.tags64?.slice(0, MOST_TAGS.long),
  ];
  return {
    ...place,
    metric: Math.min(metric, largestMetric),
    isDown,
    isExternal,
    hasExternalMetric,
    attributes: { ...attributes, flags, tags, tags64 },
  };
}
