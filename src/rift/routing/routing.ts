/**
 * From the database to routes (RFC 9692 sections 6.4 to 6.6), in two stages that pass on only differences.
 *
 * A change of adjacencies or Node TIEs runs SPF, which gives each node a path. The prefixes on nodes whose
 * path changed, and those in a changed Prefix TIE, become stale, and each stale prefix is decided anew.
 * Negative prefixes come last, because they inherit from the prefixes that cover them.
 */
import { DEFAULT_PREFIX, type Prefix, prefixLength } from '../../net/prefix.ts';
import type { SystemId } from '../../net/system-id.ts';
import type { Timer } from '../../protocol/host.ts';
import { type RouteSink, sameRoute } from '../../protocol/routes.ts';
import { SlicedWork } from '../../protocol/sliced-work.ts';
import { Throttle } from '../../protocol/throttle.ts';
import { ELEMENT_OF_TYPE, isNodeTie, isNorth, type TieKey } from '../flooding/tie.ts';
import type { LocalNode } from '../local-node.ts';
import type { LocalPrefixes } from '../origination/local-prefixes.ts';
import type { SouthAdvert } from '../origination/prefix-ties.ts';
import { RoutingStatistics } from '../statistics/routing.ts';
import type { PrefixTIEElement, TIEElement, TIEID } from '../wire/schema.generated.ts';
import { Decider, type Decision } from './decision.ts';
import { type Destination, Destinations, routeTypeOf } from './destinations.ts';
import { Heirs } from './heirs.ts';
import { Paths } from './paths.ts';
import { SPF, type SpfResult } from './spf.ts';
import { type Survey, surveyOf } from './survey.ts';
import { Topology } from './topology.ts';

export interface RoutingObserver {
  advertiseSouth(prefix: Prefix, advert: SouthAdvert | undefined): void;
  surveyed(survey: Survey): void;
}

const SPF_RATE = { burst: 32, intervalMs: 20 };
const PREFIXES_PER_SLICE = 4096;
/** A default that is only late, as at every start, should not set off a rescue. */
const RESCUE_DELAY_MS = 1000;

export class Routing {
  readonly topology = new Topology();
  readonly destinations = new Destinations();
  readonly statistics: RoutingStatistics;
  spfRuns = 0;

  private readonly paths = new Paths();
  private readonly heirs = new Heirs();
  private readonly decider: Decider;
  private readonly rescue: Timer;
  private readonly spf: Throttle;
  private readonly deciding: SlicedWork;
  private pool: 'idle' | 'computing' | 'outdated' | 'stopped' = 'idle';
  /** Paths changed, so routes move in bulk, and are best committed in one go. */
  private pathsChanged = false;

  constructor(
    private readonly node: LocalNode,
    private readonly local: LocalPrefixes,
    /** Guidance puts itself here while it is on. */
    public sink: RouteSink,
    private readonly observer: RoutingObserver,
  ) {
    this.statistics = new RoutingStatistics(node.host.clock);
    this.decider = new Decider(node, local, this.paths, this.destinations);
    this.rescue = node.host.clock.timer(() => this.setRescuing(true));
    this.spf = new Throttle(node.host.clock, SPF_RATE, () => this.startSpf());
    this.deciding = new SlicedWork(node.host.clock, () => this.decideStale());
  }

  get survey(): Survey {
    return this.decider.survey;
  }

  get isBusy(): boolean {
    return this.pool !== 'idle' || this.spf.pending || this.deciding.isBusy || this.rescue.running;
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
    for (const [, destination] of this.destinations.table) this.destinations.markStale(destination);
    this.pathsChanged = true;
    this.deciding.request();
  }

  tieChanged(key: TieKey, id: TIEID, element: TIEElement | undefined): void {
    const originator = this.topology.obtain(id.originator);
    const routeType = routeTypeOf(id);
    if (isNodeTie(id)) {
      this.topology.setNodeTie(originator, key, isNorth(id) ? 'north' : 'south', element?.node);
      return this.update();
    }
    if (routeType !== undefined) {
      const prefixes = element?.[ELEMENT_OF_TYPE[id.tietype]!] as PrefixTIEElement | undefined;
      this.destinations.setPrefixTie(originator, key, id, routeType, prefixes);
      this.deciding.request();
    }
    this.topology.release(originator);
  }

