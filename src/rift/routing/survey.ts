/** What this node's surroundings look like: its confirmed neighbors, and the other nodes of its level. */
import { FAMILIES, type Family } from '../../net/address.ts';
import type { SystemId } from '../../net/system-id.ts';
import { type Adjacency, type Bundle, bundlesOf, type Direction, gatewayOf } from '../adjacency.ts';
import type { Parent } from '../flooding/repeaters.ts';
import type { LocalNode } from '../local-node.ts';
import { magnitudeOf } from './bandwidth.ts';
import { carries, confirms, isUsableMetric, type NodeView, northLinks } from './node-view.ts';
import type { Graph, SpfInput } from './spf.ts';
import type { FabricNode, Topology } from './topology.ts';

/** A neighbor whose Node TIEs confirm the adjacency. */
export interface Confirmed {
  readonly node: FabricNode;
  readonly bundle: Bundle;
  readonly view: NodeView;
}

/** A node of our level with which we share a child; south reflection shows it to us (RFC 9692 section 6.5.1). */
interface Peer {
  readonly view: NodeView;
  /** Those of our children that it has too. */
  readonly children: FabricNode[];
}

export interface Survey {
  readonly isLeaf: boolean;
  /** Those that traffic may be sent to. */
  readonly neighbors: readonly Confirmed[];
  /** At the top, those to the east and west, which carry no traffic (section 6.4.4). */
  readonly ring: readonly Confirmed[];
  /** Those to the east and west whose default is used (section 6.4.1). */
  readonly healers: ReadonlySet<FabricNode>;
  /** M_N_u of each parent that is not overloaded (section 6.8.7.1). */
  readonly magnitudes: ReadonlyMap<FabricNode, number>;
  /** For each peer that lacks one of our children, those that it has. */
  readonly partialPeers: readonly ReadonlySet<FabricNode>[];
  readonly samePlaneTops: readonly SystemId[];
  /** Section 6.3.8: this node may originate a default. */
  readonly offersDefault: boolean;
  /** Section 6.3.8: it does so even without having one, as no peer can do better. */
  readonly isLastResort: boolean;
  /** If this node originates no default, a child may get none from anyone. */
  readonly isReliedOn: boolean;
  /** The families that the kernel forwards from none of the links. */
  readonly unforwarded: readonly Family[];
}

/** East-west links carry North TIEs at the top and between leaves, and South TIEs elsewhere. */
export function viewAcross(
  local: LocalNode,
  direction: Direction,
  node: FabricNode | undefined,
): NodeView | undefined {
  const sendsNorthTies =
    direction === 'south' || (direction === 'east-west' && (local.isTopOfFabric || local.isLeaf));
  return sendsNorthTies ? node?.north : node?.south;
}

/** Whether both ends take a link to carry a family. */
export function bothCarry(
  local: LocalNode,
  topology: Topology,
  adjacency: Adjacency,
  family: Family,
): boolean {
  const { direction, neighbor } = adjacency;
  const view = viewAcross(local, direction, topology.get(neighbor.systemId));
  const back = view?.linkTo(topology.get(local.config.systemId));
  return (
    gatewayOf(adjacency, family) !== undefined && (!back || carries(back, family, neighbor.lie.local_id))
  );
}

const narrowed = (view: NodeView | undefined, family: Family | undefined): NodeView | undefined =>
  family ? view?.carrying(family) : view;

function confirmedNeighbors(
  local: LocalNode,
  level: number,
  topology: Topology,
  adjacencies: readonly Adjacency[],
  family: Family | undefined,
): Confirmed[] {
  const confirmed: Confirmed[] = [];
  const self = topology.get(local.config.systemId);
  for (const bundle of bundlesOf(adjacencies).values()) {
    const node = topology.get(bundle.systemId);
    if (!node || !isUsableMetric(bundle.cost)) continue;
    const view = narrowed(viewAcross(local, bundle.direction, node), family);
    if (confirms(view, bundle.level, self, level)) confirmed.push({ node, bundle, view });
  }
  return confirmed;
}

