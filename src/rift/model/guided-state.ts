/** Guided prefixes, as riftd-guided shows them. */
import { formatPrefix } from '../../net/prefix.ts';
import { formatSystemId } from '../../net/system-id.ts';
import type { StateNode } from '../../protocol/state.ts';
import { type Advert, advertKey, contentOf } from '../guided/element.ts';
import type { Guidance } from '../guided/guidance.ts';
import type { GuidedTIEElement } from '../wire/schema.generated.ts';

function advertState({ prefix, originator, communities }: Advert): StateNode {
  return {
    prefix: formatPrefix(prefix),
    originator: formatSystemId(originator),
    communities: communities.map(String),
  };
}

/** The standard container has room for the prefixes alone. */
export function guidedTieState(element: GuidedTIEElement): StateNode {
  const { adverts, nodeCommunities } = contentOf(element);
  const prefixes = new Set(adverts.map(({ prefix }) => formatPrefix(prefix)));
  return {
    prefixes: { prefixes: Array.from(prefixes, (prefix) => ({ prefix, 'tie-type': 'pgp-prefix' })) },
    'riftd-guided:guided': {
      'node-communities': nodeCommunities.map(String),
      prefix: adverts.map(advertState),
    },
  };
}

export function guidedOffersState(guidance: Guidance): Iterable<StateNode> {
  return {
    *[Symbol.iterator](): Generator<StateNode> {
      // A neighbor may repeat a prefix in another TIE, which a list may not.
      const listed = new Set<string>();
      for (const offer of guidance.received()) {
        const { advert, direction, from, verdict } = offer;
        const key = `${from.systemId}/${advertKey(advert)}`;
        if (listed.has(key)) continue;
        listed.add(key);
        const neighbor = formatSystemId(from.systemId);
        const { prefix, originator, communities } = advertState(advert);
        yield {
          prefix,
          direction,
          originator,
          neighbor,
          communities,
          verdict,
          'in-use': guidance.isInUse(offer),
        };
      }
    },
  };
}
