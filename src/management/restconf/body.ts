/** From the body of a request, in JSON or XML, to values of the schema. */
import type { Path } from '../../protocol/operations.ts';
import { decodeText } from '../../text/decode.ts';
import { type DocumentNode, parseDocument } from '../../text/document.ts';
import { BadInput } from '../../text/failure.ts';
import { parseXml, type XmlElement } from '../../text/xml.ts';
import { explainMember } from '../../yang/explain.ts';
import { fromXml } from '../../yang/from-xml.ts';
import { type DataTree, type DataValue, InvalidData } from '../../yang/instance.ts';
import { schemaRoot, type SchemaNode } from '../../yang/schema.ts';
import { decodeValue, validateDocument } from '../../yang/validate.ts';
import { asManagementError, ManagementError } from '../error.ts';
import { hasEntries, schemaAt } from '../path.ts';
import { badRequest, instanceIdentifier, RestconfError } from './errors.ts';
import { dataType, type Exchange, ietfNamespace } from './exchange.ts';

/** A JSON object, or the element around some XML. */
export type Body = DocumentNode | XmlElement;

export const isXml = (body: Body): body is XmlElement => 'children' in body;
const syntaxOf = (body: Body): 'text' | 'json' => (isXml(body) ? 'text' : 'json');

export const DATA_TYPES: readonly string[] = [dataType('json'), dataType('xml')];
const GENERAL_TYPES = ['application/json', 'application/xml'];

/** `undefined` if the request has none. */
export async function readBody(exchange: Exchange, types = DATA_TYPES): Promise<Body | undefined> {
  return parseBody(exchange, Buffer.concat(await exchange.readBody()), types);
}

export function parseBody(exchange: Exchange, bytes: Buffer, types = DATA_TYPES): Body | undefined {
  if (bytes.length === 0) return undefined;
  if (![...types, ...GENERAL_TYPES].includes(exchange.contentType)) {
    throw new RestconfError(415, 'invalid-value', `Content-Type must be one of ${types.join(', ')}`);
  }
  try {
    const text = decodeText(bytes, 'body');
    return exchange.contentType.endsWith('xml') ? parseXml(text, 'body') : parseDocument(text, 'body.json');
  } catch (error) {
    throw error instanceof BadInput ? new RestconfError(400, 'malformed-message', error.message) : error;
  }
}

/** The content of one of the protocol's own documents, such as `ietf-restconf:data`. */
export function unwrap(body: Body, module: string, name: string): Body {
  const namespace = ietfNamespace(module);
  if (isXml(body)) {
    const [only, other] = body.children;
    if (!other && only?.name === name && only.namespace === namespace) return only;
    throw badRequest(`the body must be one element <${name} xmlns="${namespace}">`);
  }
  const content = body.kind === 'map' && body.entries.size === 1 && body.entries.get(`${module}:${name}`);
  if (!content) throw badRequest(`the body must be an object with the one member "${module}:${name}"`);
  return content;
}

function membersOf(body: Body, parent: SchemaNode): DocumentNode {
  return isXml(body) ? fromXml(body, parent, 'body') : body;
}

/** The one instance that the body holds, of a child of `parent`. */
function onlyChild(body: Body, parent: SchemaNode): [SchemaNode, DocumentNode] {
  const members = membersOf(body, parent);
  const [first, second] = members.kind === 'map' ? members.entries : [];
  if (!first || second) throw badRequest('the body must hold exactly one node');
  const [member, content] = first;
  const node = parent.child(member);
  if (!node?.writable) throw new ManagementError('unknown-element', explainMember(member, parent));
  if (!hasEntries(node) || content.kind !== 'list') return [node, content];
  if (content.items.length !== 1) throw badRequest(`the body must hold exactly one entry of ${node.name}`);
  return [node, content.items[0]!];
}

/** The decoder knows only the schema above what it reads, so the keys in an error's path are put in here. */
function below<Result>(parent: Path, decode: () => Result): Result {
  try {
    return decode();
  } catch (error) {
    if (!(error instanceof InvalidData)) throw error;
    const known = instanceIdentifier(parent.map(({ member }) => ({ member })));
    const path = instanceIdentifier(parent) + error.path.slice(known.length);
    const { tag, details } = asManagementError(error);
    throw new ManagementError(tag, `${path}: ${error.reason}`, { ...details, path });
  }
}

export function childIn(body: Body, parent: Path): [SchemaNode, DataValue] {
  const [node, content] = onlyChild(body, schemaAt(parent));
  return [node, below(parent, () => decodeValue(content, node, syntaxOf(body)))];
}

/** The new value of the resource at `path`. */
export function valueIn(body: Body, path: Path): DataValue {
  if (path.length === 0) {
    return decodeValue(
      membersOf(unwrap(body, 'ietf-restconf', 'data'), schemaRoot),
      schemaRoot,
      syntaxOf(body),
    );
  }
  const [node, value] = childIn(body, path.slice(0, -1));
  const target = schemaAt(path);
  if (node !== target) throw badRequest(`the body must hold ${target.name}, which the path names`);
  return value;
}

/** RFC 8040 section 3.6.1. */
export function inputIn(body: Body | undefined, path: Path): DataTree {
  const operation = schemaAt(path);
  const input = operation.child('input');
  if (!input) {
    if (body) throw badRequest(`${operation.name} takes no input`);
    return {};
  }
  const content: DocumentNode = body ? onlyChild(body, operation)[1] : { line: 1, kind: 'null' };
  return below(path, () => validateDocument(content, input, body ? syntaxOf(body) : 'text'));
}
