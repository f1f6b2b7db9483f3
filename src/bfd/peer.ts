/** A neighbor on a link: its one session (RFC 5881 section 3), and the clients that share it. */
import { type Address, formatAddress } from '../net/address.ts';
import type { BfdRequest, BfdSession, BfdTimers } from '../protocol/bfd.ts';
import type { BfdSessionReport, BfdState } from '../protocol/bfd-report.ts';
import type { LogFields, Timer } from '../protocol/host.ts';
import { Failure } from '../text/failure.ts';
import { Authenticator } from './authenticator.ts';
import type { BfdHost } from './host.ts';
import { stateChange } from './model/notification.ts';
import { Session } from './session.ts';
import type { Channel, Sockets } from './sockets.ts';
import { DIAGNOSTIC_NAMES } from './wire/packet.ts';

interface Client extends BfdSession {
  readonly request: BfdRequest;
  state: BfdState;
  timers: BfdTimers;
}

/** A peer may ask for intervals of an hour, which is no reason to hold sockets for that long. */
const LONGEST_FAREWELL_MS = 10_000;

export class Peer {
  readonly linkIndex: number;
  readonly destination: Address;
  readonly session: Session;
  readonly authenticator: Authenticator;

  private readonly clients = new Set<Client>();
  private readonly farewell: Timer;
  private source: Address;
  private channel: Channel | undefined;
  private fault: string | undefined;
  private changedAt: number | undefined;

  /** `abandoned` is called once the last client has gone and the neighbor has had time to hear of it. */
  constructor(
    private readonly host: BfdHost,
    private readonly sockets: Sockets,
    first: BfdRequest,
    discriminator: number,
    abandoned: () => void,
  ) {
    ({ linkIndex: this.linkIndex, source: this.source, destination: this.destination } = first);
    this.farewell = host.clock.timer(abandoned);
    this.authenticator = new Authenticator(host);
    this.session = new Session(host, discriminator, first.timers, {
      send: (payload) => this.connect()?.send(this.authenticator.sign(payload), this.destination) ?? false,
      changed: (state, failed) => this.changed(state, failed),
      remoteChanged: () => this.clients.forEach((client) => this.tell(client, false)),
    });
    if (!first.resumes) return;
    this.session.resume(first.timers);
    this.connect();
  }

  get unused(): boolean {
    return this.clients.size === 0;
  }

  join(request: BfdRequest): BfdSession {
    const client: Client = {
      request,
      state: 'down',
      timers: request.timers,
      setTimers: (timers) => {
        client.timers = timers;
        if (this.clients.has(client)) this.serveClients();
      },
      close: () => {
        if (this.clients.delete(client)) this.serveClients();
      },
    };
    this.clients.add(client);
    this.serveClients();
    this.tell(client, false);
    return client;
  }

  /** Without a word to the neighbor or the clients. */
  stop(): void {
    this.clients.clear();
    this.farewell.stop();
    this.session.stop();
    this.channel?.close();
  }

  report(): BfdSessionReport {
    const { linkIndex, source, destination, fault } = this;
    return {
      linkIndex,
      source,
      destination,
      fault,
      remoteAuthenticationType: this.authenticator.remoteType,
      sourcePort: this.channel?.port,
      ...this.session.report(),
    };
  }

  private serveClients(): void {
    const clients = [...this.clients];
    if (!clients[0]) {
      // RFC 5880 section 6.8.16: AdminDown is sent for a detection time.
      this.session.setEnabled(false);
      return this.farewell.start(Math.min(this.session.remoteDetectionMs, LONGEST_FAREWELL_MS));
    }
    const least = (name: keyof BfdTimers): number => Math.min(...clients.map(({ timers }) => timers[name]));
    this.farewell.stop();
    this.source = clients[0].request.source;
    this.session.setTimers({
      transmitMs: least('transmitMs'),
      receiveMs: least('receiveMs'),
      multiplier: least('multiplier'),
    });
    this.session.setEnabled(!clients.some(({ request }) => request.adminDown));
  }

  /** Every packet that is due tries again for sockets that could not be had. */
  private connect(): Channel | undefined {
    const old = this.channel;
    if (old?.source === this.source) return old;
    old?.close();
    this.channel = undefined;
    try {
      this.channel = this.sockets.open(this.linkIndex, this.source, old?.port);
      this.fault = undefined;
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      if (!this.fault) this.host.log.warn({ ...this.logFields(), cause: error.message }, 'BFD cannot start');
      this.fault = error.message;
    }
    return this.channel;
  }

  private changed(state: BfdState, failed: boolean): void {
    for (const client of this.clients) this.tell(client, failed);
    const { notifier, clock } = this.host;
    if (notifier.isHeard)
      notifier.send(stateChange(this.host.linkName(this.linkIndex), this.report(), this.changedAt));
    this.changedAt = clock.wallTime();
    const fields = { ...this.logFields(), state, diagnostic: DIAGNOSTIC_NAMES[this.session.diagnostic] };
    if (failed) this.host.log.warn(fields, 'a BFD session failed');
    else this.host.log[state === 'init' ? 'debug' : 'info'](fields, 'a BFD session changed state');
  }

  private tell(client: Client, failed: boolean): void {
    const state = this.session.clientState;
    this.host.clock.defer(() => {
      if (!this.clients.has(client) || client.state === state) return;
      client.state = state;
      client.request.changed(state, failed);
    });
  }

  private logFields(): LogFields {
    return { interface: this.host.linkName(this.linkIndex), peer: formatAddress(this.destination) };
  }
}
