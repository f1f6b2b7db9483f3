/**
 * SPF runs and routes, by direction. One computation does the work of both N-SPF and S-SPF, so a run counts
 * for the direction whose input had changed (RFC 9692 sections 6.4.1 and 6.4.2).
 */
import type { Clock } from '../../protocol/host.ts';
import { Durations } from '../../protocol/monitoring.ts';
import type { Route } from '../../protocol/routes.ts';
import { isNorth, type Tie } from '../flooding/tie.ts';

export const SPF_DIRECTIONS = ['n-spf', 's-spf'] as const;
export type SpfDirection = (typeof SPF_DIRECTIONS)[number];

export interface SpfRecord {
  readonly runs: number;
  /** Of the latest run, as wall times. */
  readonly startedAt?: number;
  readonly endedAt?: number;
  /** Absent where this node's own adjacencies or settings changed. */
  readonly trigger?: Tie | undefined;
}

type Triggers = Map<SpfDirection, Tie | undefined>;

export class RoutingStatistics {
  readonly spf: Record<SpfDirection, SpfRecord> = { 'n-spf': { runs: 0 }, 's-spf': { runs: 0 } };
  /** By the way that they lead. */
  readonly routes = { north: 0, south: 0 };
  readonly spfDurations = new Durations();
  private waiting: Triggers = new Map();
  private running: Triggers = new Map();
  private startedAt = 0;
  /** The same moment, on the clock that does not step. */
  private runningSince = 0;

  constructor(private readonly clock: Clock) {}

  nodeTieChanged(tie: Tie): void {
    const direction = isNorth(tie.header.tieid) ? 's-spf' : 'n-spf';
    if (!this.waiting.get(direction)) this.waiting.set(direction, tie);
  }

  selfChanged(): void {
    for (const direction of SPF_DIRECTIONS) this.waiting.set(direction, this.waiting.get(direction));
  }

  spfStarted(): void {
    [this.running, this.waiting] = [this.waiting, new Map()];
    this.startedAt = this.clock.wallTime();
    this.runningSince = this.clock.now();
  }

  spfEnded(): void {
    this.spfDurations.add(this.clock.now() - this.runningSince);
    const times = { startedAt: this.startedAt, endedAt: this.clock.wallTime() };
    for (const [direction, trigger] of this.running)
      this.spf[direction] = { runs: this.spf[direction].runs + 1, ...times, trigger };
  }

  clearSpf(direction: SpfDirection): void {
    this.spf[direction] = { runs: 0 };
  }

  routeReplaced(before: Route | undefined, after: Route | undefined): void {
    if (before?.type === after?.type && before?.nextHops.hops.length === after?.nextHops.hops.length) return;
    this.tally(before, -1);
    this.tally(after, 1);
  }

  /** A route is named after the TIE that it came in, and one from a North TIE leads south. */
  private tally(route: Route | undefined, change: number): void {
    if (!route || route.nextHops.hops.length === 0) return;
    if (route.type?.startsWith('north-')) this.routes.south += change;
    else this.routes.north += change;
  }
}
