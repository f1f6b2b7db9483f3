import type { Family } from '../net/address.ts';
import { formatSystemId, type SystemId } from '../net/system-id.ts';
import type { Host } from '../protocol/host.ts';
import type { Adjacency } from './adjacency.ts';
import type { Hierarchy, RiftConfig } from './config.ts';
import { OverloadFlag } from './overload.ts';
import type { Heritage } from './restart/checkpoint.ts';
import { NeighborRecords } from './statistics/neighbors.ts';
import {
  HierarchyIndications,
  LEAF_LEVEL,
  type NodeCapabilities,
  type PacketContent,
  PROTOCOL_MAJOR_VERSION,
  PROTOCOL_MINOR_VERSION,
  type ProtocolPacket,
  TOP_OF_FABRIC_LEVEL,
} from './wire/schema.generated.ts';

export const HIERARCHY_ON_WIRE: Readonly<Record<Hierarchy, number>> = {
  'leaf-only': HierarchyIndications.leaf_only,
  'leaf-only-and-leaf-2-leaf-procedures': HierarchyIndications.leaf_only_and_leaf_2_leaf_procedures,
  'top-of-fabric': HierarchyIndications.top_of_fabric,
};

/** Names are for people; this many characters keep LIEs and Node TIEs small. */
const LONGEST_NAME = 64;

/** A node's ticks come up to this much early, so that nodes do not fall into step. */
const TICK_JITTER = 0.1;

export function shortName(name: string): string {
  return [...name].slice(0, LONGEST_NAME).join('');
}

/** What every part of an instance knows of the node that it runs on. */
export class LocalNode {
  /** LEVEL_VALUE of RFC 9692 section 6.7.1, as ZTP last announced it. */
  level: number | undefined;
  readonly adjacencies = new Set<Adjacency>();
  /** By link ID. */
  readonly miscabledLinks = new Set<number>();
  /** The parents that are not our flood repeaters (section 6.3.9). */
  passedOver: ReadonlySet<SystemId> = new Set();
  /** How many restarts without loss lie behind this process. */
  generation = 0;
  isDraining = false;
  /** `urgent` is for a nonce that guards against replay. */
  checkpointChanged: (urgent: boolean) => void = () => {};
  readonly overload: OverloadFlag;
  private readonly pace: number;
  readonly neighborRecords = new NeighborRecords();

  constructor(
    readonly host: Host,
    public config: RiftConfig,
    overloadExpired: () => void,
  ) {
    this.pace = 1 - TICK_JITTER * host.random();
    this.overload = new OverloadFlag(host.clock, overloadExpired);
    this.overload.configure(config.overload);
    this.level = this.configuredLevel;
  }

  get name(): string {
    return shortName(this.config.nodeName);
  }

  /** CONFIGURED_LEVEL, or the level that a flag implies (section 6.7.1). */
  get configuredLevel(): number | undefined {
    const { level, hierarchy } = this.config;
    if (level !== undefined || hierarchy === undefined) return level;
    return hierarchy === 'top-of-fabric' ? TOP_OF_FABRIC_LEVEL : LEAF_LEVEL;
  }

  get isLeaf(): boolean {
    return this.level === LEAF_LEVEL;
  }

  get isTopOfFabric(): boolean {
    return this.level === TOP_OF_FABRIC_LEVEL;
  }

  get supportsLeafToLeaf(): boolean {
    return this.config.hierarchy === 'leaf-only-and-leaf-2-leaf-procedures';
  }

  /** A leaf always is (section 6.8.2). */
  get overloaded(): boolean {
    return this.isLeaf || this.isDraining || this.overload.isSet;
  }

  /** Whether the kernel forwards a family from any link that has an adjacency. */
  forwards(family: Family): boolean {
    for (const { port } of this.adjacencies) if (!port.link.unforwarded?.includes(family)) return true;
    return this.adjacencies.size === 0;
  }

  /** The same in LIEs and Node TIEs, as section 7.1 demands. */
  get capabilities(): NodeCapabilities {
    const { hierarchy } = this.config;
    return {
      protocol_minor_version: PROTOCOL_MINOR_VERSION,
      flood_reduction: this.config.floodReduction,
      hierarchy_indications: hierarchy && HIERARCHY_ON_WIRE[hierarchy],
    };
  }

  /** The time until the next tick, at most `intervalMs`. Ticks of one interval fall together, and cost one waking. */
  untilTick(intervalMs: number): number {
    const period = Math.floor(intervalMs * this.pace);
    return period - (this.host.clock.now() % period);
  }

  /** Takes up a checkpoint, unless it is another node's or of another level. */
  inherit({ checkpoint, ageMs }: Heritage): boolean {
    const { systemId, level, generation, overload } = checkpoint;
    const isOurs =
      systemId === formatSystemId(this.config.systemId) &&
      level === (this.configuredLevel ?? (this.config.ztp ? level : undefined));
    if (!isOurs) return false;
    Object.assign(this, { level, generation: generation + 1 });
    this.overload.resume(overload, ageMs);
    return true;
  }

  packet(content: PacketContent): ProtocolPacket {
    const header = {
      major_version: PROTOCOL_MAJOR_VERSION,
      minor_version: PROTOCOL_MINOR_VERSION,
      sender: this.config.systemId,
      level: this.level,
    };
    return { header, content };
  }
}