  localChanged(prefix: Prefix): void {
    const { destinations } = this;
    // Even if nobody else offers it, it may need a discard route, be advertised as the default, or cover an heir.
    const matters = this.local.get(prefix)?.aggregate || prefixLength(prefix) === 0 || this.heirs.size > 0;
    const destination = matters ? destinations.obtain(prefix) : destinations.table.get(prefix);
    if (!destination) return;
    destinations.markStale(destination);
    this.deciding.request();
  }

  private startSpf(): void {
    const { node, topology } = this;
    this.statistics.spfStarted();
    topology.sync();
    const survey = surveyOf(node, topology, this.decider.survey);
    const firstHops = survey.neighbors.map(({ node, bundle }) => ({
      node: node.index,
      cost: bundle.cost,
      descends: bundle.direction === 'south',
    }));
    const ring = survey.ring.map(({ node }) => node.index);
    const input = { graph: topology.store.graph, firstHops, ring, allPaths: node.config.allPaths };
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
    const { destinations, topology } = this;
    const before = this.survey;
    this.spfRuns++;
    this.decider.survey = survey;
    this.paths.apply(survey, result, topology.indexed, (node) => destinations.markStaleOn(node));
    topology.retireUnused();
    this.statistics.spfEnded();

    // Whether a peer shares a union of paths can change while each of the paths stays as it was.
    if (before.partialPeers.length > 0 || survey.partialPeers.length > 0)
      destinations.contested.forEach((each) => destinations.markStale(each));
    for (const healer of [...before.healers, ...survey.healers]) destinations.markStaleOn(healer);
    if (before.offersDefault !== survey.offersDefault) this.reconsider();
    for (const prefix of Object.values(DEFAULT_PREFIX)) destinations.markStale(destinations.obtain(prefix));
    this.pathsChanged = true;
    this.deciding.request();
    this.observer.surveyed(survey);
  }

  private *decideStale(): Generator<void> {
    const together = this.pathsChanged;
    this.pathsChanged = false;
    const { destinations, decider, heirs } = this;
    const { fabricPrefix } = this.node.config;
    if (fabricPrefix) destinations.markStale(destinations.obtain(fabricPrefix));

    const stale = destinations.takeStale();
    let decided = 0;
    for (const destination of stale) {
      destination.stale = false;
      const decision = decider.decide(destination);
      if (destination.isHeir !== !decision) heirs.set(destination, !decision);
      if (decision) this.carryOut(destination, decision);
      if (++decided % PREFIXES_PER_SLICE > 0) continue;
      if (!together) this.sink.commit();
      yield;
    }
    for (const heir of heirs.affectedBy(stale)) {
      // One that has become stale meanwhile may be no heir any more.
      if (!heir.stale) this.carryOut(heir, decider.inherit(heir));
      if (++decided % PREFIXES_PER_SLICE === 0) yield;
    }
    this.sink.commit();
    this.considerRescue();
  }

  /**
   * Section 6.3.8 withholds the default whenever a peer has a link north, even from children that the peer
   * does not serve. They would lose the prefixes below us too, so those are disaggregated.
   */
  private considerRescue(): void {
    const { offersDefault, isReliedOn } = this.survey;
    const withholds = Object.values(DEFAULT_PREFIX).every(
      (prefix) => this.destinations.table.get(prefix)?.advert?.kind !== 'default',
    );
    const owesDefault = offersDefault && isReliedOn && this.node.config.originatesDefault;
    if (!owesDefault || !withholds) this.setRescuing(false);
    else if (!this.decider.rescuing && !this.rescue.running) this.rescue.start(RESCUE_DELAY_MS);
  }

  private setRescuing(rescuing: boolean): void {
    this.rescue.stop();
    if (rescuing === this.decider.rescuing) return;
    this.decider.rescuing = rescuing;
    this.reconsider();
  }

  private carryOut(destination: Destination, { route, advert }: Decision): void {
    if (!sameRoute(destination.route, route)) {
      this.statistics.routeReplaced(destination.route, route);
      this.sink.set(destination.prefix, (destination.route = route));
    }
    if (destination.advert !== advert)
      this.observer.advertiseSouth(destination.prefix, (destination.advert = advert));
    this.destinations.release(destination);
  }
}
