/** An entry of the `interfaces` list of ietf-rift. */
import { FAMILIES, formatAddress } from '../../net/address.ts';
import { formatSystemId } from '../../net/system-id.ts';
import { configuredName } from '../../protocol/links.ts';
import type { StateNode } from '../../protocol/state.ts';
import { printable } from '../../text/printable.ts';
import { bandwidthOf, bundlesOf, type Neighbor } from '../adjacency.ts';
import type { RiftInstance } from '../instance.ts';
import type { RiftInterface } from '../interface.ts';
import { familyFinding, floodingFinding } from '../monitoring/carriage.ts';
import { bothCarry } from '../routing/survey.ts';
import { DEFAULT_MTU_SIZE, type LIEPacket, PROTOCOL_MAJOR_VERSION } from '../wire/schema.generated.ts';
import { offerFault } from '../ztp/offers.ts';
import { FAMILY_NAMES, modelLevel } from './names.ts';

function lieElements(lie: LIEPacket): StateNode {
  return {
    label: lie.label,
    'you-are-flood-repeater': lie.you_are_flood_repeater ?? true,
    'not-a-ztp-offer': lie.not_a_ztp_offer ?? false,
    'you-are-sending-too-quickly': lie.you_are_sending_too_quickly ?? false,
  };
}

function receivedOffer({ ztp }: RiftInstance, port: RiftInterface): StateNode | undefined {
  const offer = ztp.offers.on(port);
  if (!offer) return undefined;
  const fault = offerFault(offer);
  return {
    level: modelLevel(offer.level),
    'not-a-ztp-offer': offer.notAnOffer,
    best: ztp.result.hal.systems.has(offer.systemId),
    'removed-from-consideration': fault !== undefined,
    'removal-reason': fault,
  };
}

/** What the neighbor's Node TIE gives for its way to us. */
function advertisedCost({ node, routing }: RiftInstance, { systemId }: Neighbor): number | undefined {
  const described = routing.topology.get(systemId);
  return (described?.north ?? described?.south)?.linkTo(routing.topology.get(node.config.systemId))?.cost;
}

/** Of all parallel links. */
function totalBandwidth({ node }: RiftInstance, port: RiftInterface, { systemId }: Neighbor): number {
  const parallel = [...node.adjacencies].filter(({ neighbor }) => neighbor.systemId === systemId);
  return bundlesOf(parallel).get(systemId)?.bandwidth ?? bandwidthOf(port);
}

function neighborState(instance: RiftInstance, port: RiftInterface, neighbor: Neighbor): StateNode {
  const { lie, addresses } = neighbor;
  const { adjacency, link, transport } = port;
  const { host, level } = instance.node;
  const families = FAMILIES.filter(
    (family) =>
      adjacency && !port.floodFault && bothCarry(instance.node, instance.routing.topology, adjacency, family),
  );
  return {
    'system-id': formatSystemId(neighbor.systemId),
    'riftd:name': lie.name && printable(lie.name),
    'riftd:up-time': adjacency && Math.floor((host.clock.now() - adjacency.upSince) / 1000),
    'node-level': neighbor.level,
    'fabric-id': lie.fabric_id,
    pod: lie.pod || undefined,
    'proto-major-ver': PROTOCOL_MAJOR_VERSION,
    'proto-minor-ver': neighbor.minorVersion,
    'sent-offer': { level, 'not-a-ztp-offer': port.lie.lastSent?.not_a_ztp_offer },
    'received-offer': receivedOffer(instance, port),
    'received-source-addr': {
      ipv4: addresses[4] && formatAddress(addresses[4]),
      ipv6: addresses[6] && formatAddress(addresses[6]),
    },
    'link-id-pair': [
      {
        'remote-id': lie.local_id,
        'local-id': link.index,
        'if-index': link.index,
        'if-name': printable(link.name),
        'address-families': families.map((family) => FAMILY_NAMES[family]),
      },
    ],
    cost: advertisedCost(instance, neighbor),
    bandwidth: totalBandwidth(instance, port, neighbor),
    'received-link-capabilities': {
      'bfd-capable': lie.link_capabilities?.bfd ?? true,
      'v4-forwarding-capable': lie.link_capabilities?.ipv4_forwarding_capable ?? true,
      'mtu-size': lie.link_mtu_size ?? DEFAULT_MTU_SIZE,
    },
    'received-in-lies': lieElements(lie),
    'nbr-flood-port': lie.flood_port,
    'tx-flood-port': port.settings.floodPort,
    'bfd-state': port.bfd.isUp ? 'up' : 'down',
    'outer-security-key-id': neighbor.keyId,
    'local-nonce': transport.nonces.local,
    'remote-nonce': transport.nonces.remote,
  };
}

/** State has the key that configuration has, which may be an alternative name of the link. */
export function entryName({ node }: RiftInstance, { link }: RiftInterface): string {
  return configuredName(link, node.config.interfaces) ?? link.name;
}

export function interfaceState(instance: RiftInstance, port: RiftInterface): StateNode {
  const { state, neighbor, verdict, lastSent } = port.lie;
  const { adjacency } = port;
  const fault =
    port.fault ?? (adjacency && (floodingFinding(adjacency) ?? familyFinding(instance, adjacency))?.problem);
  return {
    name: printable(entryName(instance, port)),
    'link-id': port.link.index,
    state,
    'link-direction-type': port.adjacency?.direction,
    'was-the-last-lie-accepted': verdict && verdict === 'accepted',
    'last-lie-reject-reason': typeof verdict === 'object' ? printable(verdict.reason) : undefined,
    'advertised-in-lies': lastSent && lieElements(lastSent),
    neighbors: neighbor && [neighborState(instance, port, neighbor)],
    'riftd:fault': fault && printable(fault),
    'riftd:dropped': Array.from(port.transport.dropped, ([reason, { packets }]) => ({
      reason,
      packets: String(packets),
    })),
  };
}

/** For an interface that is configured by name and does not exist. */
export function absentInterfaceState(name: string): StateNode {
  return { name, state: 'one-way', 'riftd:fault': 'there is no such link' };
}
