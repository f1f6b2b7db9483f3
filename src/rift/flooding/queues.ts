/** The FloodState of one adjacency (RFC 9692 section 6.3.3.1.1): what is still to be sent, and its sending. */
import type { Timer } from '../../protocol/host.ts';
import { SlicedWork } from '../../protocol/sliced-work.ts';
import type { Adjacency } from '../adjacency.ts';
import type { LocalNode } from '../local-node.ts';
import type { QueueReason } from '../statistics/neighbors.ts';
import { encodeForSending } from '../wire/packet.ts';
import { type TIEHeader, type TIEHeaderWithLifeTime, TIETypeType } from '../wire/schema.generated.ts';
import type { Database } from './database.ts';
import { compactHeader, headersInTire, headersPerPacket } from './packet-size.ts';
import { expiring, isNodeTie, keyOf, lifetimeOf, MAX_TIE_ID, type Tie, type TieKey } from './tie.ts';

/** So many TIEs may await acknowledgement, which paces flooding to what the neighbor takes in. */
const WINDOW = 64;
const FIRST_RETRANSMISSION_MS = 250;
/** The wait has grown to this when a TIE has been sent three times, with no acknowledgement of any. */
const SUSPECT_RETRANSMISSION_MS = 1000;
const LONGEST_RETRANSMISSION_MS = 2000;
/** A few acknowledgements wait this long, so that they do not compete with the news of a failure. */
const FEW_REPLIES = { count: WINDOW / 4, waitMs: 25 };
/** The pace for a parent that says that we send too quickly (section 6.3.5). */
const SLOW = { ties: 10, intervalMs: 20 };

export class FloodQueues {
  /** TIES_TX. Node TIEs go first, so that news of a failure never waits behind prefixes. */
  private readonly nodeTies = new Set<TieKey>();
  private readonly otherTies = new Set<TieKey>();
  /** TIES_RTX, oldest first. */
  private readonly unacknowledged = new Map<TieKey, { tie: Tie; sentAt: number }>();
  /** TIES_ACK and TIES_REQ: a TIE is in at most one of them, and both leave in TIREs. */
  private readonly replies = new Map<TieKey, TIEHeaderWithLifeTime>();

  private readonly sender: SlicedWork;
  private readonly retransmitter: Timer;
  private readonly pause: Timer;
  private readonly replier: Timer;
  private hasRequests = false;
  private retransmissionMs = FIRST_RETRANSMISSION_MS;

  constructor(
    private readonly node: LocalNode,
    private readonly adjacency: Adjacency,
    private readonly database: Database,
    private readonly unanswered: (bytes: number) => void,
  ) {
    this.sender = new SlicedWork(node.host.clock, () => this.send());
    this.retransmitter = node.host.clock.timer(() => this.retransmit());
    this.replier = node.host.clock.timer(() => this.sendReplies());
    this.pause = node.host.clock.timer(() => this.sender.request());
  }

  /** TIEs that the neighbor does not have yet. */
  get backlog(): number {
    return this.nodeTies.size + this.otherTies.size + this.unacknowledged.size;
  }

  stop(): void {
    this.sender.stop();
    this.pause.stop();
    this.replier.stop();
    this.retransmitter.stop();
  }

  transmit(tie: Tie, reason: QueueReason): void {
    if (this.unacknowledged.get(tie.key)?.tie === tie) return;
    this.clear(tie.key);
    this.enqueue(tie, reason);
    this.sender.request();
  }

  acknowledge(key: TieKey, version: TIEHeaderWithLifeTime): void {
    this.clear(key);
    this.replies.set(key, version);
    if (this.repliesAreDue) this.sender.request();
    else if (!this.replier.running) this.replier.start(FEW_REPLIES.waitMs);
  }

  /** A request is sent once; the next TIDE repeats it if need be. */
  request(header: TIEHeader): void {
    this.adjacency.statistics.requests.sent++;
    this.hasRequests = true;
    // Lifetime 0 makes the neighbor's copy the newer (section 6.3.3.1.3.1).
    this.acknowledge(keyOf(header.tieid), { header, remaining_lifetime: 0 });
  }

  /** At once, in a TIRE that is filled up to `bytes` with requests for TIEs of ours that do not exist. */
  sendRequest(header: TIEHeader, bytes: number): void {
    const { systemId: originator } = this.node.config;
    const filling = Array.from({ length: headersInTire(bytes) - 1 }, (_, index) => ({
      tieid: {
        ...MAX_TIE_ID,
        originator,
        tietype: TIETypeType.KeyValueTIEType,
        tie_nr: MAX_TIE_ID.tie_nr - index,
      },
      seq_nr: 0n,
    }));
    this.sendTire([header, ...filling].map((each) => ({ header: each, remaining_lifetime: 0 })));
  }

