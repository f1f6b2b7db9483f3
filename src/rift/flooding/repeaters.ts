/** The election of flood repeaters (RFC 9692 section 6.3.9). */
import type { SystemId } from '../../net/system-id.ts';

export interface Parent {
  readonly systemId: SystemId;
  readonly grandparents: readonly SystemId[];
}

export interface Election {
  /** PR(N), from `pseudoRandomOf`. */
  readonly pseudoRandom: number;
  readonly redundancy: number;
  readonly similarity: number;
}

/** Steps 1 and 2. */
export function pseudoRandomOf(systemId: SystemId, random: bigint): number {
  let result = 0;
  for (let shift = 1; shift <= 4; shift++) {
    const word = Number(BigInt.asUintN(16, (systemId ^ random) >> BigInt(16 * (shift - 1))));
    result ^= ((word << shift) | (word >>> (16 - shift))) & 0xffff;
  }
  return result;
}

/** Steps 3 to 5: the best connected first, and equals in an order of this node's own. */
function candidatesOf(parents: readonly Parent[], { pseudoRandom, similarity }: Election): Parent[] {
  const sorted = parents.toSorted(
    (a, b) => b.grandparents.length - a.grandparents.length || (a.systemId < b.systemId ? 1 : -1),
  );
  for (let start = 0, end = 0; start < sorted.length; start = end) {
    const fewest = sorted[start]!.grandparents.length - similarity;
    while (end < sorted.length && sorted[end]!.grandparents.length >= fewest) end++;
    for (let i = end - start - 1; i >= 1; i--) {
      const [a, b] = [start + i, start + (pseudoRandom % i)];
      [sorted[a], sorted[b]] = [sorted[b]!, sorted[a]!];
    }
  }
  return sorted;
}

/** The parents that need not repeat. One with no parents is not among them, so that it floods once it has some. */
export function passedOver(parents: readonly Parent[], election: Election): Set<SystemId> {
  const copies = new Map<SystemId, number>();
  const passed = new Set<SystemId>();
  for (const { systemId, grandparents } of candidatesOf(parents, election)) {
    if (grandparents.some((each) => (copies.get(each) ?? 0) < election.redundancy)) {
      for (const each of grandparents) copies.set(each, (copies.get(each) ?? 0) + 1);
    } else if (grandparents.length > 0) {
      passed.add(systemId);
    }
  }
  return passed;
}
