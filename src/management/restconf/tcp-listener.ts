/** Keeps the TCP listener as riftd-restconf configures it. TLS is loaded only for one that is turned on. */
import type { Server } from 'node:https';
import { isDeepStrictEqual } from 'node:util';
import type { Logger } from '../../protocol/host.ts';
import type { StateNode } from '../../protocol/state.ts';
import { messageOf } from '../../text/failure.ts';
import type { ConfigTree } from '../../yang/config-tree.ts';
import type { Target } from '../config/transactions.ts';
import type { Service } from '../service.ts';
import type { TlsSettings } from './tls-server.ts';

const DEFAULT_PORT = 443;
const RETRY_MS = 5000;
/** For the answer to the commit that closed the listener. */
const GRACE_MS = 2000;

export function listenerSettingsOf(tree: ConfigTree): TlsSettings | undefined {
  const listener = tree['riftd-restconf:restconf']?.listener;
  if (!listener) return undefined;
  const { enabled = true, port = DEFAULT_PORT, ...rest } = listener;
  return enabled ? { ...rest, port } : undefined;
}

export class TcpListener implements Target {
  private settings: TlsSettings | undefined;
  private server: Server | undefined;
  private failure: string | undefined;
  private retry: NodeJS.Timeout | undefined;

  constructor(
    private readonly service: Promise<Service>,
    private readonly log: Logger,
  ) {}

  /** A router must come up, even if its management address is not there yet. */
  async start(tree: ConfigTree): Promise<void> {
    await this.apply(tree).catch(() => {});
  }

  async check(tree: ConfigTree): Promise<void> {
    const wanted = listenerSettingsOf(tree);
    if (!wanted || isDeepStrictEqual(wanted, this.settings)) return;
    const { checkTlsServer } = await import('./tls-server.ts');
    await checkTlsServer(wanted, this.server && this.settings?.port);
  }

  async apply(tree: ConfigTree): Promise<void> {
    const wanted = listenerSettingsOf(tree);
    if (isDeepStrictEqual(wanted, this.settings)) return;
    this.close();
    this.settings = wanted;
    if (wanted) await this.open(wanted);
  }

  /** Its connections end too, as their certificates may be trusted no longer. */
  close(): void {
    const { server } = this;
    clearTimeout(this.retry);
    this.settings = this.server = this.failure = undefined;
    if (!server) return;
    server.close();
    setTimeout(() => server.closeAllConnections(), GRACE_MS).unref();
  }

  state(): StateNode {
    const listener = { listening: this.server !== undefined, failure: this.failure };
    return this.settings ? { 'riftd-restconf:restconf': { listener } } : {};
  }

  /** Logs a failure, and goes on trying until the settings change. */
  private async open(settings: TlsSettings): Promise<void> {
    const { openTlsServer } = await import('./tls-server.ts');
    try {
      const server = await openTlsServer(settings, this.service, this.log);
      if (this.settings !== settings) return void server.close();
      [this.server, this.failure] = [server, undefined];
      this.log.info({ address: settings.address, port: settings.port }, 'RESTCONF listens on TCP');
    } catch (error) {
      if (this.settings !== settings) return;
      const cause = messageOf(error);
      if (cause !== this.failure) this.log.error({ cause }, 'RESTCONF cannot listen on TCP');
      this.failure = cause;
      this.retry = setTimeout(() => this.open(settings).catch(() => {}), RETRY_MS).unref();
      throw error;
    }
  }
}
