/** The links whose absence accounts for a disaggregation, as far as the Node TIEs at this node show them. */
import type { Family } from '../../net/address.ts';
import type { RiftInstance } from '../instance.ts';
import { type NodeView, northLinks } from '../routing/node-view.ts';
import type { FabricNode } from '../routing/topology.ts';

export type Gap = readonly [upper: FabricNode, lower: FabricNode];

const childrenIn = (view: NodeView | undefined): FabricNode[] =>
  view?.links.filter(({ level }) => level < view.level).map(({ node }) => node) ?? [];
const parentsIn = (view: NodeView | undefined): FabricNode[] =>
  view ? northLinks(view).map(({ node }) => node) : [];

const selfOf = ({ node, routing }: RiftInstance): FabricNode | undefined =>
  routing.topology.get(node.config.systemId);

/** For a prefix that this node disaggregates: its peers that have none of the children that lead to it. */
export function gapsOfPeers(instance: RiftInstance, gateways: readonly FabricNode[], family: Family): Gap[] {
  const children = instance.routing.survey.neighbors.filter(({ bundle }) => bundle.direction === 'south');
  const peers = new Set(children.flatMap(({ view }) => parentsIn(view)));
  const hasChild = (peer: FabricNode, child: FabricNode): boolean =>
    Boolean(peer.south?.carrying(family).linkTo(child) && child.north?.carrying(family).linkTo(peer));
  return [...peers]
    .filter(
      (peer) => peer !== selfOf(instance) && peer.south && !gateways.some((child) => hasChild(peer, child)),
    )
    .flatMap((peer) => gateways.map((child): Gap => [peer, child]));
}

/** For a prefix that only some parents reach: the children that all of those have, and the others lack. */
export function gapsOfParents(
  reaching: readonly FabricNode[],
  failing: readonly FabricNode[],
  family: Family,
): Gap[] {
  const lacked = [...new Set(reaching.flatMap(({ south }) => childrenIn(south)))].filter((child) =>
    failing.every(({ south }) => !south?.carrying(family).linkTo(child)),
  );
  const common = lacked.filter((child) => reaching.every(({ south }) => south?.linkTo(child)));
  return failing.flatMap((parent) =>
    (common.length > 0 ? common : lacked).map((child): Gap => [parent, child]),
  );
}

/** For a node that no path south leads to. */
export function gapsAbove(instance: RiftInstance, lost: FabricNode): Gap[] {
  const self = selfOf(instance);
  const isReached = (node: FabricNode): boolean => node === self || node.path?.via.direction === 'south';
  const stranded = new Set([lost]);
  for (const node of stranded)
    for (const parent of parentsIn(node.north)) if (!isReached(parent)) stranded.add(parent);

  // A leftover TIE still names the link that was lost.
  const named = [...stranded].flatMap((node) =>
    parentsIn(node.north)
      .filter((parent) => isReached(parent) && (parent === self || !parent.north?.linkTo(node)))
      .map((parent): Gap => [parent, node]),
  );
  if (named.length > 0) return named;
  // Otherwise its siblings show which parents it should have.
  const siblings = parentsIn(lost.north).flatMap(({ north }) => childrenIn(north));
  const uncles = new Set(siblings.flatMap(({ north }) => parentsIn(north)));
  return [...uncles]
    .filter((uncle) => isReached(uncle) && !lost.north?.linkTo(uncle))
    .map((uncle) => [uncle, lost]);
}
