/**
 * From the database to routes (RFC 9692 sections 6.4 to 6.6), in stages that pass on only differences. It has no
 * timer and no thread: its owner decides when each stage runs.
 *
 * A change of adjacencies or Node TIEs calls for SPF, which gives each node a path. The prefixes on nodes whose
 * path changed, and those in a changed Prefix TIE, become stale, and each stale prefix is decided anew.
 * Negative prefixes come last, because they inherit from the prefixes that cover them.
 */
import { FAMILIES, type Family } from '../../net/address.ts';
import { DEFAULT_PREFIX, type Prefix, prefixFamily, prefixLength } from '../../net/prefix.ts';
import { type Route, sameRoute } from '../../protocol/routes.ts';
import { gatewayOf } from '../adjacency.ts';
import { ELEMENT_OF_TYPE, isNodeTie, isNorth, type TieKey } from '../flooding/tie.ts';
import type { LocalNode } from '../local-node.ts';
import type { LocalPrefixes } from '../origination/local-prefixes.ts';
import type { SouthAdvert } from '../origination/prefix-ties.ts';
import type { PrefixTIEElement, TIEElement, TIEID } from '../wire/schema.generated.ts';
import { Decider, type Decision } from './decision.ts';
import { type Destination, Destinations, routeTypeOf } from './destinations.ts';
import { FamilyRouting } from './family-routing.ts';
import { Heirs } from './heirs.ts';
import { Paths } from './paths.ts';
import type { SpfInput, SpfResult } from './spf.ts';
import { spfInputOf, type Survey, surveyOf } from './survey.ts';
import { Topology } from './topology.ts';

export interface Outcomes {
  routeChanged(prefix: Prefix, before: Route | undefined, after: Route | undefined): void;
  advertiseSouth(prefix: Prefix, advert: SouthAdvert | undefined): void;
}

export interface SpfJob {
  readonly survey: Survey;
  readonly input: SpfInput;
}

const PREFIXES_PER_SLICE = 4096;

export class RouteComputation {
  readonly topology = new Topology();
  readonly destinations = new Destinations();
  readonly decider: Decider;
  private readonly paths = new Paths();
  private readonly heirs = new Heirs();
  /** For the families that some link does not carry. */
  private apart: Partial<Record<Family, FamilyRouting>> = {};
  /** Their results wait for that of the whole graph. */
  private computedApart: { routing: FamilyRouting; survey: Survey; result: SpfResult }[] = [];

  constructor(
    private readonly node: LocalNode,
    private readonly local: LocalPrefixes,
    private readonly outcomes: Outcomes,
  ) {
    this.decider = new Decider(node, local, this.paths, this.destinations);
  }

  deciderOf(family: Family): Decider {
    return this.apart[family]?.decider ?? this.decider;
  }

  /** Tells which stage has work because of it. */
  tieChanged(key: TieKey, id: TIEID, element: TIEElement | undefined): 'graph' | 'prefixes' | undefined {
    const originator = this.topology.obtain(id.originator);
    if (isNodeTie(id)) {
      this.topology.setNodeTie(originator, key, isNorth(id) ? 'north' : 'south', element?.node);
      return 'graph';
    }
    const routeType = routeTypeOf(id);
    if (routeType !== undefined) {
      const prefixes = element?.[ELEMENT_OF_TYPE[id.tietype]!] as PrefixTIEElement | undefined;
      this.destinations.setPrefixTie(originator, key, id, routeType, prefixes);
    }
    this.topology.release(originator);
    return routeType === undefined ? undefined : 'prefixes';
  }

  /** Tells whether a prefix became stale. */
  localChanged(prefix: Prefix): boolean {
    const { destinations } = this;
    // Even if nobody else offers it, it may need a discard route, be advertised as the default, or cover an heir.
    const matters = this.local.get(prefix)?.aggregate || prefixLength(prefix) === 0 || this.heirs.size > 0;
    const destination = matters ? destinations.obtain(prefix) : destinations.table.get(prefix);
    if (destination) destinations.markStale(destination);
    return destination !== undefined;
  }

