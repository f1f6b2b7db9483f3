/** The RESTCONF server (RFC 8040): its resources, methods and media types. */
import { once } from 'node:events';
import { createServer, type IncomingMessage, type Server, type ServerResponse } from 'node:http';
import type { Logger } from '../protocol/host.ts';
import { messageOf } from '../text/failure.ts';
import type { Query } from './datastore.ts';
import type { Service } from './service.ts';
import { RestconfError } from './restconf-error.ts';
import { parseContent, parseDataPath, refuseParameters } from './restconf-uri.ts';

const YANG_JSON = 'application/yang-data+json';
const METHODS = ['GET', 'HEAD', 'OPTIONS'];
const DATA_ROOT = '/restconf/data';
const YANG_LIBRARY_VERSION = '2019-01-04';

/** A connection holds one page of one answer, so these two bound what clients can cost. */
const MOST_CONNECTIONS = 256;
const STALL_MS = 120_000;

interface Document {
  readonly type: string;
  readonly text: string;
}

function jsonDocument(body: object): Document {
  return { type: YANG_JSON, text: `${JSON.stringify(body)}\n` };
}

/** Sections 3.1 and 3.3. */
const FIXED_RESOURCES = new Map<string, Document>(
  Object.entries({
    '/.well-known/host-meta': {
      type: 'application/xrd+xml',
      text: '<XRD xmlns="http://docs.oasis-open.org/ns/xri/xrd-1.0"><Link rel="restconf" href="/restconf"/></XRD>\n',
    },
    '/restconf': jsonDocument({
      'ietf-restconf:restconf': { data: {}, operations: {}, 'yang-library-version': YANG_LIBRARY_VERSION },
    }),
    '/restconf/operations': jsonDocument({ 'ietf-restconf:operations': {} }),
    '/restconf/yang-library-version': jsonDocument({
      'ietf-restconf:yang-library-version': YANG_LIBRARY_VERSION,
    }),
  }),
);

export function createRestconfServer(datastore: Pick<Service, 'read'>, log: Logger): Server {
  const server = createServer((request, response) => {
    response.setHeader('Cache-Control', 'no-cache');
    serve(request, response, datastore).catch((error: unknown) => {
      if (error instanceof RestconfError) return refuse(response, error);
      // A client that left, or a daemon that stops, is no fault.
      if (!response.destroyed) log.error({ url: request.url, error: messageOf(error) }, 'a query failed');
      // An answer that breaks off must not look complete.
      if (response.headersSent) response.destroy();
      else refuse(response, new RestconfError(500, 'operation-failed', messageOf(error)));
    });
  });
  server.maxConnections = MOST_CONNECTIONS;
  return server.setTimeout(STALL_MS);
}

async function serve(
  request: IncomingMessage,
  response: ServerResponse,
  datastore: Pick<Service, 'read'>,
): Promise<void> {
  // Not `URL`, which would take a key such as %2E%2E for a step up.
  const [, rawPath = '', parameters = ''] = /^([^?]*)\??(.*)$/s.exec(request.url!)!;
  const path = rawPath.replace(/\/$/, '');
  const fixed = FIXED_RESOURCES.get(path);
  if (!fixed && !`${path}/`.startsWith(`${DATA_ROOT}/`)) {
    throw new RestconfError(
      404,
      'invalid-value',
      `there is no resource ${rawPath}; data is under ${DATA_ROOT}`,
    );
  }
  const steps = fixed ? [] : parseDataPath(path.slice(DATA_ROOT.length));

  response.setHeader('Allow', METHODS.join(', '));
  if (!METHODS.includes(request.method!)) {
    throw new RestconfError(405, 'operation-not-supported', `${request.method} is not supported`);
  }
  if (request.method === 'OPTIONS') {
    refuseParameters(parameters);
    response.end();
  } else if (fixed) {
    refuseParameters(parameters);
    // RFC 6415 has host-meta served as XRD whatever was asked for.
    if (fixed.type === YANG_JSON) requireJson(request);
    send(response, 200, fixed);
  } else {
    requireJson(request);
    await sendData(response, datastore, { path: steps, content: parseContent(parameters) });
  }
}

/** Section 5.2. Plain JSON is let pass, as general HTTP clients ask for it. */
function requireJson({ headers: { accept } }: IncomingMessage): void {
  const fits = (range: string): boolean => {
    const [type = '', ...parameters] = range.split(';').map((part) => part.trim().toLowerCase());
    const refused = parameters.some((parameter) => /^q=0(\.0*)?$/.test(parameter));
    return !refused && [YANG_JSON, 'application/json', 'application/*', '*/*'].includes(type);
  };
  if (accept && !accept.split(',').some(fits)) {
    throw new RestconfError(406, 'invalid-value', `only ${YANG_JSON} is served`);
  }
}

async function sendData(
  response: ServerResponse,
  datastore: Pick<Service, 'read'>,
  query: Query,
): Promise<void> {
  // A pipelined request waits for its turn, so that a connection has one query open at most.
  if (!response.socket) await once(response, 'socket');
  for await (const page of datastore.read(query)) {
    if (response.destroyed) return;
    // The status waits for the first page, as there may be no such data.
    if (!response.headersSent) response.writeHead(200, { 'Content-Type': YANG_JSON });
    if (response.req.method === 'HEAD') break;
    if (!response.write(page)) await drainedOrClosed(response);
  }
  if (!response.headersSent) throw new RestconfError(404, 'invalid-value', 'there is no such data');
  response.end();
}

function drainedOrClosed(response: ServerResponse): Promise<void> {
  return new Promise((resolve) => {
    const settle = (): void => {
      response.off('drain', settle).off('close', settle);
      resolve();
    };
    response.on('drain', settle).on('close', settle);
  });
}

function refuse(response: ServerResponse, error: RestconfError): void {
  send(response, error.status, jsonDocument(error.body()));
}

function send(response: ServerResponse, status: number, { type, text }: Document): void {
  response.writeHead(status, { 'Content-Type': type, 'Content-Length': Buffer.byteLength(text) }).end(text);
}
