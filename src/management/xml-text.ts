/** Writes lazy state as XML (RFC 7950 section 7), a piece at a time. A module's name serves as its prefix. */
import type { StateNode, StateValue } from '../protocol/state.ts';
import { escapeXml } from '../text/markup.ts';
import { splitName } from '../yang/schema-node.ts';
import { schemaRoot, type SchemaNode } from '../yang/schema.ts';
import { alternativesOf } from '../yang/values.ts';
import { hasEntries } from './path.ts';
import { frameOf, isList, isNode, PieceWriter } from './view.ts';

/** RFC 6243 section 6. */
const DEFAULT_TAG = ' xmlns:wd="urn:ietf:params:xml:ns:netconf:default:1.0" wd:default="true"';
const NAMESPACES = new Map(schemaRoot.table.modules.map(({ name, namespace }) => [name, namespace]));

/** A node's element, or one for each entry of a list, with its namespace. The root has no element. */
export function* xmlText(
  node: SchemaNode,
  value: StateValue,
  annotation?: StateValue,
): Generator<string, void> {
  const writer = new XmlWriter();
  if (node.parent) yield* writer.member('', node, value, '', annotation);
  else if (isNode(value)) yield* writer.children('', node, value, '');
  yield writer.take();
}

/** The same at once, for what is small: a notification, or an operation's `output`. */
export function xmlOf(node: SchemaNode, value: StateValue): string {
  return [...xmlText(node, value)].join('');
}

/** The members of a node with nothing around them, as NETCONF gives an operation's output. */
export function xmlOfMembers(node: SchemaNode, members: StateNode): string {
  return Array.from(node.children.values(), (child) => xmlOf(child, members[child.member])).join('');
}

/** An element that holds an instance identifier, given as in JSON. XML wants a prefix on every name. */
export function xmlOfPath(name: string, path: string): string {
  const used = new Set<string>();
  let module = '';
  const qualified = path.replace(/([/[])([\w.:-]+)|'[^']*'|"[^"]*"/g, (token, mark?: string, id?: string) => {
    const [prefix, local] = splitName(id ?? token.slice(1));
    if (mark === '/') module = prefix ?? module;
    // A key's value may be an identity.
    used.add(prefix ?? module);
    return mark ? `${mark}${prefix ?? module}:${local}` : token;
  });
  return `<${name}${[...used].map(declaration).join('')}>${escapeXml(qualified)}</${name}>`;
}

function declaration(module: string | undefined = ''): string {
  const namespace = NAMESPACES.get(module);
  return namespace === undefined ? '' : ` xmlns:${module}="${namespace}"`;
}

const identityLeaves = new Map<SchemaNode, boolean>();

function takesIdentities(leaf: SchemaNode): boolean {
  if (!identityLeaves.has(leaf)) {
    const types = alternativesOf(leaf.type!);
    identityLeaves.set(
      leaf,
      types.some(({ base }) => base === 'identityref'),
    );
  }
  return identityLeaves.get(leaf)!;
}

/** Without its closing bracket. `outer` is the module of the enclosing element. */
function startTag({ name, module }: SchemaNode, outer: string): string {
  return module === outer ? `<${name}` : `<${name} xmlns="${NAMESPACES.get(module)}"`;
}

function leafElement(leaf: SchemaNode, value: StateValue, outer: string, annotation?: StateValue): string {
  const start = startTag(leaf, outer) + (annotation ? DEFAULT_TAG : '');
  // The type `empty`.
  if (typeof value === 'object') return `${start}/>`;
  const text = String(value);
  const prefix = takesIdentities(leaf) ? declaration(splitName(text)[0]) : '';
  return `${start}${prefix}>${escapeXml(text)}</${leaf.name}>`;
}

/** Each method writes `lead` and the data, or neither, and tells which. */
class XmlWriter extends PieceWriter {
  *member(
    lead: string,
    node: SchemaNode,
    value: StateValue,
    outer: string,
    annotation: StateValue,
  ): Generator<string, boolean> {
    let begun = false;
    const repeats = hasEntries(node) && isList(value);
    for (const entry of repeats ? value : [value]) {
      const before: string = begun ? '' : lead;
      if (node.type && entry !== undefined) {
        this.text += before + leafElement(node, entry, outer, annotation);
        begun = true;
      } else if (isNode(entry) && (yield* this.#element(before, node, entry, outer))) {
        begun = true;
      }
      if (repeats) yield this.take();
    }
    return begun;
  }

  /** In the order of the schema, which has a list's keys first. */
  *children(lead: string, node: SchemaNode, members: StateNode, outer: string): Generator<string, boolean> {
    const frame = frameOf(members);
    let begun = false;
    for (const child of node.children.values()) {
      const value = members[child.member];
      if (value === undefined || frame?.includes(child.member)) continue;
      const annotation = child.row.defaults && members[`@${child.member}`];
      if (yield* this.member(begun ? '' : lead, child, value, outer, annotation)) begun = true;
    }
    return begun;
  }

  *#element(lead: string, node: SchemaNode, members: StateNode, outer: string): Generator<string, boolean> {
    const frame = frameOf(members);
    let opening = `${lead}${startTag(node, outer)}>`;
    for (const key of frame ?? []) opening += leafElement(node.child(key)!, members[key], node.module);
    const begun = yield* this.children(opening, node, members, node.module);
    if (!begun && frame) return false;
    this.text += `${begun ? '' : opening}</${node.name}>`;
    return true;
  }
}
