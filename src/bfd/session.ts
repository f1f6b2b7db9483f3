/** One session in asynchronous mode and the active role: its state machine and timers (RFC 5880 section 6.8). */
import type { BfdTimers } from '../protocol/bfd.ts';
import type { BfdSessionReport, BfdState, BfdStatistics } from '../protocol/bfd-report.ts';
import type { Timer } from '../protocol/host.ts';
import type { BfdHost } from './host.ts';
import { Intervals } from './intervals.ts';
import { type ControlPacket, DIAGNOSTIC, encodePacket } from './wire/packet.ts';

export interface SessionOwner {
  /** Tells whether the packet left. */
  send(payload: Uint8Array): boolean;
  changed(state: BfdState, failed: boolean): void;
  /** The peer has entered or left AdminDown. */
  remoteChanged(): void;
}

/** By our state and then the peer's (section 6.8.6). */
const NEXT_STATE: Readonly<Record<BfdState, Partial<Record<BfdState, BfdState>>>> = {
  'admin-down': {},
  down: { down: 'init', init: 'up' },
  init: { 'admin-down': 'down', init: 'up', up: 'up' },
  up: { 'admin-down': 'down', down: 'down' },
};

export class Session {
  state: BfdState = 'down';
  diagnostic: number = DIAGNOSTIC.none;
  readonly statistics: BfdStatistics;

  private readonly intervals: Intervals;
  private readonly transmitTimer: Timer;
  private readonly detectionTimer: Timer;
  /** The peer's last packet, which is kept for one detection time (section 6.8.1). */
  private remote: ControlPacket | undefined;
  /** What the peer said while we were in AdminDown ourselves does not count. */
  private remoteDisabled = false;
  private isResuming = false;
  private heardAt = 0;
  private sentAt = -Infinity;
  private dueAt = 0;
  private jitter = 0;

  constructor(
    private readonly host: BfdHost,
    readonly discriminator: number,
    timers: BfdTimers,
    private readonly owner: SessionOwner,
  ) {
    const { clock } = host;
    const counters = { downs: 0, adminDowns: 0, received: 0, invalid: 0, sent: 0, unsent: 0 };
    this.statistics = { createdAt: clock.wallTime(), ...counters };
    this.intervals = new Intervals(timers);
    this.transmitTimer = clock.timer(() => this.transmit());
    // If this thread was held up, the packets that came in the meantime are read first.
    this.detectionTimer = clock.timer(() => clock.defer(() => this.expire()));
    this.schedule();
  }

  /** To a client, AdminDown at either end means that BFD is turned off (RFC 5882 section 4.1). */
  get clientState(): BfdState {
    return this.remoteDisabled ? 'admin-down' : this.state;
  }

  /** How long the peer waits for a packet of ours. */
  get remoteDetectionMs(): number {
    return (this.intervals.multiplier * this.transmitInterval) / 1000;
  }

  /** How long we wait for the next packet after this one. */
  detectionMs(remote: ControlPacket): number {
    return (remote.multiplier * this.receiveInterval(remote)) / 1000;
  }

  /** Our Down would end the peer's session, and only its packets can tell its discriminator. So we wait for one. */
  resume(timers: BfdTimers): void {
    this.isResuming = true;
    this.sentAt = this.host.clock.now() + timers.multiplier * timers.receiveMs;
    this.schedule();
  }

  setTimers(timers: BfdTimers): void {
    this.intervals.setTimers(timers);
    this.schedule();
  }

  /** Section 6.8.16. */
  setEnabled(enabled: boolean): void {
    if (enabled === (this.state !== 'admin-down')) return;
    this.remoteDisabled = false;
    if (enabled) this.enter('down', DIAGNOSTIC.none);
    else this.enter('admin-down', DIAGNOSTIC.adminDown);
    this.transmit();
  }

  /** Takes a packet that passed the checks, and tells whether it counts. */
  receive(packet: ControlPacket): boolean {
    this.remote = packet;
    this.heardAt = this.host.clock.now();
    this.intervals.received(packet.final);
    if (this.state === 'admin-down') {
      this.schedule();
      return false;
    }
    this.statistics.received++;
    this.setRemoteDisabled(packet.state === 'admin-down');
    const goesOn =
      this.isResuming && packet.state === 'up' && packet.yourDiscriminator === this.discriminator;
    const next = goesOn ? 'up' : NEXT_STATE[this.state][packet.state];
    if (next === 'down') this.enter(next, DIAGNOSTIC.neighborDown);
    else if (next) this.enter(next, next === 'up' ? DIAGNOSTIC.none : this.diagnostic);

    if (packet.poll) this.send(true);
    // A Final has told the new state already.
    if (next && (goesOn || !packet.poll)) this.transmit();
    else this.schedule();
    return true;
  }

