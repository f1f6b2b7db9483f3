/**
 * What a new process needs to go on where this one ends, as plain JSON. TIEs are not in it: the neighbors
 * hold those.
 */
import type { Address, Family } from '../../net/address.ts';
import type { LIEPacket, TIEID } from '../wire/schema.generated.ts';

export interface SavedAdjacency {
  /** Which is also the link's index. */
  readonly linkId: number;
  /** The link and its settings, as far as the adjacency rests on them. */
  readonly footing: string;
  readonly localNonce: number;
  readonly localNonceAgeMs: number;
  readonly remoteNonce: number;
  readonly bfdIsUp: boolean;
  readonly neighbor: {
    readonly systemId: string;
    readonly level: number;
    readonly minorVersion: number;
    readonly addresses: Partial<Record<Family, Address>>;
    readonly keyId: number;
    readonly lie: Omit<LIEPacket, 'neighbor'>;
  };
}

export interface SavedOverload {
  /** The setting that the time left belongs to. */
  readonly setting: string;
  readonly leftMs: number;
  /** Since the cold start. */
  readonly uptimeMs: number;
}

/** Of an own TIE whose ID the next process uses again. A neighbor's TIDE may know a later one. */
export interface SavedSequence {
  readonly id: Omit<TIEID, 'originator'>;
  readonly sequence: string;
}

export interface RiftCheckpoint {
  readonly systemId: string;
  readonly level: number;
  /** Counts the restarts in a row. */
  readonly generation: number;
  readonly pseudoRandom: number;
  readonly overload: SavedOverload;
  /** How long the most patient neighbor waits for the next LIE. */
  readonly holdMs: number;
  readonly adjacencies: readonly SavedAdjacency[];
  /** Format 1 allows its absence. */
  readonly sequences?: readonly SavedSequence[];
}

export interface Heritage {
  readonly checkpoint: RiftCheckpoint;
  readonly ageMs: number;
}

/** A nonce also ages while no process runs (RFC 9692 section 6.9.4). */
export function adjacenciesOf({ checkpoint, ageMs }: Heritage): SavedAdjacency[] {
  return checkpoint.adjacencies.map((saved) => ({
    ...saved,
    localNonceAgeMs: saved.localNonceAgeMs + ageMs,
  }));
}
