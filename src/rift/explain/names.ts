/** How explanations name nodes and TIEs. */
import { formatSystemId, type SystemId } from '../../net/system-id.ts';
import { isNodeTie, isNorth, keyOf } from '../flooding/tie.ts';
import type { RiftInstance } from '../instance.ts';
import { TIE_TYPE_NAMES } from '../model/names.ts';
import type { PrefixTie } from '../routing/destinations.ts';
import { bodyOfTie } from '../wire/envelope.ts';
import { decodePacket } from '../wire/packet.ts';
import { TieDirectionType, TIETypeType } from '../wire/schema.generated.ts';

/** From its LIEs or its Node TIEs, or else its system ID. */
export function nameOf({ node, database }: RiftInstance, systemId: SystemId): string {
  if (systemId === node.config.systemId) return node.name;
  for (const { neighbor } of node.adjacencies)
    if (neighbor.systemId === systemId && neighbor.lie.name) return neighbor.lie.name;
  for (const direction of [TieDirectionType.North, TieDirectionType.South]) {
    const first = keyOf({ direction, originator: systemId, tietype: TIETypeType.NodeTIEType, tie_nr: 0 });
    for (const { header, content } of database.from(first)) {
      if (header.tieid.originator !== systemId || !isNodeTie(header.tieid)) break;
      const name = content && decodePacket(bodyOfTie(content)).content.tie!.element.node!.name;
      if (name) return name;
    }
  }
  return formatSystemId(systemId);
}

export function tieName({ database }: RiftInstance, { key, id }: PrefixTie): string {
  const series = `${isNorth(id) ? 'north' : 'south'} ${TIE_TYPE_NAMES[id.tietype]}`;
  return `${series} TIE ${id.tie_nr} of ${formatSystemId(id.originator)}, sequence ${database.get(key)?.header.seq_nr}`;
}
