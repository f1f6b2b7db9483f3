/** What a link that is ThreeWay still fails to carry: flooding, or an address family. */
import { addressFamily, FAMILIES, type Family } from '../../net/address.ts';
import { noLinkLocalFinding } from '../../protocol/findings.ts';
import type { Finding } from '../../protocol/monitoring.ts';
import type { Adjacency } from '../adjacency.ts';
import type { RiftInstance } from '../instance.ts';
import { bothCarry } from '../routing/survey.ts';
import { floodAddress } from '../sockets.ts';

/** Duplicate address detection has ended by then at both ends, and Node TIEs have been exchanged. */
const SETTLING_MS = 5000;
const ASK_NEIGHBOR = 'Run riftctl doctor on the neighbor.';

const hasSettled = ({ node }: RiftInstance, { upSince }: Adjacency): boolean =>
  node.host.clock.now() - upSince >= SETTLING_MS;

export function floodingFinding({ port, neighbor }: Adjacency): Finding | undefined {
  const { floodFault, link, settings } = port;
  if (!floodFault) return undefined;
  const family = addressFamily(floodAddress(link, neighbor));
  const ports = [...new Set([neighbor.lie.flood_port, settings.floodPort])].join(' and ');
  const where = `on UDP port ${ports} over IPv${family}`;
  const check = 'flooding-blocked';
  if (floodFault.onlyLarge) {
    return {
      check,
      problem: `packets of about ${floodFault.bytes} bytes ${where} vanish while small ones arrive, so the link is not used`,
      cure: `Make everything between the two ends carry their MTU of ${link.mtu}, and remove any filter by size.`,
    };
  }
  return {
    check,
    problem: `LIEs arrive, but TIEs ${where} are not acknowledged, so the link is not used`,
    cure: `Let UDP port ${ports} through the firewalls of both ends, both ways, for packets up to the MTU, and ARP and Neighbor Discovery too, which LIEs do without. ${ASK_NEIGHBOR}`,
  };
}

/** The neighbor may have found a fault that does not show from this end. */
export function unconfirmedFinding(instance: RiftInstance, adjacency: Adjacency): Finding | undefined {
  const { neighbors, ring } = instance.routing.survey;
  const isConfirmed = [...neighbors, ...ring].some(({ bundle }) => bundle.adjacencies.includes(adjacency));
  if (isConfirmed || instance.isResuming || !hasSettled(instance, adjacency)) return undefined;
  return {
    check: 'unconfirmed-link',
    problem: 'no Node TIE of the neighbor names this node, so the link is not used',
    cure: `${ASK_NEIGHBOR} Its TIEs must reach UDP port ${adjacency.port.settings.floodPort} here.`,
  };
}

function causeOfAbsence({ port, neighbor }: Adjacency, family: Family): Omit<Finding, 'check'> | undefined {
  const { settings, link, transport } = port;
  const isWanted =
    family === 6 ? settings.families.includes(6) : settings.ipv4Forwarding || neighbor.lostIpv4;
  if (!isWanted) return undefined;
  const filters = `Let IPv${family} through the firewalls of both ends.`;
  if (port.shuns(family))
    return {
      problem: 'the kernel does not forward it from this link',
      cure: 'See the finding forwarding-off.',
    };
  if (family === 6 && !transport.sourceOf(6)) return noLinkLocalFinding(link);
  if (family === 6 && !neighbor.addresses[6])
    return { problem: 'no IPv6 LIE arrives', cure: `Enable IPv6 at the far end. ${filters}` };
  if (family === 4 && neighbor.lostIpv4) return { problem: 'IPv4 LIEs have ceased to arrive', cure: filters };
  return { problem: 'the neighbor says so', cure: `${ASK_NEIGHBOR} ${filters}` };
}

export function missingFamilies({ node, routing }: RiftInstance, adjacency: Adjacency): Family[] {
  return FAMILIES.filter((family) => !bothCarry(node, routing.topology, adjacency, family));
}

/** A family in which nobody advertises a prefix is not missed. */
export function familyFinding(instance: RiftInstance, adjacency: Adjacency): Finding | undefined {
  const { routing, localPrefixes, node } = instance;
  const isRing = node.isTopOfFabric && adjacency.direction === 'east-west';
  if (isRing || !hasSettled(instance, adjacency)) return undefined;
  for (const family of missingFamilies(instance, adjacency)) {
    const isInUse = routing.destinations.table.longestLength(family) > 0 || localPrefixes.hasAny(family);
    const cause = isInUse && causeOfAbsence(adjacency, family);
    if (cause)
      return {
        ...cause,
        check: 'family-missing',
        problem: `the link carries no IPv${family}: ${cause.problem}`,
      };
  }
  return undefined;
}
