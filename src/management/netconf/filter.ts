/** Subtree filters (RFC 6241 section 6) as selections. What the schema lacks selects nothing, and is no error. */
import type { StateNode } from '../../protocol/state.ts';
import type { XmlElement } from '../../text/xml.ts';
import { schemaRoot, type SchemaNode } from '../../yang/schema.ts';
import type { Selection } from '../datastore.ts';
import { selected } from '../selection.ts';
import { xmlOf } from '../xml-text.ts';
import { findChild, valueOf } from './elements.ts';
import { ElementError } from './rpc-error.ts';

/** Each entry of a list is held against them all, in the thread that routes. */
export const MAX_FILTER_ELEMENTS = 2000;

type Match = NonNullable<Selection['matches']>[number];

export function selectionsOf(filter: XmlElement): Selection[] {
  const type = filter.attributes.find(({ name }) => name === 'type')?.value ?? 'subtree';
  if (type !== 'subtree') {
    throw new ElementError('bad-attribute', filter, 'only the type "subtree" is supported', {
      attribute: 'type',
    });
  }
  if (countWithin(filter) > MAX_FILTER_ELEMENTS) {
    throw new ElementError('too-big', filter, `has more than ${MAX_FILTER_ELEMENTS} elements`);
  }
  return selectAmong(schemaRoot, filter.children);
}

/** A notification is sent whole if the filter selects any of it. */
export function passesFilter(event: StateNode, filter: readonly Selection[]): boolean {
  return xmlOf(schemaRoot, selected(schemaRoot, event, [{ member: '', children: filter }], Infinity)) !== '';
}

function countWithin({ children }: XmlElement): number {
  return children.reduce((count, child) => count + countWithin(child), children.length);
}

const isContentMatch = ({ children, text }: XmlElement): boolean =>
  children.length === 0 && text.trim() !== '';

/** Section 6.2.1: without a namespace, it names a node of any module. Section 6.2.2: data has no attributes. */
function nodesNamedBy(element: XmlElement, parent: SchemaNode): SchemaNode[] {
  if (element.attributes.length > 0) return [];
  const named = findChild(parent, element);
  return [...parent.children.values()].filter((child) =>
    element.namespace === '' ? child.name === element.name : child === named,
  );
}

function selectAmong(parent: SchemaNode, elements: readonly XmlElement[]): Selection[] {
  return elements
    .filter((element) => !isContentMatch(element))
    .flatMap((element) => nodesNamedBy(element, parent).flatMap((node) => select(node, element) ?? []));
}

function select(node: SchemaNode, { children: elements }: XmlElement): Selection | undefined {
  const { member } = node;
  if (elements.length === 0) return { member };
  const matches = elements.filter(isContentMatch).map((element) => matchOf(element, node));
  if (!matches.every((match) => match !== undefined)) return undefined;
  // Section 6.2.5.
  if (matches.length === elements.length) return { member, matches };
  const children = selectAmong(node, elements);
  if (matches.length > 0) return { member, matches, children };
  return children.length > 0 ? { member, children } : undefined;
}

/** Gives nothing for what can never match. */
function matchOf(element: XmlElement, parent: SchemaNode): Match | undefined {
  const leaf = nodesNamedBy(element, parent).find(({ type, row }) => type && !row.secret);
  if (!leaf) return undefined;
  try {
    return {
      member: leaf.member,
      value: String(valueOf({ ...element, text: element.text.trim() }, leaf, [])),
    };
  } catch (error) {
    if (error instanceof ElementError) return undefined;
    throw error;
  }
}
