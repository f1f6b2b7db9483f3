/** Keeps a TCP listener as the configuration has it. */
import { once } from 'node:events';
import type { Server } from 'node:http';
import { createServer as createProbe, type Server as Listener } from 'node:net';
import { isDeepStrictEqual } from 'node:util';
import type { Logger } from '../protocol/host.ts';
import type { Finding } from '../protocol/monitoring.ts';
import type { StateNode } from '../protocol/state.ts';
import { messageOf } from '../text/failure.ts';
import { printable } from '../text/printable.ts';
import { systemErrorText } from '../text/system-error.ts';
import type { ConfigTree } from '../yang/config-tree.ts';
import type { Target } from './config/transactions.ts';
import { ManagementError } from './error.ts';

const RETRY_MS = 5000;
/** How often a listener looks whether its VRF has come, gone, or been made anew. */
const VRF_WATCH_MS = 1000;
/** For the answer to the commit that closed the listener. */
const GRACE_MS = 2000;

export interface Endpoint {
  readonly address: string;
  readonly port: number;
  /** The daemon's own if absent. */
  readonly vrf?: string;
}

/** A VRF's device, or why nothing can listen in it now. */
export type VrfLookup = { readonly index: number } | { readonly fault: string };

export interface Vrfs {
  /** Gives `undefined` for the default VRF. */
  find(name: string | undefined): VrfLookup | undefined;
  /** The descriptor of a TCP socket that is bound, and does not listen yet. */
  bind(address: string, port: number, vrfIndex: number): number;
}

export interface ListenerSurroundings {
  readonly log: Logger;
  readonly vrfs: Vrfs;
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
  private timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly kind: ListenerKind<Settings>,
    private readonly around: ListenerSurroundings,
  ) {}

  /** A router must come up, even if its management address is not there yet. */
  async start(tree: ConfigTree): Promise<void> {
    await this.apply(tree).catch(() => {});
  }

  async check(tree: ConfigTree): Promise<void> {
    const wanted = this.kind.settingsOf(tree);
    if (!wanted || isDeepStrictEqual(wanted, this.settings)) return;
    await this.kind.makeServer(wanted);
    const vrf = this.around.vrfs.find(wanted.vrf);
    // Like an interface, a VRF may be configured before it exists.
    if (vrf && 'fault' in vrf) return;
    const isHeld = this.server !== undefined && this.settings?.port === wanted.port;
    const probe = createProbe((socket) => socket.destroy());
    await this.listen(probe, wanted, isHeld ? 0 : wanted.port, vrf?.index);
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
    clearTimeout(this.timer);
    this.settings = this.server = this.failure = undefined;
    if (!server) return;
    server.close();
    setTimeout(() => server.closeAllConnections(), GRACE_MS).unref();
  }

  state(): StateNode {
    const listener = { listening: this.server !== undefined, failure: this.failure };
    return this.settings ? { [this.kind.member]: { listener } } : {};
  }

  findings(): Finding[] {
    if (this.failure === undefined) return [];
    const problem = printable(`${this.kind.name} does not listen on TCP: ${this.failure}`);
    const cure = `Remove the cause, and riftd listens by itself; or change /${this.kind.member}/listener.`;
    return [{ check: 'listener-down', problem, cure }];
  }

  /** Logs a failure, and goes on trying until the settings change. A missing VRF is waited for, and no error. */
  private async open(settings: Settings): Promise<void> {
    const { log, vrfs } = this.around;
    const { address, port } = settings;
    const vrf = vrfs.find(settings.vrf);
    if (vrf && 'fault' in vrf) return this.fail(settings, vrf.fault, VRF_WATCH_MS);
    try {
      const server = await this.kind.makeServer(settings);
      await this.listen(server, settings, port, vrf?.index);
      server.on('error', (error) => log.error({ cause: messageOf(error) }, 'cannot accept a connection'));
      if (this.settings !== settings) return void server.close();
      [this.server, this.failure] = [server, undefined];
      log.info({ address, port, vrf: settings.vrf }, `${this.kind.name} listens on TCP`);
      if (vrf) this.followVrf(settings, vrf);
    } catch (error) {
      if (this.settings !== settings) return;
      this.fail(settings, messageOf(error), RETRY_MS);
      throw error;
    }
  }

  private fail(settings: Settings, cause: string, retryMs: number): void {
    if (cause !== this.failure) this.around.log.error({ cause }, `${this.kind.name} cannot listen on TCP`);
    this.failure = cause;
    this.timer = setTimeout(() => this.open(settings).catch(() => {}), retryMs).unref();
  }

  /** A socket stays bound to the index of a device that has gone, and hears nothing ever after. */
  private followVrf(settings: Settings, bound: VrfLookup): void {
    const look = (): void => {
      if (isDeepStrictEqual(this.around.vrfs.find(settings.vrf), bound))
        return this.followVrf(settings, bound);
      this.close();
      this.settings = settings;
      this.open(settings).catch(() => {});
    };
    this.timer = setTimeout(look, VRF_WATCH_MS).unref();
  }

  private async listen(server: Listener, wanted: Endpoint, port: number, vrfIndex?: number): Promise<void> {
    const { address: host } = wanted;
    try {
      const place = vrfIndex ? { fd: this.around.vrfs.bind(host, port, vrfIndex) } : { host, port };
      await once(server.listen(place), 'listening');
    } catch (error) {
      const where = `${host} port ${wanted.port}${wanted.vrf ? ` in the VRF ${printable(wanted.vrf)}` : ''}`;
      const message = `cannot listen on ${where}: ${systemErrorText(error)}`;
      throw new ManagementError('resource-denied', message, { path: `/${this.kind.member}/listener` });
    }
  }
}
