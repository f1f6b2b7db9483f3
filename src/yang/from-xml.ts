/** Gives XML data (RFC 7950 section 7) the shape and the names of RFC 7951, so that one validator serves both. */
import { badInputAt } from '../text/decode.ts';
import type { DocumentNode } from '../text/document.ts';
import { nearestName } from '../text/suggest.ts';
import type { XmlElement } from '../text/xml.ts';
import { quote } from './explain.ts';
import { type SchemaNode, splitName } from './schema-node.ts';
import { alternativesOf } from './values.ts';

const WRAPPERS = ['config', 'data'];
const WRAPPER_NAMESPACES = [
  '',
  'urn:ietf:params:xml:ns:netconf:base:1.0',
  'urn:ietf:params:xml:ns:yang:ietf-restconf',
];

/** The top-level nodes may be bare, or inside a `<config>` or `<data>`. */
export function fromXml(top: XmlElement, root: SchemaNode, fileName: string): DocumentNode {
  const [first, second] = top.children;
  const wrapped =
    first && !second && WRAPPERS.includes(first.name) && WRAPPER_NAMESPACES.includes(first.namespace);
  return new XmlConverter(root, fileName).convert(wrapped ? first : top, root);
}

class XmlConverter {
  private readonly modules: ReadonlyMap<string, string>;

  constructor(
    root: SchemaNode,
    private readonly fileName: string,
  ) {
    this.modules = new Map(root.table.modules.map(({ namespace, name }) => [namespace, name]));
  }

  convert(element: XmlElement, schema: SchemaNode): DocumentNode {
    const { line, text, attributes, children } = element;
    // One such as NETCONF's operation="delete" must not pass unnoticed.
    if (attributes[0]) this.fail(element, `the attribute ${quote(attributes[0].name)} is not supported`);
    if (schema.type && children.length === 0) {
      const identity = alternativesOf(schema.type).some((type) => type.base === 'identityref');
      return { line, kind: 'scalar', text: identity ? this.identity(element) : text, quoted: true };
    }
    if (!schema.type && text.trim() !== '') this.fail(element, 'expected elements, found text');
    const entries = new Map<string, DocumentNode>();
    for (const child of children) this.addMember(entries, child, schema);
    return { line, kind: 'map', entries };
  }

  private addMember(entries: Map<string, DocumentNode>, element: XmlElement, parent: SchemaNode): void {
    const { line, name } = element;
    const module = this.moduleOf(element.namespace, element);
    const member = module === parent.module ? name : `${module}:${name}`;
    const schema = parent.child(member);
    const earlier = entries.get(member);
    if (!schema) {
      // The validator refuses it, with its path.
      entries.set(member, earlier ?? { line, kind: 'null' });
    } else if (earlier?.kind === 'list') {
      earlier.items.push(this.convert(element, schema));
    } else if (earlier) {
      this.fail(element, `given twice, first on line ${earlier.line}`);
    } else {
      const node = this.convert(element, schema);
      const repeats = schema.kind === 'list' || schema.kind === 'leaf-list';
      entries.set(member, repeats ? { line, kind: 'list', items: [node] } : node);
    }
  }

  /** RFC 7950 section 9.10.3. */
  private identity(element: XmlElement): string {
    const [prefix = '', name] = splitName(element.text.trim());
    const namespace = element.scope.get(prefix);
    if (namespace === undefined) this.fail(element, `no xmlns declares the prefix ${quote(prefix)}`);
    return `${this.moduleOf(namespace, element)}:${name}`;
  }

  private moduleOf(namespace: string, element: XmlElement): string {
    const module = this.modules.get(namespace);
    if (module !== undefined) return module;
    if (namespace === '') this.fail(element, 'has no namespace; give that of its YANG module with xmlns');
    const nearest = nearestName(namespace, this.modules.keys());
    this.fail(
      element,
      `unknown namespace ${quote(namespace)}${nearest ? `; did you mean ${quote(nearest)}?` : ''}`,
    );
  }

  private fail(element: XmlElement, cause: string): never {
    throw badInputAt(this.fileName, element.line, element.name ? `<${element.name}>: ${cause}` : cause);
  }
}
