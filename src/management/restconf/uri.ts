/** The path of a RESTCONF request (RFC 8040 section 3.5.3). */
import type { PathStep } from '../../protocol/operations.ts';
import { nearestName } from '../../text/suggest.ts';
import { schemaRoot, type SchemaNode } from '../../yang/schema.ts';
import { entryStep, schemaAt } from '../path.ts';
import { badRequest, RestconfError } from './errors.ts';

/** Takes what follows `/restconf/data`, still percent-encoded, and checks it against the schema. */
export function parseDataPath(path: string): PathStep[] {
  const steps = parseResourcePath(path);
  const node = schemaAt(steps);
  if (node.kind === 'action') throw notData(node);
  return steps;
}

/** The same, but it may end in an operation. */
export function parseResourcePath(path: string): PathStep[] {
  if (!/^(\/|$)/.test(path)) throw badRequest("a path begins with '/'");
  const segments = path.split('/').slice(1);
  let node = schemaRoot;
  return segments.map((segment, index) => {
    const equals = segment.indexOf('=');
    node = childNamed(node, percentDecoded(equals < 0 ? segment : segment.slice(0, equals)));
    if (equals < 0) {
      // A whole list can be read (section 4.3), but no path leads through one.
      if (node.kind === 'list' && index < segments.length - 1) throw wrongKeys(node);
      return { member: node.member };
    }
    const keys = segment
      .slice(equals + 1)
      .split(',')
      .map(percentDecoded);
    if (keys.length !== (node.kind === 'leaf-list' ? 1 : node.keys.length)) throw wrongKeys(node);
    return entryStep(node, keys);
  });
}

export function childNamed(parent: SchemaNode, name: string): SchemaNode {
  const child = parent.child(name);
  if (parent.kind === 'action') throw notData(parent);
  if (child?.kind === 'notification') throw notData(child);
  if (child) return child;
  const nearest = nearestName(name, parent.children.keys());
  const message = parent.declines(name)
    ? `riftd does not support '${name}'`
    : `${parent.name || 'the datastore'} has no node '${name}'${nearest ? `; did you mean '${nearest}'?` : ''}`;
  throw new RestconfError(400, 'unknown-element', message);
}

function notData({ name }: SchemaNode): RestconfError {
  return badRequest(`${name} is not data`);
}

function wrongKeys({ kind, name, keys }: SchemaNode): RestconfError {
  if (kind === 'leaf-list') return badRequest(`${name} takes one value`);
  if (keys.length === 0) return badRequest(`${name} has no keys, so it is read whole`);
  return badRequest(`an entry of ${name} is named as ${name}=${keys.map((key) => `<${key}>`).join(',')}`);
}

export function percentDecoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    throw badRequest(`'${text}' is not percent-encoded UTF-8`);
  }
}
