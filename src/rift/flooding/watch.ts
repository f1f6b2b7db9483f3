/**
 * Finds out that an adjacency passes LIEs and not flooding, which has another port and larger packets.
 *
 * Retransmissions and missing TIDEs only raise a suspicion, as load and restarts cause them too. The verdict comes
 * from probes that RFC 9692 section 6.3.3.1 makes every neighbor answer:
 *
 *   1. Our Node TIE once more, which must be acknowledged. A neighbor that refuses it, as for its key, asks for it
 *      after a TIDE instead. That one could not learn of a verdict, and would go on sending us traffic.
 *   2. Requests for the neighbor's Node TIE, in TIREs that are by turns small and as large as what may have been lost.
 *      Only their difference tells a link that loses large packets from a neighbor that refuses some TIEs.
 */
import type { Timer } from '../../protocol/host.ts';
import type { Adjacency, FloodFault } from '../adjacency.ts';
import { advertisedMtu } from '../lie/acceptance.ts';
import type { LocalNode } from '../local-node.ts';
import type { Database } from './database.ts';
import type { FloodQueues } from './queues.ts';
import { type End, floods } from './scope.ts';
import { lifetimeOf, type Tie, type TieKey } from './tie.ts';

const PROBE_INTERVAL_MS = 250;
/** A probe counts only while LIEs come, so a neighbor that restarts or stalls is not blamed. */
const LIE_IS_RECENT_MS = 2000;
/** Between the end of one test and the start of the next. */
const REST_MS = 3000;
const TIDE_PATIENCE = 1.5;
/** So many copies of one TIE in a row suggest that our acknowledgements are lost. */
const SUSPECT_REPEATS = 3;
/** Even where half of all round trips fail, chance gives either verdict less than once in 100,000 tests. */
const UNANSWERED_TIES = 20;
/** After so many of them, TIDEs are sent too. */
const TIDES_AFTER = [12, 16];
const REQUESTS = { ofEachSize: 16, largeToPass: 3, smallToConvict: 14 };
/** A TIRE grows in steps of one header, so a smaller difference in size cannot be tested. */
const SIZE_STEP = 64;

type Test =
  | { readonly kind: 'tie'; sent: number; bytes: number; isRequested?: boolean }
  | {
      readonly kind: 'size';
      readonly bytes: number;
      sent: number;
      awaited?: TieKey;
      readonly answers: { small: number; large: number };
      /** If our Node TIE went unanswered: its size, and `refusedTies` at that time. */
      readonly unanswered?: { readonly bytes: number; readonly refusedTies: number };
    };

interface WatchNeeds {
  sendTides(): void;
  faultChanged(): void;
}

export class FloodWatch {
  private test: Test | undefined;
  private readonly timer: Timer;
  private isSuspect = false;
  /** The largest packet that may have been lost since the last test. */
  private suspectBytes = 0;
  private lieAt = -Infinity;
  private tideAt: number;
  private testedAt = -Infinity;
  private repeated: { readonly key: TieKey; count: number } | undefined;

  constructor(
    private readonly node: LocalNode,
    private readonly adjacency: Adjacency,
    private readonly database: Database,
    private readonly queues: FloodQueues,
    private readonly needs: WatchNeeds,
  ) {
    this.timer = node.host.clock.timer(() => this.probe());
    this.tideAt = node.host.clock.now();
  }

  stop(): void {
    this.timer.stop();
  }

  heardLie(): void {
    const { host, config } = this.node;
    const now = (this.lieAt = host.clock.now());
    const isSilent = now - Math.max(this.tideAt, this.testedAt) > TIDE_PATIENCE * 1000 * config.tideInterval;
    const isDue = (this.isSuspect || isSilent) && now - this.testedAt >= REST_MS;
    if (isDue || this.adjacency.port.floodFault) this.test ??= { kind: 'tie', sent: 0, bytes: 0 };
    if (this.test && !this.timer.running) this.probe();
  }

  heardTide(followsGap: boolean): void {
    this.tideAt = this.node.host.clock.now();
    this.isSuspect ||= followsGap;
  }

  sentTide(bytes: number): void {
    this.suspectBytes = Math.max(this.suspectBytes, bytes);
  }

  /** It has been sent several times. */
  tieUnanswered(bytes: number): void {
    this.isSuspect = true;
    this.suspectBytes = Math.max(this.suspectBytes, bytes);
  }

  heardAcknowledgement(): void {
    if (this.test?.kind !== 'tie') return;
    const bytes = this.standingSizeFault?.bytes ?? this.suspectBytes;
    if (bytes < this.test.bytes + SIZE_STEP) return this.conclude(undefined);
    this.test = { kind: 'size', bytes, sent: 0, answers: { small: 0, large: 0 } };
  }

