/** Runs the stages of the route computation as events call for them, and hands their results on. */
import { FAMILIES, type Family } from '../../net/address.ts';
import { DEFAULT_PREFIX, type Prefix } from '../../net/prefix.ts';
import type { SystemId } from '../../net/system-id.ts';
import type { Timer } from '../../protocol/host.ts';
import type { RouteSink } from '../../protocol/routes.ts';
import { SlicedWork } from '../../protocol/sliced-work.ts';
import { Throttle } from '../../protocol/throttle.ts';
import type { TieKey } from '../flooding/tie.ts';
import type { LocalNode } from '../local-node.ts';
import type { LocalPrefixes } from '../origination/local-prefixes.ts';
import { RoutingStatistics } from '../statistics/routing.ts';
import type { TIEElement, TIEID } from '../wire/schema.generated.ts';
import { type Outcomes, RouteComputation } from './computation.ts';
import type { Destinations } from './destinations.ts';
import { SPF, type SpfResult } from './spf.ts';
import type { Survey } from './survey.ts';
import type { Topology } from './topology.ts';

export interface RoutingObserver extends Pick<Outcomes, 'advertiseSouth'> {
  surveyed(survey: Survey): void;
}

const SPF_RATE = { burst: 32, intervalMs: 20 };
/** A default that is only late, as at every start, should not set off a rescue. */
const RESCUE_DELAY_MS = 1000;

export class Routing {
  readonly topology: Topology;
  readonly destinations: Destinations;
  readonly statistics: RoutingStatistics;
  spfRuns = 0;

  private readonly computation: RouteComputation;
  private readonly rescue: Timer;
  private readonly spf: Throttle;
  private readonly deciding: SlicedWork;
  private pool: 'idle' | 'computing' | 'outdated' | 'stopped' = 'idle';
  /** Paths changed, so routes move in bulk, and are best committed in one go. */
  private pathsChanged = false;

  constructor(
    private readonly node: LocalNode,
    local: LocalPrefixes,
    /** Guidance puts itself here while it is on. */
    public sink: RouteSink,
    private readonly observer: RoutingObserver,
  ) {
    this.statistics = new RoutingStatistics(node.host.clock);
    this.computation = new RouteComputation(node, local, {
      routeChanged: (prefix, before, after) => {
        this.statistics.routeReplaced(before, after);
        this.sink.set(prefix, after);
      },
      advertiseSouth: (prefix, advert) => observer.advertiseSouth(prefix, advert),
    });
    this.topology = this.computation.topology;
    this.destinations = this.computation.destinations;
    this.rescue = node.host.clock.timer(() => {
      for (const family of FAMILIES) this.setRescuing(family, this.owesRescue(family));
    });
    this.spf = new Throttle(node.host.clock, SPF_RATE, () => this.startSpf());
    this.deciding = new SlicedWork(node.host.clock, () => this.decideStale());
  }

  get survey(): Survey {
    return this.computation.decider.survey;
  }

  get isBusy(): boolean {
    return this.pool !== 'idle' || this.spf.pending || this.deciding.isBusy || this.rescue.running;
  }

  /** Of the links that carry a family. */
  surveyFor(family: Family): Survey {
    return this.computation.deciderOf(family).survey;
  }

  stop(): void {
    this.pool = 'stopped';
    this.rescue.stop();
    this.spf.stop();
    this.deciding.stop();
  }

  liesSouth(systemId: SystemId): boolean {
    return this.topology.get(systemId)?.path?.via.direction === 'south';
  }

  /** To be called when the adjacencies, or anything else about this node, change. */
  update(): void {
    if (this.pool === 'computing') this.pool = 'outdated';
    else if (this.pool === 'idle') this.spf.request();
  }

  /** For a change of settings that may touch any route. */
  reconsider(): void {
    this.destinations.markAllStale();
    this.pathsChanged = true;
    this.deciding.request();
  }

  tieChanged(key: TieKey, id: TIEID, element: TIEElement | undefined): void {
    const stage = this.computation.tieChanged(key, id, element);
    if (stage === 'graph') this.update();
    if (stage === 'prefixes') this.deciding.request();
  }

  localChanged(prefix: Prefix): void {
    if (this.computation.localChanged(prefix)) this.deciding.request();
  }

  private startSpf(): void {
    const { node, topology } = this;
    this.statistics.spfStarted();
    const { survey, input } = this.computation.buildGraph();
    const { firstHops, ring } = input;
    // One hop, or a small graph, is computed in less time than the trip to the pool takes.
    const inPlace =
      (ring.length === 0 && !firstHops.some(({ descends }) => descends)) ||
      topology.store.links < node.config.poolThreshold;
    if (inPlace) return this.applySpf(survey, SPF.run(input));

    this.pool = 'computing';
    node.host.compute(SPF, input, (result) => {
      if (this.pool === 'stopped') return;
      if (this.pool === 'outdated') this.spf.request();
      this.pool = 'idle';
      this.applySpf(survey, result);
    });
  }

  private applySpf(survey: Survey, result: SpfResult): void {
    this.spfRuns++;
    this.computation.applySpf(survey, result);
    this.statistics.spfEnded();
    this.pathsChanged = true;
    this.deciding.request();
    this.observer.surveyed(survey);
  }

  private *decideStale(): Generator<void> {
    const together = this.pathsChanged;
    this.pathsChanged = false;
    for (const mayTakeEffect of this.computation.decideStale()) {
      if (mayTakeEffect && !together) this.sink.commit();
      yield;
    }
    this.sink.commit();
    this.considerRescue();
  }

  /**
   * Section 6.3.8 withholds the default whenever a peer has a link north, even from children that the peer
   * does not serve. They would lose the prefixes below us too, so those are disaggregated.
   */
  private considerRescue(): void {
    const isDue = FAMILIES.some(
      (family) => this.owesRescue(family) && !this.computation.deciderOf(family).rescuing,
    );
    if (!isDue) this.rescue.stop();
    else if (!this.rescue.running) this.rescue.start(RESCUE_DELAY_MS);
    for (const family of FAMILIES) if (!this.owesRescue(family)) this.setRescuing(family, false);
  }

  /** Families that are routed together are rescued together. */
  private owesRescue(family: Family): boolean {
    const { computation, destinations, node } = this;
    const decider = computation.deciderOf(family);
    const withholds = FAMILIES.filter((each) => computation.deciderOf(each) === decider).every(
      (each) => destinations.table.get(DEFAULT_PREFIX[each])?.advert?.kind !== 'default',
    );
    return (
      withholds && decider.survey.offersDefault && decider.survey.isReliedOn && node.config.originatesDefault
    );
  }

  private setRescuing(family: Family, rescuing: boolean): void {
    const decider = this.computation.deciderOf(family);
    if (rescuing === decider.rescuing) return;
    decider.rescuing = rescuing;
    this.reconsider();
  }
}
