/** Makes an HTTP server speak RESTCONF (RFC 8040). The protocol itself is loaded with the first request. */
import { once } from 'node:events';
import { createServer, type IncomingMessage, type Server, type ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import type { Logger } from '../../protocol/host.ts';
import { messageOf } from '../../text/failure.ts';
import type { Service } from '../service.ts';

/** A connection has one request open at a time, so these bound what clients can cost. */
const MOST_CONNECTIONS = 256;
const MOST_PIPELINED = 100;
const STALL_MS = 120_000;

/** For the local socket, whose permissions decide who may connect. */
export function createRestconfServer(service: Promise<Service>, log: Logger): Server {
  return serveRestconf(createServer(), service, log, () => 'restconf');
}

/** Requests wait for `service`. `authorOf` names a client in the history. */
export function serveRestconf<Kind extends Server>(
  server: Kind,
  service: Promise<Service>,
  log: Logger,
  authorOf: (request: IncomingMessage) => string | undefined,
): Kind {
  const waiting = new WeakMap<Socket, number>();
  const serve = async (request: IncomingMessage, response: ServerResponse): Promise<void> => {
    const { socket } = request;
    // A pipelined request waits for its turn, and Node goes on reading those behind it.
    if (!response.socket) {
      waiting.set(socket, (waiting.get(socket) ?? 0) + 1);
      if (waiting.get(socket)! > MOST_PIPELINED) return void socket.destroy();
      await once(response, 'socket');
      waiting.set(socket, waiting.get(socket)! - 1);
    }
    const { answer } = await import('./resources.ts');
    if (!server.listening || socket.destroyed) response.destroy();
    else await answer(request, response, await service, authorOf(request));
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
