/** The path and the query of a RESTCONF request (RFC 8040 sections 3.5.3 and 4.8). */
import type { PathStep } from '../protocol/operations.ts';
import { nearestName } from '../text/suggest.ts';
import { schemaRoot, type SchemaNode } from '../yang/schema.ts';
import { type Content, CONTENTS } from './datastore.ts';
import { entryStep } from './path.ts';
import { badRequest, RestconfError } from './restconf-error.ts';

/** Takes what follows `/restconf/data`, still percent-encoded, and checks it against the schema. */
export function parseDataPath(path: string): PathStep[] {
  const segments = path.split('/').slice(1);
  let node = schemaRoot;
  return segments.map((segment, index) => {
    const equals = segment.indexOf('=');
    node = dataChild(node, decode(equals < 0 ? segment : segment.slice(0, equals)));
    if (equals < 0) {
      // A whole list can be read (section 4.3), but no path leads through one.
      if (node.kind === 'list' && index < segments.length - 1) throw wrongKeys(node);
      return { member: node.member };
    }
    const keys = segment
      .slice(equals + 1)
      .split(',')
      .map(decode);
    if (keys.length !== (node.kind === 'leaf-list' ? 1 : node.keys.length)) throw wrongKeys(node);
    return entryStep(node, keys);
  });
}

function dataChild(parent: SchemaNode, name: string): SchemaNode {
  const child = parent.child(name);
  if (child?.kind === 'action' || child?.kind === 'notification') {
    throw new RestconfError(405, 'operation-not-supported', `${child.name} is not data`);
  }
  if (child) return child;
  const nearest = nearestName(name, parent.children.keys());
  const message = parent.declines(name)
    ? `riftd does not support '${name}'`
    : `${parent.name || 'the datastore'} has no node '${name}'${nearest ? `; did you mean '${nearest}'?` : ''}`;
  throw new RestconfError(400, 'unknown-element', message);
}

function wrongKeys({ kind, name, keys }: SchemaNode): RestconfError {
  if (kind === 'leaf-list') return badRequest(`${name} takes one value`);
  if (keys.length === 0) return badRequest(`${name} has no keys, so it is read whole`);
  return badRequest(`an entry of ${name} is named as ${name}=${keys.map((key) => `<${key}>`).join(',')}`);
}

function decode(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    throw badRequest(`'${text}' is not percent-encoded UTF-8`);
  }
}

/** `content` is the one parameter that a data resource takes. */
export function parseContent(query: string): Content {
  const parameters = readParameters(query, ['content']);
  const content = CONTENTS.find((known) => known === (parameters.get('content') ?? 'all'));
  if (!content) throw badRequest(`content must be one of ${CONTENTS.join(', ')}`);
  return content;
}

export function refuseParameters(query: string): void {
  readParameters(query, []);
}

function readParameters(query: string, allowed: readonly string[]): Map<string, string> {
  const parameters = new Map<string, string>();
  for (const [name, value] of new URLSearchParams(query)) {
    if (!allowed.includes(name)) throw badRequest(`the query parameter '${name}' is not supported here`);
    if (parameters.has(name)) throw badRequest(`the query parameter '${name}' is given twice`);
    parameters.set(name, value);
  }
  return parameters;
}
