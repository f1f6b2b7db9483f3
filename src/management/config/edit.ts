/** Edits of a configuration (RFC 6241 section 7.2, RFC 8072). Trees are never changed in place. */
import type { Path } from '../../protocol/operations.ts';
import type { DataTree, DataValue } from '../../yang/instance.ts';
import { schemaRoot, type SchemaNode } from '../../yang/schema.ts';
import { type ErrorTag, ManagementError } from '../error.ts';
import { formatPath, hasEntries, keyLeavesOf, keysOf, leafValue, schemaAt } from '../path.ts';

/** Where an entry goes in a list that is ordered by the user. */
export type Position =
  | { readonly where: 'first' | 'last' }
  | { readonly where: 'before' | 'after'; readonly keys: readonly string[] };

export interface Edit {
  readonly operation: 'create' | 'merge' | 'replace' | 'delete' | 'remove' | 'move';
  /** Missing ancestors are made. A last step without keys names a whole list. */
  readonly path: Path;
  /** Canonical, as `decodeValue` gives it. An entry may leave its keys out. */
  readonly value?: DataValue;
  readonly position?: Position;
}

type Entries = readonly DataValue[];

const identity = (keys: readonly string[]): string => JSON.stringify(keys);

/** In the list's order. */
export function entriesByKeys(list: SchemaNode, entries: DataValue | undefined): Map<string, DataValue> {
  return new Map((entries as Entries | undefined)?.map((entry) => [identity(keysOf(list, entry)), entry]));
}

function indexOf(list: SchemaNode, entries: Entries, keys: readonly string[]): number {
  const [first] = list.keys;
  // The first key alone rules out most entries, and allocates nothing.
  return entries.findIndex(
    (entry) =>
      String(first ? (entry as DataTree)[first] : entry) === keys[0] &&
      keysOf(list, entry).every((key, index) => key === keys[index]),
  );
}

export function valueAt(tree: DataTree, path: Path): DataValue | undefined {
  let [node, value]: [SchemaNode, DataValue | undefined] = [schemaRoot, tree];
  for (const { member, keys } of path) {
    node = node.child(member)!;
    value = (value as DataTree | undefined)?.[member];
    if (keys && value) value = (value as Entries)[indexOf(node, value as Entries, keys)];
  }
  return value;
}

export function applyEdits(tree: DataTree, edits: Iterable<Edit>): DataTree {
  let edited = tree;
  for (const edit of edits) edited = applyEdit(edited, edit);
  return edited;
}

/** The result has the schema's shape, but is yet to be validated. */
export function applyEdit(tree: DataTree, edit: Edit): DataTree {
  const { operation, path, position } = edit;
  const node = schemaAt(path);
  const old = valueAt(tree, path);
  if (!node.config) throw refusal('invalid-value', path, 'is not configuration');
  if (position && !node.row.userOrdered) throw refusal('invalid-value', path, 'is not ordered by the user');
  if (operation === 'create' && old !== undefined) throw refusal('data-exists', path, 'exists already');
  if (old === undefined && (operation === 'delete' || operation === 'move')) {
    throw refusal('data-missing', path, 'does not exist');
  }
  if (old === undefined && operation === 'remove') return tree;

  const value = valueAfter(edit, node, old);
  const changed = (put(schemaRoot, tree, path, value, position) ?? {}) as DataTree;
  if (value !== undefined ? valueAt(changed, path) === undefined && isKeyed(node, path) : isKey(node)) {
    throw refusal(
      'invalid-value',
      path,
      'has keys that cannot be changed; delete the entry and make another',
    );
  }
  return changed;
}

const isKey = (node: SchemaNode): boolean => node.parent?.keys.includes(node.member) ?? false;
const isKeyed = (node: SchemaNode, path: Path): boolean => isKey(node) || path.at(-1)?.keys !== undefined;

function refusal(tag: ErrorTag, path: Path, reason: string): ManagementError {
  return new ManagementError(tag, `${formatPath(path) || '/'} ${reason}`);
}

