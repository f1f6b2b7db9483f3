/** The guided prefixes that neighbors offer, and this node's verdict on each. */
import type { Bundle } from '../adjacency.ts';
import type { Database } from '../flooding/database.ts';
import { isNorth, type TieKey } from '../flooding/tie.ts';
import type { Survey } from '../routing/survey.ts';
import { bodyOfTie } from '../wire/envelope.ts';
import { decodePacket } from '../wire/packet.ts';
import { type GuidedTIEElement, type TIEID, TIETypeType } from '../wire/schema.generated.ts';
import type { Communities, CommunityVerdict } from './communities.ts';
import type { Heading, PolicyRule } from './config.ts';
import { type Advert, contentOf, type GuidedContent } from './element.ts';
import { accepts } from './policy.ts';

export interface GuidedOffer {
  readonly advert: Advert;
  readonly direction: Heading;
  readonly from: Bundle;
  readonly verdict: CommunityVerdict | 'rejected';
}

const OPPOSITE: Readonly<Record<Heading, Heading>> = { north: 'south', south: 'north' };

export class Offers {
  private readonly ties = new Map<TieKey, { id: TIEID; content: GuidedContent }>();

  /** Begins with the TIEs that came while guidance was off. */
  constructor(database: Database) {
    for (const { key, header, content } of database.from()) {
      const { tieid: id } = header;
      if (id.tietype !== TIETypeType.PGPrefixTIEType || !content || database.isOwn(id)) continue;
      this.set(key, id, decodePacket(bodyOfTie(content)).content.tie!.element.guided_prefixes);
    }
  }

  set(key: TieKey, id: TIEID, element: GuidedTIEElement | undefined): void {
    if (element?.prefixes.length) this.ties.set(key, { id, content: contentOf(element) });
    else this.ties.delete(key);
  }

  /**
   * Flooding also brings North TIEs from further below, and South TIEs from the side. Only a child's and
   * a parent's count, so a prefix passes the filters of every node on its way, and cannot come back.
   */
  *judged(survey: Survey, policy: readonly PolicyRule[], communities: Communities): Generator<GuidedOffer> {
    const bundles = new Map(survey.neighbors.map(({ bundle }) => [bundle.systemId, bundle]));
    for (const { id, content } of this.ties.values()) {
      const direction = isNorth(id) ? 'north' : 'south';
      const from = bundles.get(id.originator);
      if (from?.direction !== OPPOSITE[direction]) continue;
      const { level, systemId: neighbor, direction: linkType } = from;
      for (const advert of content.adverts) {
        const { originator, prefix } = advert;
        const arrival = { tieType: 'pgp-prefix', direction, originator, level, neighbor, linkType } as const;
        const verdict = accepts(policy, arrival, prefix)
          ? communities.verdictOn(advert, direction, content.nodeCommunities)
          : 'rejected';
        yield { advert, direction, from, verdict };
      }
    }
  }
}
