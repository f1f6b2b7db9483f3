/** Values of the wire as RFC 9719 names them. */
import type { Family } from '../../net/address.ts';
import { HIERARCHY_ON_WIRE } from '../local-node.ts';
import {
  AddressFamilyType,
  TieDirectionType,
  TIETypeType,
  TOP_OF_FABRIC_LEVEL,
} from '../wire/schema.generated.ts';

export const TIE_DIRECTION_NAMES: Readonly<Record<number, string | undefined>> = {
  [TieDirectionType.Illegal]: 'illegal',
  [TieDirectionType.South]: 'south',
  [TieDirectionType.North]: 'north',
  [TieDirectionType.DirectionMaxValue]: 'max',
};

export const TIE_TYPE_NAMES: Readonly<Record<number, string | undefined>> = {
  [TIETypeType.Illegal]: 'illegal',
  [TIETypeType.TIETypeMinValue]: 'min-tie-type',
  [TIETypeType.NodeTIEType]: 'node',
  [TIETypeType.PrefixTIEType]: 'prefix',
  [TIETypeType.PositiveDisaggregationPrefixTIEType]: 'positive-disaggregation-prefix',
  [TIETypeType.NegativeDisaggregationPrefixTIEType]: 'negative-disaggregation-prefix',
  [TIETypeType.PGPrefixTIEType]: 'pgp-prefix',
  [TIETypeType.KeyValueTIEType]: 'key-value',
  [TIETypeType.ExternalPrefixTIEType]: 'external-prefix',
  [TIETypeType.PositiveExternalDisaggregationPrefixTIEType]: 'positive-external-disaggregation-prefix',
  [TIETypeType.TIETypeMaxValue]: 'max-tie-type',
};

export const FAMILY_NAMES: Readonly<Record<Family, string>> = { 4: 'ipv4', 6: 'ipv6' };

export function wireFamilyNames(families: readonly number[] = []): string[] {
  const carried = { [FAMILY_NAMES[4]]: AddressFamilyType.IPv4, [FAMILY_NAMES[6]]: AddressFamilyType.IPv6 };
  return Object.keys(carried).filter((name) => families.includes(carried[name]!));
}

export function hierarchyName(indication: number | undefined): string | undefined {
  return Object.entries(HIERARCHY_ON_WIRE).find(([, value]) => value === indication)?.[0];
}

/** The wire has room for levels that the model has not. */
export function modelLevel(level: number | undefined): number | undefined {
  return level !== undefined && level <= TOP_OF_FABRIC_LEVEL ? level : undefined;
}
