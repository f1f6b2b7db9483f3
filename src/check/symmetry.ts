/**
 * Recognises combinations of failures that a renaming of the switches turns into each other.
 *
 * A certificate spells out the whole damaged fabric, so equal certificates prove that two are alike. The order in
 * which it lists the switches comes from hashes of their surroundings. Where that guesses badly, alike combinations
 * get different certificates and are both tried, which costs only time.
 */
import { createHash } from 'node:crypto';
import type { Combination, Design } from './design.ts';

/** Twins have the same kind and the same neighbors, so any two of them can be swapped. */
interface Twins {
  /** The kind of its members, and their number. */
  readonly label: string;
  /** To other groups, with what joins each of our members to each of theirs. */
  readonly edges: readonly (readonly [group: number, bundle: number])[];
}

/** A bundle counts its failed links in units of this, and its working ones in units of 1. */
const FAILED_LINK = 2 ** 16;

function mix(a: number, b: number): number {
  const first = Math.imul(a ^ Math.imul(b ^ (b >>> 15), 0x9e3779b1), 0x85ebca6b);
  const second = Math.imul(first ^ (first >>> 13), 0xc2b2ae35);
  return second ^ (second >>> 16);
}

function numbered<Item>(items: readonly Item[]): number[] {
  const numbers = new Map<Item, number>();
  return items.map((item) => numbers.get(item) ?? numbers.set(item, numbers.size).size - 1);
}

/** Gives groups different colours until their surroundings tell no more of them apart. */
function refined(groups: readonly Twins[], start: number[]): number[] {
  let colours = start;
  for (let count = new Set(colours).size; count < groups.length;) {
    const old = colours;
    colours = groups.map(({ edges }, group) => {
      let sum = 0;
      for (const [other, bundle] of edges) sum = (sum + mix(old[other]!, bundle)) | 0;
      return mix(old[group]!, sum);
    });
    const [before, after] = [count, (count = new Set(colours).size)];
    if (after <= before) break;
  }
  return colours;
}

function canonicalOrder(groups: readonly Twins[]): number[] {
  const labels = [...new Set(groups.map(({ label }) => label))].sort();
  let colours = groups.map(({ label }) => mix(labels.indexOf(label), 1));
  const order = groups.map((_, group) => group);
  for (let round = 0; round < groups.length; round++) {
    colours = refined(groups, colours);
    order.sort((a, b) => colours[a]! - colours[b]!);
    const tied = order.find((group, place) => colours[group] === colours[order[place + 1]!]);
    if (tied === undefined) break;
    colours[tied] = mix(colours[tied]!, round + 2);
  }
  return order;
}

export class Symmetry {
  /** By node. Equal where level, prefixes and role are. */
  private readonly kinds: readonly number[];
  private readonly workingLinks: readonly number[];

  constructor(private readonly design: Design) {
    const { nodes } = design.damage([]);
    this.kinds = numbered(
      design.topology.nodes.map(({ name, level, overload = false }, node) =>
        [
          level,
          design.levels[node],
          overload,
          nodes[node],
          design.structure.leaves.has(name),
          design.holdings[node],
        ].join('|'),
      ),
    );
    this.workingLinks = design.elements.filter((element) => design.nodeOf(element) < 0);
  }

  /** Gives a text for each further failure, which is equal for those that swapping twins turns into each other. */
  twinsUnder(failed: Combination): (element: number) => string {
    const { design } = this;
    const { groupOf } = this.grouped(failed);
    return (element) =>
      (design.ends[element] ?? [design.nodeOf(element)])
        .map((node) => groupOf[node])
        .sort()
        .join();
  }

  certificate(failed: Combination): string {
    const { groups } = this.grouped(failed);
    const order = canonicalOrder(groups);
    const placeOf = new Map(order.map((group, place) => [group, place]));
    const lines = order.map((group) => {
      const edges = groups[group]!.edges.map(([other, bundle]) => `${placeOf.get(other)}:${bundle}`);
      return `${groups[group]!.label} ${edges.sort().join()}`;
    });
    return createHash('sha256').update(lines.join('\n')).digest('base64');
  }

  private grouped(failed: Combination): { groups: Twins[]; groupOf: number[] } {
    const { design } = this;
    const bundles = design.names.map(() => new Map<number, number>());
    for (const link of this.workingLinks) {
      const [a, b] = design.ends[link]!;
      const bundle = (bundles[a]!.get(b) ?? 0) + (failed.includes(link) ? FAILED_LINK : 1);
      bundles[a]!.set(b, bundle);
      bundles[b]!.set(a, bundle);
    }
    const kinds = this.kinds.map(String);
    for (const element of failed) if (design.nodeOf(element) >= 0) kinds[design.nodeOf(element)] += ' failed';
    const groupOf = numbered(
      bundles.map((own, node) => `${kinds[node]} ${[...own].sort((a, b) => a[0] - b[0]).join(' ')}`),
    );

    const members: number[][] = [];
    groupOf.forEach((group, node) => (members[group] ??= []).push(node));
    const groups = members.map((twins) => ({
      label: `${kinds[twins[0]!]} x${twins.length}`,
      edges: [...new Map(Array.from(bundles[twins[0]!]!, ([other, bundle]) => [groupOf[other]!, bundle]))],
    }));
    return { groups, groupOf };
  }
}
