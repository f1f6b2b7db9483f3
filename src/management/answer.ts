import type { StateNode, StateValue } from '../protocol/state.ts';
import { schemaRoot, type SchemaNode } from '../yang/schema.ts';
import type { Content, Query } from './datastore.ts';
import { isList, isNode, jsonText } from './json-text.ts';
import { identityOf, merged, withoutConfiguration } from './merge.ts';

/**
 * The JSON body that answers a query, or no text if there is no such data. Each piece costs one list
 * entry of work, so the caller can pause anywhere; those made while searching a list are empty.
 */
export function* answerQuery(
  { path, content }: Query,
  configuration: StateNode,
  state: () => StateNode,
): Generator<string, void> {
  let node = schemaRoot;
  let value = treeOf(content, configuration, state);
  for (const { member, keys } of path) {
    node = node.child(member)!;
    value = isNode(value) ? value[member] : undefined;
    if (keys) value = yield* findEntry(node, value, keys);
  }
  // RFC 7951 section 5.4: a single entry is still written as a list.
  if (path.at(-1)?.keys) value = [value];
  yield* jsonText(node === schemaRoot ? 'ietf-restconf:data' : `${node.module}:${node.name}`, value);
}

function treeOf(content: Content, configuration: StateNode, state: () => StateNode): StateValue {
  if (content === 'config') return configuration;
  return content === 'all'
    ? merged(schemaRoot, configuration, state())
    : withoutConfiguration(schemaRoot, state());
}

function* findEntry(
  list: SchemaNode,
  entries: StateValue,
  keys: readonly string[],
): Generator<string, StateValue> {
  const wanted = JSON.stringify(keys);
  for (const entry of isList(entries) ? entries : []) {
    if (identityOf(list, entry) === wanted) return entry;
    yield '';
  }
  return undefined;
}
