/** The TCP listener of riftd-restconf. TLS is loaded only for one that is turned on. */
import type { Server } from 'node:http';
import type { ConfigTree } from '../../yang/config-tree.ts';
import { KeptListener, type ListenerSurroundings } from '../kept-listener.ts';
import type { Service } from '../service.ts';
import type { TlsSettings } from './tls-server.ts';

const DEFAULT_PORT = 443;

export function listenerSettingsOf(tree: ConfigTree): TlsSettings | undefined {
  const listener = tree['riftd-restconf:restconf']?.listener;
  if (!listener) return undefined;
  const { enabled = true, port = DEFAULT_PORT, ...rest } = listener;
  return enabled ? { ...rest, port } : undefined;
}

export class TcpListener extends KeptListener<TlsSettings> {
  constructor(service: Promise<Service>, around: ListenerSurroundings) {
    const makeServer = async (settings: TlsSettings): Promise<Server> =>
      (await import('./tls-server.ts')).createTlsServer(settings, service, around.log);
    super(
      { name: 'RESTCONF', member: 'riftd-restconf:restconf', settingsOf: listenerSettingsOf, makeServer },
      around,
    );
  }
}
