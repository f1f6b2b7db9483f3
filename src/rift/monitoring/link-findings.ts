/** Why one interface has no adjacency, or a poor one. */
import { formatSystemId } from '../../net/system-id.ts';
import { failedDetection } from '../../protocol/findings.ts';
import { configuredName } from '../../protocol/links.ts';
import type { Finding } from '../../protocol/monitoring.ts';
import type { RiftInstance } from '../instance.ts';
import type { RiftInterface } from '../interface.ts';
import { OUR_OWN_ID, type Rejection } from '../lie/acceptance.ts';
import type { LocalNode } from '../local-node.ts';
import type { DropReason } from '../transport.ts';
import { LEAF_LEVEL } from '../wire/schema.generated.ts';
import { cablingFinding } from './cabling.ts';
import { familyFinding, floodingFinding, unconfirmedFinding } from './carriage.ts';

/** A neighbor repeats its LIEs, and the TIEs that we lack, well within this time. */
const DROPS_MATTER_MS = 15_000;

export const NEW_SYSTEM_ID =
  'Give one of the two another system ID. If it is derived, stop riftd, delete system-id.json from its state directory, and start it.';
const SAME_KEYS =
  'the same key ID, algorithm and secret, and check the lifetimes of the keys against the clocks.';
const OPEN_THE_WAY =
  'Check the cable or optics, and that no firewall at either end drops the UDP ports of RIFT.';

/** The detail of the latest such drop, if it is recent. */
function recentDrop({ host }: LocalNode, port: RiftInterface, reason: DropReason): string | undefined {
  const record = port.transport.dropped.get(reason);
  return record && host.clock.now() - record.at < DROPS_MATTER_MS ? record.detail : undefined;
}

function faultFinding(node: LocalNode, port: RiftInterface, fault: string): Finding | undefined {
  const { link, lie, bfd, statistics } = port;
  if (!link.up) {
    // A pattern also matches ports that are not meant to have a cable.
    const isExpected =
      configuredName(link, node.config.interfaces) !== undefined || statistics.upAt !== undefined;
    const cure = 'Check the cable and the far end, or set the link down if it is unused.';
    return link.enabled && isExpected ? { check: 'link-down', problem: fault, cure } : undefined;
  }
  if (lie.neighbor && bfd.blocks(lie.neighbor)) {
    // A session that exists is reported by BFD itself.
    if (bfd.isUp !== undefined) return undefined;
    const problem = 'BFD is strict here, and the neighbor does not offer it';
    return { check: 'bfd-down', problem, cure: 'Enable BFD on the neighbor, or turn bfd/strict off here.' };
  }
  const duplicate = failedDetection(link);
  if (duplicate?.problem === fault) return { check: 'link-unusable', ...duplicate };
  const cure =
    'Give the link an address to send from, and see that no other program holds the UDP ports of RIFT.';
  return { check: 'link-unusable', problem: fault, cure };
}

function rejectionFinding({ reason: problem, event, miscabled }: Rejection): Finding | undefined {
  if (event === 'MTUMismatch') {
    const cure = 'Give both ends the same MTU, with ip link or with link-capabilities/mtu-size.';
    return { check: 'mtu-mismatch', problem, cure };
  }
  if (problem === OUR_OWN_ID) {
    const cure = `${NEW_SYSTEM_ID} If the cable leads back to this node, remove it.`;
    return { check: 'duplicate-system-id', problem, cure };
  }
  const cure =
    'Move the cable to where the plan has it, or correct the level, PoD or fabric ID of the end that is wrong.';
  return miscabled ? { check: 'miscabling', problem, cure } : undefined;
}

function keyFinding(node: LocalNode, port: RiftInterface): Finding | undefined {
  const cure = `Give both ends of the link ${SAME_KEYS}`;
  const detail = recentDrop(node, port, 'outer-fingerprint');
  if (detail)
    return { check: 'key-mismatch', problem: `a packet of the neighbor was dropped: ${detail}`, cure };
  const keyId = port.lie.neighbor?.keyId;
  if (!keyId || port.settings.security.keys.length > 0) return undefined;
  return {
    check: 'key-mismatch',
    problem: `the neighbor signs with key ${keyId}, and this end has no key`,
    cure,
  };
}

/** For a link on which nothing was refused, and the handshake has had its time. */
function stallFinding(node: LocalNode, port: RiftInterface): Finding | undefined {
  const { lie, statistics, settings } = port;
  const waitedMs = node.host.clock.wallTime() - (statistics.stateChangedAt ?? statistics.since);
  if (waitedMs < settings.holdtime * 1000) return undefined;
  if (lie.neighbor) {
    const problem = `we hear ${formatSystemId(lie.neighbor.systemId)}, but it does not hear or accept us`;
    const mayRefuse = lie.neighbor.level === LEAF_LEVEL && !node.isLeaf && !node.isTopOfFabric;
    const why = mayRefuse ? ': a leaf refuses its parents while it has a cable to a higher level' : '';
    return {
      check: 'one-way-link',
      problem,
      cure: `Run riftctl doctor on the neighbor${why}. ${OPEN_THE_WAY}`,
    };
  }
  if (lie.rejection) {
    if (node.level === undefined) return undefined;
    const problem = 'we hear a neighbor, but it takes no level from us, so it may not hear us';
    return { check: 'one-way-link', problem, cure: `${OPEN_THE_WAY} Or configure the neighbor's level.` };
  }
  const dropped = recentDrop(node, port, 'hop-limit') ?? recentDrop(node, port, 'malformed');
  return {
    check: 'silent-link',
    problem: `no usable LIE arrives, so the link is one-way or has no RIFT neighbor${dropped ? ` (dropped: ${dropped})` : ''}`,
    cure: `${OPEN_THE_WAY} Start RIFT at the far end, or take the link out of the configuration.`,
  };
}

/** The first cause alone, as the others follow from it. */
export function linkFinding(instance: RiftInstance, port: RiftInterface): Finding | undefined {
  const { node } = instance;
  const { fault, lie, adjacency } = port;
  if (fault !== undefined) return faultFinding(node, port, fault);
  const cabling = cablingFinding(instance, port);
  if (cabling) return cabling;
  if (!adjacency) {
    const rejected = lie.rejection && rejectionFinding(lie.rejection);
    return rejected ?? keyFinding(node, port) ?? stallFinding(node, port);
  }
  const detail = recentDrop(node, port, 'origin-fingerprint');
  const cure = `Under tie-security, give all nodes ${SAME_KEYS}`;
  if (detail) return { check: 'key-mismatch', problem: `a TIE was dropped: ${detail}`, cure };
  const hopLimit = port.floodFault && recentDrop(node, port, 'hop-limit');
  if (hopLimit) {
    const problem = `the neighbor's flooding is dropped, as its hop limit ${hopLimit}, so the link is not used`;
    return { check: 'flooding-blocked', problem, cure: 'Have the neighbor flood with a TTL of 1 or 255.' };
  }
  // A full database may lack the neighbor's Node TIE, and is reported by itself.
  if (instance.database.isFull) return floodingFinding(adjacency);
  return (
    floodingFinding(adjacency) ??
    unconfirmedFinding(instance, adjacency) ??
    familyFinding(instance, adjacency)
  );
}
