/** Where clients reach the daemon. The socket is claimed before there is anything to serve. */
import type { Server } from 'node:http';
import type { Logger } from '../protocol/host.ts';
import { listenOnSocket } from './local-socket.ts';
import { offerNetconf } from './netconf/upgrade.ts';
import { createRestconfServer } from './restconf.ts';
import type { Service } from './service.ts';

export class Listeners {
  /** Requests that come early wait for it. */
  readonly service: Promise<Service>;
  serve!: (service: Service) => void;
  private readonly local: Server;
  private readonly endNetconf: () => void;

  constructor(log: Logger) {
    const service = (this.service = new Promise((resolve) => (this.serve = resolve)));
    this.local = createRestconfServer(
      {
        async *read(query): AsyncGenerator<string, void> {
          yield* (await service).read(query);
        },
      },
      log,
    );
    this.endNetconf = offerNetconf(this.local, service);
  }

  claim(socketPath: string): Promise<void> {
    return listenOnSocket(this.local, socketPath);
  }

  close(): void {
    this.endNetconf();
    this.local.close();
    this.local.closeAllConnections();
  }
}
