/** Makes an HTTP server speak RESTCONF (RFC 8040). The protocol itself is loaded with the first request. */
import { createServer, type IncomingMessage, type Server } from 'node:http';
import type { Logger } from '../../protocol/host.ts';
import { type Answer, serveRequests } from '../http-server.ts';
import { asksForMetrics } from '../metrics/endpoint.ts';
import type { Service } from '../service.ts';

/** For the local socket, whose permissions decide who may connect. */
export function createRestconfServer(service: Promise<Service>, log: Logger, metrics?: Answer): Server {
  return serveRestconf(createServer(), service, log, () => 'restconf', metrics);
}

/** Requests wait for `service`. `authorOf` names a client in the history. */
export function serveRestconf<Kind extends Server>(
  server: Kind,
  service: Promise<Service>,
  log: Logger,
  authorOf: (request: IncomingMessage) => string | undefined,
  metrics?: Answer,
): Kind {
  return serveRequests(server, log, async (request, response) => {
    if (metrics && asksForMetrics(request)) return metrics(request, response);
    const { answer } = await import('./resources.ts');
    if (!server.listening || request.socket.destroyed) response.destroy();
    else await answer(request, response, await service, authorOf(request));
  });
}
