/** The built-in types of RFC 7950 section 9: from the text of a leaf to its canonical JSON value. */
import { formatOf } from './formats.ts';
import type { LeafValue } from './instance.ts';
import { derivedIdentities, type SchemaNode } from './schema-node.ts';
import type { Interval, LeafType, Pattern } from './table.ts';

/** How RFC 7951 section 6 writes a value. */
export type JsonForm = 'string' | 'bare' | 'empty';
export type SimpleType = Exclude<LeafType, { base: 'union' | 'leafref' }>;

/** RFC 7950 section 9.4. */
const ILLEGAL_CHARACTER = /[^\t\n\r\x20-\u{10ffff}]|[\p{Cs}\p{Noncharacter_Code_Point}]/u;
const BASE64 = /^[A-Za-z\d+/]*={0,2}$/;
const expressions = new Map<Pattern, RegExp>();

/** The types that a value may have, in the order in which they are tried. */
export function alternativesOf(type: LeafType): SimpleType[] {
  if (type.base === 'union') return type.members.flatMap(alternativesOf);
  return type.base === 'leafref' ? alternativesOf(type.target) : [type];
}

export function jsonFormOf(type: SimpleType): JsonForm {
  if (type.base === 'empty') return 'empty';
  return type.base === 'boolean' || (type.base === 'integer' && type.bits < 64) ? 'bare' : 'string';
}

/** The names that an enumeration, a set of bits or an identityref takes. */
export function namesOf(type: SimpleType, leaf: SchemaNode): readonly string[] {
  if (type.base !== 'identityref') return 'names' in type ? type.names : [];
  return type.bases
    .map((base) => derivedIdentities(leaf.table, base))
    .reduce((common, derived) => common.filter((identity) => derived.includes(identity)));
}

/** Gives `undefined` for text that the type does not take. */
export function parseValue(text: string, type: SimpleType, leaf: SchemaNode): LeafValue | undefined {
  switch (type.base) {
    case 'integer': {
      const number = parseScaled(text, 0, type.ranges);
      if (number === undefined) return undefined;
      return type.bits < 64 ? Number(number) : String(number);
    }
    case 'decimal64': {
      const number = parseScaled(text, type.digits, type.ranges);
      return number === undefined ? undefined : formatScaled(number, type.digits);
    }
    case 'string': {
      if (ILLEGAL_CHARACTER.test(text) || (type.lengths && !within([...text].length, type.lengths)))
        return undefined;
      if (type.patterns?.some((pattern) => !fits(text, pattern))) return undefined;
      const { canonical } = formatOf(type.typedefs);
      return canonical ? canonical(text) : text;
    }
    case 'binary': {
      if (!BASE64.test(text) || text.length % 4 !== 0) return undefined;
      return !type.lengths || within(Buffer.byteLength(text, 'base64'), type.lengths) ? text : undefined;
    }
    case 'boolean':
      return text === 'true' || text === 'false' ? text === 'true' : undefined;
    case 'empty':
      return text === '' ? [null] : undefined;
    case 'enumeration':
      return type.names.includes(text) ? text : undefined;
    case 'bits': {
      const given = text.split(/\s+/).filter(Boolean);
      const known = type.names.filter((name) => given.includes(name));
      return known.length === given.length ? known.join(' ') : undefined;
    }
    case 'identityref': {
      const identity = text.includes(':') ? text : `${leaf.module}:${text}`;
      return namesOf(type, leaf).includes(identity) ? identity : undefined;
    }
  }
}

function within(value: number | bigint, intervals: readonly Interval[]): boolean {
  return intervals.some(([low, high]) => BigInt(low) <= value && value <= BigInt(high));
}

function fits(text: string, pattern: Pattern): boolean {
  if (!expressions.has(pattern)) expressions.set(pattern, new RegExp(`^(?:${pattern.source})$`, 'u'));
  return expressions.get(pattern)!.test(text) !== (pattern.inverted ?? false);
}

/** Reads a decimal number as a count of units of 10^-digits. */
function parseScaled(text: string, digits: number, ranges: readonly Interval[]): bigint | undefined {
  const [, whole, fraction] = /^([+-]?\d{1,40})(?:\.(\d{1,40}))?$/.exec(text) ?? [];
  if (whole === undefined || (fraction !== undefined && digits === 0)) return undefined;
  const significant = fraction?.replace(/0+$/, '') ?? '';
  if (significant.length > digits) return undefined;
  const number = BigInt(whole + significant.padEnd(digits, '0'));
  return within(number, ranges) ? number : undefined;
}

export function formatScaled(number: bigint, digits: number): string {
  if (digits === 0) return String(number);
  const figures = String(number < 0n ? -number : number).padStart(digits + 1, '0');
  const fraction = figures.slice(-digits).replace(/0+$/, '') || '0';
  return `${number < 0n ? '-' : ''}${figures.slice(0, -digits)}.${fraction}`;
}
