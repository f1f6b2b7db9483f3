/** The domain tag of each protocol instance, with which redistribution keeps a route from coming back. */
import { isIsis, isisOwnerOf } from '../../isis/model/config.ts';
import type { Border } from '../../protocol/redistributor.ts';
import { isRip, ripOwnerOf } from '../../rip/model/config.ts';
import type { ProtocolData } from '../../yang/config-tree.ts';
import { riftOwnerName } from '../config.ts';

/** The protocols' own UDP ports, and the discriminator of IS-IS. */
const DEFAULT_TAGS = { rift: 914, rip: 520, isis: 131 };

function tagsOf(protocol: ProtocolData): [owner: string, tag: number][] {
  if (isIsis(protocol))
    return [
      [isisOwnerOf(protocol), protocol['ietf-isis:isis']?.['riftd-isis:domain-tag'] ?? DEFAULT_TAGS.isis],
    ];
  if (isRip(protocol))
    return [[ripOwnerOf(protocol), protocol['ietf-rip:rip']?.['riftd-rip:domain-tag'] ?? DEFAULT_TAGS.rip]];
  return (protocol['ietf-rift:rift'] ?? []).map(({ name, global }) => [
    riftOwnerName(protocol.name, name),
    global?.['riftd:domain-tag'] ?? DEFAULT_TAGS.rift,
  ]);
}

export function bordersOf(protocols: readonly ProtocolData[]): (owner: string) => Border {
  const tags = new Map(
    protocols.flatMap(tagsOf).flatMap(([owner, tag]) => (tag > 0 ? [[owner, BigInt(tag)]] : [])),
  );
  return (owner) => ({ owner, tags });
}
