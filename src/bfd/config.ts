import type { Address } from '../net/address.ts';
import type { BfdAuthentication, BfdTimers } from '../protocol/bfd.ts';

/** A session that the operator asked for, rather than a protocol. */
export interface BfdSessionConfig {
  readonly interface: string;
  readonly destination: Address;
  /** Without it, the interface's address that is nearest to the destination. */
  readonly source?: Address;
  readonly timers: BfdTimers;
  readonly adminDown: boolean;
  readonly authentication?: BfdAuthentication;
}

export interface BfdConfig {
  /** The name of the `control-plane-protocol` entry that holds BFD. */
  readonly protocolName: string;
  readonly sessions: readonly BfdSessionConfig[];
  /** By interface, for the sessions that have none of their own. */
  readonly authentication?: ReadonlyMap<string, BfdAuthentication>;
}

export const BFD_PROTOCOL_TYPE = 'ietf-bfd-types:bfdv1';
