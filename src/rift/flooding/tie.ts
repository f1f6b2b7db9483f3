/** TIEs: their identity, their order, and which of two versions is the newer (RFC 9692 section 6.3.3). */
import {
  LIFETIME_DIFF2IGNORE,
  TieDirectionType,
  type TIEElement,
  type TIEHeader,
  type TIEHeaderWithLifeTime,
  type TIEID,
  TIETypeType,
} from '../wire/schema.generated.ts';

/** A TIE ID as a string that sorts as the ID does. */
export type TieKey = string & { readonly kind: 'TieKey' };

export interface Tie {
  readonly key: TieKey;
  readonly header: TIEHeader;
  readonly expiresAt: number;
  /** The origin header and the packet as they arrived; absent where only a header is known (section 6.3.10). */
  readonly content: Uint8Array | undefined;
  /** What a Node TIE gives as its originator's level. */
  readonly originatorLevel: number | undefined;
}

/** A TIE that need not be in the database. */
export type TieVersion = Pick<Tie, 'header' | 'expiresAt'>;

export const MIN_TIE_ID: TIEID = {
  direction: TieDirectionType.South,
  originator: 0n,
  tietype: TIETypeType.TIETypeMinValue,
  tie_nr: 0,
};

export const MAX_TIE_ID: TIEID = {
  direction: TieDirectionType.North,
  originator: 2n ** 64n - 1n,
  tietype: TIETypeType.TIETypeMaxValue,
  tie_nr: 0xffff_ffff,
};

type StandardElement = Exclude<keyof TIEElement, 'guided_prefixes'>;

/** The member of `TIEElement` that each type of TIE must carry. The RFC names none for policy-guided TIEs. */
export const ELEMENT_OF_TYPE: Readonly<Record<number, StandardElement | undefined>> = {
  [TIETypeType.NodeTIEType]: 'node',
  [TIETypeType.PrefixTIEType]: 'prefixes',
  [TIETypeType.PositiveDisaggregationPrefixTIEType]: 'positive_disaggregation_prefixes',
  [TIETypeType.NegativeDisaggregationPrefixTIEType]: 'negative_disaggregation_prefixes',
  [TIETypeType.KeyValueTIEType]: 'keyvalues',
  [TIETypeType.ExternalPrefixTIEType]: 'external_prefixes',
  [TIETypeType.PositiveExternalDisaggregationPrefixTIEType]: 'positive_external_disaggregation_prefixes',
};

const words = new DataView(new ArrayBuffer(8));

export function keyOf({ direction, originator, tietype, tie_nr: number }: TIEID): TieKey {
  words.setBigUint64(0, originator);
  // fromCharCode keeps the low 16 bits of each argument.
  // prettier-ignore
  return String.fromCharCode(
    direction >>> 16, direction,
    words.getUint16(0), words.getUint16(2), words.getUint16(4), words.getUint16(6),
    tietype >>> 16, tietype,
    number >>> 16, number,
  ) as TieKey;
}

export function isNorth(id: TIEID): boolean {
  return id.direction === TieDirectionType.North;
}

export function isNodeTie(id: TIEID): boolean {
  return id.tietype === TIETypeType.NodeTIEType;
}

/** An unknown type is legal, and is flooded like a Prefix TIE. */
export function isLegal(id: TIEID): boolean {
  const hasDirection = isNorth(id) || id.direction === TieDirectionType.South;
  return hasDirection && id.originator !== 0n && id.tietype > TIETypeType.TIETypeMinValue;
}

/** Whole seconds, rounded down so that no copy outlives its source. */
export function lifetimeOf(tie: TieVersion, now: number): number {
  return Math.max(0, Math.floor((tie.expiresAt - now) / 1000));
}

export function expiring({ header, remaining_lifetime }: TIEHeaderWithLifeTime, now: number): TieVersion {
  return { header, expiresAt: now + remaining_lifetime * 1000 };
}

export function versionOf(tie: Tie, now: number): TIEHeaderWithLifeTime {
  return { header: tie.header, remaining_lifetime: lifetimeOf(tie, now) };
}

/**
 * Positive if `a` is the later, with the rollover of appendix A. Numbers half the space apart have no
 * order there; the larger wins here, so that two nodes never each take the other's for the older.
 */
export function compareSequence(a: bigint, b: bigint): number {
  if (a === b) return 0;
  const ahead = BigInt.asIntN(64, a - b);
  return (ahead === -(2n ** 63n) ? a > b : ahead > 0n) ? 1 : -1;
}

/** Positive if the held TIE is newer than the other version, 0 if they are the same (figure 16). */
export function compareVersions(held: Tie, other: TIEHeaderWithLifeTime, now: number): number {
  const bySequence = compareSequence(held.header.seq_nr, other.header.seq_nr);
  if (bySequence !== 0) return bySequence;
  const longer = lifetimeOf(held, now) - other.remaining_lifetime;
  return Math.abs(longer) <= LIFETIME_DIFF2IGNORE ? 0 : longer;
}
