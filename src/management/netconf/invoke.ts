/** The RPCs and actions of the YANG modules (RFC 7950 sections 7.14.4 and 7.15.2). */
import type { Path } from '../../protocol/operations.ts';
import type { XmlElement } from '../../text/xml.ts';
import { fromXml } from '../../yang/from-xml.ts';
import type { DataTree } from '../../yang/instance.ts';
import { schemaRoot, type SchemaNode } from '../../yang/schema.ts';
import { validateDocument } from '../../yang/validate.ts';
import { xmlOfMembers } from '../xml-text.ts';
import { childOf, findChild, stepTo } from './elements.ts';
import { expectNoParameters } from './parameters.ts';
import type { Caller, Reply } from './request.ts';
import { ElementError } from './rpc-error.ts';

export function invokeRpc(element: XmlElement, caller: Caller): Promise<Reply> {
  const rpc = findChild(schemaRoot, element);
  if (rpc?.kind === 'action') return invoke(element, rpc, [{ member: rpc.member }], caller);
  throw new ElementError('operation-not-supported', element, `no such operation in "${element.namespace}"`);
}

export function invokeAction(action: XmlElement, caller: Caller): Promise<Reply> {
  let [element, node, path]: [XmlElement, SchemaNode, Path] = [action, schemaRoot, []];
  while (node.kind !== 'action') {
    const keys = node.keys.map((key) => node.child(key));
    const [next, another] = element.children.filter((child) => !keys.includes(findChild(node, child)));
    if (!next) throw new ElementError('missing-element', element, 'holds no action', { path });
    if (another) throw new ElementError('bad-element', another, 'only one action can be invoked', { path });
    [element, node] = [next, childOf(node, next, path, () => true)];
    path = [...path, stepTo(element, node, path)];
  }
  return invoke(element, node, path, caller);
}

function inputOf(element: XmlElement, operation: SchemaNode, path: Path): DataTree {
  const input = operation.child('input');
  if (!input) {
    expectNoParameters(element);
    return {};
  }
  for (const child of element.children) childOf(input, child, path);
  return validateDocument(fromXml(element, input, 'request'), input, 'text');
}

async function invoke(
  element: XmlElement,
  operation: SchemaNode,
  path: Path,
  caller: Caller,
): Promise<Reply> {
  const result = await caller.service.invoke(
    { path, input: inputOf(element, operation, path) },
    caller.client,
  );
  const output = operation.child('output');
  return (output && result && xmlOfMembers(output, result)) || undefined;
}
