/** The operations of RFC 6241 sections 7 and 8, and those that other RFCs add to the protocol itself. */
import type { XmlElement } from '../../text/xml.ts';
import type { DataTree } from '../../yang/instance.ts';
import { DEFAULTS_MODES, type Query } from '../datastore.ts';
import { ManagementError } from '../error.ts';
import type { Datastore } from './capabilities.ts';
import type { Datastores } from './datastores.ts';
import { editedTree } from './edit-config.ts';
import { selectionsOf } from './filter.ts';
import { invokeAction, invokeRpc } from './invoke.ts';
import { BASE, MONITORING, NOTIFICATION, YANG } from './namespaces.ts';
import { expectNoParameters, Parameters } from './parameters.ts';
import type { Caller, Handler, Reply } from './request.ts';
import { ElementError } from './rpc-error.ts';
import { getSchema } from './schemas.ts';

/** RFC 6241 section 8.4.5.1. */
const DEFAULT_CONFIRM_SECONDS = 600;

function queryOf(given: Pick<Parameters<'filter' | 'with-defaults'>, 'optional' | 'choice'>): Query {
  const filter = given.optional('filter');
  const defaults = given.choice('with-defaults', DEFAULTS_MODES);
  return { path: [], content: 'all', format: 'xml', selections: filter && selectionsOf(filter), defaults };
}

/** Nothing is given before the first page, so that a read that fails at once can still be refused. */
async function* data(pages: AsyncIterable<string>): AsyncGenerator<string, void> {
  let opening = '<data>';
  for await (const page of pages) {
    yield opening + page;
    opening = '';
  }
  yield `${opening}</data>`;
}

function treeFrom(source: Datastore | XmlElement, datastores: Datastores): DataTree {
  return typeof source === 'string' ? datastores.treeOf(source) : editedTree({}, source, 'replace');
}

function get(operation: XmlElement, { service }: Caller): Reply {
  return data(service.read(queryOf(new Parameters(operation, ['filter', 'with-defaults']))));
}

function getConfig(operation: XmlElement, { service, datastores }: Caller): Reply {
  const given = new Parameters(operation, ['source', 'filter', 'with-defaults']);
  return data(service.readTree(datastores.treeOf(given.datastore('source')), queryOf(given)));
}

function editConfig(operation: XmlElement, { inTurn, client }: Caller): Promise<void> {
  const given = new Parameters(operation, [
    'target',
    'default-operation',
    'test-option',
    'error-option',
    'config',
  ]);
  const [target, config] = [given.datastore('target'), given.required('config')];
  const byDefault = given.choice('default-operation', ['merge', 'replace', 'none']) ?? 'merge';
  const test = given.choice('test-option', ['test-then-set', 'set', 'test-only']);
  const onError = given.choice('error-option', ['stop-on-error', 'rollback-on-error', 'continue-on-error']);
  if (onError === 'continue-on-error') {
    const reason = 'a change is made whole or not at all, so it cannot continue after an error';
    throw new ElementError('operation-not-supported', given.required('error-option'), reason);
  }
  const edit = (tree: DataTree): DataTree => editedTree(tree, config, byDefault);
  return inTurn((datastores) =>
    test === 'test-only'
      ? datastores.validate(edit(datastores.treeOf(target)), client)
      : datastores.edit(target, edit, client),
  );
}

function copyConfig(operation: XmlElement, { inTurn, client }: Caller): Promise<void> {
  const given = new Parameters(operation, ['target', 'source', 'with-defaults']);
  const [target, source] = [given.datastore('target'), given.source('source')];
  // RFC 6243 section 4.5.1: it has no effect on a copy into a datastore.
  given.choice('with-defaults', DEFAULTS_MODES);
  if (source === target) throw new ManagementError('invalid-value', 'the source and the target are the same');
  if (source === 'candidate') return inTurn((datastores) => datastores.copyToRunning(client));
  return inTurn((datastores) => datastores.replace(target, treeFrom(source, datastores), client));
}

