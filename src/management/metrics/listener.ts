/** The plain TCP listener of riftd-monitoring, which serves `/metrics` and nothing else. */
import { createServer, type Server } from 'node:http';
import type { ConfigTree } from '../../yang/config-tree.ts';
import { serveRequests } from '../http-server.ts';
import { type Endpoint, KeptListener, type ListenerSurroundings } from '../kept-listener.ts';
import type { MetricsEndpoint } from './endpoint.ts';

const DEFAULT_PORT = 9914;

export function metricsSettingsOf(tree: ConfigTree): Endpoint | undefined {
  const listener = tree['riftd-monitoring:metrics']?.listener;
  if (!listener) return undefined;
  const { enabled = true, address, port = DEFAULT_PORT, vrf } = listener;
  return enabled ? { address, port, vrf } : undefined;
}

export class MetricsListener extends KeptListener<Endpoint> {
  constructor(endpoint: MetricsEndpoint, around: ListenerSurroundings) {
    const makeServer = async (): Promise<Server> =>
      serveRequests(createServer(), around.log, endpoint.answer);
    super(
      {
        name: 'the metrics exporter',
        member: 'riftd-monitoring:metrics',
        settingsOf: metricsSettingsOf,
        makeServer,
      },
      around,
    );
  }
}