  heardRequest(): void {
    if (this.test?.kind === 'tie') this.test.isRequested = true;
  }

  heardTie(key: TieKey): void {
    const { test } = this;
    if (test?.kind === 'size' && key === test.awaited) {
      test.awaited = undefined;
      test.answers[test.sent % 2 === 1 ? 'large' : 'small']++;
      if (test.answers.large >= REQUESTS.largeToPass) this.conclude(undefined);
    } else if (this.repeated?.key !== key) {
      this.repeated = { key, count: 1 };
    } else if (++this.repeated.count >= SUSPECT_REPEATS) {
      this.isSuspect = true;
    }
  }

  /** It stands until large packets are seen to pass, or the MTU changes. */
  private get standingSizeFault(): FloodFault | undefined {
    const { port } = this.adjacency;
    return port.floodFault?.onlyLarge && port.floodFault.mtu === advertisedMtu(port)
      ? port.floodFault
      : undefined;
  }

  /** Those that came through the link, and whose key we lack. */
  private get refusedTies(): number {
    return this.adjacency.port.transport.dropped.get('origin-fingerprint')?.packets ?? 0;
  }

  private faultOf(bytes: number, onlyLarge: boolean): FloodFault {
    const { port, neighbor } = this.adjacency;
    return { neighbor: neighbor.systemId, bytes, onlyLarge, mtu: advertisedMtu(port) };
  }

  private probe(): void {
    const { test, node, adjacency } = this;
    if (!test || node.host.clock.now() - this.lieAt > LIE_IS_RECENT_MS) return;
    const self = { systemId: node.config.systemId, level: node.level ?? 0 };
    const tie =
      test.kind === 'tie' ? this.nodeTie(self, adjacency.neighbor) : this.nodeTie(adjacency.neighbor, self);
    if (!tie) return this.conclude(this.standingSizeFault);
    this.timer.start(PROBE_INTERVAL_MS);
    if (test.kind === 'tie' && test.sent >= UNANSWERED_TIES && test.isRequested) {
      const bytes = Math.max(test.bytes, this.standingSizeFault?.bytes ?? this.suspectBytes);
      const unanswered = { bytes: test.bytes, refusedTies: this.refusedTies };
      this.test = { kind: 'size', bytes, sent: 0, answers: { small: 0, large: 0 }, unanswered };
    } else if (test.kind === 'tie') {
      test.bytes = tie.content!.length;
      if (TIDES_AFTER.includes(test.sent)) this.needs.sendTides();
      if (test.sent++ === UNANSWERED_TIES) this.judge(this.faultOf(test.bytes, false));
      this.queues.sendTie(tie);
    } else if (test.sent < 2 * REQUESTS.ofEachSize) {
      test.awaited = tie.key;
      this.queues.sendRequest(tie.header, ++test.sent % 2 === 1 ? test.bytes : 0);
    } else if (test.answers.small >= REQUESTS.smallToConvict) {
      this.conclude(this.faultOf(test.bytes, true));
    } else if (test.unanswered?.refusedTies === this.refusedTies) {
      this.conclude(this.faultOf(test.unanswered.bytes, false));
    } else {
      this.conclude(this.standingSizeFault);
    }
  }

  /** One of the originator's that floods to the other end. */
  private nodeTie(originator: End, to: End): Tie | undefined {
    const now = this.node.host.clock.now();
    for (const tie of this.database.nodeTiesOf(originator.systemId)) {
      const isAlive = tie.content && lifetimeOf(tie, now) > 0;
      if (isAlive && floods(originator, to, tie.header.tieid, tie.originatorLevel)) return tie;
    }
    return undefined;
  }

  private conclude(fault: FloodFault | undefined): void {
    this.timer.stop();
    this.testedAt = this.node.host.clock.now();
    [this.test, this.repeated, this.isSuspect, this.suspectBytes] = [undefined, undefined, false, 0];
    this.judge(fault);
  }

  private judge(fault: FloodFault | undefined): void {
    const { port } = this.adjacency;
    const before = port.floodFault;
    port.floodFault = fault;
    if (!before === !fault) return;
    const { log } = this.node.host;
    const fields = { interface: port.link.name, bytes: fault?.bytes };
    if (fault) {
      port.statistics.floodFaults++;
      log.warn(fields, 'flooding does not get through, so the link is not used');
    } else {
      log.info(fields, 'flooding gets through again');
    }
    this.node.checkpointChanged(false);
    this.needs.faultChanged();
  }
}
