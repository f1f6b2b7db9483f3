/** What the communities on a received prefix do at this node. */
import type { CommunityRule, GuidanceSettings, Heading } from './config.ts';
import { type Advert, MOST_COMMUNITIES } from './element.ts';

export type CommunityVerdict = 'accepted' | 'dropped' | 'pruned' | 'too-many-communities';

export class Communities {
  private readonly rules: Record<Heading, Map<bigint, CommunityRule>> = {
    north: new Map(),
    south: new Map(),
  };
  private readonly own: readonly bigint[];

  constructor({ communities, nodeCommunities }: GuidanceSettings) {
    this.own = nodeCommunities;
    for (const rule of communities) this.rules[rule.direction].set(rule.value, rule);
  }

  verdictOn(advert: Advert, direction: Heading, ofNeighbor: readonly bigint[]): CommunityVerdict {
    if (advert.communities.length > MOST_COMMUNITIES) return 'too-many-communities';
    let verdict: CommunityVerdict = 'accepted';
    for (const { value, action } of this.rulesFor(advert, direction)) {
      if (action === (this.own.includes(value) ? 'drop-if-node-has' : 'drop-if-node-lacks')) return 'dropped';
      if (action === (ofNeighbor.includes(value) ? 'prune-next-hops-having' : 'prune-next-hops-lacking'))
        verdict = 'pruned';
    }
    return verdict;
  }

  /** They act from the next node on, so the order of the rules never matters. */
  addedTo(advert: Advert, direction: Heading): bigint[] {
    return this.rulesFor(advert, direction).flatMap(({ value, added }) =>
      added !== undefined && this.own.includes(value) ? added : [],
    );
  }

  private rulesFor({ communities }: Advert, direction: Heading): CommunityRule[] {
    return communities.flatMap((value) => this.rules[direction].get(value) ?? []);
  }
}
