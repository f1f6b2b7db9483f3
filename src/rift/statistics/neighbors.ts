/** The flooding with each neighbor, over all links to it. Counting adds to a field or keeps a pointer, no more. */
import type { SystemId } from '../../net/system-id.ts';
import type { Tie, TieVersion } from '../flooding/tie.ts';

/** So many neighbors that are gone keep their statistics, in case they come back. */
const REMEMBERED_NEIGHBORS = 256;

/** A packet of so many bytes after its outer envelope, and the first TIE in it. */
export interface SizedPacket {
  readonly size: number;
  readonly tie: TieVersion | undefined;
}

export type FloodKind = 'tie' | 'tide' | 'tire';
export type QueueReason =
  | 'it is a new version'
  | 'the neighbor requested it'
  | "the neighbor's TIDE lacks it"
  | 'the neighbor sent an older version'
  | 'it was not acknowledged';

export class NeighborStatistics {
  readonly received: Record<FloodKind, number> = { tie: 0, tide: 0, tire: 0 };
  readonly sent: Record<FloodKind, number> = { tie: 0, tide: 0, tire: 0 };
  readonly largestSent: Partial<Record<FloodKind, SizedPacket>> = {};
  readonly tiesDropped = { 'outer-fingerprint': 0, 'origin-fingerprint': 0, nonce: 0 };
  retransmitted = 0;
  /** TIEs that flooding reduction kept from this parent. */
  withheld = 0;
  readonly requests = { sent: 0, received: 0 };
  /** TIEs that were no newer than our copy. */
  duplicates = 0;
  /** Packets whose number did not follow on the one before. */
  outOfSequence = 0;
  lastQueued: Tie | undefined = undefined;
  queueReason: QueueReason | undefined = undefined;
  lastSent: Tie | undefined = undefined;
  lastSentAt = 0;
  lastReceived: (SizedPacket & { readonly at: number }) | undefined = undefined;

  packetSent(kind: FloodKind, size: number, tie: TieVersion | undefined): void {
    this.sent[kind]++;
    if (size > (this.largestSent[kind]?.size ?? 0)) this.largestSent[kind] = { size, tie };
  }

  /** In place, because adjacencies refer to this object. */
  clear(): void {
    Object.assign(this, new NeighborStatistics());
  }
}

export class NeighborRecords {
  readonly bySystemId = new Map<SystemId, NeighborStatistics>();
  private readonly adjacencies = new Map<SystemId, number>();
  /** Oldest first. */
  private readonly gone = new Set<SystemId>();

  adjacencyUp(systemId: SystemId): NeighborStatistics {
    const statistics = this.bySystemId.get(systemId) ?? new NeighborStatistics();
    this.bySystemId.set(systemId, statistics);
    this.adjacencies.set(systemId, (this.adjacencies.get(systemId) ?? 0) + 1);
    this.gone.delete(systemId);
    return statistics;
  }

  adjacencyDown(systemId: SystemId): void {
    const left = this.adjacencies.get(systemId)! - 1;
    if (left > 0) return void this.adjacencies.set(systemId, left);
    this.adjacencies.delete(systemId);
    this.gone.add(systemId);
    if (this.gone.size <= REMEMBERED_NEIGHBORS) return;
    const oldest = this.gone.values().next().value!;
    this.gone.delete(oldest);
    this.bySystemId.delete(oldest);
  }
}
