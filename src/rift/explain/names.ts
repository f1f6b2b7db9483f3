/** How explanations name nodes and TIEs. */
import { formatSystemId, type SystemId } from '../../net/system-id.ts';
import { isNorth } from '../flooding/tie.ts';
import type { RiftInstance } from '../instance.ts';
import { TIE_TYPE_NAMES } from '../model/names.ts';
import type { PrefixTie } from '../routing/destinations.ts';
import { bodyOfTie } from '../wire/envelope.ts';
import { decodePacket } from '../wire/packet.ts';
import type { NodeTIEElement } from '../wire/schema.generated.ts';

/** What a node's Node TIEs say, decoded anew. */
export function* nodeElementsOf({ database }: RiftInstance, systemId: SystemId): Generator<NodeTIEElement> {
  for (const { content } of database.nodeTiesOf(systemId))
    if (content) yield decodePacket(bodyOfTie(content)).content.tie!.element.node!;
}

/** From its LIEs or its Node TIEs, or else its system ID. */
export function nameOf(instance: RiftInstance, systemId: SystemId): string {
  const { node } = instance;
  if (systemId === node.config.systemId) return node.name;
  for (const { neighbor } of node.adjacencies)
    if (neighbor.systemId === systemId && neighbor.lie.name) return neighbor.lie.name;
  for (const { name } of nodeElementsOf(instance, systemId)) if (name) return name;
  return formatSystemId(systemId);
}

export function tieName({ database }: RiftInstance, { key, id }: PrefixTie): string {
  const series = `${isNorth(id) ? 'north' : 'south'} ${TIE_TYPE_NAMES[id.tietype]}`;
  return `${series} TIE ${id.tie_nr} of ${formatSystemId(id.originator)}, sequence ${database.get(key)?.header.seq_nr}`;
}
