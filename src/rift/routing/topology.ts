/** The other nodes, as their Node TIEs describe them, and the graph of their confirmed links. */
import { FAMILIES, type Family } from '../../net/address.ts';
import type { SystemId } from '../../net/system-id.ts';
import type { TieKey } from '../flooding/tie.ts';
import type { NodeTIEElement } from '../wire/schema.generated.ts';
import type { PrefixTie } from './destinations.ts';
import { GraphStore } from './graph-store.ts';
import { confirms, joinViews, type NodeView, type ViewedLink, viewOf, withImpliedIpv4 } from './node-view.ts';
import type { Path } from './paths.ts';

type Side = 'north' | 'south';

interface NodeTie {
  readonly key: TieKey;
  readonly side: Side;
  readonly view: NodeView;
}

const NONE: readonly never[] = [];

/** How an SPF reached a node. */
export type Reach = Pick<FabricNode, 'path' | 'fallen'>;

/** Links lead straight to these, so that a computation never looks up a system ID. */
export class FabricNode {
  /** Its place in the graph, from the next `sync` on. */
  index = -1;
  /** From its North and from its South Node TIEs. */
  north: NodeView | undefined;
  south: NodeView | undefined;
  /** How the latest SPF reached it. */
  path: Path | undefined;
  /** Only a way over the top's ring leads to it (RFC 9692 section 6.5.2.3). */
  fallen = false;
  /** In place of those two, for a family that is routed by itself. */
  byFamily: Partial<Record<Family, Reach>> | undefined;
  /** The oldest first. */
  nodeTies: readonly NodeTie[] = NONE;
  prefixTies: PrefixTie[] | undefined;
  /** How many Node TIEs name it as a neighbor. */
  mentions = 0;
  /** Its position in the last list of links that was made, which finds repeats without a search. */
  lastListedAt = 0;
  /** It waits for `sync`: with new Node TIEs, or to have its links in the graph written again. */
  hasChanged = false;
  needsLinking = false;

  constructor(readonly systemId: SystemId) {}

  reach(family: Family): Reach {
    return this.byFamily?.[family] ?? this;
  }

  viewFrom(side: Side): NodeView | undefined {
    const ties = this.nodeTies;
    if (ties.length !== 1) return joinViews(ties.filter((tie) => tie.side === side).map((tie) => tie.view));
    return ties[0]!.side === side && ties[0]!.view.links.length > 0 ? ties[0]!.view : undefined;
  }
}

export class Topology {
  readonly store = new GraphStore();
  /** By index. */
  readonly indexed: (FabricNode | undefined)[] = [];
  /** How many views have a link that does not carry the family, as of the last `sync`. */
  readonly viewsLacking: Record<Family, number> = { 4: 0, 6: 0 };
  private readonly nodes = new Map<SystemId, FabricNode>();
  /** The graph rests while the pool reads it, so changes wait here. */
  private changed: FabricNode[] = [];
  private unlinked: FabricNode[] = [];
  private readonly emptied: FabricNode[] = [];
  /** Reused for every node. */
  private readonly confirmed: ViewedLink[] = [];

  get(systemId: SystemId): FabricNode | undefined {
    return this.nodes.get(systemId);
  }

  readonly obtain = (systemId: SystemId): FabricNode => {
    let node = this.nodes.get(systemId);
    if (!node) this.nodes.set(systemId, (node = new FabricNode(systemId)));
    return node;
  };

  /** Forgets a node once no TIE is from it or names it. */
  release(node: FabricNode): void {
    const unused = node.index < 0 && !node.hasChanged && node.mentions === 0 && !node.prefixTies?.length;
    if (unused) this.nodes.delete(node.systemId);
  }

  markChanged(node: FabricNode): void {
    if (!node.hasChanged) this.changed.push(node);
    node.hasChanged = true;
  }

  setNodeTie(node: FabricNode, key: TieKey, side: Side, element: NodeTIEElement | undefined): void {
    this.markChanged(node);
    const before = node.nodeTies.find((tie) => tie.key === key)?.view;
    const view = element && viewOf(element, this.obtain);
    node.nodeTies = node.nodeTies.filter((tie) => tie.key !== key).concat(view ? [{ key, side, view }] : []);
    for (const link of view?.links ?? []) link.node.mentions++;
    for (const link of before?.links ?? []) if (--link.node.mentions === 0) this.release(link.node);
  }

  /** Brings the views and the graph up to date, touching only the changed nodes and those that lead to them. */
  sync(): void {
    for (const node of this.changed) this.describe(node);
    for (const node of this.unlinked) this.link(node);
    [this.changed, this.unlinked] = [[], []];
  }

  /** Once SPF has taken their paths away, frees the places of the nodes that have no Node TIE left. */
  retireUnused(): void {
    for (const node of this.emptied.splice(0)) {
      if (node.hasChanged) continue;
      this.store.removeNode(node.index);
      this.indexed[node.index] = undefined;
      node.index = -1;
      this.release(node);
    }
  }

  private describe(node: FabricNode): void {
    node.hasChanged = false;
    this.unlink(node);
    this.unlinkPredecessors(node.north);
    this.countLacking(node, -1);
    node.north = withImpliedIpv4(node.viewFrom('north'));
    node.south = withImpliedIpv4(node.viewFrom('south'));
    this.countLacking(node, 1);
    this.unlinkPredecessors(node.north);
    if (node.index < 0) this.indexed[(node.index = this.store.addNode())] = node;
    if (node.nodeTies.length === 0) this.emptied.push(node);
  }

  private countLacking({ north, south }: FabricNode, change: 1 | -1): void {
    for (const family of FAMILIES) {
      if (north?.lacks(family)) this.viewsLacking[family] += change;
      if (south?.lacks(family)) this.viewsLacking[family] += change;
    }
  }

  private unlink(node: FabricNode): void {
    if (!node.needsLinking) this.unlinked.push(node);
    node.needsLinking = true;
  }

  private unlinkPredecessors(view: NodeView | undefined): void {
    if (view) for (const { node, level } of view.links) if (level >= view.level) this.unlink(node);
  }

  /**
   * RFC 9692 section 6.4.2 speaks of South Node TIEs here, but those never reach a node further north.
   * The North ones list the same links.
   */
  private link(node: FabricNode): void {
    const { index, north } = node;
    node.needsLinking = false;
    if (index < 0) return;
    const { confirmed } = this;
    let count = 0;
    for (const link of north?.links ?? NONE) {
      if (link.level <= north!.level && confirms(link.node.north, link.level, node, north!.level))
        confirmed[count++] = link;
    }
    this.store.setNode(index, north?.level ?? 0, north?.overloaded ?? false, confirmed, count);
  }
}
