/** Words for what the schema expected. */
import { nearestName } from '../text/suggest.ts';
import { formatOf } from './formats.ts';
import { type SchemaNode, splitName } from './schema-node.ts';
import type { Interval } from './table.ts';
import { alternativesOf, formatScaled, namesOf, type SimpleType } from './values.ts';

const MAX_LISTED = 8;
const MAX_QUOTED = 80;

export function quote(text: string): string {
  return `"${text.length > MAX_QUOTED ? `${text.slice(0, MAX_QUOTED)}...` : text}"`;
}

export function either(options: readonly string[]): string {
  return options.length < 2 ? options.join('') : `${options.slice(0, -1).join(', ')} or ${options.at(-1)}`;
}

/** A missing or wrong module is the commonest slip, so the names are compared without theirs first. */
function suggestion(wrong: string, candidates: readonly string[]): string | undefined {
  const bare = candidates.map((candidate) => splitName(candidate)[1]);
  const nearest = nearestName(splitName(wrong)[1], bare);
  const meant = candidates.filter((_, index) => bare[index] === nearest);
  return meant.length > 0 ? `did you mean ${either(meant.map(quote))}?` : undefined;
}

export function explainMember(member: string, parent: SchemaNode): string {
  if (parent.declines(member)) return `${quote(member)} is not supported by riftd`;
  if (parent.child(member)) return `${quote(member)} is not configuration, and cannot be set`;
  const members = [...parent.children.values()]
    .filter((child) => child.writable)
    .map((child) => child.member);
  // In YAML, a comma or a colon turns the rest of an unquoted secret into a member.
  const shown = parent.row.children?.some((child) => child.secret) ? '' : ` ${quote(member)}`;
  return `unknown member${shown}; ${suggestion(member, members) ?? `expected ${either(members)}`}`;
}

export function explainValue(text: string, leaf: SchemaNode): string {
  if (leaf.row.secret) return `expected ${describeLeaf(leaf)}`;
  const types = alternativesOf(leaf.type!);
  const maybeSecret = types.some(
    (type) => type.base === 'binary' || (type.base === 'string' && !formatOf(type.typedefs).expected),
  );
  const hint = suggestion(
    text,
    types.flatMap((type) => namesOf(type, leaf)),
  );
  return `expected ${describeLeaf(leaf)}${maybeSecret ? '' : `, found ${quote(text)}`}${hint ? `; ${hint}` : ''}`;
}

export function describeLeaf(leaf: SchemaNode): string {
  return alternativesOf(leaf.type!)
    .map((type) => describeType(type, leaf))
    .join(' or ');
}

function describeIntervals(intervals: readonly Interval[], digits = 0): string {
  const bounds = (interval: Interval): string[] =>
    interval.map((bound) => formatScaled(BigInt(bound), digits));
  return either(intervals.map((interval) => [...new Set(bounds(interval))].join('..')));
}

function describeType(type: SimpleType, leaf: SchemaNode): string {
  switch (type.base) {
    case 'integer':
      return `an integer ${describeIntervals(type.ranges)}`;
    case 'decimal64':
      return `a number ${describeIntervals(type.ranges, type.digits)} with at most ${type.digits} decimals`;
    case 'string': {
      const length = type.lengths ? ` of ${describeIntervals(type.lengths)} characters` : '';
      const patterns = type.patterns?.map(
        ({ source, inverted }) => ` ${inverted ? 'not ' : ''}matching ${source}`,
      );
      return formatOf(type.typedefs).expected ?? `printable text${length}${patterns?.join(' and') ?? ''}`;
    }
    case 'binary':
      return `base64${type.lengths ? ` of ${describeIntervals(type.lengths)} bytes` : ''}`;
    case 'boolean':
      return 'true or false';
    case 'empty':
      return 'no value ([null])';
    case 'enumeration':
      return either(type.names);
    case 'bits':
      return `any of ${type.names.join(' ')}`;
    case 'identityref': {
      const names = namesOf(type, leaf);
      return names.length > MAX_LISTED ? `an identity based on ${type.bases.join(' and ')}` : either(names);
    }
  }
}
