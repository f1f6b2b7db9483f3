/** A RESTCONF client for the daemon's local socket. */
import { get, type IncomingMessage } from 'node:http';
import { json } from 'node:stream/consumers';
import { Failure } from '../text/failure.ts';
import { socketAddress } from './socket-path.ts';

const PATIENCE_SECONDS = 30;

interface ErrorBody {
  'ietf-restconf:errors'?: { error?: { 'error-message'?: string }[] };
}

/**
 * Reads a resource such as `/restconf/data/ietf-routing:routing/ribs`, whose keys the caller has
 * percent-encoded. Gives `undefined` if there is no such data, and throws a `Failure` for all else.
 */
export async function restconfGet(socketPath: string, path: string): Promise<unknown> {
  const address = socketAddress(socketPath);
  let response: IncomingMessage;
  let body: unknown;
  try {
    response = await request(address, path);
    body = await json(response);
  } catch (error) {
    throw new Failure(explain(error as NodeJS.ErrnoException, socketPath));
  }
  if (response.statusCode === 200) return body;
  const refusal = (body as ErrorBody | null)?.['ietf-restconf:errors']?.error?.[0];
  if (refusal && response.statusCode === 404) return undefined;
  throw new Failure(
    `${socketPath} answered ${path}: ${refusal?.['error-message'] ?? response.statusMessage}`,
  );
}

function request(socketPath: string, path: string): Promise<IncomingMessage> {
  return new Promise((resolve, reject) => {
    const headers = { accept: 'application/yang-data+json' };
    const sent = get({ socketPath, path, headers, agent: false, timeout: PATIENCE_SECONDS * 1000 }, resolve);
    sent.on('error', reject);
    sent.on('timeout', () => sent.destroy(new Error(`no answer in ${PATIENCE_SECONDS} s`)));
  });
}

export function explain(error: NodeJS.ErrnoException, socketPath: string): string {
  if (error instanceof SyntaxError || error.code?.startsWith('HPE_')) {
    return `whatever listens on ${socketPath} does not speak RESTCONF`;
  }
  switch (error.code) {
    case 'ENOENT':
    case 'ENOTDIR':
    case 'ECONNREFUSED':
      return `no riftd listens on ${socketPath}; start it, or name its socket with --socket`;
    case 'EACCES':
      return `no permission to use ${socketPath}; run as root or as a member of the socket's group`;
    case 'ECONNRESET':
    case 'EPIPE':
      return `riftd on ${socketPath} closed the connection before its answer was complete`;
    default:
      return `cannot read from ${socketPath}: ${error.message}`;
  }
}
