/** What BFD tells of itself, as plain data that crosses threads. Intervals are in microseconds. */
import type { Address } from '../net/address.ts';

export type BfdState = 'admin-down' | 'down' | 'init' | 'up';

/** Why a packet is discarded, in the order of the checks (RFC 5880 section 6.8.6, RFC 5881 section 5). */
export const BFD_DROPS = [
  'bad-version',
  'length-too-small',
  'truncated',
  'zero-multiplier',
  'multipoint',
  'zero-my-discriminator',
  'unknown-your-discriminator',
  'zero-your-discriminator',
  'no-session',
  'bad-ttl',
  'authenticated',
  'unauthenticated',
  'unknown-key',
  'wrong-authentication-type',
  'bad-sequence-number',
  'bad-digest',
  'admin-down',
] as const;
export type BfdDrop = (typeof BFD_DROPS)[number];

export interface BfdStatistics {
  /** The times are milliseconds since 1970. */
  readonly createdAt: number;
  lastUpAt?: number;
  lastDownAt?: number;
  downs: number;
  adminDowns: number;
  received: number;
  invalid: number;
  sent: number;
  unsent: number;
}

export interface BfdSessionReport {
  readonly linkIndex: number;
  readonly source: Address;
  readonly destination: Address;
  readonly sourcePort?: number;
  /** Why the session has no sockets. */
  readonly fault?: string;
  /** The Auth Type of the peer's last accepted packet. */
  readonly remoteAuthenticationType?: number;
  readonly state: BfdState;
  readonly diagnostic: number;
  readonly discriminator: number;
  readonly transmitInterval: number;
  /** Absent until the peer is heard, and once it has been silent for the detection time. */
  readonly remote?: {
    readonly state: BfdState;
    readonly diagnostic: number;
    readonly discriminator: number;
    readonly multiplier: number;
    readonly transmitInterval: number;
  };
  readonly statistics: Readonly<BfdStatistics>;
}

/** A peer that keeps sending packets which are for no session of ours. */
export interface BfdStray {
  readonly linkIndex: number;
  readonly source: Address;
}

export interface BfdReport {
  readonly sessions: readonly BfdSessionReport[];
  readonly drops: Readonly<Partial<Record<BfdDrop, number>>>;
  readonly strays: readonly BfdStray[];
}

export const EMPTY_BFD_REPORT: BfdReport = { sessions: [], drops: {}, strays: [] };
