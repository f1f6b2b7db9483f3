/** PATCH, and the YANG Patch that it may carry (RFC 8072): several edits in one commit. */
import type { Path } from '../../protocol/operations.ts';
import type { StateNode } from '../../protocol/state.ts';
import { Failure } from '../../text/failure.ts';
import { printable } from '../../text/printable.ts';
import type { DataTree } from '../../yang/instance.ts';
import { applyEdit, type Edit } from '../config/edit.ts';
import { asMeant } from '../config/intent.ts';
import { asManagementError, ManagementError } from '../error.ts';
import { formatPath } from '../path.ts';
import { type Body, DATA_TYPES, isXml, unwrap, valueIn } from './body.ts';
import { commit, merge, requiredBody, requireOneInstance } from './edits.ts';
import { badRequest, errorsOf, instanceIdentifier, RestconfError, statusOf } from './errors.ts';
import type { Exchange } from './exchange.ts';
import { oneOf, positionOf } from './parameters.ts';
import { parseDataPath } from './uri.ts';

export const PATCH_TYPES: readonly string[] = [
  ...DATA_TYPES,
  'application/yang-patch+json',
  'application/yang-patch+xml',
];

const OPERATIONS = ['create', 'delete', 'insert', 'merge', 'move', 'replace', 'remove'] as const;
/** The history keeps it. */
const LONGEST_COMMENT = 1000;
/** Each copies the list that it changes, and no other request is served meanwhile. */
const MOST_EDITS = 10_000;

/** The patch, or one of its edits. */
interface Part {
  readonly leaves: ReadonlyMap<string, string>;
  /** The edits of the patch, or the value of an edit. */
  readonly inner: readonly Body[];
}

export async function patch(exchange: Exchange, path: Path): Promise<void> {
  exchange.parameters();
  requireOneInstance(path);
  const body = await requiredBody(exchange, PATCH_TYPES);
  if (!exchange.contentType.includes('yang-patch')) return merge(exchange, path, body);
  exchange.requireAcceptable();
  const whole = readPart(unwrap(body, 'ietf-yang-patch', 'yang-patch'), ['patch-id'], ['comment'], 'edit');
  if (whole.inner.length > MOST_EDITS) {
    throw new RestconfError(
      413,
      'too-big',
      `a patch may have at most ${MOST_EDITS} edits; merge many entries in one`,
    );
  }
  const edits = whole.inner.map((edit) =>
    readPart(edit, ['edit-id', 'operation', 'target'], ['where', 'point'], 'value'),
  );
  if (new Set(edits.map(idOf)).size < edits.length) throw badRequest('two edits have the same edit-id');
  const comment = whole.leaves.get('comment');
  if (comment && comment.length > LONGEST_COMMENT) {
    throw badRequest(`a comment may have at most ${LONGEST_COMMENT} characters`);
  }
  const [status, outcome] = await attempt(exchange, path, edits, comment && printable(comment));
  exchange.sendDocument(status, 'ietf-yang-patch:yang-patch-status', {
    'patch-id': whole.leaves.get('patch-id'),
    ...outcome,
  });
}

const idOf = (edit: Part): string => edit.leaves.get('edit-id')!;

/** Section 2.3: an error is that of the first edit to fail, or else of the result as a whole. */
async function attempt(
  exchange: Exchange,
  base: Path,
  edits: readonly Part[],
  comment: string | undefined,
): Promise<[status: number, outcome: StateNode]> {
  let failing: { id: string; target?: Path } | undefined;
  const applyAll = (running: DataTree): DataTree => {
    let tree = running;
    const made: Edit[] = [];
    for (const part of edits) {
      failing = { id: idOf(part) };
      failing.target = targetOf(part, base);
      const edit = editOf(part, failing.target, base);
      tree = applyEdit(tree, edit);
      made.push(edit);
    }
    failing = undefined;
    return asMeant(running, tree, made);
  };
  try {
    await commit(exchange, base, applyAll, comment);
    return [200, { ok: [null] }];
  } catch (thrown) {
    // A missing resource or a failed condition refuses the request before any edit.
    if (!(thrown instanceof Failure) || (!failing && thrown instanceof RestconfError)) throw thrown;
    const error = asManagementError(thrown);
    if (!failing) return [statusOf(error), { errors: errorsOf(error) }];
    const details = { path: instanceIdentifier(failing.target ?? []), ...error.details };
    const errors = errorsOf(new ManagementError(error.tag, error.message, details));
    // Section 2.2.
    const status = error.tag === 'data-missing' ? 404 : statusOf(error);
    return [status, { 'edit-status': { edit: [{ 'edit-id': failing.id, errors }] } }];
  }
}

/** Section 2.4. */
function targetOf({ leaves }: Part, base: Path): Path {
  const offset = leaves.get('target')!;
  if (!offset.startsWith('/')) throw badRequest("a target begins with '/'");
  const path = parseDataPath(formatPath(base) + offset.replace(/\/$/, ''));
  if (path.length === 0) throw badRequest('the datastore cannot be the target of an edit');
  requireOneInstance(path);
  return path;
}

function editOf({ leaves, inner }: Part, path: Path, base: Path): Edit {
  const operation = oneOf(leaves, 'operation', OPERATIONS)!;
  const places = operation === 'insert' || operation === 'move';
  const position = positionOf(leaves, 'where', path, base);
  if (position && !places) throw badRequest(`${operation} takes no where`);
  const values = ['delete', 'move', 'remove'].includes(operation) ? 0 : 1;
  if (inner.length !== values) throw badRequest(`${operation} takes ${values ? 'one' : 'no'} value`);
  return {
    operation: operation === 'insert' ? 'create' : operation,
    path,
    value: inner[0] && valueIn(inner[0], path),
    position: places ? (position ?? { where: 'last' }) : undefined,
  };
}

function readPart(
  body: Body,
  required: readonly string[],
  optional: readonly string[],
  innerName: string,
): Part {
  const leaves = new Map<string, string>();
  const inner: Body[] = [];
  const names = [...required, ...optional];
  for (const [name, member] of membersOf(body)) {
    if (name === innerName) {
      for (const entry of !isXml(member) && member.kind === 'list' ? member.items : [member])
        inner.push(entry);
    } else if (!names.includes(name)) {
      const expected = [...names, innerName].join(', ');
      throw malformed('unknown-element', member, `unknown member; expected one of ${expected}`);
    } else if (leaves.has(name) || !('text' in member)) {
      throw malformed('bad-element', member, `${name} must be one string`);
    } else {
      leaves.set(name, isXml(member) ? member.text.trim() : member.text);
    }
  }
  const missing = required.find((name) => !leaves.has(name));
  if (missing) throw malformed('missing-element', body, `${missing} is missing`);
  return { leaves, inner };
}

function membersOf(body: Body): Iterable<readonly [string, Body]> {
  if (isXml(body)) return body.children.map((child) => [child.name, child]);
  return body.kind === 'map' ? body.entries : [];
}

function malformed(tag: ManagementError['tag'], { line }: Body, cause: string): RestconfError {
  return new RestconfError(400, tag, `body:${line}: ${cause}`);
}