/** ietf-netconf allows only the startup datastore and URLs as its target, and riftd has neither. */
function deleteConfig(operation: XmlElement): never {
  const target = new Parameters(operation, ['target']).datastore('target');
  const instead = target === 'candidate' ? '<discard-changes> or <copy-config>' : '<copy-config>';
  throw new ManagementError('invalid-value', `the ${target} datastore cannot be deleted; use ${instead}`);
}

function validate(operation: XmlElement, { inTurn, client }: Caller): Promise<void> {
  const source = new Parameters(operation, ['source']).source('source');
  return inTurn((datastores) => datastores.validate(treeFrom(source, datastores), client));
}

function locking(method: 'lock' | 'unlock'): Handler {
  return (operation, { inTurn, client }) => {
    const target = new Parameters(operation, ['target']).datastore('target');
    return inTurn((datastores) => datastores[method](target, client));
  };
}

function commit(operation: XmlElement, { inTurn, client }: Caller): Promise<void> {
  const given = new Parameters(operation, ['confirmed', 'confirm-timeout', 'persist', 'persist-id']);
  const [persist, persistId] = [given.optional('persist')?.text, given.optional('persist-id')?.text];
  const timeout = given.optional('confirm-timeout') && given.positive('confirm-timeout');
  // Whoever gives these counts on a way back, and must not get a final commit.
  if (timeout !== undefined || persist !== undefined) given.required('confirmed');
  const confirm = given.flag('confirmed')
    ? { seconds: timeout ?? DEFAULT_CONFIRM_SECONDS, persist: persist ?? persistId }
    : undefined;
  return inTurn((datastores) => datastores.commit({ ...client, persistId, confirm }));
}

function cancelCommit(operation: XmlElement, { inTurn, service, client }: Caller): Promise<void> {
  const persistId = new Parameters(operation, ['persist-id']).optional('persist-id')?.text;
  return inTurn(() => service.transactions.cancel({ ...client, persistId, followsUp: true }));
}

function discardChanges(operation: XmlElement, { inTurn, client }: Caller): Promise<void> {
  expectNoParameters(operation);
  return inTurn((datastores) => datastores.discard(client));
}

/** RFC 5277. */
function createSubscription(operation: XmlElement, caller: Caller): undefined {
  const given = new Parameters(operation, ['stream', 'filter', 'startTime', 'stopTime']);
  given.choice('stream', ['NETCONF']);
  const start = given.optional('stopTime') ? given.required('startTime') : given.optional('startTime');
  if (start) throw new ElementError('operation-failed', start, 'past notifications are not kept');
  const filter = given.optional('filter');
  caller.subscribe(filter && selectionsOf(filter));
}

const HANDLERS = new Map<string, Handler>([
  [`${BASE} get`, get],
  [`${BASE} get-config`, getConfig],
  [`${BASE} edit-config`, editConfig],
  [`${BASE} copy-config`, copyConfig],
  [`${BASE} delete-config`, deleteConfig],
  [`${BASE} validate`, validate],
  [`${BASE} lock`, locking('lock')],
  [`${BASE} unlock`, locking('unlock')],
  [`${BASE} commit`, commit],
  [`${BASE} cancel-commit`, cancelCommit],
  [`${BASE} discard-changes`, discardChanges],
  [`${BASE} close-session`, (_, caller) => caller.close()],
  [
    `${BASE} kill-session`,
    (operation, caller) => caller.kill(new Parameters(operation, ['session-id']).positive('session-id')),
  ],
  [`${NOTIFICATION} create-subscription`, createSubscription],
  [`${MONITORING} get-schema`, getSchema],
  [`${YANG} action`, invokeAction],
]);

export async function perform(operation: XmlElement, caller: Caller): Promise<Reply> {
  const handler = HANDLERS.get(`${operation.namespace} ${operation.name}`) ?? invokeRpc;
  return (await handler(operation, caller)) ?? undefined;
}
