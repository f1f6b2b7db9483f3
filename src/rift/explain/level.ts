/** Where the node's level comes from (RFC 9692 section 6.7). */
import type { Explanation, OfferAccount } from '../../protocol/explanation.ts';
import { listed } from '../../text/words.ts';
import type { RiftInstance } from '../instance.ts';
import { cablingFinding } from '../monitoring/cabling.ts';
import { offerFault } from '../ztp/offers.ts';
import { nameOf } from './names.ts';

function levelOffers(instance: RiftInstance): OfferAccount[] {
  const { node, ztp, interfaces } = instance;
  const { hal } = ztp.result;
  return [...interfaces.values()].flatMap((port) => {
    const offer = ztp.offers.on(port);
    if (!offer) return [];
    const fault = offerFault(offer);
    const isHighest = !fault && offer.level === hal.level;
    const verdict = isHighest ? 'the highest on offer' : `below the highest on offer, ${hal.level}`;
    return {
      originator: nameOf(instance, offer.systemId),
      carrier: `LIE on ${port.link.name}`,
      chosen: isHighest && node.configuredLevel === undefined,
      reason: fault ?? `its level, ${offer.level}, is ${verdict}`,
    };
  });
}

function summaryOf(instance: RiftInstance): string {
  const { node, ztp } = instance;
  const lead = `${node.name} is at level ${node.level}`;
  if (node.config.level !== undefined) return `${lead}, as configured.`;
  if (node.config.hierarchy) return `${lead}, as it is configured as ${node.config.hierarchy}.`;
  if (node.level === undefined)
    return `${node.name} has no level: none is configured, and no neighbor offers one.`;
  const { level, systems } = ztp.result.hal;
  const names = Array.from(systems, (systemId) => nameOf(instance, systemId));
  return `${lead}, as ZTP takes one less than the highest offer, ${level}, from ${listed(names)}.`;
}

export function explainLevel(instance: RiftInstance): Explanation {
  const note = [];
  if (instance.ztp.state === 'holding-down')
    note.push('The best offer has been lost, and ZTP waits a second before it chooses anew.');
  if (instance.node.level === undefined)
    note.push('Mark the top nodes as top-of-fabric, or configure a level here.');
  for (const port of instance.interfaces.values()) {
    const finding = port.adjacency?.direction === 'north' && cablingFinding(instance, port);
    if (finding) note.push(`On ${port.link.name}, ${finding.problem}. ${finding.cure}`);
  }
  return { summary: summaryOf(instance), offer: levelOffers(instance), note };
}
