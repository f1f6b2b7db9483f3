/** From the elements of a request to nodes of the schema, and their values. */
import type { Path, PathStep } from '../../protocol/operations.ts';
import { BadInput } from '../../text/failure.ts';
import type { XmlElement } from '../../text/xml.ts';
import { explainMember, quote } from '../../yang/explain.ts';
import { fromXml } from '../../yang/from-xml.ts';
import { type DataValue, InvalidData } from '../../yang/instance.ts';
import { schemaRoot, type SchemaNode } from '../../yang/schema.ts';
import { decodeValue } from '../../yang/validate.ts';
import { keyLeavesOf } from '../path.ts';
import { ElementError } from './rpc-error.ts';

const MODULES = new Map(schemaRoot.table.modules.map(({ namespace, name }) => [namespace, name]));

export function findChild(parent: SchemaNode, { namespace, name }: XmlElement): SchemaNode | undefined {
  return MODULES.has(namespace) ? parent.child(`${MODULES.get(namespace)}:${name}`) : undefined;
}

/** `path` leads to the parent. */
export function childOf(
  parent: SchemaNode,
  element: XmlElement,
  path: Path,
  allowed: (child: SchemaNode) => boolean = (child) => child.writable,
): SchemaNode {
  const child = findChild(parent, element);
  if (child && allowed(child)) return child;
  const { namespace, name } = element;
  const module = MODULES.get(namespace);
  if (module === undefined) {
    const reason = `no module has the namespace ${quote(namespace)}; give that of its module with xmlns`;
    throw new ElementError('unknown-namespace', element, reason, { path });
  }
  const member = module === parent.module ? name : `${module}:${name}`;
  throw new ElementError('unknown-element', element, explainMember(member, parent), { path });
}

/** The canonical value. `path` is for errors. */
export function valueOf(element: XmlElement, leaf: SchemaNode, path: Path): DataValue {
  if (element.children.length > 0) {
    throw new ElementError('invalid-value', element, 'expected a value, found elements', { path });
  }
  try {
    return decodeValue(fromXml({ ...element, name: '', attributes: [] }, leaf, 'request'), leaf, 'text');
  } catch (error) {
    if (!(error instanceof BadInput)) throw error;
    const reason = error instanceof InvalidData ? error.reason : error.message.replace(/^request:\d+: /, '');
    throw new ElementError('invalid-value', element, reason, { path });
  }
}

/** The step from `parent` to the instance that the element stands for. */
export function stepTo(element: XmlElement, node: SchemaNode, parent: Path): PathStep {
  const { member, kind } = node;
  const path = [...parent, { member }];
  if (kind === 'leaf-list') return { member, keys: [String(valueOf(element, node, path))] };
  if (kind !== 'list') return { member };
  const keys = keyLeavesOf(node).map((key) => {
    const given = element.children.find((child) => findChild(node, child) === key);
    if (given) return String(valueOf(given, key, [...path, { member: key.member }]));
    const reason = `this key of <${node.name}> is missing`;
    throw new ElementError('missing-element', { name: key.name, line: element.line }, reason, { path });
  });
  return { member, keys };
}

export function attributeOf(element: XmlElement, namespace: string, name: string): string | undefined {
  return element.attributes.find((given) => given.name === name && given.namespace === namespace)?.value;
}
