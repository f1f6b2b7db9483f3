/** A situation in small integers. An element is what can fail: the links come first, and then the switches. */
import { Structure } from '../topology/structure.ts';
import { cutLinkIndexes, type Topology } from '../topology/topology.ts';
import { type Destination, destinationsOf } from './destinations.ts';
import type { Failures, Situation } from './situation.ts';

/** Elements, in rising order. */
export type Combination = readonly number[];

/** By link and by node, 1 for what does not work. */
export interface Damage {
  readonly links: Uint8Array;
  readonly nodes: Uint8Array;
}

export class Design {
  readonly topology: Topology;
  readonly structure: Structure;
  readonly names: readonly string[];
  readonly indexOf: ReadonlyMap<string, number>;
  /** By link. */
  readonly ends: readonly (readonly [number, number])[];
  /** By node, while all links work. */
  readonly levels: readonly (number | undefined)[];
  readonly leaves: readonly number[];
  readonly destinations: readonly Destination[];
  readonly holdings: readonly string[];
  /** Those that still work. */
  readonly elements: readonly number[];
  private readonly lostAtStart: Combination;

  constructor({ topology, down }: Situation) {
    this.topology = topology;
    const { levels, leaves } = (this.structure = new Structure(topology));
    const names = (this.names = topology.nodes.map(({ name }) => name));
    const indexOf = (this.indexOf = new Map(names.map((name, index) => [name, index])));
    this.ends = topology.links.map(([a, b]) => [indexOf.get(a)!, indexOf.get(b)!]);
    this.levels = names.map((name) => levels.get(name));
    this.leaves = Array.from(leaves, (name) => indexOf.get(name)!);
    const found = destinationsOf(topology.nodes, (node) => leaves.has(names[node]!));
    this.destinations = found.destinations;
    this.holdings = found.holdings;
    this.lostAtStart = [
      ...cutLinkIndexes(topology),
      ...down.map((name) => this.ends.length + indexOf.get(name)!),
    ];
    const { links, nodes } = this.damage([]);
    this.elements = [...links, ...nodes].flatMap((isLost, element) => (isLost ? [] : [element]));
  }

  /** The node that an element is, or a negative number for a link. */
  nodeOf(element: number): number {
    return element - this.ends.length;
  }

  /** A switch fails with all of its links. */
  damage(failed: Combination): Damage {
    const [links, nodes] = [new Uint8Array(this.ends.length), new Uint8Array(this.names.length)];
    for (const element of [...this.lostAtStart, ...failed]) {
      if (this.nodeOf(element) < 0) links[element] = 1;
      else nodes[this.nodeOf(element)] = 1;
    }
    this.ends.forEach(([a, b], link) => (links[link]! |= nodes[a]! | nodes[b]!));
    return { links, nodes };
  }

  /** Whether a further failure adds anything, and leaves each of the others a failure of its own. */
  mayJoin(failed: Combination, element: number): boolean {
    const includes = (whole: number, part: number): boolean =>
      this.ends[part]?.includes(this.nodeOf(whole)) ?? false;
    return failed.every(
      (other) => other !== element && !includes(other, element) && !includes(element, other),
    );
  }

  describe(failed: Combination): Failures {
    return {
      links: failed.filter((element) => this.nodeOf(element) < 0).map((link) => this.topology.links[link]!),
      switches: failed
        .filter((element) => this.nodeOf(element) >= 0)
        .map((each) => this.names[this.nodeOf(each)]!),
    };
  }
}
