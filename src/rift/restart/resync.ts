/** Tells when a resumed adjacency has brought back all that its neighbor holds for us. */
import type { Clock } from '../../protocol/host.ts';
import type { Database } from '../flooding/database.ts';
import { compareSequence, keyOf, MAX_TIE_ID, type TieKey } from '../flooding/tie.ts';
import { type TIDEPacket, TieDirectionType, type TIEHeader, type TIEID } from '../wire/schema.generated.ts';

/** A TIDE may list what its sender never floods to us. This leaves time for retransmissions. */
const PATIENCE_MS = 5000;
/** For a neighbor whose ranges never join up. */
const ROUNDS_THAT_SUFFICE = 3;

/** Implementations differ in the types and numbers of the two outermost IDs. */
const isLowest = ({ direction, originator }: TIEID): boolean =>
  direction <= TieDirectionType.South && originator === 0n;
const isHighest = ({ direction, originator }: TIEID): boolean =>
  direction >= TieDirectionType.North && originator === MAX_TIE_ID.originator;

export class Resync {
  private readonly awaited = new Map<TieKey, TIEHeader>();
  /** How far TIDEs without a gap have come. */
  private coveredTo: TieKey | undefined;
  private firstStart: TieKey | undefined;
  private rounds = 0;
  private isDescribed = false;
  private progressAt = 0;

  constructor(
    private readonly clock: Clock,
    private readonly database: Database,
    /** Asked anew each time, as the answer may depend on TIEs that came after the request. */
    private readonly isNeeded: (id: TIEID) => boolean,
  ) {}

  get isComplete(): boolean {
    for (const [key, { tieid: id, seq_nr: sequence }] of this.awaited) {
      const held = this.database.get(key);
      const hasCome = held?.content && compareSequence(held.header.seq_nr, sequence) >= 0;
      if (!hasCome && this.isNeeded(id)) break;
      this.awaited.delete(key);
    }
    return this.isDescribed && (this.awaited.size === 0 || this.clock.now() - this.progressAt > PATIENCE_MS);
  }

  heardTide({ start_range: first, end_range: last }: TIDEPacket): void {
    if (this.isDescribed) return;
    const start = keyOf(first);
    const joins = isLowest(first) || (this.coveredTo !== undefined && start <= this.coveredTo);
    this.coveredTo = joins ? keyOf(last) : undefined;
    if (start === (this.firstStart ??= start)) this.rounds++;
    this.isDescribed = (joins && isHighest(last)) || this.rounds > ROUNDS_THAT_SUFFICE;
    this.progressed();
  }

  requested(header: TIEHeader): void {
    this.awaited.set(keyOf(header.tieid), header);
  }

  progressed(): void {
    this.progressAt = this.clock.now();
  }
}
