import type { LieEvent } from './transitions.ts';

/** Why an event ends an adjacency, for people. A rejected LIE and a reset bring their own words. */
export const CAUSES: Readonly<Partial<Record<LieEvent, string>>> = {
  LevelChanged: 'our level changed',
  NeighborDroppedReflection: 'the neighbor no longer names us in its LIEs',
  NeighborChangedLevel: "the neighbor's level changed",
  NeighborChangedAddress: "the neighbor's address changed",
  HoldtimeExpired: 'the hold time expired',
};
