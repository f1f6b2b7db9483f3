/**
 * Linux answers from an IPv4 address only if the table `local` has it. That table and the main one are the same until
 * the first rule is added, so the main table's `receive` routes are copied there. It is asked first, so the copies
 * leave out whatever has a better route.
 */
import {
  covers,
  formatPrefix,
  ipv4Prefix,
  type Prefix,
  prefixAddress,
  prefixFamily,
  prefixLength,
} from '../../net/prefix.ts';
import { type NextHopSet, specialSet } from '../../protocol/forwarding.ts';
import type { Clock } from '../../protocol/host.ts';
import type { Finding } from '../../protocol/monitoring.ts';
import { SlicedWork } from '../../protocol/sliced-work.ts';
import { type ForeignTable, usedOf } from '../foreign/table.ts';
import type { Ownership } from '../ownership.ts';
import type { FibWriter } from './writer.ts';

const LOCAL_TABLE = 255;
const RECEIVE = specialSet('receive');
/** Each costs up to 32 copies. */
const MOST_HOLES = 1024;
const PREFIXES_PER_STEP = 8192;

/** The fewest prefixes that hold all of `whole` but the holes, which lie within it. */
function* around(whole: Prefix, holes: readonly Prefix[]): Generator<Prefix> {
  if (holes.length === 0) return yield whole;
  if (holes.includes(whole)) return;
  const length = prefixLength(whole) + 1;
  const bits = Buffer.from(prefixAddress(whole), 'latin1').readUInt32BE();
  for (const half of [ipv4Prefix(bits, length), ipv4Prefix(bits + 2 ** (32 - length), length)])
    yield* around(
      half,
      holes.filter((hole) => covers(half, hole)),
    );
}

export class LocalCopies {
  private readonly receiving = new Set<Prefix>();
  /** Those of them that other routes can lie within. */
  private readonly ranges = new Set<Prefix>();
  private copies = new Set<Prefix>();
  private uncopied: Prefix[] = [];
  private unwatch: (() => void) | undefined;
  private readonly work: SlicedWork;

  constructor(
    clock: Clock,
    private readonly writer: FibWriter,
    private readonly foreign: ForeignTable,
    { vrf }: Ownership,
  ) {
    this.work = new SlicedWork(clock, () => this.copy());
    // A VRF has its local routes in its one table.
    if (vrf === undefined) writer.main.routes.onChange = (prefix, set) => this.routeChanged(prefix, set);
    writer.sweepWaitsFor = () => this.work.isBusy;
  }

  prefixChanged(prefix: Prefix): void {
    if (this.receiving.size === 0) return;
    if (this.receiving.has(prefix) || this.rangesOver(prefix).length > 0) this.work.request();
  }

  findings(): Finding[] {
    return this.uncopied.map((prefix) => ({
      check: 'receive-unanswered',
      problem: `more than ${MOST_HOLES} routes lie within the receive route ${formatPrefix(prefix)}, so once a rule exists Linux sends no answer from its addresses`,
      cure: 'Receive on longer prefixes.',
    }));
  }

  private rangesOver(prefix: Prefix): Prefix[] {
    return [...this.ranges].filter((range) => range !== prefix && covers(range, prefix));
  }

  private routeChanged(prefix: Prefix, set: NextHopSet | undefined): void {
    this.prefixChanged(prefix);
    if (set?.special === 'receive' && prefixFamily(prefix) === 4) {
      this.receiving.add(prefix);
      if (prefixLength(prefix) < 32) this.ranges.add(prefix);
      this.work.request();
    } else if (this.receiving.size > 0 && this.receiving.delete(prefix)) this.ranges.delete(prefix);
  }

  private *copy(): Generator<void> {
    const { writer, foreign, receiving, ranges } = this;
    // Watching makes the table keep every route, and `prefixChanged` hears of each.
    this.unwatch ??= foreign.watch(() => {});
    while (!foreign.isCurrent) yield;
    const holes = new Map<Prefix, Prefix[]>();
    let steps = 0;
    for (const prefixes of ranges.size > 0 ? [writer.main.routes.wantedPrefixes(), foreign.prefixes()] : []) {
      for (const prefix of prefixes) {
        for (const range of this.rangesOver(prefix))
          if (!holes.get(range)?.push(prefix)) holes.set(range, [prefix]);
        if (++steps % PREFIXES_PER_STEP === 0) yield;
      }
    }
    this.uncopied = [...holes].filter(([, within]) => within.length > MOST_HOLES).map(([range]) => range);
    const isBeaten = (prefix: Prefix): boolean =>
      (usedOf(foreign.routesOf(prefix))?.metric ?? Infinity) <= writer.metricOf(prefix);
    const copied = [...receiving].filter((prefix) => !this.uncopied.includes(prefix) && !isBeaten(prefix));
    this.replaceCopies(new Set(copied.flatMap((prefix) => [...around(prefix, holes.get(prefix) ?? [])])));
    if (receiving.size > 0) return;
    this.unwatch();
    this.unwatch = undefined;
  }

  private replaceCopies(wanted: Set<Prefix>): void {
    const changes = new Map<Prefix, NextHopSet | undefined>();
    for (const prefix of this.copies) if (!wanted.has(prefix)) changes.set(prefix, undefined);
    for (const prefix of wanted) if (!this.copies.has(prefix)) changes.set(prefix, RECEIVE);
    this.copies = wanted;
    this.writer.table(LOCAL_TABLE).update(changes);
  }
}
