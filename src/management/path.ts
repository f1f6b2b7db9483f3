/** Paths into the data, whichever protocol they came by. */
import type { Path, PathStep } from '../protocol/operations.ts';
import type { DataTree, DataValue } from '../yang/instance.ts';
import { schemaRoot, type SchemaNode } from '../yang/schema.ts';
import { decodeValue } from '../yang/validate.ts';

export function schemaAt(path: Path): SchemaNode {
  return path.reduce<SchemaNode>((node, { member }) => node.child(member)!, schemaRoot);
}

export function hasEntries({ kind }: SchemaNode): boolean {
  return kind === 'list' || kind === 'leaf-list';
}

/** The leaves whose values name an entry. */
export function keyLeavesOf(list: SchemaNode): SchemaNode[] {
  return list.kind === 'leaf-list' ? [list] : list.keys.map((key) => list.child(key)!);
}

/** Throws `InvalidData` if the text does not fit the leaf. */
export function leafValue(leaf: SchemaNode, text: string): DataValue {
  return decodeValue({ line: 1, kind: 'scalar', text, quoted: true }, leaf, 'text');
}

/** The step to the entry that has these keys, however they are spelled. */
export function entryStep(list: SchemaNode, keys: readonly string[]): PathStep {
  const canonical = keyLeavesOf(list).map((leaf, index) => String(leafValue(leaf, keys[index]!)));
  return { member: list.member, keys: canonical };
}

export function keysOf(list: SchemaNode, entry: DataValue): string[] {
  return list.kind === 'leaf-list'
    ? [String(entry)]
    : list.keys.map((key) => String((entry as DataTree)[key]));
}

/** As it follows `/restconf/data` (RFC 8040 section 3.5.3). */
export function formatPath(path: Path): string {
  const encode = (key: string): string => encodeURIComponent(key).replaceAll('%3A', ':');
  return path.map(({ member, keys }) => `/${member}${keys ? `=${keys.map(encode).join()}` : ''}`).join('');
}
