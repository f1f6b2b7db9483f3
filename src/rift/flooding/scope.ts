/** The flooding scopes of RFC 9692 section 6.3.4, table 3. */
import type { SystemId } from '../../net/system-id.ts';
import { directionOf } from '../adjacency.ts';
import { LEAF_LEVEL, type TIEID, TOP_OF_FABRIC_LEVEL } from '../wire/schema.generated.ts';
import { isNodeTie, isNorth } from './tie.ts';

/** One end of an adjacency. */
export interface End {
  readonly systemId: SystemId;
  readonly level: number;
}

const isFrom = ({ systemId }: End, id: TIEID): boolean => id.originator === systemId;

/** Whether a TIE is flooded from one end to the other. `originatorLevel` matters for South Node TIEs only. */
export function floods(from: End, to: End, id: TIEID, originatorLevel: number | undefined): boolean {
  const direction = directionOf(to.level, from.level);
  const atTop = from.level === TOP_OF_FABRIC_LEVEL;

  // Between leaves, each floods its own TIEs and no others (section 6.8.9).
  if (direction === 'east-west' && from.level === LEAF_LEVEL) return isFrom(from, id);
  if (isNorth(id)) return direction === 'north' || (direction === 'east-west' && atTop);
  if (direction === 'east-west') return !atTop && (isNodeTie(id) || isFrom(from, id));
  if (!isNodeTie(id)) return isFrom(direction === 'south' ? from : to, id);
  if (originatorLevel === undefined) return false;
  return direction === 'south' ? originatorLevel === from.level : originatorLevel > from.level;
}

/**
 * Whether a TIDE lists a TIE. Beyond the table's minimum it lists whatever could be flooded either way,
 * because a neighbor sends again, after every TIDE, what it may send and does not find there.
 */
export function describes(from: End, to: End, id: TIEID, originatorLevel: number | undefined): boolean {
  if (floods(from, to, id, originatorLevel)) return true;
  if (to.level > from.level && isNodeTie(id)) return true;
  // A child would ask for ever for the South Node TIEs of our parents, which it may not have.
  const fromAbove = to.level < from.level && !isNorth(id) && (originatorLevel ?? 0) > from.level;
  return !fromAbove && floods(to, from, id, originatorLevel);
}

/** Whether a TIE may be requested: only if the neighbor could flood it to us. */
export function requests(from: End, to: End, id: TIEID): boolean {
  // A header does not give the originator's level, so assume the one that lets the TIE through.
  const assumedLevel = id.originator === to.systemId ? to.level : Math.max(from.level, to.level);
  return floods(to, from, id, assumedLevel);
}
