/** Where clients reach the daemon. The socket is claimed before there is anything to serve. */
import type { Server } from 'node:http';
import type { Logger } from '../protocol/host.ts';
import { listenOnSocket } from './local-socket.ts';
import { offerNetconf } from './netconf/upgrade.ts';
import { restconfState } from './restconf/monitoring.ts';
import { createRestconfServer } from './restconf/server.ts';
import { TcpListener } from './restconf/tcp-listener.ts';
import type { Service } from './service.ts';
import { libraryState } from './yang-library.ts';

export class Listeners {
  /** Requests that come early wait for it. */
  readonly service: Promise<Service>;
  readonly tcp: TcpListener;
  private resolve!: (service: Service) => void;
  private readonly local: Server;
  private readonly endNetconf: () => void;

  constructor(log: Logger) {
    const service = (this.service = new Promise((resolve) => (this.resolve = resolve)));
    this.local = createRestconfServer(service, log);
    this.tcp = new TcpListener(service, log);
    this.endNetconf = offerNetconf(this.local, service);
  }

  claim(socketPath: string): Promise<void> {
    return listenOnSocket(this.local, socketPath);
  }

  serve(service: Service): void {
    service.stateSources.push(libraryState, restconfState, () => this.tcp.state());
    this.resolve(service);
  }

  close(): void {
    this.tcp.close();
    this.endNetconf();
    this.local.close();
    this.local.closeAllConnections();
  }
}
