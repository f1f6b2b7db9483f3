/** The evidence for configuration: a valid change to a node of a sample changes the daemon's settings. */
import { isDeepStrictEqual } from 'node:util';
import { BadInput } from '../../src/text/failure.ts';
import { InvalidData } from '../../src/yang/instance.ts';
import { derivedIdentities, type SchemaNode } from '../../src/yang/schema-node.ts';
import { schemaRoot } from '../../src/yang/schema.ts';
import { validateTree } from '../../src/yang/validate.ts';
import { pathOf } from './schema.ts';

function* placesIn(holder: object, parent: SchemaNode) {
  for (const [member, value] of Object.entries(holder)) {
    const node = parent.child(member);
    if (node.type || node.row.presence) yield { node, holder };
    if (!node.type) for (const entry of [value].flat()) yield* placesIn(entry, node);
  }
}

/** What tunnels carry and are carried by. In their headers these numbers are names, with none nearby. */
const IP_PROTOCOLS = [4, 17, 41, 47, 137];
const HEADER_CODES = {
  protocol: IP_PROTOCOLS,
  'next-header': IP_PROTOCOLS,
  'protocol-type': [0x0800, 0x86dd, 0x8847],
};

/** The whole of a type that is small enough to try. */
function everyValue({ type, name, parent }: SchemaNode): unknown[] | undefined {
  if (parent.parent?.name === 'tunnel-encapsulation' && name in HEADER_CODES) return HEADER_CODES[name];
  if (type?.base === 'boolean') return [true, false];
  if (type?.base === 'enumeration') return [...type.names];
  if (type?.base === 'identityref') return derivedIdentities(schemaRoot.table, type.bases[0]);
  return undefined;
}

function nearbyValues(value: unknown): unknown[] {
  if (Array.isArray(value)) return nearbyValues(value[0]).map((first) => [first, ...value.slice(1)]);
  if (typeof value === 'number') return [value + 1, value - 1];
  if (typeof value !== 'string') return [];
  const stepped = [1, 9].map((step) =>
    value.replace(/\d(?=\D*$)/, (digit) => `${(Number(digit) + step) % 10}`),
  );
  return [...stepped, `${value}x`, `z${value.slice(1)}`, 1];
}

/** Keys name their entry, notes are for people, and an empty leaf can only choose its case. */
function saysNothingMore({ name, parent, type, row }: SchemaNode) {
  return parent.keys.includes(name) || name === 'description' || (type?.base === 'empty' && row.cases);
}

export function effectiveConfiguration(samples: object[], settingsOf: (tree: object) => unknown) {
  const effective = new Set<string>();
  for (const sample of structuredClone(samples)) {
    const places = [...placesIn(sample, schemaRoot)];
    const names = places.flatMap(({ holder }) => holder.name ?? []);
    const usual = settingsOf(validateTree(sample, schemaRoot));

    const outcomeOf = (holder, member, value) => {
      const original = holder[member];
      holder[member] = value;
      try {
        return isDeepStrictEqual(settingsOf(validateTree(sample, schemaRoot)), usual) ? 'same' : 'changed';
      } catch (error) {
        if (error instanceof InvalidData || error instanceof BadInput) return 'refused';
        throw error;
      } finally {
        holder[member] = original;
      }
    };

    for (const { node, holder } of places) {
      if (effective.has(pathOf(node))) continue;
      const value = holder[node.member];
      const others = (node.kind === 'leaf' ? everyValue(node) : undefined)?.filter((each) => each !== value);
      const trials =
        others ??
        (node.type?.base === 'leafref' && node.kind === 'leaf' ? new Set(names) : nearbyValues(value));
      const leadsTo = (outcome) => (other) => outcomeOf(holder, node.member, other) === outcome;
      const counts =
        saysNothingMore(node) ||
        [undefined, ...trials].some(leadsTo('changed')) ||
        others?.every(leadsTo('refused'));
      if (counts) effective.add(pathOf(node));
    }
  }
  return effective;
}
