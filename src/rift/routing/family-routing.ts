/**
 * Routing for one address family, while some link does not carry it. RFC 9692 section 6.2 leaves such a fabric out
 * of scope. Here the family sees a fabric without those links, so disaggregation and defaults work as for a cut cable.
 * As this is a state of fault, the graph is written anew for each SPF.
 */
import type { Family } from '../../net/address.ts';
import type { LocalNode } from '../local-node.ts';
import type { LocalPrefixes } from '../origination/local-prefixes.ts';
import { Decider } from './decision.ts';
import type { Destinations } from './destinations.ts';
import { GraphStore } from './graph-store.ts';
import { confirms } from './node-view.ts';
import { Paths } from './paths.ts';
import { SPF, type SpfResult } from './spf.ts';
import { spfInputOf, type Survey, surveyOf } from './survey.ts';
import type { Topology } from './topology.ts';

export class FamilyRouting {
  readonly decider: Decider;
  readonly paths: Paths;
  private readonly store = new GraphStore();

  constructor(
    private readonly node: LocalNode,
    local: LocalPrefixes,
    destinations: Destinations,
    readonly family: Family,
  ) {
    this.paths = new Paths(family);
    this.decider = new Decider(node, local, this.paths, destinations);
  }

  compute(topology: Topology, previous: Survey): { survey: Survey; result: SpfResult } {
    const { node, store, family } = this;
    while (store.graph.nodeCount < topology.indexed.length) store.addNode();
    topology.indexed.forEach((each, index) => {
      const view = each?.north?.carrying(family);
      const links = (view?.links ?? []).filter(
        ({ node: far, level }) =>
          level <= view!.level && confirms(far.north?.carrying(family), level, each, view!.level),
      );
      store.setNode(index, view?.level ?? 0, view?.overloaded ?? false, links, links.length);
    });
    const survey = surveyOf(node, topology, previous, family);
    return { survey, result: SPF.run(spfInputOf(survey, store.graph, node.config.allPaths)) };
  }
}
