/** Where clients reach the daemon. The socket is claimed before there is anything to serve. */
import type { Server } from 'node:http';
import type { Logger } from '../protocol/host.ts';
import type { Metric } from '../protocol/monitoring.ts';
import type { Vrfs } from './kept-listener.ts';
import { listenOnSocket } from './local-socket.ts';
import { MetricsEndpoint } from './metrics/endpoint.ts';
import { MetricsListener } from './metrics/listener.ts';
import { offerNetconf } from './netconf/upgrade.ts';
import { restconfState } from './restconf/monitoring.ts';
import { createRestconfServer } from './restconf/server.ts';
import { TcpListener } from './restconf/tcp-listener.ts';
import type { Service } from './service.ts';
import { libraryState } from './yang-library.ts';

export class Listeners {
  /** Requests that come early wait for it. */
  readonly service: Promise<Service>;
  readonly tcp: readonly [TcpListener, MetricsListener];
  private resolve!: (service: Service) => void;
  private readonly local: Server;
  private readonly endNetconf: () => void;

  constructor(log: Logger, collectMetrics: () => Promise<readonly Metric[]>, vrfs: Vrfs) {
    const service = (this.service = new Promise((resolve) => (this.resolve = resolve)));
    const metrics = new MetricsEndpoint(() => service.then(collectMetrics));
    this.local = createRestconfServer(service, log, metrics.answer);
    this.tcp = [new TcpListener(service, { log, vrfs }), new MetricsListener(metrics, { log, vrfs })];
    this.endNetconf = offerNetconf(this.local, service);
  }

  claim(socketPath: string): Promise<void> {
    return listenOnSocket(this.local, socketPath);
  }

  serve(service: Service): void {
    service.stateSources.push(libraryState, restconfState, ...this.tcp.map((each) => () => each.state()));
    service.findingSources.push(...this.tcp.map((each) => () => each.findings()));
    this.resolve(service);
  }

  close(): void {
    for (const each of this.tcp) each.close();
    this.endNetconf();
    this.local.close();
    this.local.closeAllConnections();
  }
}
