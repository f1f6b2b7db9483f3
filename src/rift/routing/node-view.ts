import type { SystemId } from '../../net/system-id.ts';
import {
  DEFAULT_BANDWIDTH,
  DEFAULT_DISTANCE,
  INFINITE_DISTANCE,
  INVALID_DISTANCE,
  type NodeTIEElement,
} from '../wire/schema.generated.ts';
import type { FabricNode } from './topology.ts';

export interface ViewedLink {
  readonly node: FabricNode;
  readonly level: number;
  readonly cost: number;
  readonly bandwidth: number;
}

/** Up to this many links, looking through them beats a hash table. */
const FEW_LINKS = 64;

/** What a node says of itself in its Node TIEs of one direction. */
export class NodeView {
  private byNode: Map<FabricNode, ViewedLink> | undefined;

  constructor(
    readonly level: number,
    readonly overloaded: boolean,
    /** At most one to each node. */
    readonly links: readonly ViewedLink[],
  ) {}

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

export function viewOf(
  { level, flags, neighbors }: NodeTIEElement,
  nodeOf: (systemId: SystemId) => FabricNode,
): NodeView {
  const links: ViewedLink[] = [];
  for (const [id, { level, cost = DEFAULT_DISTANCE, bandwidth = DEFAULT_BANDWIDTH }] of neighbors) {
    if (isUsableMetric(cost)) addLink(links, { node: nodeOf(id), level, cost, bandwidth });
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
