/**
 * Learns the database again. A graceful restart asks the neighbors for it (RFC 8706). A non-stop one needs no help: it
 * describes its own database, and any neighbor floods what that lacks. Both hold back our LSPs until they are done.
 */
import type { Timer } from '../protocol/host.ts';
import type { IsisInstance } from './instance.ts';
import type { Flooder } from './update/flooder.ts';
import { type Level, systemOf } from './wire/ids.ts';
import type { LspVersion } from './wire/pdu.ts';

const T2_MS = 60_000;
const ROUND_MS = 500;
/** Descriptions in a row that bring nothing new. One alone may have been lost. */
const QUIET_ROUNDS = 2;
/** Beyond these, T2 alone bounds the wait. */
const MOST_AWAITED = 500_000;

export class Resync {
  mode: 'starting' | 'graceful' | 'non-stop' | undefined;
  /** No LSP of ours is made, sent or purged (RFC 8706 section 3.4.1.1). */
  holdsBack: boolean;

  /** When each LSP that a CSNP listed would expire, by level and ID. */
  private readonly awaited = new Map<string, number>();
  private readonly ticker: Timer;
  private t3EndsAt: number;
  private quietRounds = -1;

  constructor(
    private readonly instance: IsisInstance,
    hasForwardingState: boolean,
  ) {
    const { config, host, startedAt } = instance;
    const restart = config.restart === 'cold' ? undefined : config.restart;
    this.mode = hasForwardingState ? restart : restart === 'graceful' ? 'starting' : undefined;
    this.holdsBack = hasForwardingState;
    this.t3EndsAt = restart === 'graceful' ? startedAt + 1000 * config.restartSeconds : Infinity;
    this.ticker = host.clock.timer(() => this.tick());
    if (this.mode) this.ticker.start(0);
  }

  /** Once T3 has expired, the forwarding table follows what is known (RFC 8706 section 3.4.1.1). */
  get isResuming(): boolean {
    return this.holdsBack;
  }

  /** Our LSPs go out before the database is whole (RFC 8706 section 3.4.1). */
  get needsOverload(): boolean {
    return this.mode !== undefined && !this.holdsBack;
  }

  get isSynchronized(): boolean {
    const { instance, flooders, mode } = this;
    if (instance.host.clock.now() - instance.startedAt >= T2_MS) return true;
    if (
      this.awaited.size > 0 ||
      [...instance.circuits.values()].some(({ hellos }) => hellos.some(({ isSettled }) => !isSettled))
    )
      return false;
    if (mode === 'non-stop')
      return this.quietRounds >= QUIET_ROUNDS && flooders.every(({ circuit }) => circuit.hasHeard);
    // Where nobody on a LAN helps, T1 may give up before the DIS's next CSNPs.
    if (flooders.some(({ awaitsDis }) => awaitsDis)) return false;
    // T3 has cut the requests short, which says nothing about the database.
    if (mode === 'graceful') return this.holdsBack || flooders.every(({ hasSeenAll }) => hasSeenAll);
    return flooders.length > 0;
  }

  /** A neighbor keeps the adjacency for so long. */
  limitT3(seconds: number): void {
    this.t3EndsAt = Math.min(this.t3EndsAt, this.instance.host.clock.now() + 1000 * seconds);
  }

  expect(level: Level, { id, lifetime }: LspVersion): void {
    if (this.mode && lifetime > 0 && this.awaited.size < MOST_AWAITED)
      this.awaited.set(level + id, this.instance.host.clock.now() + 1000 * lifetime);
  }

  received(level: Level, { id }: LspVersion, isNew: boolean): void {
    if (!this.mode) return;
    this.awaited.delete(level + id);
    if (isNew) this.quietRounds = -2;
  }

  /** RFC 5304 section 2.1: an LSP of ours under a key that is gone will never be readable, and we are to replace it. */
  refused(level: Level, { id }: LspVersion): void {
    if (systemOf(id) === this.instance.config.systemId) this.awaited.delete(level + id);
  }

  end(): void {
    this.mode = undefined;
    this.stop();
    this.release();
    // A router that was starting had no checkpoint to leave.
    this.instance.checkpointChanged();
  }

  stop(): void {
    this.ticker.stop();
    this.awaited.clear();
  }

  private get flooders(): Flooder[] {
    return [...this.instance.circuits.values()]
      .flatMap(({ flooders }) => Object.values(flooders))
      .filter(({ isActive }) => isActive);
  }

  private release(): void {
    const { instance, holdsBack } = this;
    this.holdsBack = false;
    instance.origins.refresh();
    if (holdsBack) for (const level of instance.levels) instance.updates[level].originator.takeOver();
    for (const { hellos } of instance.circuits.values()) for (const each of hellos) each.request.cancel();
  }

  private tick(): void {
    const now = this.instance.host.clock.now();
    for (const [key, expiresAt] of this.awaited) if (expiresAt <= now) this.awaited.delete(key);
    if (!this.holdsBack && this.isSynchronized) return this.end();
    // A request does not refresh the neighbor's hold time, so a normal hello must be in time.
    const isAsking = this.flooders.some(({ circuit }) =>
      circuit.hellos.some(({ request }) => request.isPending),
    );
    if (this.holdsBack && now >= this.t3EndsAt - (isAsking ? 2 * ROUND_MS : 0)) this.release();
    const isRoundOver = this.mode === 'non-stop' && !this.flooders.some(({ isDescribing }) => isDescribing);
    if (isRoundOver && ++this.quietRounds >= 0 && !this.isSynchronized)
      for (const flooder of this.flooders) flooder.describeDatabase();
    this.ticker.start(ROUND_MS);
  }
}
