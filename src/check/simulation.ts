/** A design's fabric on the virtual clock, which is damaged and mended again and again. */
import { planLinks } from '../lab/plan.ts';
import type { NextHopSet } from '../protocol/forwarding.ts';
import { type FabricOptions, SimFabric } from '../sim/fabric.ts';
import { comeToRest } from '../sim/rest.ts';
import { riftConfigOf } from '../sim/sim-node.ts';
import type { Topology } from '../topology/topology.ts';
import type { Combination, Design } from './design.ts';
import { type Forwarding, type Hop, hopsOver } from './forwarding.ts';

/** Mbit/s, as a lab's links report. The weights of next hops depend on it. */
const LINK_SPEED = 10_000;

export function labEnds(topology: Topology): FabricOptions['describeEnd'] {
  const planned = planLinks(topology, []);
  return (link, end) => ({ name: planned[link]!.ends[end]!.interface, speed: LINK_SPEED });
}

export class Simulation {
  readonly fabric: SimFabric;
  /** Before anything was cut, failed or drained. */
  readonly whole: Forwarding;
  /** By node and link index, the link of the design. */
  private readonly links: Map<number, number>[];
  private readonly hops = new WeakMap<NextHopSet, Hop[]>();

  constructor(private readonly design: Design) {
    const { topology } = design;
    const fabric = (this.fabric = new SimFabric(topology, {
      configure: () => ({ overload: undefined }),
      describeEnd: labEnds(topology),
    }));
    this.links = design.names.map(() => new Map());
    fabric.cables.forEach(({ ends }, link) =>
      ends.forEach(({ port }, end) => this.links[design.ends[link]![end]!]!.set(port.link.index, link)),
    );
    comeToRest(fabric.start(), topology);
    this.whole = this.forwarding();
    for (const node of topology.nodes)
      if (node.overload) fabric.node(node.name).reconfigure(riftConfigOf(node));
    this.suffer([]);
  }

  /** The failures strike at once, and a fabric that has recovered from the last ones. */
  under(failed: Combination): Forwarding {
    if (failed.length === 0) return this.forwarding();
    this.suffer(failed);
    const forwarding = this.forwarding();
    this.suffer([]);
    return forwarding;
  }

  suffer(failed: Combination): void {
    const { links } = this.design.damage(failed);
    this.fabric.cables.forEach(({ segment }, link) => segment.setUp(!links[link]));
    comeToRest(this.fabric, this.design.topology);
  }

  private forwarding(): Forwarding {
    const nodes = [...this.fabric.nodes.values()];
    return {
      levels: nodes.map(({ rift }) => rift.node.level),
      tables: nodes.map(({ host }, node) => {
        const table = new Map();
        for (const [prefix, set] of host.routes) table.set(prefix, this.hopsOf(node, set));
        return table;
      }),
    };
  }

  private hopsOf(node: number, set: NextHopSet): Hop[] {
    let hops = this.hops.get(set);
    if (!hops) {
      const weighted = set.hops.map(({ linkIndex, weight }) => ({
        link: this.links[node]!.get(linkIndex)!,
        weight,
      }));
      this.hops.set(set, (hops = hopsOver(this.design.ends, node, weighted)));
    }
    return hops;
  }
}
