/** A RESTCONF client for the daemon's local socket. */
import { type IncomingMessage, request } from 'node:http';
import { json, text } from 'node:stream/consumers';
import { BadInput, Failure } from '../text/failure.ts';
import { socketAddress } from './socket-path.ts';

const PATIENCE_SECONDS = 30;
const YANG_JSON = 'application/yang-data+json';

interface ErrorBody {
  'ietf-restconf:errors'?: { error?: { 'error-tag'?: string; 'error-message'?: string }[] };
}

export interface RequestOptions {
  /** Makes it a POST. */
  readonly body?: string | Uint8Array;
  readonly accept?: string;
  /** The answer may take any time. */
  readonly patient?: boolean;
  readonly signal?: AbortSignal;
}

/** The daemon said no. */
export class Refusal extends Failure {
  override readonly exitStatus: number;

  constructor(
    message: string,
    readonly status: number,
    /** An error-tag of RFC 8040 section 7. */
    readonly tag: string,
  ) {
    super(message);
    const isOurFault = [400, 412, 413].includes(status) || ['data-missing', 'data-exists'].includes(tag);
    this.exitStatus = isOurFault ? new BadInput().exitStatus : 1;
  }
}

/** `path` is such as `/restconf/data/ietf-routing:routing/ribs`, with its keys percent-encoded. */
export async function restconfRequest(
  socketPath: string,
  path: string,
  options: RequestOptions = {},
): Promise<IncomingMessage> {
  const address = socketAddress(socketPath);
  const response = await explained(send(address, path, options), socketPath);
  if (response.statusCode! < 300) return response;
  // /metrics is no RESTCONF resource, and says in plain text why it is unavailable.
  if (response.statusCode === 503 && response.headers['content-type']?.startsWith('text/plain'))
    throw new Failure((await explained(text(response), socketPath)).trim());
  const body = (await explained(json(response), socketPath)) as ErrorBody | null;
  const refusal = body?.['ietf-restconf:errors']?.error?.[0];
  if (!refusal) throw new Failure(`${socketPath} answered ${path}: ${response.statusMessage}`);
  const { 'error-tag': tag = '', 'error-message': message = tag } = refusal;
  throw new Refusal(message, response.statusCode!, tag);
}

/** Gives `undefined` if there is no such data. */
export async function restconfGet(socketPath: string, path: string): Promise<unknown> {
  try {
    return await explained(json(await restconfRequest(socketPath, path)), socketPath);
  } catch (error) {
    if (error instanceof Refusal && error.status === 404) return undefined;
    throw error;
  }
}

/** Runs an RPC or an action of `module`, and gives the members of its output. */
export async function restconfInvoke(
  socketPath: string,
  path: string,
  module: string,
  input: object = {},
): Promise<unknown> {
  const hasInput = Object.values(input).some((value) => value !== undefined);
  const body = hasInput ? JSON.stringify({ [`${module}:input`]: input }) : '';
  const response = await restconfRequest(socketPath, path, { body, patient: true });
  if (response.statusCode === 204) return void response.resume();
  return Object.values((await explained(json(response), socketPath)) as object)[0];
}

export async function explained<Result>(work: Promise<Result>, socketPath: string): Promise<Result> {
  try {
    return await work;
  } catch (error) {
    throw new Failure(explain(error as NodeJS.ErrnoException, socketPath));
  }
}

function send(
  socketPath: string,
  path: string,
  { body, accept = YANG_JSON, patient, signal }: RequestOptions,
): Promise<IncomingMessage> {
  return new Promise((resolve, reject) => {
    const headers = { accept, ...(body?.length ? { 'content-type': YANG_JSON } : {}) };
    const method = body === undefined ? 'GET' : 'POST';
    const timeout = patient ? undefined : PATIENCE_SECONDS * 1000;
    const sent = request({ socketPath, path, method, headers, agent: false, timeout, signal }, resolve);
    sent.on('error', reject);
    sent.on('timeout', () => sent.destroy(new Error(`no answer in ${PATIENCE_SECONDS} s`)));
    sent.end(body);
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
