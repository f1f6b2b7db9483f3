/** The other nodes, as their Node TIEs describe them, and the graph of their confirmed links. */
import type { SystemId } from '../../net/system-id.ts';
import type { TieKey } from '../flooding/tie.ts';
import type { NodeTIEElement } from '../wire/schema.generated.ts';
import type { PrefixTie } from './destinations.ts';
import { type GraphLink, GraphStore } from './graph-store.ts';
import { confirms, joinViews, type NodeView, viewOf } from './node-view.ts';
import type { Path } from './paths.ts';

type Side = 'north' | 'south';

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
  readonly nodeTies = new Map<TieKey, { side: Side; view: NodeView }>();
  readonly prefixTies = new Map<TieKey, PrefixTie>();

  constructor(readonly systemId: SystemId) {}
}

export class Topology {
  readonly store = new GraphStore();
  /** By index. */
  readonly indexed: (FabricNode | undefined)[] = [];
  private readonly nodes = new Map<SystemId, FabricNode>();
  /** The graph rests while the pool reads it, so changes wait here. */
  private readonly changed = new Set<FabricNode>();
  private readonly emptied: FabricNode[] = [];

  get(systemId: SystemId): FabricNode | undefined {
    return this.nodes.get(systemId);
  }

  obtain(systemId: SystemId): FabricNode {
    let node = this.nodes.get(systemId);
    if (!node) this.nodes.set(systemId, (node = new FabricNode(systemId)));
    return node;
  }

  /** Forgets a node once its last TIE is gone. */
  release(node: FabricNode): void {
    const unused = node.index < 0 && !this.changed.has(node) && node.prefixTies.size === 0;
    if (unused) this.nodes.delete(node.systemId);
  }

  setNodeTie(node: FabricNode, key: TieKey, side: Side, element: NodeTIEElement | undefined): void {
    node.nodeTies.delete(key);
    if (element) node.nodeTies.set(key, { side, view: viewOf(element) });
    this.changed.add(node);
  }

  /** Brings the views and the graph up to date, touching only the changed nodes and those that lead to them. */
  sync(): void {
    const relink = new Set(this.changed);
    for (const node of this.changed) {
      this.addPredecessors(node, relink);
      const ties = [...node.nodeTies.values()];
      const join = (side: Side): NodeView | undefined =>
        joinViews(ties.filter((tie) => tie.side === side).map((tie) => tie.view));
      node.north = join('north');
      node.south = join('south');
      this.addPredecessors(node, relink);
      if (node.index < 0) this.indexed[(node.index = this.store.addNode())] = node;
      if (ties.length === 0) this.emptied.push(node);
    }
    for (const node of relink) {
      if (node.index >= 0)
        this.store.setNode(
          node.index,
          node.north?.level ?? 0,
          node.north?.overloaded ?? false,
          this.linksOf(node),
        );
    }
    this.changed.clear();
  }

  /** Once SPF has taken their paths away, frees the places of the nodes that have no Node TIE left. */
  retireUnused(): void {
    for (const node of this.emptied.splice(0)) {
      if (this.changed.has(node)) continue;
      this.store.removeNode(node.index);
      this.indexed[node.index] = undefined;
      node.index = -1;
      this.release(node);
    }
  }

  private addPredecessors({ north }: FabricNode, found: Set<FabricNode>): void {
    north?.neighbors.forEach(({ level }, systemId) => {
      const predecessor = level >= north.level ? this.nodes.get(systemId) : undefined;
      if (predecessor) found.add(predecessor);
    });
  }

  /**
   * RFC 9692 section 6.4.2 speaks of South Node TIEs here, but those never reach a node further north.
   * The North ones list the same links.
   */
  private linksOf({ systemId, north }: FabricNode): GraphLink[] {
    const links: GraphLink[] = [];
    north?.neighbors.forEach(({ level, cost }, neighborId) => {
      const neighbor = level <= north.level ? this.nodes.get(neighborId) : undefined;
      if (confirms(neighbor?.north, level, systemId, north.level))
        links.push({ target: neighbor!.index, cost });
    });
    return links;
  }
}