  /** The first stage. The graph then rests until `applySpf`. */
  buildGraph(): SpfJob {
    const { node, topology } = this;
    topology.sync();
    const survey = surveyOf(node, topology, this.decider.survey);
    this.computedApart = FAMILIES.filter((family) => this.isPatchy(family)).map((family) => {
      const routing = this.apart[family] ?? new FamilyRouting(node, this.local, this.destinations, family);
      return { routing, ...routing.compute(topology, this.deciderOf(family).survey) };
    });
    return { survey, input: spfInputOf(survey, topology.store.graph, node.config.allPaths) };
  }

  applySpf(survey: Survey, result: SpfResult): void {
    const { destinations, topology, apart: before } = this;
    this.apply(this.decider, this.paths, survey, result);
    this.apart = {};
    for (const { routing, survey, result } of this.computedApart) {
      this.apart[routing.family] = routing;
      this.apply(routing.decider, routing.paths, survey, result);
    }
    for (const family of FAMILIES) {
      if (before[family] === this.apart[family]) continue;
      destinations.markAllStale();
      if (before[family]) for (const node of topology.indexed) delete node?.byFamily?.[family];
    }
    topology.retireUnused();
  }

  /** Whether some links carry a family and others do not. A node with no link for it has nothing to choose. */
  private isPatchy(family: Family): boolean {
    const { adjacencies } = this.node;
    let carrying = 0;
    for (const adjacency of adjacencies) if (gatewayOf(adjacency, family)) carrying++;
    return carrying > 0 && (carrying < adjacencies.size || this.topology.viewsLacking[family] > 0);
  }

  private apply(decider: Decider, paths: Paths, survey: Survey, result: SpfResult): void {
    const { destinations, topology } = this;
    const before = decider.survey;
    decider.survey = survey;
    paths.apply(survey, result, topology.indexed, (node) => destinations.markStaleOn(node));

    // Whether a peer shares a union of paths can change while each of the paths stays as it was.
    if (before.partialPeers.length > 0 || survey.partialPeers.length > 0)
      destinations.contested.forEach((each) => destinations.markStale(each));
    for (const healer of [...before.healers, ...survey.healers]) destinations.markStaleOn(healer);
    if (
      before.offersDefault !== survey.offersDefault ||
      before.unforwarded.join() !== survey.unforwarded.join()
    )
      destinations.markAllStale();
    for (const prefix of Object.values(DEFAULT_PREFIX)) destinations.markStale(destinations.obtain(prefix));
  }

  /** The last stage. Between slices it yields whether the routes so far may take effect without the rest. */
  *decideStale(): Generator<boolean> {
    const { destinations, heirs } = this;
    const { fabricPrefix } = this.node.config;
    if (fabricPrefix) destinations.markStale(destinations.obtain(fabricPrefix));

    const nearHeirs: Destination[] = [];
    for (let next = destinations.takeStale(); (next = this.decideSlice(next, nearHeirs));) yield true;
    let inherited = 0;
    for (const heir of heirs.affectedBy(nearHeirs)) {
      // One that has become stale meanwhile may be no heir any more.
      if (!heir.stale) this.carryOut(heir, this.deciderOf(prefixFamily(heir.prefix)).inherit(heir));
      if (++inherited % PREFIXES_PER_SLICE === 0) yield false;
    }
  }

  /** Gives the rest of the chain. What is decided while there are heirs goes into `nearHeirs`. */
  private decideSlice(next: Destination | undefined, nearHeirs: Destination[]): Destination | undefined {
    const { heirs } = this;
    const deciders = { 4: this.deciderOf(4), 6: this.deciderOf(6) };
    for (const family of FAMILIES) deciders[family].forgetPrecedent();
    for (let left = PREFIXES_PER_SLICE; next && left > 0; left--) {
      const destination = next;
      next = destination.nextStale;
      destination.nextStale = undefined;
      destination.stale = false;
      const decision = deciders[prefixFamily(destination.prefix)].decide(destination);
      if (destination.isHeir !== !decision) heirs.set(destination, !decision);
      if (decision) this.carryOut(destination, decision);
      if (heirs.size > 0) nearHeirs.push(destination);
    }
    return next;
  }

  private carryOut(destination: Destination, { route, advert }: Decision): void {
    const before = destination.route;
    if (!sameRoute(before, route))
      this.outcomes.routeChanged(destination.prefix, before, (destination.route = route));
    if (destination.advert !== advert)
      this.outcomes.advertiseSouth(destination.prefix, (destination.advert = advert));
    this.destinations.release(destination);
  }
}
