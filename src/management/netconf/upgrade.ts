/** The way into NETCONF: an HTTP Upgrade on the local socket. The rest is loaded with the first session. */
import type { IncomingMessage, Server } from 'node:http';
import { isIP } from 'node:net';
import type { Duplex } from 'node:stream';
import { messageOf } from '../../text/failure.ts';
import { printable } from '../../text/printable.ts';
import type { Service } from '../service.ts';
import { netconfState, type Peer, Statistics } from './monitoring.ts';
import type { NetconfServer } from './server.ts';

const LONGEST_USER_NAME = 64;

/** Gives the function that ends every session. */
export function offerNetconf(http: Server, service: Promise<Service>): () => void {
  const statistics = new Statistics();
  let server: NetconfServer | undefined;
  let loaded: Promise<NetconfServer> | undefined;
  const load = async (): Promise<NetconfServer> =>
    (server = new (await import('./server.ts')).NetconfServer(await service, statistics));
  void service.then(({ stateSources }) =>
    stateSources.push(() => netconfState(statistics, server?.activity)),
  );

  http.on('upgrade', async (request: IncomingMessage, socket: Duplex, head: Buffer) => {
    socket.unshift(head);
    if (request.headers.upgrade?.toLowerCase() !== 'netconf')
      return serveWithoutUpgrade(http, request, socket);
    // A session learns of errors by reading and writing.
    socket.on('error', () => {});
    try {
      const netconf = await (loaded ??= load());
      if (netconf.refusal) return turnAway(socket, netconf.refusal);
      socket.write('HTTP/1.1 101 Switching Protocols\r\nConnection: Upgrade\r\nUpgrade: netconf\r\n\r\n');
      netconf.accept(socket, peerOf(request));
    } catch (error) {
      loaded = undefined;
      turnAway(socket, `cannot load NETCONF: ${messageOf(error)}`);
    }
  });
  return () =>
    void loaded?.then(
      (netconf) => netconf.stop(),
      () => {},
    );
}

function peerOf({ url = '' }: IncomingMessage): Peer {
  const query = new URLSearchParams(url.split('?')[1]);
  const user = [...(query.get('user') || 'unknown')].slice(0, LONGEST_USER_NAME).join('');
  const source = query.get('source')?.replace(/%.*/s, '') ?? '';
  return { user: printable(user), source: isIP(source) ? source : undefined };
}

function turnAway(socket: Duplex, reason: string): void {
  const response = `HTTP/1.1 503 Service Unavailable\r\nConnection: close\r\nContent-Type: text/plain\r\n\r\n${reason}`;
  socket.end(response, () => socket.destroy());
}

/** Node hands over every offer of an upgrade, such as curl's of HTTP/2, so the request is put back without it. */
function serveWithoutUpgrade(http: Server, request: IncomingMessage, socket: Duplex): void {
  const { method, url, httpVersion, headersDistinct } = request;
  const headers = Object.entries(headersDistinct).flatMap(([name, values = []]) =>
    name === 'upgrade' ? [] : values.map((value) => `${name}: ${value}\r\n`),
  );
  socket.unshift(Buffer.from(`${method} ${url} HTTP/${httpVersion}\r\n${headers.join('')}\r\n`, 'latin1'));
  http.emit('connection', socket);
}