  /** At once, and once. */
  sendTie(tie: Tie): void {
    const { port, neighbor, statistics } = this.adjacency;
    port.transport.flood(neighbor, 'tie', tie.content!, lifetimeOf(tie, this.node.host.clock.now()));
    statistics.packetSent('tie', tie.content!.length, tie);
  }

  /** For a neighbor that cannot have got what awaits its acknowledgement. */
  startOver(): void {
    for (const [key, { tie }] of this.unacknowledged)
      if (this.database.get(key) === tie) this.enqueue(tie, 'it was not acknowledged');
    this.unacknowledged.clear();
    this.retransmissionMs = FIRST_RETRANSMISSION_MS;
    this.retransmitter.stop();
    this.sender.request();
  }

  /** The neighbor has the TIE. */
  delivered(key: TieKey): void {
    if (this.backlog === 0) return;
    this.nodeTies.delete(key);
    this.otherTies.delete(key);
    if (!this.unacknowledged.delete(key)) return;
    this.retransmissionMs = FIRST_RETRANSMISSION_MS;
    if (this.unacknowledged.size === 0) this.retransmitter.stop();
    if (this.backlog > this.unacknowledged.size) this.sender.request();
  }

  private get repliesAreDue(): boolean {
    return this.hasRequests || this.replies.size >= FEW_REPLIES.count;
  }

  private clear(key: TieKey): void {
    this.nodeTies.delete(key);
    this.otherTies.delete(key);
    this.unacknowledged.delete(key);
    this.replies.delete(key);
  }

  private enqueue(tie: Tie, reason: QueueReason): void {
    (isNodeTie(tie.header.tieid) ? this.nodeTies : this.otherTies).add(tie.key);
    const { statistics } = this.adjacency;
    statistics.lastQueued = tie;
    statistics.queueReason = reason;
  }

  private send(): void {
    if (this.repliesAreDue) this.sendReplies();
    // The wider window keeps room for Node TIEs when prefixes have filled their own.
    this.sendTies(this.nodeTies, 2 * WINDOW);
    const { direction, neighbor } = this.adjacency;
    if (direction !== 'north' || !neighbor.lie.you_are_sending_too_quickly) {
      this.sendTies(this.otherTies, WINDOW);
    } else if (!this.pause.running && this.otherTies.size > 0) {
      this.sendTies(this.otherTies, Math.min(WINDOW, this.unacknowledged.size + SLOW.ties));
      this.pause.start(SLOW.intervalMs);
    }
    if (this.unacknowledged.size > 0 && !this.retransmitter.running)
      this.retransmitter.start(this.retransmissionMs);
  }

  private sendReplies(): void {
    this.hasRequests = false;
    this.replier.stop();
    if (this.replies.size === 0) return;
    const replies = [...this.replies.values()];
    this.replies.clear();
    const perPacket = headersPerPacket(this.adjacency.port);
    for (let start = 0; start < replies.length; start += perPacket)
      this.sendTire(replies.slice(start, start + perPacket));
  }

  private sendTire(headers: readonly TIEHeaderWithLifeTime[]): void {
    const { port, neighbor, statistics } = this.adjacency;
    const body = encodeForSending(this.node.packet({ tire: { headers: headers.map(compactHeader) } }));
    port.transport.flood(neighbor, 'tire', body);
    statistics.packetSent('tire', body.length, expiring(headers[0]!, this.node.host.clock.now()));
  }

  private sendTies(queue: Set<TieKey>, window: number): void {
    if (queue.size === 0) return;
    const { statistics } = this.adjacency;
    const { clock } = this.node.host;
    const [now, wallTime] = [clock.now(), clock.wallTime()];
    for (const key of queue) {
      if (this.unacknowledged.size >= window) return;
      queue.delete(key);
      const tie = this.database.get(key);
      if (!tie?.content || lifetimeOf(tie, now) === 0) continue;
      this.sendTie(tie);
      this.unacknowledged.set(key, { tie, sentAt: now });
      statistics.lastSent = tie;
      statistics.lastSentAt = wallTime;
    }
  }

  private retransmit(): void {
    const overdueSince = this.node.host.clock.now() - this.retransmissionMs;
    const waiting = this.unacknowledged.size;
    for (const [key, { tie, sentAt }] of this.unacknowledged) {
      if (sentAt > overdueSince) break;
      this.unacknowledged.delete(key);
      // A newer version has been queued already, if it is in scope.
      if (this.database.get(key) !== tie) continue;
      this.enqueue(tie, 'it was not acknowledged');
      this.adjacency.statistics.retransmitted++;
      if (this.retransmissionMs >= SUSPECT_RETRANSMISSION_MS) this.unanswered(tie.content!.length);
    }
    if (this.unacknowledged.size < waiting) {
      this.retransmissionMs = Math.min(2 * this.retransmissionMs, LONGEST_RETRANSMISSION_MS);
    }
    this.send();
  }
}
