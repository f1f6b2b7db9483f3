/** The link-state database: the newest version of each TIE, in order, until it expires (RFC 9692 section 6.3.3.1.6). */
import type { SystemId } from '../../net/system-id.ts';
import type { Timer } from '../../protocol/host.ts';
import type { LocalNode } from '../local-node.ts';
import { TieDirectionType, type TIEElement, type TIEID, TIETypeType } from '../wire/schema.generated.ts';
import { isNodeTie, keyOf, type Tie, type TieKey } from './tie.ts';

/** Hears of other nodes' TIEs. The element is decoded once, handed over here, and not kept. */
export type ContentListener = (tie: Tie, element: TIEElement | undefined) => void;

/**
 * Our own expired TIEs are remembered this long. A neighbor's copy may be a moment behind, and if we
 * took it for an unknown TIE in our name we would purge it again, for ever.
 */
const OWN_TIE_GRACE_MS = 60_000;
const SHORTEST_SWEEP_INTERVAL_MS = 1000;
/** Far below what a timer can hold, which lifetimes exceed. */
const LONGEST_SWEEP_INTERVAL_MS = 3_600_000;

/** What a TIE costs beyond its bytes. */
const TIE_OVERHEAD = 256;
/** Node TIEs and new versions may pass the limit by this factor, so that failures still get through. */
const HEADROOM = 1.125;
const FULL_FOR_MS = 10_000;

const costOf = (content: Uint8Array | undefined): number => TIE_OVERHEAD + (content?.length ?? 0);

export class Database {
  /** What counts against the limit. */
  bytes = 0;
  refused = 0;
  private refusedAt = -Infinity;
  private readonly ties = new Map<TieKey, Tie>();
  /** The same, by key. */
  private ordered: Tie[] = [];
  private readonly sweeper: Timer;
  private sweepAt = Infinity;

  constructor(
    private readonly node: LocalNode,
    private readonly contentChanged: ContentListener,
  ) {
    this.sweeper = node.host.clock.timer(() => this.removeExpired());
  }

  get size(): number {
    return this.ties.size;
  }

  /** Neighbors repeat what was refused, so this lasts for as long as anything is missing. */
  get isFull(): boolean {
    return this.node.host.clock.now() - this.refusedAt < FULL_FOR_MS;
  }

  /** Whether there is room for what a neighbor brings. A refusal is counted. */
  admits(key: TieKey, id: TIEID, content?: Uint8Array): boolean {
    const held = this.ties.get(key);
    const growth = costOf(content) - (held ? costOf(held.content) : 0);
    const limit = this.node.config.databaseLimit * (held || isNodeTie(id) ? HEADROOM : 1);
    if (growth <= 0 || this.bytes + growth <= limit) return true;
    this.refused++;
    this.refusedAt = this.node.host.clock.now();
    return false;
  }

  get(key: TieKey): Tie | undefined {
    return this.ties.get(key);
  }

  /** The North ones first. */
  *nodeTiesOf(originator: SystemId): Generator<Tie> {
    for (const direction of [TieDirectionType.North, TieDirectionType.South]) {
      for (const tie of this.from(
        keyOf({ direction, originator, tietype: TIETypeType.NodeTIEType, tie_nr: 0 }),
      )) {
        const { tieid: id } = tie.header;
        if (id.direction !== direction || id.originator !== originator || !isNodeTie(id)) break;
        yield tie;
      }
    }
  }

  isOwn(id: TIEID): boolean {
    return id.originator === this.node.config.systemId;
  }

  /** The TIEs from a key on, in order. The database may change while they are read. */
  *from(first: TieKey = '' as TieKey): Generator<Tie> {
    let position = this.positionOf(first);
    for (let tie = this.ordered[position]; tie; tie = this.ordered[position]) {
      yield tie;
      position = this.ordered[position] === tie ? position + 1 : this.positionOf(`${tie.key}\0`);
    }
  }

  /** Without an element, routes go on using the content that they had until the real thing arrives. */
  store(tie: Tie, element?: TIEElement): void {
    const held = this.ties.get(tie.key);
    this.bytes += costOf(tie.content) - (held ? costOf(held.content) : 0);
    if (held) this.ordered[this.positionOf(tie.key)] = tie;
    else this.ordered.splice(this.positionOf(tie.key), 0, tie);
    this.ties.set(tie.key, tie);
    this.sweepBy(this.removalTime(tie));
    if (element) this.contentChanged(tie, element);
  }

  removeOthers(): void {
    this.removeWhere((tie) => !this.isOwn(tie.header.tieid));
  }

  stop(): void {
    this.sweeper.stop();
  }

  /** The position of the first key that is not below this one. */
  private positionOf(key: string): number {
    let [low, high] = [0, this.ordered.length];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (this.ordered[middle]!.key < key) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  private removalTime(tie: Tie): number {
    return tie.expiresAt + (this.isOwn(tie.header.tieid) ? OWN_TIE_GRACE_MS : 0);
  }

  private sweepBy(time: number): void {
    if (time >= this.sweepAt) return;
    const now = this.node.host.clock.now();
    const delay = Math.min(Math.max(time - now, SHORTEST_SWEEP_INTERVAL_MS), LONGEST_SWEEP_INTERVAL_MS);
    if (now + delay >= this.sweepAt) return;
    this.sweepAt = now + delay;
    this.sweeper.start(delay);
  }

  private removeExpired(): void {
    const now = this.node.host.clock.now();
    this.sweepAt = Infinity;
    this.removeWhere((tie) => this.removalTime(tie) <= now);
    let earliest = Infinity;
    for (const tie of this.ties.values()) earliest = Math.min(earliest, this.removalTime(tie));
    this.sweepBy(earliest);
  }

  private removeWhere(unwanted: (tie: Tie) => boolean): void {
    for (const [key, tie] of this.ties) {
      if (!unwanted(tie)) continue;
      this.ties.delete(key);
      this.bytes -= costOf(tie.content);
      if (!this.isOwn(tie.header.tieid)) this.contentChanged(tie, undefined);
    }
    if (this.ordered.length > this.ties.size)
      this.ordered = this.ordered.filter(({ key }) => this.ties.has(key));
  }
}
