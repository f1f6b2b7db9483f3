/**
 * Carries forwarding from one process to the next. The Host starts with the routes that the last one left.
 * A router that goes on from a checkpoint changes none of them until it has learned everything again.
 */
import type { Host, Timer } from '../protocol/host.ts';
import type { Heirloom, ProtocolInstance, Resumer } from '../protocol/instance.ts';
import type { Rib } from '../rib/rib.ts';
import type { RiftInstance } from '../rift/instance.ts';

/** By the names under which the instances own their routes. */
export type Checkpoint = Readonly<Record<string, Heirloom>>;

export interface CheckpointStore {
  /** What the last process left, if it is whole and from this boot. */
  readonly previous: { readonly checkpoint: Checkpoint; readonly ageMs: number } | undefined;
  save(checkpoint: Checkpoint): void;
}

export interface RouterParts {
  readonly rib: Rib;
  instances(): readonly { readonly name: string; readonly instance: RiftInstance }[];
  others(): readonly ProtocolInstance<never>[];
  /** Whether the routes of other sources than protocols are all in the RIB. */
  isCurrent(): boolean;
}

const POLL_MS = 20;
/** The checkpoint's age must tell that of the last LIE. */
const REFRESH_MS = 1000;
/** After the news of a failure has gone out. */
const SAVE_DELAY_MS = 20;
const LONGEST_RESUMING_MS = 60_000;
/** After a cold start, old routes serve while the fabric takes us in again. */
const COLD_SWEEP_MS = 5000;

export class Continuity {
  private readonly saver: Timer;
  private readonly poller: Timer;
  private readonly sweeper: Timer;
  private readonly startedAt: number;
  private heritage: CheckpointStore['previous'];
  private saveAt = Infinity;
  private wasReady = false;
  private isFrozen = false;

  constructor(
    private readonly host: Host,
    private store: CheckpointStore | undefined,
    private readonly router: RouterParts,
  ) {
    this.heritage = store?.previous;
    this.startedAt = host.clock.now();
    this.saver = host.clock.timer(() => this.save());
    this.sweeper = host.clock.timer(() => this.sweep());
    this.poller = host.clock.timer(() => this.poll());
  }

  /** Only for the instances that the router starts with. */
  heritageOf<Saved extends Heirloom>(name: string): { checkpoint: Saved; ageMs: number } | undefined {
    const checkpoint = this.heritage?.checkpoint[name] as Saved | undefined;
    // The last LIE may have left almost a refresh after the checkpoint.
    const isCurrent = checkpoint && this.heritage!.ageMs < checkpoint.holdMs + REFRESH_MS;
    return isCurrent ? { checkpoint, ageMs: this.heritage!.ageMs } : undefined;
  }

  /** To be called once those have started. */
  begin(): void {
    this.heritage = undefined;
    this.isFrozen = this.resuming.length > 0;
    if (this.isFrozen) this.router.rib.freeze();
    for (const { instance } of this.router.instances()) this.admit(instance);
    this.save();
    this.poller.start(POLL_MS);
  }

  /** An instance that starts cold must not attract traffic while its routes cannot reach the kernel. */
  admit(instance: RiftInstance): void {
    if (this.isFrozen && !instance.isResuming) instance.beginResuming();
  }

  /** `urgent` is for a nonce that guards against replay. */
  changed(urgent: boolean): void {
    const { clock } = this.host;
    const delay = urgent ? 0 : SAVE_DELAY_MS;
    if (!this.store || clock.now() + delay >= this.saveAt) return;
    this.saveAt = clock.now() + delay;
    if (urgent) clock.defer(() => this.save());
    else this.saver.start(delay);
  }

  /** With `successor`, the checkpoint is brought up to date, and otherwise emptied. */
  stop(successor: boolean): void {
    if (successor) this.save();
    else this.store?.save({});
    this.store = undefined;
    this.saver.stop();
    this.poller.stop();
    this.sweeper.stop();
  }

  private get resumers(): { name: string; instance: Omit<Resumer, 'handOver'> }[] {
    const others = this.router
      .others()
      .flatMap(({ owner, resumer }) => (resumer ? [{ name: owner, instance: resumer }] : []));
    return [...this.router.instances(), ...others];
  }

  private get resuming(): Pick<Resumer, 'endResuming'>[] {
    return this.resumers.flatMap(({ instance }) => (instance.isResuming ? [instance] : []));
  }

  private save(): void {
    if (!this.store) return;
    const entries = this.resumers.flatMap(({ name, instance }) => {
      const checkpoint = instance.checkpoint();
      return checkpoint ? [[name, checkpoint] as const] : [];
    });
    this.store.save(Object.fromEntries(entries));
    this.saveAt = Infinity;
    if (entries.length > 0)
      this.saver.start(this.router.instances()[0]?.instance.node.untilTick(REFRESH_MS) ?? REFRESH_MS);
  }

  private poll(): void {
    const { clock, log } = this.host;
    const { resuming } = this;
    const elapsed = clock.now() - this.startedAt;
    const isLate = elapsed > LONGEST_RESUMING_MS;
    const isReady =
      this.router.isCurrent() &&
      this.router.instances().every(({ instance }) => !instance.isResuming || instance.hasCaughtUp) &&
      this.router.others().every(({ hasCaughtUp }) => hasCaughtUp);
    // Twice in a row, as one part may just have handed work to the next.
    const mayEnd = isLate || (isReady && this.wasReady);
    this.wasReady = isReady;
    if (!mayEnd) return this.poller.start(POLL_MS);

    for (const instance of resuming) instance.endResuming();
    this.isFrozen = false;
    this.router.rib.thaw();
    if (resuming.length > 0 && isLate)
      log.warn({}, 'a neighbor has not described its database, so resuming ends without it');
    else if (resuming.length > 0) log.info({ milliseconds: Math.round(elapsed) }, 'resumed');
    const hasColdStart = this.router.instances().some(({ instance }) => instance.node.generation === 0);
    if (hasColdStart && elapsed < COLD_SWEEP_MS) this.poller.start(COLD_SWEEP_MS - elapsed + 1);
    else this.sweep();
  }

  /** A protocol whose neighbors speak only now and then keeps the old routes over its links for longer. */
  private sweep(): void {
    const waiting = this.router.others().filter(({ relearningMs }) => relearningMs > 0);
    this.host.sweepUnclaimed(new Set(waiting.flatMap((each) => each.links()).map(({ index }) => index)));
    if (waiting.length > 0)
      this.sweeper.start(Math.min(...waiting.map(({ relearningMs }) => relearningMs)) + 1);
  }
}
