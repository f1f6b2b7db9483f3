/** The first step of validation: a document must have the schema's shape, names, types and keys. */
import type { DocumentNode } from '../text/document.ts';
import { describeLeaf, explainMember, explainValue, quote } from './explain.ts';
import { formatOf } from './formats.ts';
import { Instance, InvalidData, type LeafValue } from './instance.ts';
import type { SchemaNode } from './schema-node.ts';
import { alternativesOf, type JsonForm, jsonFormOf, parseValue, type SimpleType } from './values.ts';

/** In `json`, quotes matter as RFC 7951 says. In `text` (YAML, XML) the schema alone decides a value's type. */
export type Syntax = 'json' | 'text';

const FOUND = { map: 'a map', list: 'a list', scalar: 'a single value', null: 'nothing' };
const HOW_TO_WRITE: Readonly<Record<JsonForm, string>> = {
  string: 'in double quotes',
  bare: 'without quotes',
  empty: 'as [null]',
};

/** `document` is the content of one node: the root, a container, a leaf, or one entry of a list. */
export function decodeInstance(document: DocumentNode, schema: SchemaNode, syntax: Syntax): Instance {
  const instance = placeholderOf(schema, document.line);
  decodeNode(document, instance, syntax);
  return instance;
}

/** With ancestors, so that an error has its whole path. */
function placeholderOf(schema: SchemaNode, line: number): Instance {
  return new Instance(schema, line, schema.parent && placeholderOf(schema.parent, line));
}

function decodeMembers(source: DocumentNode, node: Instance, syntax: Syntax): void {
  if (source.kind === 'null' && syntax === 'text') return;
  if (source.kind !== 'map') throw new InvalidData(node, `expected a map, found ${FOUND[source.kind]}`);
  const { schema } = node;
  const seen = new Set<SchemaNode>();
  // Keys go first, so that the path of any other error names the entry.
  const isKey = (member: string): number => Number(schema.keys.includes(member));
  for (const [member, value] of [...source.entries].sort(([a], [b]) => isKey(b) - isKey(a))) {
    const child = schema.child(member);
    if (!child?.writable)
      throw new InvalidData(node, explainMember(member, schema), 'unknown-element', value.line);
    if (seen.has(child))
      throw new InvalidData(node, `${quote(child.member)} is given twice`, 'bad-element', value.line);
    seen.add(child);
    if (child.kind === 'list' || child.kind === 'leaf-list') decodeEntries(value, child, node, syntax);
    else decodeNode(value, node.add(child, value.line), syntax);
  }
}

function decodeEntries(source: DocumentNode, schema: SchemaNode, parent: Instance, syntax: Syntax): void {
  if (source.kind === 'null' && syntax === 'text') return;
  if (source.kind !== 'list') {
    const list = new Instance(schema, source.line, parent);
    throw new InvalidData(list, `expected a list, found ${FOUND[source.kind]}`);
  }
  const firstLines = new Map<string, number>();
  for (const item of source.items) {
    const entry = parent.add(schema, item.line);
    decodeNode(item, entry, syntax);
    const keys = schema.keys.map((key) => {
      const value = entry.all(schema.child(key)!)[0]?.value;
      if (value === undefined)
        throw new InvalidData(entry, `the key ${quote(key)} is missing`, 'missing-element');
      return value;
    });
    const identity = JSON.stringify(entry.value ?? keys);
    if (firstLines.has(identity)) {
      throw new InvalidData(entry, `duplicate entry, first given on line ${firstLines.get(identity)}`);
    }
    firstLines.set(identity, item.line);
  }
}

function decodeNode(source: DocumentNode, node: Instance, syntax: Syntax): void {
  if (node.schema.type) node.value = decodeLeaf(source, node, syntax);
  else decodeMembers(source, node, syntax);
}

function decodeLeaf(source: DocumentNode, leaf: Instance, syntax: Syntax): LeafValue {
  const types = alternativesOf(leaf.schema.type!);
  if (source.kind !== 'scalar') {
    const nullInList =
      source.kind === 'list' && source.items.length === 1 && source.items[0]!.kind === 'null';
    const empty = nullInList || (source.kind === 'null' && syntax === 'text');
    if (empty && types.some((type) => type.base === 'empty')) return [null];
    throw new InvalidData(leaf, `expected ${describeLeaf(leaf.schema)}, found ${FOUND[source.kind]}`);
  }
  let otherForm: JsonForm | undefined;
  for (const type of types) {
    const value = parseValue(syntax === 'text' ? tidy(source.text, type) : source.text, type, leaf.schema);
    if (value === undefined) continue;
    if (syntax === 'text' || jsonFormOf(type) === (source.quoted ? 'string' : 'bare')) return value;
    otherForm ??= jsonFormOf(type);
  }
  if (otherForm) throw new InvalidData(leaf, `JSON needs this value ${HOW_TO_WRITE[otherForm]}`);
  throw new InvalidData(leaf, explainValue(source.text, leaf.schema));
}

/** Editors indent XML's values, and YAML also has `True` and times without a `T`. Free text stays as it is. */
function tidy(text: string, type: SimpleType): string {
  if (type.base === 'string' && (!type.typedefs?.length || formatOf(type.typedefs).verbatim)) return text;
  if (type.base === 'string' && type.typedefs?.includes('date-and-time'))
    return text.trim().replace(' ', 'T');
  return type.base === 'boolean' ? text.trim().toLowerCase() : text.trim();
}
