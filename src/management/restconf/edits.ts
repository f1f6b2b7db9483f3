/** POST, PUT, plain PATCH and DELETE of configuration (RFC 8040 sections 4.4 to 4.7). */
import type { Path } from '../../protocol/operations.ts';
import type { DataTree } from '../../yang/instance.ts';
import { applyEdit, valueAt } from '../config/edit.ts';
import { applyAsMeant } from '../config/intent.ts';
import { ManagementError } from '../error.ts';
import { formatPath, hasEntries, keysOf, schemaAt } from '../path.ts';
import { type Body, childIn, readBody, valueIn } from './body.ts';
import { requireEditable, setValidators } from './conditions.ts';
import { badRequest, instanceIdentifier, noSuchData } from './errors.ts';
import type { Exchange } from './exchange.ts';
import { positionOf } from './parameters.ts';

/** A container without presence is there whenever its parent is (RFC 7950 section 7.5.1). */
function exists(tree: DataTree, path: Path): boolean {
  const { kind, row } = schemaAt(path);
  return kind === 'container' && !row.presence
    ? exists(tree, path.slice(0, -1))
    : valueAt(tree, path) !== undefined;
}

export function requireOneInstance(path: Path): void {
  const node = schemaAt(path);
  if (hasEntries(node) && !path.at(-1)!.keys) throw badRequest(`an edit must name one entry of ${node.name}`);
}

/** The conditions are checked in the commit's turn, so that no other commit comes between. Only PUT makes its target. */
export async function commit(
  exchange: Exchange,
  target: Path,
  edit: (running: DataTree) => DataTree,
  comment?: string,
): Promise<void> {
  const { transactions } = exchange.service;
  const checkedEdit = (running: DataTree): DataTree => {
    const found = exists(running, target);
    if (!found && exchange.request.method !== 'PUT') throw noSuchData(target);
    requireEditable(exchange, transactions.history.latest, found);
    return edit(running);
  };
  const { revision } = await transactions.commit(checkedEdit, { ...exchange.client, comment });
  setValidators(
    exchange,
    transactions.history.ledger.revisions.findLast(({ id }) => id === revision)!,
  );
}

export async function requiredBody(exchange: Exchange, types?: readonly string[]): Promise<Body> {
  const body = await readBody(exchange, types);
  if (!body) throw badRequest(`${exchange.request.method} needs a body`);
  return body;
}

/** `root` is the datastore's URI. */
export async function create(exchange: Exchange, parent: Path, root: string): Promise<void> {
  const parameters = exchange.parameters('insert', 'point');
  requireOneInstance(parent);
  const [node, value] = childIn(await requiredBody(exchange), parent);
  const missing = node.keys.find((key) => (value as DataTree)[key] === undefined);
  if (missing)
    throw new ManagementError('missing-element', `the key "${missing}" of ${node.name} is missing`);
  const path = [...parent, { member: node.member, keys: hasEntries(node) ? keysOf(node, value) : undefined }];
  const position = positionOf(parameters, 'insert', path);
  await commit(exchange, parent, (running) => {
    if (valueAt(running, path) === undefined)
      return applyAsMeant(running, { operation: 'create', path, value, position });
    // Section 4.4.1 wants this tag, where NETCONF has data-exists.
    throw new ManagementError('resource-denied', `${formatPath(path)} exists already`, {
      path: instanceIdentifier(path),
    });
  });
  exchange.response.writeHead(201, { Location: root + formatPath(path), 'Content-Length': 0 }).end();
}

export async function replace(exchange: Exchange, path: Path): Promise<void> {
  const position = positionOf(exchange.parameters('insert', 'point'), 'insert', path);
  requireOneInstance(path);
  const value = valueIn(await requiredBody(exchange), path);
  await commit(exchange, path, (running) => {
    exchange.response.statusCode = valueAt(running, path) === undefined ? 201 : 204;
    return applyAsMeant(running, { operation: 'replace', path, value, position });
  });
  exchange.response.end();
}

export async function merge(exchange: Exchange, path: Path, body: Body): Promise<void> {
  const value = valueIn(body, path);
  await commit(exchange, path, (running) => applyAsMeant(running, { operation: 'merge', path, value }));
  exchange.response.writeHead(204).end();
}

export async function remove(exchange: Exchange, path: Path): Promise<void> {
  exchange.parameters();
  requireOneInstance(path);
  await commit(exchange, path, (running) => applyEdit(running, { operation: 'remove', path }));
  exchange.response.writeHead(204).end();
}
