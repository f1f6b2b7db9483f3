/** Keeps a TCP listener as the configuration has it. */
import { once } from 'node:events';
import type { Server } from 'node:http';
import { createServer as createProbe, type Server as Listener } from 'node:net';
import { isDeepStrictEqual } from 'node:util';
import type { Logger } from '../protocol/host.ts';
import type { StateNode } from '../protocol/state.ts';
import { messageOf } from '../text/failure.ts';
import { systemErrorText } from '../text/system-error.ts';
import type { ConfigTree } from '../yang/config-tree.ts';
import type { Target } from './config/transactions.ts';
import { ManagementError } from './error.ts';

const RETRY_MS = 5000;
/** For the answer to the commit that closed the listener. */
const GRACE_MS = 2000;

export interface Endpoint {
  readonly address: string;
  readonly port: number;
}

export interface ListenerKind<Settings> {
  /** For the log. */
  readonly name: string;
  /** The top-level node that holds the container `listener`. */
  readonly member: string;
  /** Gives `undefined` for a listener that is off. */
  settingsOf(tree: ConfigTree): Settings | undefined;
  /** One that does not listen yet. Throws if the settings will not do. */
  makeServer(settings: Settings): Promise<Server>;
}

export class KeptListener<Settings extends Endpoint> implements Target {
  private settings: Settings | undefined;
  private server: Server | undefined;
  private failure: string | undefined;
  private retry: NodeJS.Timeout | undefined;

  constructor(
    private readonly kind: ListenerKind<Settings>,
    private readonly log: Logger,
  ) {}

  /** A router must come up, even if its management address is not there yet. */
  async start(tree: ConfigTree): Promise<void> {
    await this.apply(tree).catch(() => {});
  }

  async check(tree: ConfigTree): Promise<void> {
    const wanted = this.kind.settingsOf(tree);
    if (!wanted || isDeepStrictEqual(wanted, this.settings)) return;
    await this.kind.makeServer(wanted);
    const isHeld = this.server !== undefined && this.settings?.port === wanted.port;
    const probe = createProbe((socket) => socket.destroy());
    await this.listen(probe, wanted, isHeld ? 0 : wanted.port);
    await once(probe.close(), 'close');
  }

  async apply(tree: ConfigTree): Promise<void> {
    const wanted = this.kind.settingsOf(tree);
    if (isDeepStrictEqual(wanted, this.settings)) return;
    this.close();
    this.settings = wanted;
    if (wanted) await this.open(wanted);
  }

  /** Its connections end too, as their clients may be welcome no longer. */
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
    return this.settings ? { [this.kind.member]: { listener } } : {};
  }

  /** Logs a failure, and goes on trying until the settings change. */
  private async open(settings: Settings): Promise<void> {
    const { kind, log } = this;
    try {
      const server = await kind.makeServer(settings);
      await this.listen(server, settings, settings.port);
      server.on('error', (error) => log.error({ cause: messageOf(error) }, 'cannot accept a connection'));
      if (this.settings !== settings) return void server.close();
      [this.server, this.failure] = [server, undefined];
      log.info({ address: settings.address, port: settings.port }, `${kind.name} listens on TCP`);
    } catch (error) {
      if (this.settings !== settings) return;
      const cause = messageOf(error);
      if (cause !== this.failure) log.error({ cause }, `${kind.name} cannot listen on TCP`);
      this.failure = cause;
      this.retry = setTimeout(() => this.open(settings).catch(() => {}), RETRY_MS).unref();
      throw error;
    }
  }

  private async listen(server: Listener, wanted: Endpoint, port: number): Promise<void> {
    try {
      await once(server.listen({ host: wanted.address, port }), 'listening');
    } catch (error) {
      const message = `cannot listen on ${wanted.address} port ${wanted.port}: ${systemErrorText(error)}`;
      throw new ManagementError('resource-denied', message, { path: `/${this.kind.member}/listener` });
    }
  }
}