  stop(): void {
    this.remote = undefined;
    this.transmitTimer.stop();
    this.detectionTimer.stop();
  }

  report(): Omit<BfdSessionReport, 'linkIndex' | 'source' | 'destination'> {
    const { state, diagnostic, discriminator, transmitInterval, remote } = this;
    return {
      state,
      diagnostic,
      discriminator,
      transmitInterval,
      remote: remote && {
        state: remote.state,
        diagnostic: remote.diagnostic,
        discriminator: remote.myDiscriminator,
        multiplier: remote.multiplier,
        transmitInterval: this.receiveInterval(remote),
      },
      statistics: { ...this.statistics },
    };
  }

  private get transmitInterval(): number {
    return Math.max(this.intervals.active.transmit, this.remote?.requiredMinRx ?? 1);
  }

  private receiveInterval(remote: ControlPacket): number {
    return Math.max(this.intervals.active.receive, remote.desiredMinTx);
  }

  /** Section 6.8.7. */
  private get periodicWanted(): boolean {
    const { remote } = this;
    if (remote?.requiredMinRx === 0) return false;
    const remoteDemand = remote?.demand && remote.state === 'up' && this.state === 'up';
    return !remoteDemand || this.intervals.polling;
  }

  private setRemoteDisabled(disabled: boolean): void {
    if (disabled === this.remoteDisabled) return;
    this.remoteDisabled = disabled;
    this.owner.remoteChanged();
  }

  private enter(state: BfdState, diagnostic: number): void {
    const { statistics } = this;
    const fell = this.state === 'up' && state === 'down';
    this.state = state;
    this.diagnostic = diagnostic;
    this.intervals.setUp(state === 'up');
    if (state === 'up') statistics.lastUpAt = this.host.clock.wallTime();
    if (state === 'admin-down') statistics.adminDowns++;
    if (fell) {
      statistics.downs++;
      statistics.lastDownAt = this.host.clock.wallTime();
    }
    this.owner.changed(state, fell && !this.remoteDisabled);
  }

  /** Section 6.8.4. */
  private expire(): void {
    if (!this.remote || this.detectionTimer.running) return;
    this.remote = undefined;
    this.setRemoteDisabled(false);
    if (this.state !== 'init' && this.state !== 'up') return this.schedule();
    this.enter('down', DIAGNOSTIC.expired);
    this.transmit();
  }

  /** Sends a packet, from which the next interval counts. */
  private transmit(): void {
    this.send(false);
    this.sentAt = this.host.clock.now();
    this.jitter = this.host.random();
    this.schedule();
  }

  /** Both deadlines count from the last packet, so a new interval takes effect at once (section 6.8.3). */
  private schedule(): void {
    const { remote } = this;
    const now = this.host.clock.now();
    if (remote) this.detectionTimer.start(this.heardAt + this.detectionMs(remote) - now);
    if (!this.periodicWanted) return this.transmitTimer.stop();
    // Section 6.8.7: 75 to 100% of the interval, and at most 90% if one late packet is a failure.
    const share = 0.75 + this.jitter * (this.intervals.multiplier === 1 ? 0.15 : 0.25);
    const dueAt = this.sentAt + (share * this.transmitInterval) / 1000;
    // Starting an overdue timer afresh would let a stream of packets put it off for good.
    if (dueAt !== this.dueAt || !this.transmitTimer.running)
      this.transmitTimer.start(Math.max(0, dueAt - now));
    this.dueAt = dueAt;
  }

  private send(final: boolean): void {
    const { advertised, multiplier, polling } = this.intervals;
    // Also a Final ends the wait, as the peer's detection time counts from it.
    if (this.isResuming) this.sentAt = this.host.clock.now();
    this.isResuming = false;
    const payload = encodePacket({
      diagnostic: this.diagnostic,
      state: this.state,
      poll: polling && !final,
      final,
      authenticated: false,
      demand: false,
      multiplier,
      myDiscriminator: this.discriminator,
      yourDiscriminator: this.remote?.myDiscriminator ?? 0,
      desiredMinTx: advertised.transmit,
      requiredMinRx: advertised.receive,
    });
    if (this.owner.send(payload)) this.statistics.sent++;
    else this.statistics.unsent++;
  }
}
