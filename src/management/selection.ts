/** Narrows an answer to chosen nodes and to a depth (RFC 8040 sections 4.8.2 and 4.8.3, RFC 6241 section 6). */
import type { StateNode, StateValue } from '../protocol/state.ts';
import type { SchemaNode } from '../yang/schema.ts';
import type { Selection } from './datastore.ts';
import { conditional, frameOf, isList, isNode, mapEntries, type Members } from './view.ts';

/** `value` narrows a leaf-list to the entry that matched. */
type Choice = Selection & { readonly value?: string };

/** What the alternatives choose of a node, or of each entry of a list. The chosen nodes have depth 1. */
export function selected(
  node: SchemaNode,
  value: StateValue,
  alternatives: readonly Choice[],
  depth: number,
): StateValue {
  if (node.kind === 'leaf-list' && isList(value) && alternatives.every((each) => each.value !== undefined)) {
    return [...value].filter((entry) => alternatives.some((each) => each.value === String(entry)));
  }
  if (node.type) return value;
  if (isList(value)) return mapEntries(value, (entry) => selected(node, entry, alternatives, depth));
  if (!isNode(value)) return value;

  const members = withMatchedListsRead(value, alternatives);
  const fitting = alternatives.filter(({ matches = [] }) =>
    matches.every((match) => hasValue(members[match.member], match.value)),
  );
  if (fitting.length === 0) return undefined;
  const choices = fitting.flatMap(({ matches = [], children = [] }): Choice[] => [...matches, ...children]);
  const whole = fitting.some(({ children }) => !children);
  return whole ? limited(node, members, depth) : chosenMembers(node, members, choices, depth);
}

/** A lazy list can be read only once. */
function withMatchedListsRead(node: StateNode, alternatives: readonly Choice[]): StateNode {
  let members = node;
  for (const { member } of alternatives.flatMap(({ matches = [] }) => matches)) {
    const value = members[member];
    if (isList(value) && !Array.isArray(value)) members = { ...members, [member]: [...value] };
  }
  return members;
}

function hasValue(leaf: StateValue, wanted: string): boolean {
  if (isList(leaf)) return [...leaf].some((entry) => hasValue(entry, wanted));
  return leaf !== undefined && String(leaf ?? '') === wanted;
}

function chosenMembers(
  node: SchemaNode,
  from: StateNode,
  choices: readonly Choice[],
  depth: number,
): StateNode {
  const members = keysOf(node, from);
  for (const name of new Set(choices.map(({ member }) => member))) {
    const alternatives = choices.filter(({ member }) => member === name);
    members[name] = selected(node.child(name)!, from[name], alternatives, depth);
    members[`@${name}`] = from[`@${name}`];
  }
  const isKeyChosen = choices.some(({ member }) => node.keys.includes(member));
  return conditional(members, isKeyChosen ? undefined : node.keys);
}

/** An entry keeps its keys even at the last level, as it would be no valid data without them. */
function limited(node: SchemaNode | undefined, value: StateValue, depth: number): StateValue {
  if (depth === Infinity || !node || node.type) return value;
  if (isList(value)) return mapEntries(value, (entry) => limited(node, entry, depth));
  if (!isNode(value)) return value;
  if (depth === 1) return keysOf(node, value);
  const members: Members = {};
  for (const name in value) members[name] = limited(node.child(name), value[name], depth - 1);
  return conditional(members, frameOf(value));
}

function keysOf({ keys }: SchemaNode, entry: StateNode): Members {
  return Object.fromEntries(keys.map((key) => [key, entry[key]]));
}
