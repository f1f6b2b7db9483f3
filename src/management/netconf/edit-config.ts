/**
 * Applies the `<config>` of a request (RFC 6241 section 7.2). The request and the tree are walked together,
 * so that any number of operations on one list costs a single pass over it.
 */
import type { Path } from '../../protocol/operations.ts';
import type { XmlElement } from '../../text/xml.ts';
import type { DataTree, DataValue } from '../../yang/instance.ts';
import { schemaRoot, type SchemaNode } from '../../yang/schema.ts';
import { type Edit, entriesByKeys, withoutRivals } from '../config/edit.ts';
import { asMeant } from '../config/intent.ts';
import { hasEntries, leafValue } from '../path.ts';
import { Directions, type EditOperation } from './directions.ts';
import { childOf, stepTo, valueOf } from './elements.ts';
import { ElementError } from './rpc-error.ts';

/** An element, and what it stands for. */
interface Part {
  readonly element: XmlElement;
  readonly node: SchemaNode;
  readonly path: Path;
  readonly directions: Directions;
  /** Its own, or else that of its parent. */
  readonly operation: EditOperation;
  /** Shared by all parts of a request: the leaves that it sets, and the nodes that it replaces. */
  readonly stated: Edit[];
}

type Parent = Omit<Part, 'directions'>;

/** The result has the schema's shape, but is yet to be validated. */
export function editedTree(tree: DataTree, config: XmlElement, operation: EditOperation): DataTree {
  const [attribute] = config.attributes;
  if (attribute) {
    const reason = 'takes no attribute; use <default-operation>';
    throw new ElementError('unknown-attribute', config, reason, { attribute: attribute.name });
  }
  const stated: Edit[] = [];
  const result = editedMembers({ element: config, node: schemaRoot, path: [], operation, stated }, tree);
  return asMeant(tree, result, stated);
}

function editedMembers(parent: Parent, old: DataTree = {}): DataTree {
  const replaces = parent.operation === 'replace';
  if (replaces) parent.stated.push({ operation: 'replace', path: parent.path });
  const members = new Map(replaces ? [] : Object.entries(old));
  const made: Part[] = [];
  for (const [node, parts] of partsOf(parent)) {
    const { member } = node;
    const [first] = parts.values();
    let value: DataValue | undefined;
    if (parent.node.keys.includes(member)) value = keyValue(first!, parent);
    else if (hasEntries(node)) value = editedEntries(node, parts, old[member], replaces);
    else value = edited(first!, old[member]);
    if (value === undefined) members.delete(member);
    else members.set(member, value);
    if (value !== undefined) made.push(first!);
    if (node.kind === 'leaf' && first!.operation !== 'none')
      parent.stated.push({ operation: 'merge', path: first!.path, value });
  }
  const result = withoutRivals(
    parent.node,
    Object.fromEntries(members),
    made.map(({ node }) => node),
  );
  for (const { element, node, path } of made) {
    if (node.member in result) continue;
    // RFC 7950 section 8.3.1.
    throw new ElementError('bad-element', element, 'is given with another case of its choice', { path });
  }
  return result;
}

/** By node and then by keys. Key leaves come first, as XML has them. */
function partsOf(parent: Parent): Map<SchemaNode, Map<string, Part>> {
  if (parent.element.text.trim() !== '') {
    throw new ElementError('invalid-value', parent.element, 'expected elements, found text', parent);
  }
  const parts = new Map(parent.node.keys.map((key) => [parent.node.child(key)!, new Map<string, Part>()]));
  for (const element of parent.element.children) {
    const node = childOf(parent.node, element, parent.path);
    const step = stepTo(element, node, parent.path);
    const path = [...parent.path, step];
    const siblings = parts.get(node) ?? new Map<string, Part>();
    const keys = JSON.stringify(step.keys ?? []);
    const earlier = siblings.get(keys)?.element;
    if (earlier)
      throw new ElementError('bad-element', element, `given twice, first on line ${earlier.line}`, { path });
    const directions = new Directions(element, node, path);
    const operation = directions.operation ?? parent.operation;
    parts.set(
      node,
      siblings.set(keys, { element, node, path, directions, operation, stated: parent.stated }),
    );
  }
  return parts;
}

const deletes = (operation: EditOperation): boolean => operation === 'delete' || operation === 'remove';

function keyValue({ element, node, path, directions, operation }: Part, entry: Parent): DataValue {
  if (!deletes(operation)) return valueOf(element, node, path);
  throw directions.refusal('bad-attribute', 'operation', `belongs on <${entry.node.name}>, not on its key`);
}

function edited(part: Part, old: DataValue | undefined): DataValue | undefined {
  const { element, node, path, operation } = part;
  const onlyGroups = node.kind === 'container' && !node.row.presence;
  if (operation === 'create' && old !== undefined) {
    throw new ElementError('data-exists', element, 'exists already', { path });
  }
  if (old === undefined && (operation === 'delete' || (operation === 'none' && !onlyGroups))) {
    throw new ElementError('data-missing', element, 'does not exist', { path });
  }
  if (part.directions.isDefault) checkDefault(part);
  if (part.directions.isDefault || deletes(operation)) return undefined;
  if (node.type) return operation === 'none' ? old : valueOf(element, node, path);
  const members = editedMembers(part, old as DataTree | undefined);
  return onlyGroups && Object.keys(members).length === 0 ? undefined : members;
}

/** RFC 6243 section 4.5.2. */
function checkDefault({ element, node, path, operation }: Part): void {
  if (deletes(operation) || operation === 'none') {
    throw new ElementError('invalid-value', element, `"default" cannot go with "${operation}"`, { path });
  }
  const value = valueOf(element, node, path);
  if (node.row.defaults?.some((text) => leafValue(node, text) === value)) return;
  throw new ElementError('invalid-value', element, 'is tagged as a default, but has another value', { path });
}

function editedEntries(
  list: SchemaNode,
  parts: ReadonlyMap<string, Part>,
  oldList: DataValue | undefined,
  replaces: boolean,
): DataValue | undefined {
  const old = entriesByKeys(list, oldList);
  let entries = new Map(replaces ? [] : old);
  for (const [keys, part] of parts) {
    const entry = edited(part, old.get(keys));
    if (entry === undefined) entries.delete(keys);
    else entries = part.directions.position ? placed(entries, keys, entry, part) : entries.set(keys, entry);
  }
  return entries.size > 0 ? [...entries.values()] : undefined;
}

function placed(
  entries: ReadonlyMap<string, DataValue>,
  keys: string,
  entry: DataValue,
  { directions, node, operation }: Part,
): Map<string, DataValue> {
  if (operation === 'none') throw directions.refusal('bad-attribute', 'insert', 'needs an operation');
  const position = directions.position!;
  const others = [...entries].filter(([other]) => other !== keys);
  let index = position.where === 'first' ? 0 : others.length;
  if ('keys' in position) {
    const point = JSON.stringify(position.keys);
    index = others.findIndex(([other]) => other === point);
    // RFC 7950 section 15.7.
    const attribute = node.kind === 'list' ? 'key' : 'value';
    if (index < 0)
      throw directions.refusal('bad-attribute', attribute, 'names no other entry', 'missing-instance');
    if (position.where === 'after') index++;
  }
  return new Map(others.toSpliced(index, 0, [keys, entry]));
}
