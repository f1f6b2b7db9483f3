/** Configuration and state as one tree (RFC 8040 section 3.3.1). Lists stay lazy. */
import type { StateNode, StateValue } from '../protocol/state.ts';
import type { SchemaNode } from '../yang/schema.ts';
import { isList, isNode } from './json-text.ts';

/** Where both have a leaf, state wins, as it tells the value in use. */
export function merged(
  node: SchemaNode | undefined,
  configuration: StateValue,
  state: StateValue,
): StateValue {
  if (state === undefined) return configuration;
  if (node && isNode(configuration) && isNode(state)) {
    const members: Record<string, StateValue> = { ...configuration };
    for (const name in state) members[name] = merged(node.child(name), configuration[name], state[name]);
    return members;
  }
  if (node?.kind === 'list' && isList(configuration) && isList(state)) {
    return mergedEntries(node, configuration, state);
  }
  return state;
}

function* mergedEntries(
  list: SchemaNode,
  configuration: Iterable<StateValue>,
  state: Iterable<StateValue>,
): Generator<StateValue> {
  const unmatched = new Map(Array.from(configuration, (entry) => [identityOf(list, entry), entry]));
  for (const entry of state) {
    const identity = identityOf(list, entry);
    yield merged(list, unmatched.get(identity), entry);
    unmatched.delete(identity);
  }
  yield* unmatched.values();
}

/** Equal to `JSON.stringify` of the keys that name the entry in a path. */
export function identityOf(list: SchemaNode, entry: StateValue): string {
  return JSON.stringify(isNode(entry) ? list.keys.map((key) => String(entry[key])) : [String(entry)]);
}

/** Only the `config false` nodes, and the keys that lead to them (RFC 8040 section 4.8.1). */
export function withoutConfiguration(node: SchemaNode | undefined, state: StateValue): StateValue {
  if (!node?.config || node.parent?.keys.includes(node.member)) return state;
  if (isNode(state)) return stateMembers(node, state);
  return node.kind === 'list' && isList(state) ? stateEntries(node, state) : undefined;
}

function stateMembers(node: SchemaNode, state: StateNode): StateNode {
  const members: Record<string, StateValue> = {};
  for (const name in state) members[name] = withoutConfiguration(node.child(name), state[name]);
  return members;
}

function* stateEntries(list: SchemaNode, entries: Iterable<StateValue>): Generator<StateValue> {
  for (const entry of entries) yield withoutConfiguration(list, entry);
}
