/**
 * The two times at which an instance holds its TIEs back or takes them away, so that no traffic is lost: going on
 * from a checkpoint, and draining before a stop. RIFT has no procedure for either, and neighbors need none.
 */
import type { Timer } from '../../protocol/host.ts';
import type { Adjacency, Port } from '../adjacency.ts';
import type { Flooder } from '../flooding/flooder.ts';
import type { LocalNode } from '../local-node.ts';
import type { OwnTies } from '../origination/own-ties.ts';

const POLL_MS = 20;
/** A neighbor that is not its child's flood repeater answers only the second TIDE (RFC 9692 section 6.3.9). */
const TIDE_REPEAT_MS = 300;
/** From our neighbors having a TIE until the whole fabric has acted on it. */
const SPREAD_MS = 500;
const LONGEST_DELIVERY_MS = { drain: 1000, renumbering: 10_000 };

export class Transitions {
  private readonly timers = new Set<Timer>();
  private readonly tideRepeater: Timer;
  /** Those whose adjacency was restored, and has not formed anew since. */
  private readonly resumedPorts = new Set<Port>();

  constructor(
    private readonly node: LocalNode,
    private readonly flooder: Flooder,
    private readonly ownTies: OwnTies,
  ) {
    this.tideRepeater = node.host.clock.timer(() => {
      for (const { resync, tides } of flooder.exchanges.values())
        if (resync?.isComplete === false) tides.sendSoon();
      this.tideRepeater.start(TIDE_REPEAT_MS);
    });
  }

  get isResynchronised(): boolean {
    return [...this.flooder.exchanges.values()].every(({ resync }) => resync?.isComplete ?? true);
  }

  stop(): void {
    for (const timer of [...this.timers, this.tideRepeater]) timer.stop();
  }

  /** To be called once the adjacencies are restored. The neighbors go on with the TIEs of our last life. */
  beginResuming(): void {
    this.ownTies.hold('all');
    for (const exchange of this.flooder.exchanges.values()) {
      exchange.beginResync();
      this.resumedPorts.add(exchange.adjacency.port);
    }
    this.tideRepeater.start(TIDE_REPEAT_MS);
  }

  /** A neighbor that had given up on us still holds what we lack. Once only, so that flapping delays nothing. */
  adjacencyUp(adjacency: Adjacency): void {
    if (this.resumedPorts.delete(adjacency.port)) this.flooder.exchanges.get(adjacency)!.beginResync();
  }

  endResuming(): void {
    this.tideRepeater.stop();
    this.resumedPorts.clear();
    for (const exchange of this.flooder.exchanges.values()) exchange.resync = undefined;
    const afterSpreading = (then: () => void): void =>
      this.afterSpreading(SPREAD_MS, LONGEST_DELIVERY_MS.renumbering, then);
    this.ownTies.hold('first');
    afterSpreading(() => {
      this.ownTies.hold('purges');
      afterSpreading(() => this.ownTies.hold('none'));
    });
  }

  /** Traffic is first turned away while we can still carry it. Nothing passes through a leaf. */
  drain(overload: () => void, done: () => void): void {
    this.stop();
    if (this.node.adjacencies.size === 0) return this.node.host.clock.defer(done);
    this.ownTies.hold('none');
    overload();
    this.afterSpreading(this.node.isLeaf ? 0 : SPREAD_MS, LONGEST_DELIVERY_MS.drain, () => {
      this.ownTies.withdraw();
      this.afterSpreading(POLL_MS, LONGEST_DELIVERY_MS.drain, done);
    });
  }

  private afterSpreading(spreadMs: number, longestDeliveryMs: number, then: () => void): void {
    const deadline = this.node.host.clock.now() + longestDeliveryMs;
    const poll = (): void => {
      const isSending =
        this.ownTies.isIssuing ||
        [...this.flooder.exchanges.values()].some(({ queues }) => queues.backlog > 0);
      if (isSending && this.node.host.clock.now() < deadline) this.after(POLL_MS, poll);
      else this.after(spreadMs, then);
    };
    this.after(POLL_MS, poll);
  }

  private after(delayMs: number, task: () => void): void {
    const timer = this.node.host.clock.timer(() => {
      this.timers.delete(timer);
      task();
    });
    this.timers.add(timer);
    timer.start(delayMs);
  }
}
