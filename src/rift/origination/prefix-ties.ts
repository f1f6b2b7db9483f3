/** This node's TIEs that carry prefixes: its own, in both directions, and what routing advertises south. */
import type { Family } from '../../net/address.ts';
import { DEFAULT_PREFIX, type Prefix, prefixFamily } from '../../net/prefix.ts';
import { SlicedWork } from '../../protocol/sliced-work.ts';
import { TIE_ELEMENT_ROOM } from '../flooding/packet-size.ts';
import { ELEMENT_OF_TYPE } from '../flooding/tie.ts';
import type { LocalNode } from '../local-node.ts';
import { sameAttributes } from '../prefix-attributes.ts';
import { writeIPPrefixType, writePrefixAttributes, writeTIEElement } from '../wire/codec.generated.ts';
import { encodedSize } from '../wire/packet.ts';
import { toWirePrefix } from '../wire/prefixes.ts';
import { type PrefixAttributes, TieDirectionType, TIETypeType } from '../wire/schema.generated.ts';
import type { LocalPrefix, LocalPrefixes } from './local-prefixes.ts';
import type { OwnTies } from './own-ties.ts';
import { Packer } from './packer.ts';

export type AdvertKind = 'default' | 'positive' | 'positive-external' | 'negative';

/** A prefix that routing wants advertised south. */
export interface SouthAdvert {
  readonly kind: AdvertKind;
  readonly attributes: PrefixAttributes;
}

type PrefixPacker = Packer<Prefix, PrefixAttributes>;

interface LocalPackers {
  readonly internal: PrefixPacker;
  readonly external: PrefixPacker;
}

const PREFIXES_PER_SLICE = 4096;
const ROOM = TIE_ELEMENT_ROOM - encodedSize(writeTIEElement, { prefixes: { prefixes: [] } });
const prefixSize = (family: Family): number =>
  encodedSize(writeIPPrefixType, toWirePrefix(DEFAULT_PREFIX[family]));
const PREFIX_SIZE = { 4: prefixSize(4), 6: prefixSize(6) };

function prefixPacker(
  node: LocalNode,
  ownTies: OwnTies,
  direction: number,
  tietype: number,
  first = 1,
): PrefixPacker {
  let measured = { attributes: undefined as PrefixAttributes | undefined, size: 0 };
  return new Packer(ownTies, {
    firstId: { direction, originator: node.config.systemId, tietype, tie_nr: first },
    room: () => ROOM,
    sizeOf: (prefix, attributes) => {
      if (measured.attributes !== attributes)
        measured = { attributes, size: encodedSize(writePrefixAttributes, attributes) };
      return PREFIX_SIZE[prefixFamily(prefix)] + measured.size;
    },
    equal: sameAttributes,
    element: (items) => ({
      [ELEMENT_OF_TYPE[tietype]!]: {
        prefixes: Array.from(items, ([prefix, attributes]) => [toWirePrefix(prefix), attributes]),
      },
    }),
  });
}

function setLocal(
  { internal, external }: LocalPackers,
  prefix: Prefix,
  local: LocalPrefix | undefined,
): void {
  internal.set(prefix, local?.external === false ? local.attributes : undefined);
  external.set(prefix, local?.external ? local.attributes : undefined);
}

export class PrefixTies {
  private readonly north: LocalPackers;
  private readonly south: LocalPackers;
  private readonly adverts: Record<AdvertKind, PrefixPacker>;
  private readonly resend: SlicedWork;
  /** Whether any neighbor would receive South TIEs. A leaf's many prefixes are not packed twice for nobody. */
  private heardSouth = false;

  constructor(
    private readonly node: LocalNode,
    ownTies: OwnTies,
    private readonly local: LocalPrefixes,
  ) {
    const { North, South } = TieDirectionType;
    const packer = prefixPacker.bind(undefined, node, ownTies);
    this.north = {
      internal: packer(North, TIETypeType.PrefixTIEType),
      external: packer(North, TIETypeType.ExternalPrefixTIEType),
    };
    this.south = {
      // Number 1 holds the defaults and the fabric prefix alone, so that they change without the rest.
      internal: packer(South, TIETypeType.PrefixTIEType, 2),
      external: packer(South, TIETypeType.ExternalPrefixTIEType),
    };
    this.adverts = {
      default: packer(South, TIETypeType.PrefixTIEType),
      positive: packer(South, TIETypeType.PositiveDisaggregationPrefixTIEType),
      'positive-external': packer(South, TIETypeType.PositiveExternalDisaggregationPrefixTIEType),
      negative: packer(South, TIETypeType.NegativeDisaggregationPrefixTIEType),
    };
    this.resend = new SlicedWork(node.host.clock, () => this.repackSouth());
  }

  get isBusy(): boolean {
    return this.resend.isBusy;
  }

  stop(): void {
    this.resend.stop();
  }

  /** Local prefixes go both ways (RFC 9692 section 6.3.2). */
  localChanged(prefix: Prefix): void {
    const local = this.local.get(prefix);
    setLocal(this.north, prefix, local);
    setLocal(this.south, prefix, this.heardSouth ? local : undefined);
  }

  /** To be called when adjacencies change. */
  updateAudience(): void {
    const heard = [...this.node.adjacencies].some(({ direction }) => direction !== 'north');
    if (heard !== this.heardSouth) this.resend.request();
    this.heardSouth = heard;
  }

  advertiseSouth(prefix: Prefix, advert: SouthAdvert | undefined): void {
    for (const kind in this.adverts) {
      this.adverts[kind as AdvertKind].set(prefix, advert?.kind === kind ? advert.attributes : undefined);
    }
  }

  private *repackSouth(): Generator<void> {
    let done = 0;
    for (const prefix of this.local.prefixes()) {
      this.localChanged(prefix);
      if (++done % PREFIXES_PER_SLICE === 0) yield;
    }
  }
}