function valueAfter(
  { operation, path, value }: Edit,
  node: SchemaNode,
  old: DataValue | undefined,
): DataValue | undefined {
  if (operation === 'delete' || operation === 'remove') return undefined;
  if (operation === 'move') return old;
  const keys = path.at(-1)?.keys;
  if (!keys) return operation === 'merge' ? mergeMember(node, old, value!) : value;
  return mergeOne(
    node,
    operation === 'merge' && old !== undefined ? old : bareEntry(node, keys),
    value ?? bareEntry(node, keys),
  );
}

function bareEntry(list: SchemaNode, keys: readonly string[]): DataValue {
  const leaves = keyLeavesOf(list).map(
    (leaf, index) => [leaf.member, leafValue(leaf, keys[index]!)] as const,
  );
  return list.kind === 'leaf-list' ? leaves[0]![1] : Object.fromEntries(leaves);
}

function mergeMember(node: SchemaNode, old: DataValue | undefined, value: DataValue): DataValue {
  if (!hasEntries(node)) return mergeOne(node, old, value);
  const entries = entriesByKeys(node, old);
  for (const [keys, entry] of entriesByKeys(node, value))
    entries.set(keys, mergeOne(node, entries.get(keys), entry));
  return [...entries.values()];
}

function mergeOne(node: SchemaNode, old: DataValue | undefined, value: DataValue): DataValue {
  if (node.type || old === undefined) return value;
  const given = Object.keys(value).map((member) => node.child(member)!);
  const merged = withoutRivals(node, old as DataTree, given);
  for (const child of given) {
    merged[child.member] = mergeMember(child, merged[child.member], (value as DataTree)[child.member]!);
  }
  return merged;
}

/** RFC 7950 section 7.9: making a node of one case deletes those of the others. */
export function withoutRivals(
  parent: SchemaNode,
  tree: DataTree,
  made: readonly SchemaNode[],
): Record<string, DataValue | undefined> {
  const chosen = new Map(made.flatMap(({ row }) => row.cases ?? []));
  const stays = ([member]: [string, unknown]): boolean =>
    parent.child(member)!.row.cases?.every(([choice, name]) => (chosen.get(choice) ?? name) === name) ?? true;
  return Object.fromEntries(Object.entries(tree).filter(stays));
}

/** Gives `holder` with the value at the end of the path, and without what has become empty. */
function put(
  node: SchemaNode,
  holder: DataValue | undefined,
  [step, ...rest]: Path,
  value: DataValue | undefined,
  position: Position | undefined,
): DataValue | undefined {
  if (!step) return value;
  const child = node.child(step.member)!;
  const tree = withoutRivals(node, (holder ?? {}) as DataTree, value === undefined ? [] : [child]);
  let member = tree[step.member];
  if (step.keys) {
    const entries = [...((member ?? []) as Entries)];
    const index = indexOf(child, entries, step.keys);
    const [old = bareEntry(child, step.keys)] = index < 0 ? [] : entries.splice(index, 1);
    const entry = put(child, old, rest, value, position);
    const usual = index < 0 ? entries.length : index;
    if (entry !== undefined)
      entries.splice(position && rest.length === 0 ? placeOf(child, entries, position) : usual, 0, entry);
    member = entries.length > 0 ? entries : undefined;
  } else {
    member = put(child, member, rest, value, position);
  }
  if (member === undefined) Reflect.deleteProperty(tree, step.member);
  else tree[step.member] = member;
  return Object.keys(tree).length > 0 || node.row.presence ? tree : undefined;
}

function placeOf(list: SchemaNode, others: Entries, position: Position): number {
  if (!('keys' in position)) return position.where === 'first' ? 0 : others.length;
  const index = indexOf(list, others, position.keys);
  if (index >= 0) return index + Number(position.where === 'after');
  // RFC 7950 section 15.7.
  throw new ManagementError('bad-attribute', `${list.name} has no other entry ${position.keys.join()}`, {
    appTag: 'missing-instance',
  });
}