/** `unheard` tells that a child names a parent whose own account has not reached us. */
function findPeers(
  self: FabricNode | undefined,
  level: number,
  children: readonly Confirmed[],
  family: Family | undefined,
): { peers: Map<FabricNode, Peer>; unheard: boolean } {
  const peers = new Map<FabricNode, Peer>();
  let unheard = false;
  for (const { node: child, view: childView } of children) {
    for (const link of childView.links) {
      if (link.level !== level || link.node === self) continue;
      const view = narrowed(link.node.south, family);
      unheard ||= !view;
      if (!confirms(view, level, child, childView.level)) continue;
      if (!peers.get(link.node)?.children.push(child)) peers.set(link.node, { view, children: [child] });
    }
  }
  return { peers, unheard };
}

export const EMPTY_SURVEY: Survey = {
  isLeaf: false,
  neighbors: [],
  ring: [],
  healers: new Set(),
  magnitudes: new Map(),
  partialPeers: [],
  samePlaneTops: [],
  offersDefault: false,
  isLastResort: false,
  isReliedOn: false,
  unforwarded: [],
};

const leadsNorth = ({ view }: { view: NodeView }): boolean => !view.overloaded && northLinks(view).length > 0;

/** With a family, only the links that carry it count. */
export function surveyOf(local: LocalNode, topology: Topology, previous: Survey, family?: Family): Survey {
  const { level } = local;
  if (level === undefined) return EMPTY_SURVEY;
  const isRing = ({ direction }: Adjacency): boolean => local.isTopOfFabric && direction === 'east-west';
  const adjacencies = [...local.adjacencies].filter(
    (each) => !each.port.floodFault && (!family || isRing(each) || bothCarry(local, topology, each, family)),
  );
  const confirmed = confirmedNeighbors(local, level, topology, adjacencies, family);
  const lying = (direction: Direction): Confirmed[] =>
    confirmed.filter(({ bundle }) => bundle.direction === direction);
  const [parents, children, sideways] = [lying('north'), lying('south'), lying('east-west')];
  const neighbors = local.isTopOfFabric ? children : confirmed;
  // Unconfirmed ones count, since our Node TIEs list them and the neighbors judge by those.
  const hasParents = adjacencies.some(({ direction }) => direction === 'north');
  const { peers, unheard } = findPeers(topology.get(local.config.systemId), level, children, family);

  const offersDefault = !local.overloaded && neighbors.some(({ bundle }) => bundle.direction !== 'north');
  const peersWithNorth = [...peers.values()].filter(leadsNorth);
  // A node that has just started would draw traffic into its discard route before it has heard of its peers.
  const isSure = !unheard || previous.isLastResort || local.isTopOfFabric;
  return {
    isLeaf: local.isLeaf,
    neighbors,
    ring: local.isTopOfFabric ? sideways : [],
    healers: new Set(hasParents ? [] : sideways.filter(leadsNorth).map(({ node }) => node)),
    magnitudes: new Map(
      parents
        .filter(({ view }) => !view.overloaded)
        .map(({ node, bundle, view }) => [node, magnitudeOf(bundle, view, local.config.oversubscription)]),
    ),
    partialPeers: [...peers.values()]
      .filter((peer) => peer.children.length < children.length)
      .map((peer) => new Set(peer.children)),
    samePlaneTops: local.isTopOfFabric ? Array.from(peers.keys(), ({ systemId }) => systemId).sort() : [],
    offersDefault,
    isLastResort: offersDefault && peersWithNorth.length === 0 && isSure,
    isReliedOn: hasParents || new Set(peersWithNorth.flatMap((peer) => peer.children)).size < children.length,
    unforwarded: FAMILIES.filter((each) => !local.forwards(each)),
  };
}

export function spfInputOf({ neighbors, ring }: Survey, graph: Graph, allPaths: boolean): SpfInput {
  const firstHops = neighbors.map(({ node, bundle }) => ({
    node: node.index,
    cost: bundle.cost,
    descends: bundle.direction === 'south',
  }));
  return { graph, firstHops, ring: ring.map(({ node }) => node.index), allPaths };
}

export function parentsOf({ neighbors }: Survey): Parent[] {
  return neighbors
    .filter(({ bundle }) => bundle.direction === 'north')
    .map(({ node, view }) => ({
      systemId: node.systemId,
      grandparents: northLinks(view).map((link) => link.node.systemId),
    }));
}
