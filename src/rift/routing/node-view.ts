import type { Family } from '../../net/address.ts';
import type { SystemId } from '../../net/system-id.ts';
import { FAMILY_ON_WIRE } from '../wire/prefixes.ts';
import {
  DEFAULT_BANDWIDTH,
  DEFAULT_DISTANCE,
  INFINITE_DISTANCE,
  INVALID_DISTANCE,
  type LinkIDPair,
  type NodeTIEElement,
  TOP_OF_FABRIC_LEVEL,
} from '../wire/schema.generated.ts';
import type { FabricNode } from './topology.ts';

export interface ViewedLink {
  readonly node: FabricNode;
  readonly level: number;
  readonly cost: number;
  readonly bandwidth: number;
  /** The bits of the families that any of the parallel links carries. */
  readonly families: number;
  /** The same for each of them, by the node's link ID. Absent where they are alike. */
  readonly familiesById: ReadonlyMap<number, number> | undefined;
}

const FAMILY_BIT = { 4: 1, 6: 2 };
const BOTH_FAMILIES = FAMILY_BIT[4] | FAMILY_BIT[6];

/** Whether the parallel link with that ID carries a family, or without an ID, whether any does. */
export function carries({ families, familiesById }: ViewedLink, family: Family, linkId?: number): boolean {
  const ofLink = linkId === undefined ? undefined : familiesById?.get(linkId);
  return ((ofLink ?? families) & FAMILY_BIT[family]) !== 0;
}

/** Up to this many links, looking through them beats a hash table. */
const FEW_LINKS = 64;

/** What a node says of itself in its Node TIEs of one direction. */
export class NodeView {
  private byNode: Map<FabricNode, ViewedLink> | undefined;
  private byFamily: Partial<Record<Family, NodeView>> | undefined;

  constructor(
    readonly level: number,
    readonly overloaded: boolean,
    /** At most one to each node. */
    readonly links: readonly ViewedLink[],
  ) {}

  /** Without the links that do not carry a family. A ring carries only TIEs, so it stays. */
  carrying(family: Family): NodeView {
    const { level, overloaded, links } = this;
    const stays = (link: ViewedLink): boolean =>
      carries(link, family) || (level === TOP_OF_FABRIC_LEVEL && link.level === level);
    return ((this.byFamily ??= {})[family] ??= links.every(stays)
      ? this
      : new NodeView(level, overloaded, links.filter(stays)));
  }

  /** Whether any single link does not carry a family. */
  lacks(family: Family): boolean {
    return this.links.some(
      (link) =>
        !carries(link, family) ||
        (link.familiesById !== undefined &&
          [...link.familiesById.keys()].some((id) => !carries(link, family, id))),
    );
  }

  linkTo(node: FabricNode | undefined): ViewedLink | undefined {
    const { links } = this;
    if (links.length > FEW_LINKS)
      return (this.byNode ??= new Map(links.map((link) => [link.node, link]))).get(node!);
    for (let i = 0; i < links.length; i++) if (links[i]!.node === node) return links[i];
    return undefined;
  }
}

/** RFC 9692 section 6.4, and the note on `cost` in section 7.3. */
export function isUsableMetric(metric: number): boolean {
  return metric !== INVALID_DISTANCE && metric < INFINITE_DISTANCE;
}

/** Of two links to one node, the later replaces the earlier. */
function addLink(links: ViewedLink[], link: ViewedLink): void {
  const { node } = link;
  if (links[node.lastListedAt]?.node !== node) node.lastListedAt = links.length;
  links[node.lastListedAt] = link;
}

function namedFamilies({ address_families: named }: LinkIDPair): number {
  if (!named) return BOTH_FAMILIES;
  return (
    (named.includes(FAMILY_ON_WIRE[4]) ? FAMILY_BIT[4] : 0) |
    (named.includes(FAMILY_ON_WIRE[6]) ? FAMILY_BIT[6] : 0)
  );
}

export function viewOf(
  { level, flags, neighbors }: NodeTIEElement,
  nodeOf: (systemId: SystemId) => FabricNode,
): NodeView {
  const links: ViewedLink[] = [];
  for (const [id, neighbor] of neighbors) {
    const { level, cost = DEFAULT_DISTANCE, bandwidth = DEFAULT_BANDWIDTH, link_ids: pairs } = neighbor;
    if (!isUsableMetric(cost)) continue;
    let families = pairs?.length ? 0 : BOTH_FAMILIES;
    if (pairs) for (const pair of pairs) families |= namedFamilies(pair);
    const differ = pairs && pairs.length > 1 && pairs.some((pair) => namedFamilies(pair) !== families);
    const familiesById = differ
      ? new Map(pairs.map((pair) => [pair.local_id, namedFamilies(pair)]))
      : undefined;
    addLink(links, { node: nodeOf(id), level, cost, bandwidth, families, familiesById });
  }
  // The copy has no spare room.
  return new NodeView(level, flags?.overload ?? false, links.slice());
}

/**
 * Joins several TIEs, given oldest first (section 6.3.2). Where they differ the latest wins, but not a
 * purged one, whose level and flags nobody keeps up to date.
 */
export function joinViews(views: readonly NodeView[]): NodeView | undefined {
  const filled = views.filter(({ links }) => links.length > 0);
  const latest = filled.at(-1);
  if (!latest || filled.length === 1) return latest;
  const joined: ViewedLink[] = [];
  for (const { level, links } of filled)
    if (level === latest.level) for (const link of links) addLink(joined, link);
  return new NodeView(latest.level, latest.overloaded, joined);
}

/**
 * Section 7.3 lets `address_families` mean those of the LIEs, and IPv4 also crosses a link that has only IPv6.
 * So a missing IPv4 counts only with a node that names it elsewhere, in any of its TIEs.
 */
export function withImpliedIpv4(view: NodeView | undefined): NodeView | undefined {
  if (!view || view.links.some((link) => carries(link, 4))) return view;
  const widened = (families: number): number => (families ? BOTH_FAMILIES : 0);
  const links = view.links.map((link) => ({
    ...link,
    families: widened(link.families),
    familiesById:
      link.familiesById && new Map(Array.from(link.familiesById, ([id, each]) => [id, widened(each)])),
  }));
  return new NodeView(view.level, view.overloaded, links);
}

/** The backlink check (sections 6.4.1 and 6.4.2): a node at the expected level names the other at its level. */
export function confirms(
  view: NodeView | undefined,
  level: number,
  other: FabricNode | undefined,
  otherLevel: number,
): view is NodeView {
  return view?.level === level && view.linkTo(other)?.level === otherLevel;
}

export function northLinks({ level, links }: NodeView): ViewedLink[] {
  return links.filter((link) => link.level > level);
}
