/** The grouping `tie-header` of ietf-rift. */
import { formatSystemId } from '../../net/system-id.ts';
import type { StateNode } from '../../protocol/state.ts';
import { lifetimeOf, type TieVersion } from '../flooding/tie.ts';
import { TIE_DIRECTION_NAMES, TIE_TYPE_NAMES } from './names.ts';

/** A direction or a type that the model has no name for is left out. */
export function tieHeaderState(tie: TieVersion, size: number | undefined, now: number): StateNode {
  const { tieid: id, seq_nr, origination_time, origination_lifetime } = tie.header;
  return {
    'tie-direction-type': TIE_DIRECTION_NAMES[id.direction],
    originator: formatSystemId(id.originator),
    'tie-type': TIE_TYPE_NAMES[id.tietype],
    'tie-number': id.tie_nr,
    seq: seq_nr.toString(),
    size,
    'origination-time': origination_time?.AS_sec.toString(),
    'origination-lifetime': origination_lifetime,
    'remaining-lifetime': lifetimeOf(tie, now),
  };
}
