/**
 * SPF's result in terms of links. Sets of first hops keep their identity from one SPF to the next for as
 * long as they mean the same, so finding the nodes whose result changed is a comparison of pointers.
 */
import { FAMILIES, type Family } from '../../net/address.ts';
import { type NextHop, type NextHopSet, nextHopSet } from '../../protocol/forwarding.ts';
import { type Direction, gatewayOf } from '../adjacency.ts';
import { reweighted } from './bandwidth.ts';
import type { SpfResult } from './spf.ts';
import type { Confirmed, Survey } from './survey.ts';
import type { FabricNode, Reach } from './topology.ts';

/** A neighbor, and the links to it. */
export interface Gateway {
  /** Changes whenever anything else here does. */
  readonly id: number;
  readonly node: FabricNode;
  readonly direction: Direction;
  readonly overloaded: boolean;
  readonly hops: Readonly<Record<Family, readonly NextHop[]>>;
}

export class HopSet {
  private readonly resolved: Partial<Record<Family, NextHopSet>> = {};
  private complements: WeakMap<NextHopSet, NextHopSet> | undefined;

  constructor(
    readonly gateways: readonly Gateway[],
    /** A peer has none of these children, so what lies behind them is disaggregated (RFC 9692 section 6.5.1). */
    readonly unsharedWithPeer: boolean,
  ) {}

  get direction(): Direction {
    return this.gateways[0]!.direction;
  }

  /** Has no hops if none of the links carries the family. */
  nextHops(family: Family): NextHopSet {
    return (this.resolved[family] ??= nextHopSet(this.gateways.flatMap(({ hops }) => hops[family])));
  }

  /** What is left of a set without the links to these neighbors: the same object, if it has none of them. */
  removedFrom(set: NextHopSet): NextHopSet {
    let complement = (this.complements ??= new WeakMap()).get(set);
    if (!complement) {
      const links = new Set(
        FAMILIES.flatMap((family) => this.nextHops(family).hops.map(({ linkIndex }) => linkIndex)),
      );
      const left = set.hops.filter(({ linkIndex }) => !links.has(linkIndex));
      complement = left.length === set.hops.length ? set : nextHopSet(reweighted(left));
      this.complements.set(set, complement);
    }
    return complement;
  }
}

export interface Path {
  readonly distance: number;
  readonly via: HopSet;
}

/** Keeps what the current or the previous generation asked for. */
class Generations<Value> {
  private current = new Map<string, Value>();
  private previous = new Map<string, Value>();

  next(): void {
    this.previous = this.current;
    this.current = new Map();
  }

  obtain(key: string, make: () => Value): Value {
    let value = this.current.get(key);
    if (value === undefined) this.current.set(key, (value = this.previous.get(key) ?? make()));
    return value;
  }
}

function hopsOf({ bundle }: Confirmed, family: Family): NextHop[] {
  const hops: NextHop[] = [];
  for (const adjacency of bundle.adjacencies) {
    const gateway = gatewayOf(adjacency, family);
    if (gateway) hops.push({ linkIndex: adjacency.port.link.index, gateway, weight: 1 });
  }
  return hops;
}

function sameHops(a: readonly NextHop[], b: readonly NextHop[]): boolean {
  return (
    a.length === b.length &&
    a.every((hop, i) => hop.linkIndex === b[i]!.linkIndex && hop.gateway === b[i]!.gateway)
  );
}

export class Paths {
  private gateways = new Map<FabricNode, Gateway>();
  private readonly hopSets = new Generations<HopSet>();
  private partialPeers: Survey['partialPeers'] = [];
  private lastGatewayId = 0;

  /** With a family, the paths are for that alone. */
  constructor(private readonly family?: Family) {}

  /** Gives each node its path, and reports those whose path changed. */
  apply(
    survey: Survey,
    result: SpfResult,
    nodes: readonly (FabricNode | undefined)[],
    changed: (node: FabricNode) => void,
  ): void {
    this.hopSets.next();
    this.partialPeers = survey.partialPeers;
    const gateways = survey.neighbors.map((neighbor) => this.gatewayTo(neighbor));
    this.gateways = new Map(gateways.map((gateway) => [gateway.node, gateway]));
    let path: Path | undefined;
    const sets = new Array<HopSet | undefined>(result.hopSets.length);

    for (let index = 0; index < result.distance.length; index++) {
      const node = nodes[index];
      if (!node) continue;
      const distance = result.distance[index]!;
      const set = result.hopSet[index]!;
      const via =
        distance === 0
          ? undefined
          : (sets[set] ??= this.hopSetOf(result.hopSets[set]!.map((hop) => gateways[hop]!)));
      const fallen = distance === 0 && result.overRing[index] === 1;
      const reach: Reach = this.family
        ? ((node.byFamily ??= {})[this.family] ??= { path: undefined, fallen: false })
        : node;
      if (via === reach.path?.via && distance === (reach.path?.distance ?? 0) && fallen === reach.fallen)
        continue;
      reach.fallen = fallen;
      // Nodes that stand together mostly have equal paths, and then share one.
      reach.path =
        via && (path?.via === via && path.distance === distance ? path : (path = { distance, via }));
      changed(node);
    }
  }

  /** For a prefix that several nodes offer equally well. */
  union(sets: readonly HopSet[]): HopSet {
    if (sets.every((set) => set === sets[0])) return sets[0]!;
    return this.hopSetOf([...new Set(sets.flatMap(({ gateways }) => gateways))]);
  }

  private gatewayTo(neighbor: Confirmed): Gateway {
    const {
      node,
      bundle: { direction },
      view: { overloaded },
    } = neighbor;
    const hops = { 4: hopsOf(neighbor, 4), 6: hopsOf(neighbor, 6) };
    const known = this.gateways.get(node);
    const isSame =
      known?.direction === direction &&
      known.overloaded === overloaded &&
      sameHops(known.hops[4], hops[4]) &&
      sameHops(known.hops[6], hops[6]);
    return isSame ? known : { id: ++this.lastGatewayId, node, direction, overloaded, hops };
  }

  private hopSetOf(gateways: Gateway[]): HopSet {
    const unshared =
      gateways[0]!.direction === 'south' &&
      this.partialPeers.some((children) => !gateways.some(({ node }) => children.has(node)));
    const ids = gateways.map(({ id }) => id).sort((a, b) => a - b);
    return this.hopSets.obtain(`${ids.join()}${unshared ? '!' : ''}`, () => new HopSet(gateways, unshared));
  }
}
