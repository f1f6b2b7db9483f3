import type { StateNode, StateValue } from '../protocol/state.ts';
import { schemaRoot, type SchemaNode } from '../yang/schema.ts';
import type { Query } from './datastore.ts';
import { trimmed, withDefaults } from './defaults.ts';
import { jsonText } from './json-text.ts';
import { identityOf, merged, withoutConfiguration } from './merge.ts';
import { selected } from './selection.ts';
import { isList, isNode, unconditional } from './view.ts';
import { xmlText } from './xml-text.ts';

/**
 * The body that answers a query, or no text if there is no such data. Each piece costs one list
 * entry of work, so the caller can pause anywhere; those made while searching a list are empty.
 */
export function* answerQuery(
  query: Query,
  configuration: StateNode,
  state: () => StateNode,
): Generator<string, void> {
  const { path, format, selections, depth = Infinity, defaults } = query;
  let node = schemaRoot;
  let value = treeOf(query, configuration, state);
  let annotation: StateValue;
  for (const { member, keys } of path) {
    node = node.child(member)!;
    [value, annotation] = isNode(value) ? [value[member], value[`@${member}`]] : [];
    if (keys) value = yield* findEntry(node, value, keys);
  }
  if (defaults === 'trim') value = trimmed(node, value);
  value = selected(node, value, [{ member: node.member, children: selections }], depth);
  // What was asked for is there, even if nothing in it was chosen.
  if (selections || node === schemaRoot) value = unconditional(value);
  if (path.at(-1)?.keys) {
    // RFC 7951 section 5.4: a single entry is still written as a list.
    value = [value];
    if (isList(annotation)) annotation = [...annotation].slice(0, 1);
  }
  if (format === 'xml') yield* xmlText(node, value, annotation);
  else yield* jsonText(node.parent ? `${node.module}:${node.name}` : 'ietf-restconf:data', value, annotation);
}

function treeOf({ content, defaults }: Query, configuration: StateNode, state: () => StateNode): StateValue {
  if (content === 'nonconfig') return withoutConfiguration(schemaRoot, state());
  const tagged = defaults === 'report-all-tagged';
  const shown = tagged || defaults === 'report-all' ? withDefaults(configuration, tagged) : configuration;
  return content === 'all' ? merged(schemaRoot, shown, state()) : shown;
}

function* findEntry(
  list: SchemaNode,
  entries: StateValue,
  keys: readonly string[],
): Generator<string, StateValue> {
  const wanted = JSON.stringify(keys);
  for (const entry of isList(entries) ? entries : []) {
    if (entry !== undefined && identityOf(list, entry) === wanted) return entry;
    yield '';
  }
  return undefined;
}
