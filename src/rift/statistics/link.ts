/** What has happened on one interface. Times are wall times. */
import type { SystemId } from '../../net/system-id.ts';
import type { LieState } from '../lie/transitions.ts';

/** Junk brings a new neighbor with every LIE. */
const REMEMBERED_LOSSES = 16;

export class LinkStatistics {
  liesReceived = 0;
  liesSent = 0;
  lieReceivedAt: number | undefined = undefined;
  lieSentAt: number | undefined = undefined;
  readonly liesDropped = { 'outer-fingerprint': 0, nonce: 0, malformed: 0 };
  levelChanges = 0;
  /** How often ThreeWay was left. */
  flaps = 0;
  /** How often flooding was found not to get through. */
  floodFaults = 0;
  stateChangedAt: number | undefined = undefined;
  upAt: number | undefined = undefined;
  downAt: number | undefined = undefined;
  neighborsLost = 0;
  /** Why each of the latest neighbors was lost, oldest first. */
  readonly losses = new Map<SystemId, string>();
  repeaterChanges = 0;
  repeaterChangeReason: string | undefined = undefined;

  constructor(readonly since: number) {}

  stateChanged(state: LieState, previous: LieState, at: number): void {
    this.stateChangedAt = at;
    if (state === 'three-way') this.upAt = at;
    if (previous !== 'three-way') return;
    this.flaps++;
    this.downAt = at;
  }

  neighborLost(systemId: SystemId, reason: string): void {
    this.neighborsLost++;
    this.losses.delete(systemId);
    this.losses.set(systemId, reason);
    if (this.losses.size > REMEMBERED_LOSSES) this.losses.delete(this.losses.keys().next().value!);
  }

  repeaterChanged(reason: string): void {
    this.repeaterChanges++;
    this.repeaterChangeReason = reason;
  }
}
