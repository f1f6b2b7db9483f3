/** The resources of RESTCONF, and the methods that each takes (RFC 8040 section 3, RFC 8527 section 3.1). */
import type { IncomingMessage, ServerResponse } from 'node:http';
import { messageOf } from '../../text/failure.ts';
import { asManagementError } from '../error.ts';
import { schemaAt } from '../path.ts';
import type { Service } from '../service.ts';
import { LIBRARY_REVISION } from '../yang-library.ts';
import { create, remove, replace } from './edits.ts';
import { badRequest, errorsOf, RestconfError, statusOf } from './errors.ts';
import { Exchange } from './exchange.ts';
import { STREAM } from './monitoring.ts';
import { invoke, listOperations, RPCS } from './operations.ts';
import { depthOf } from './parameters.ts';
import { patch, PATCH_TYPES } from './patch.ts';
import { type Datastore, readData } from './read.ts';
import { streamNotifications } from './stream.ts';
import { parseResourcePath } from './uri.ts';

/** By method. HEAD goes with GET, and every resource has OPTIONS. */
type Resource = Readonly<Record<string, ((exchange: Exchange) => void | Promise<void>) | undefined>>;

const HOST_META =
  '<XRD xmlns="http://docs.oasis-open.org/ns/xri/xrd-1.0"><Link rel="restconf" href="/restconf"/></XRD>\n';
const API_ROOT = { data: {}, operations: {}, 'yang-library-version': LIBRARY_REVISION };

const READ_ONLY = new Map<string, (exchange: Exchange) => void>([
  // RFC 6415 has it served as XRD whatever was asked for.
  ['/.well-known/host-meta', (exchange) => exchange.send(200, HOST_META, 'application/xrd+xml')],
  ['/restconf', sendApiRoot],
  ['/restconf/yang-library-version', sendLibraryVersion],
  ['/restconf/operations', listOperations],
  [`${STREAM}/json`, (exchange) => streamNotifications(exchange, 'json')],
  [`${STREAM}/xml`, (exchange) => streamNotifications(exchange, 'xml')],
]);

const DATASTORE_PATH =
  /^(\/restconf\/(?:data|ds\/ietf-datastores(?::|%3[Aa])(running|intended|operational)))(\/.*)?$/s;
const OPERATION_PATH = /^\/restconf\/operations(\/[^/]+)$/;

/** `author` is absent if the client's certificate has no name. */
export async function answer(
  request: IncomingMessage,
  response: ServerResponse,
  service: Service,
  author: string | undefined,
): Promise<void> {
  const exchange = new Exchange(request, response, service, { author: author ?? '' });
  response.setHeader('Cache-Control', 'no-cache').setHeader('Vary', 'Accept');
  try {
    if (!author) throw new RestconfError(401, 'access-denied', 'the certificate must have one common name');
    await dispatch(exchange);
  } catch (thrown) {
    // A client that left, or a daemon that stops, is no fault.
    if (response.destroyed || request.socket.destroyed) return;
    const error = asManagementError(thrown);
    const status = statusOf(error);
    if (status === 500) service.log.error({ url: request.url, error: messageOf(thrown) }, 'a request failed');
    // An answer that breaks off must not look complete.
    if (response.headersSent) response.destroy();
    else exchange.sendDocument(status, 'ietf-restconf:errors', errorsOf(error));
  } finally {
    exchange.finish();
  }
}

async function dispatch(exchange: Exchange): Promise<void> {
  const { request, response } = exchange;
  const resource = resourceAt(exchange.path);
  const methods = Object.keys(resource).flatMap((method) => (method === 'GET' ? [method, 'HEAD'] : method));
  response.setHeader('Allow', [...methods, 'OPTIONS'].join(', '));
  if (resource.PATCH) response.setHeader('Accept-Patch', PATCH_TYPES.join(', '));
  if (request.method === 'OPTIONS') {
    exchange.parameters();
    return void response.end();
  }
  const method = request.method === 'HEAD' ? 'GET' : request.method!;
  const handle = resource[method];
  if (!handle)
    throw new RestconfError(405, 'operation-not-supported', `${request.method} is not supported here`);
  // A browser that holds a certificate would present it for any page that posts here.
  if (method !== 'GET' && request.headers.origin !== undefined) {
    throw new RestconfError(403, 'access-denied', 'a web page may change nothing');
  }
  await handle(exchange);
}

function resourceAt(uri: string): Resource {
  const read = READ_ONLY.get(uri);
  if (read) return { GET: read };
  const [, root, datastore = 'unified', rest = ''] = DATASTORE_PATH.exec(uri) ?? [];
  const operation = OPERATION_PATH.exec(uri)?.[1];
  const path = parseResourcePath(operation ?? rest);
  const node = schemaAt(path);
  const isRpc = node.kind === 'action' && path.length === 1;
  if (operation ? !RPCS.includes(node) : !root || isRpc) {
    const hint = 'data is under /restconf/data, and RPCs are under /restconf/operations';
    throw new RestconfError(404, 'invalid-value', `there is no resource ${uri || '/'}; ${hint}`);
  }
  if (node.kind === 'action') {
    const allowed = datastore === 'unified' || datastore === 'operational';
    return allowed ? { POST: (exchange) => invoke(exchange, path) } : {};
  }
  const GET = (exchange: Exchange): Promise<void> => readData(exchange, datastore as Datastore, path);
  if (!node.config || datastore === 'intended' || datastore === 'operational') return { GET };
  return {
    GET,
    ...(!node.type && { POST: (exchange) => create(exchange, path, root!) }),
    PUT: (exchange) => replace(exchange, path),
    PATCH: (exchange) => patch(exchange, path),
    ...(node.parent && { DELETE: (exchange) => remove(exchange, path) }),
  };
}

/** Section 3.3. */
function sendApiRoot(exchange: Exchange): void {
  const parameters = exchange.parameters('depth', 'fields');
  exchange.requireAcceptable();
  const all = Object.keys(API_ROOT);
  const depth = depthOf(parameters);
  const chosen = parameters.get('fields')?.split(';') ?? (depth === 1 ? [] : all);
  if (chosen.some((name) => !all.includes(name))) throw badRequest(`fields must be among ${all.join(', ')}`);
  const members = Object.entries(API_ROOT).filter(([name]) => chosen.includes(name));
  exchange.sendDocument(200, 'ietf-restconf:restconf', Object.fromEntries(members));
}

function sendLibraryVersion(exchange: Exchange): void {
  exchange.parameters();
  exchange.requireAcceptable();
  exchange.sendDocument(200, 'ietf-restconf:yang-library-version', LIBRARY_REVISION);
}
