/** What a protocol sees of BFD (RFC 5880 and 5881). */
import type { Address } from '../net/address.ts';
import type { BfdReport, BfdState } from './bfd-report.ts';
import type { KeyChain } from './keys.ts';

export type { BfdState };

export interface BfdTimers {
  readonly transmitMs: number;
  readonly receiveMs: number;
  readonly multiplier: number;
}

export interface BfdRequest {
  readonly linkIndex: number;
  readonly source: Address;
  readonly destination: Address;
  readonly timers: BfdTimers;
  /** Ours, if no other session has it. */
  readonly discriminator?: number;
  /** An earlier process had it Up. It listens first, and goes on Up if the peer still is. */
  readonly resumes?: boolean;
  /** Holds the session in AdminDown, for all of its clients. */
  readonly adminDown?: boolean;
  /** `failed` is a fall from Up that neither end's operator asked for (RFC 5882 section 3.2). */
  changed(state: BfdState, failed: boolean): void;
}

/** Keyed MD5 or SHA-1, as each key says (RFC 5880 section 6.7). */
export interface BfdAuthentication {
  readonly keys: KeyChain;
  readonly meticulous: boolean;
}

/** For the session with one destination, or else for all others of the link. */
export interface BfdAuthenticationRule extends BfdAuthentication {
  readonly linkIndex: number;
  readonly destination?: Address;
}

export interface BfdSession {
  /** As last reported; at first `down`. It is `admin-down` when either end is. */
  readonly state: BfdState;
  /** Takes effect without a flap. */
  setTimers(timers: BfdTimers): void;
  /** The last client's close tells the peer AdminDown. Nothing is reported after it. */
  close(): void;
}

/** Clients with the same link and destination share a session, which takes their fastest timers. */
export interface Bfd {
  open(request: BfdRequest): BfdSession;
  /** Replaces the rules, which hold for every client. Of equal ones the first counts. */
  authenticate(rules: readonly BfdAuthenticationRule[]): void;
  /** Every client's sessions. */
  report(): BfdReport;
}
