/** Which LIEs may form an adjacency (RFC 9692 section 6.2, and steps 1 to 3 of PROCESS_LIE). */
import type { Port } from '../adjacency.ts';
import type { LocalNode } from '../local-node.ts';
import {
  DEFAULT_FABRIC_ID,
  DEFAULT_MTU_SIZE,
  HierarchyIndications,
  ILLEGAL_SYSTEM_ID,
  LEAF_LEVEL,
  type LIEPacket,
  type PacketHeader,
  TOP_OF_FABRIC_LEVEL,
} from '../wire/schema.generated.ts';

export interface Rejection {
  readonly event: 'MTUMismatch' | 'UnacceptableHeader';
  readonly reason: string;
  /** Only the levels are at fault, so the LIE still is a ZTP offer (section 6.7.1). */
  readonly offersLevel: boolean;
  /** The two ends should not have been joined. */
  readonly miscabled: boolean;
  /** It would be a parent of this leaf, but for an adjacency at a higher level. */
  readonly belowHat?: boolean;
}

export const OUR_OWN_ID = 'the neighbor has our own system ID';

export function advertisedMtu({ settings, link }: Port): number {
  return settings.mtu ?? link.mtu;
}

function headerFault(node: LocalNode, { sender, level }: PacketHeader): string | undefined {
  if (sender === ILLEGAL_SYSTEM_ID) return 'the system ID is 0';
  if (sender === node.config.systemId) return OUR_OWN_ID;
  if (level !== undefined && level > TOP_OF_FABRIC_LEVEL)
    return `level ${level} is above the top of the fabric`;
  return undefined;
}

function placeFault({ config }: LocalNode, lie: LIEPacket): string | undefined {
  const { fabric_id: fabricId = DEFAULT_FABRIC_ID, pod, instance_name: instanceName } = lie;
  if (fabricId !== config.fabricId)
    return `the neighbor is in fabric ${fabricId} and we are in ${config.fabricId}`;
  if (pod && config.pod && pod !== config.pod)
    return `the neighbor is in PoD ${pod} and we are in ${config.pod}`;
  const namesDiffer = instanceName && config.instanceName && instanceName !== config.instanceName;
  return namesDiffer ? 'the neighbor has another instance name' : undefined;
}

function levelFault(
  node: LocalNode,
  port: Port,
  level: number | undefined,
  lie: LIEPacket,
  hat: number | undefined,
): string | undefined {
  if (level === undefined) return 'the neighbor has no level yet';
  if (node.level === undefined) return 'this node has no level yet';
  if (level === node.level && !port.settings.allowsEastWest)
    return 'east-west adjacencies are not allowed here';
  if (node.isLeaf && level === LEAF_LEVEL) {
    const agreed =
      lie.node_capabilities.hierarchy_indications ===
      HierarchyIndications.leaf_only_and_leaf_2_leaf_procedures;
    return node.supportsLeafToLeaf && agreed
      ? undefined
      : 'both are leaves, and not both are set for leaf-to-leaf';
  }
  if (node.isLeaf) {
    return hat !== undefined && level < hat
      ? `level ${level} is below this leaf's highest adjacency, ${hat}`
      : undefined;
  }
  const adjacent = level === LEAF_LEVEL || Math.abs(level - node.level) <= 1;
  return adjacent ? undefined : `level ${level} is more than one from our level, ${node.level}`;
}

/** `hat` is the highest level among the node's adjacencies. */
export function rejectionOf(
  node: LocalNode,
  port: Port,
  header: PacketHeader,
  lie: LIEPacket,
  hat: number | undefined,
): Rejection | undefined {
  const inHeader = headerFault(node, header) ?? placeFault(node, lie);
  if (inHeader) return { event: 'UnacceptableHeader', reason: inHeader, offersLevel: false, miscabled: true };

  const [theirs, ours] = [lie.link_mtu_size ?? DEFAULT_MTU_SIZE, advertisedMtu(port)];
  if (theirs !== ours) {
    return {
      event: 'MTUMismatch',
      reason: `the neighbor's MTU is ${theirs} and ours is ${ours}`,
      offersLevel: false,
      miscabled: false,
    };
  }
  const inLevels = levelFault(node, port, header.level, lie, hat);
  const miscabled = header.level !== undefined && node.level !== undefined;
  const belowHat = miscabled && node.isLeaf && header.level !== LEAF_LEVEL;
  return inLevels
    ? { event: 'UnacceptableHeader', reason: inLevels, offersLevel: true, miscabled, belowHat }
    : undefined;
}
