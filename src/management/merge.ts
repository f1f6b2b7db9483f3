/** Configuration and state as one tree (RFC 8040 section 3.3.1). Lists stay lazy. */
import type { StateValue } from '../protocol/state.ts';
import type { SchemaNode } from '../yang/schema.ts';
import { conditional, isList, isNode, mapEntries, type Members } from './view.ts';

/** Where both have a leaf, state wins, as it tells the value in use. */
export function merged(
  node: SchemaNode | undefined,
  configuration: StateValue,
  state: StateValue,
): StateValue {
  if (state === undefined) return configuration;
  if (node && isNode(configuration) && isNode(state)) {
    const members: Members = { ...configuration };
    for (const name in state) {
      members[name] = merged(node.child(name), configuration[name], state[name]);
      // Another value than the default is in use.
      if (members[name] !== configuration[name]) members[`@${name}`] = undefined;
    }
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
  const unmatched = new Map<string, StateValue>();
  for (const entry of configuration) {
    unmatched.set(identityOf(list, entry), entry);
    yield undefined;
  }
  yield* mapEntries(state, (entry) => {
    const identity = identityOf(list, entry);
    const configured = unmatched.get(identity);
    unmatched.delete(identity);
    return merged(list, configured, entry);
  });
  yield* unmatched.values();
}

/** Equal to `JSON.stringify` of the keys that name the entry in a path. */
export function identityOf(list: SchemaNode, entry: StateValue): string {
  return JSON.stringify(isNode(entry) ? list.keys.map((key) => String(entry[key])) : [String(entry)]);
}

/** Only the `config false` nodes, and the keys that lead to them (RFC 8040 section 4.8.1). */
export function withoutConfiguration(node: SchemaNode | undefined, state: StateValue): StateValue {
  if (!node || node.parent?.keys.includes(node.member)) return state;
  if (!node.config && (node.kind !== 'container' || node.row.presence)) return state;
  if (node.type) return undefined;
  if (isList(state)) return mapEntries(state, (entry) => withoutConfiguration(node, entry));
  if (!isNode(state)) return undefined;
  const members: Members = {};
  for (const name in state) members[name] = withoutConfiguration(node.child(name), state[name]);
  return conditional(members, node.keys);
}
