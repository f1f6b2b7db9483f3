/** What the attributes within `<config>` ask for. */
import type { Path } from '../../protocol/operations.ts';
import type { XmlElement } from '../../text/xml.ts';
import { either, quote } from '../../yang/explain.ts';
import { splitName } from '../../yang/schema-node.ts';
import type { SchemaNode } from '../../yang/schema.ts';
import type { Position } from '../config/edit.ts';
import type { ErrorTag } from '../error.ts';
import { keyLeavesOf } from '../path.ts';
import { attributeOf, valueOf } from './elements.ts';
import { BASE, DEFAULT_ATTRIBUTE, YANG } from './namespaces.ts';
import { ElementError } from './rpc-error.ts';

const OPERATIONS = ['merge', 'replace', 'create', 'delete', 'remove'] as const;
export type EditOperation = (typeof OPERATIONS)[number] | 'none';

const KEY_PREDICATE = /\s*\[\s*([\w.:-]+)\s*=\s*(?:'([^']*)'|"([^"]*)")\s*\]\s*/gy;

export class Directions {
  /** RFC 6241 section 7.2. */
  readonly operation: EditOperation | undefined;
  /** RFC 7950 sections 7.7.9 and 7.8.6. */
  readonly position: Position | undefined;
  /** RFC 6243 section 4.5.2. */
  readonly isDefault: boolean;

  constructor(
    private readonly element: XmlElement,
    private readonly node: SchemaNode,
    private readonly path: Path,
  ) {
    const point = node.kind === 'list' ? 'key' : 'value';
    for (const { namespace, name } of element.attributes) {
      if (namespace === BASE && name === 'operation') continue;
      if (namespace === DEFAULT_ATTRIBUTE && name === 'default' && node.type) continue;
      if (namespace === YANG && node.row.userOrdered && (name === 'insert' || name === point)) continue;
      const reason = name === 'operation' ? `needs the namespace ${BASE}` : 'has no meaning here';
      throw this.refusal('unknown-attribute', name, reason);
    }
    this.operation = this.choice(BASE, 'operation', OPERATIONS);
    const tagged = this.choice(DEFAULT_ATTRIBUTE, 'default', ['true', '1', 'false', '0']);
    this.isDefault = tagged === 'true' || tagged === '1';
    const where = this.choice(YANG, 'insert', ['first', 'last', 'before', 'after']);
    if (where === 'before' || where === 'after') this.position = { where, keys: this.keysIn(point) };
    else if (attributeOf(element, YANG, point) === undefined) this.position = where && { where };
    else throw this.refusal('unknown-attribute', point, 'goes only with insert="before" or "after"');
  }

  refusal(tag: ErrorTag, attribute: string, reason: string, appTag?: string): ElementError {
    const { element, path } = this;
    return new ElementError(tag, element, `the attribute ${quote(attribute)} ${reason}`, {
      path,
      attribute,
      appTag,
    });
  }

  private choice<const Value extends string>(
    namespace: string,
    name: string,
    values: readonly Value[],
  ): Value | undefined {
    const given = attributeOf(this.element, namespace, name);
    const value = values.find((candidate) => candidate === given);
    if (value === given) return value;
    throw this.refusal('bad-attribute', name, `must be ${either(values)}`);
  }

  private keysIn(attribute: 'key' | 'value'): string[] {
    const { element, node, path } = this;
    const given = attributeOf(element, YANG, attribute);
    if (given === undefined) throw this.refusal('missing-attribute', attribute, 'must name an entry');
    const predicates = [...given.matchAll(KEY_PREDICATE)];
    return keyLeavesOf(node).map((key) => {
      const [, , single, double] = predicates.find(([, name]) => splitName(name!)[1] === key.name) ?? [];
      const text = attribute === 'value' ? given : (single ?? double);
      if (text === undefined) throw this.refusal('bad-attribute', attribute, `lacks [${key.name}='...']`);
      try {
        return String(valueOf({ ...element, children: [], text }, key, path));
      } catch (error) {
        if (!(error instanceof ElementError)) throw error;
        throw this.refusal('bad-attribute', attribute, `has no valid ${key.name}`);
      }
    });
  }
}
