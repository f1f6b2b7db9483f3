/** What this node's surroundings look like: its confirmed neighbors, and the other nodes of its level. */
import type { SystemId } from '../../net/system-id.ts';
import { type Bundle, bundlesOf } from '../adjacency.ts';
import type { LocalNode } from '../local-node.ts';
import { confirms, hasNorthLinks, isUsableMetric, type NodeView } from './node-view.ts';
import type { FabricNode, Topology } from './topology.ts';

/** A neighbor whose Node TIEs confirm the adjacency. */
export interface Confirmed {
  readonly node: FabricNode;
  readonly bundle: Bundle;
  readonly view: NodeView;
}

/** A node of our level with which we share a child; south reflection shows it to us (RFC 9692 section 6.5.1). */
export interface Peer {
  readonly view: NodeView;
  /** Those of our children that it has too. */
  readonly children: Set<FabricNode>;
}

export interface Survey {
  readonly neighbors: readonly Confirmed[];
  /** The peers that lack one of our children. */
  readonly partialPeers: readonly Peer[];
  readonly samePlaneTops: readonly SystemId[];
  /** Section 6.3.8: this node may originate a default. */
  readonly offersDefault: boolean;
  /** Section 6.3.8: it does so even without having one, as no peer can do better. */
  readonly isLastResort: boolean;
}

function confirmedNeighbors(local: LocalNode, level: number, topology: Topology): Confirmed[] {
  const confirmed: Confirmed[] = [];
  for (const bundle of bundlesOf(local.adjacencies).values()) {
    const node = topology.get(bundle.systemId);
    if (!node || bundle.direction === 'east-west' || !isUsableMetric(bundle.cost)) continue;
    const view = bundle.direction === 'south' ? node.north : node.south;
    if (confirms(view, bundle.level, local.config.systemId, level)) confirmed.push({ node, bundle, view });
  }
  return confirmed;
}

/** `unheard` tells that a child names a parent whose own account has not reached us. */
function findPeers(
  self: SystemId,
  level: number,
  children: readonly Confirmed[],
  topology: Topology,
): { peers: Map<SystemId, Peer>; unheard: boolean } {
  const peers = new Map<SystemId, Peer>();
  let unheard = false;
  for (const { node: child, view: childView } of children) {
    childView.neighbors.forEach((link, systemId) => {
      if (link.level !== level || systemId === self) return;
      const view = topology.get(systemId)?.south;
      unheard ||= !view;
      if (!confirms(view, level, child.systemId, childView.level)) return;
      const peer = peers.get(systemId) ?? { view, children: new Set() };
      peers.set(systemId, peer);
      peer.children.add(child);
    });
  }
  return { peers, unheard };
}

export const EMPTY_SURVEY: Survey = {
  neighbors: [],
  partialPeers: [],
  samePlaneTops: [],
  offersDefault: false,
  isLastResort: false,
};

export function surveyOf(local: LocalNode, topology: Topology, previous: Survey): Survey {
  const { level } = local;
  if (level === undefined) return EMPTY_SURVEY;
  const neighbors = confirmedNeighbors(local, level, topology);
  const children = neighbors.filter(({ bundle }) => bundle.direction === 'south');
  const { peers, unheard } = findPeers(local.config.systemId, level, children, topology);

  const offersDefault = !local.overloaded && neighbors.some(({ bundle }) => bundle.direction !== 'north');
  const noPeerLeadsNorth = [...peers.values()].every(({ view }) => view.overloaded || !hasNorthLinks(view));
  // A node that has just started would draw traffic into its discard route before it has heard of its peers.
  const isSure = !unheard || previous.isLastResort || local.isTopOfFabric;
  return {
    neighbors,
    partialPeers: [...peers.values()].filter((peer) => peer.children.size < children.length),
    samePlaneTops: local.isTopOfFabric ? [...peers.keys()].sort() : [],
    offersDefault,
    isLastResort: offersDefault && noPeerLeadsNorth && isSure,
  };
}
