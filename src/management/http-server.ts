/** The bounds that all of riftd's HTTP servers keep. */
import { once } from 'node:events';
import type { IncomingMessage, Server, ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import type { Logger } from '../protocol/host.ts';
import { messageOf } from '../text/failure.ts';

/** A connection has one request open at a time, so these bound what clients can cost. */
const MOST_CONNECTIONS = 256;
const MOST_PIPELINED = 100;
const STALL_MS = 120_000;

export type Answer = (request: IncomingMessage, response: ServerResponse) => Promise<void>;

export function serveRequests<Kind extends Server>(server: Kind, log: Logger, answer: Answer): Kind {
  const waiting = new WeakMap<Socket, number>();
  const serve: Answer = async (request, response) => {
    const { socket } = request;
    // A pipelined request waits for its turn, and Node goes on reading those behind it.
    if (!response.socket) {
      waiting.set(socket, (waiting.get(socket) ?? 0) + 1);
      if (waiting.get(socket)! > MOST_PIPELINED) return void socket.destroy();
      await once(response, 'socket');
      waiting.set(socket, waiting.get(socket)! - 1);
    }
    await answer(request, response);
  };
  const onRequest = (request: IncomingMessage, response: ServerResponse): void => {
    serve(request, response).catch((error: unknown) => {
      log.error({ error: messageOf(error) }, 'cannot answer a request');
      response.destroy();
    });
  };
  // A client that asks before it sends a body is spared one that would be refused.
  server.on('request', onRequest).on('checkContinue', onRequest);
  server.maxConnections = MOST_CONNECTIONS;
  return server.setTimeout(STALL_MS);
}
