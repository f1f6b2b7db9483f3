/** Chooses the combinations of failures that a check tries. */
import { seededRandom } from '../sim/random.ts';
import type { Combination, Design } from './design.ts';
import type { Symmetry } from './symmetry.ts';

export interface Case {
  readonly failed: Combination;
  /** The combinations that it stands for, itself among them. */
  count: number;
}

const ATTEMPTS_PER_SAMPLE = 20;

const including = (failed: Combination, element: number): Combination =>
  [...failed, element].sort((a, b) => a - b);

function binomial(count: number, chosen: number): number {
  return chosen === 0
    ? 1
    : Math.round((binomial(count, chosen - 1) * Math.max(0, count - chosen + 1)) / chosen);
}

/** A little too many, since a switch that fails together with one of its own links is nothing new. */
export function roughCount(design: Design, most: number): number {
  return most < 0 ? 0 : binomial(design.elements.length, most) + roughCount(design, most - 1);
}

/** The cases of one more failure, or `undefined` if they are more than `room`. */
function grown(
  design: Design,
  cases: readonly Case[],
  symmetry: Symmetry | undefined,
  room: number,
): Case[] | undefined {
  const byCertificate = new Map<string, Case>();
  for (const { failed, count } of cases) {
    const twinsOf = symmetry?.twinsUnder(failed) ?? String;
    const byTwins = new Map<string, Case>();
    for (const element of design.elements.filter((each) => design.mayJoin(failed, each))) {
      const twins = twinsOf(element);
      if (!byTwins.has(twins)) {
        const larger = including(failed, element);
        const certificate = symmetry?.certificate(larger) ?? larger.join();
        if (!byCertificate.has(certificate)) byCertificate.set(certificate, { failed: larger, count: 0 });
        if (byCertificate.size > room) return undefined;
        byTwins.set(twins, byCertificate.get(certificate)!);
      }
      // A combination is met once for each of its failures.
      byTwins.get(twins)!.count += count / (failed.length + 1);
    }
  }
  return Array.from(byCertificate.values(), ({ failed, count }) => ({ failed, count: Math.round(count) }));
}

/** Every combination of up to `most` failures, the smallest first, or `undefined` if more than `limit` differ. */
export function allCases(
  design: Design,
  most: number,
  symmetry: Symmetry | undefined,
  limit: number,
): Case[] | undefined {
  const bySize: Case[][] = [[{ failed: [], count: 1 }]];
  let room = limit - 1;
  while (bySize.length <= most) {
    const next = grown(design, bySize.at(-1)!, symmetry, room);
    if (!next) return undefined;
    bySize.push(next);
    room -= next.length;
    // Different links make different combinations, which tells of a hopeless search before it is made.
    const links = bySize[1]!.filter(({ failed }) => design.nodeOf(failed[0]!) < 0);
    if (binomial(links.length, most) > limit) return undefined;
  }
  return bySize.flat();
}

/** The case without failures, and up to `size` others, of which each is as likely as any. */
export function sampledCases(design: Design, most: number, size: number, seed: number): Case[] {
  const { elements } = design;
  const random = seededRandom(seed);
  const chosen = new Map<string, Combination>([['', []]]);
  for (let attempt = 0; chosen.size <= size && attempt < ATTEMPTS_PER_SAMPLE * size; attempt++) {
    const rank = random() * roughCount(design, most);
    let length = 0;
    while (roughCount(design, length) <= rank) length++;
    const drawn = Array.from({ length }, () => elements[Math.floor(random() * elements.length)]!).sort(
      (a, b) => a - b,
    );
    if (drawn.every((element, index) => design.mayJoin(drawn.slice(0, index), element)))
      chosen.set(drawn.join(), drawn);
  }
  return Array.from(chosen.values(), (failed) => ({ failed, count: 1 })).sort(
    (a, b) => a.failed.length - b.failed.length,
  );
}
