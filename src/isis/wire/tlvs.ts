/** The TLVs that riftd knows, and what a PDU's TLVs say. */
import type { Address, Family } from '../../net/address.ts';
import type { Prefix } from '../../net/prefix.ts';
import type { Area, NodeId, SystemId } from './ids.ts';
import type { LspVersion } from './pdu.ts';

export const TLV = {
  areas: 1,
  narrowNeighbors: 2,
  lanNeighbors: 6,
  padding: 8,
  lspEntries: 9,
  authentication: 10,
  purgeOriginator: 13,
  bufferSize: 14,
  wideNeighbors: 22,
  internalPrefixes: 128,
  protocols: 129,
  externalPrefixes: 130,
  ipv4Addresses: 132,
  ipv4RouterId: 134,
  ipv4Prefixes: 135,
  hostname: 137,
  ipv6RouterId: 140,
  restart: 211,
  mtNeighbors: 222,
  topologies: 229,
  ipv6Addresses: 232,
  mtIpv4Prefixes: 235,
  ipv6Prefixes: 236,
  mtIpv6Prefixes: 237,
  threeWay: 240,
  capability: 242,
} as const;

/** RFC 5130 and RFC 7794. */
export const PREFIX_SUB_TLV = { tags: 1, tags64: 2, flags: 4, ipv4Source: 11, ipv6Source: 12 } as const;
export const PREFIX_FLAG = { external: 0x80, readvertised: 0x40, node: 0x20 } as const;
/** RFC 5316 and RFC 7917. */
export const CAPABILITY_SUB_TLV = { ipv6RouterId: 12, nodeTags: 21 } as const;
export const CAPABILITY_FLAG = { flooding: 1, down: 2 } as const;
/** RFC 8706 section 3.2. */
export const RESTART_FLAG = {
  request: 1,
  acknowledge: 2,
  suppress: 4,
  planned: 8,
  plannedAcknowledge: 16,
} as const;

export const NLPID: Readonly<Record<Family, number>> = { 4: 0xcc, 6: 0x8e };
/** RFC 5120 section 7.5. */
export const TOPOLOGY = { standard: 0, ipv6: 2 } as const;
export const LARGEST_NARROW_METRIC = 63;
/** A link with this metric is not for routing (RFC 5305 section 3). */
export const UNUSABLE_METRIC = 0xffffff;
/** RFC 5305 section 4. */
export const LARGEST_PATH_METRIC = 0xfe000000;
export const LONGEST_VALUE = 255;

export interface RawTlv {
  readonly type: number;
  readonly value: Buffer;
}

export interface NeighborEntry {
  readonly tlv: number;
  readonly topology: number;
  readonly node: NodeId;
  readonly metric: number;
  /** In a narrow entry: the default, delay, expense and error metrics as they came. */
  readonly narrow?: Buffer;
  readonly subTlvs?: readonly RawTlv[];
}

export interface PrefixAttributes {
  readonly flags?: number;
  readonly tags?: readonly number[];
  readonly tags64?: readonly bigint[];
  readonly ipv4Source?: Address;
  readonly ipv6Source?: Address;
  readonly unknown?: readonly RawTlv[];
}

export interface PrefixEntry {
  readonly tlv: number;
  readonly topology: number;
  readonly prefix: Prefix;
  readonly metric: number;
  readonly isDown: boolean;
  /** From another protocol. */
  readonly isExternal: boolean;
  /** The I/E bit, which only narrow entries have. */
  readonly hasExternalMetric: boolean;
  readonly narrow?: Buffer;
  readonly attributes?: PrefixAttributes;
}

export interface TopologyEntry {
  readonly id: number;
  readonly isOverloaded?: boolean;
  readonly isAttached?: boolean;
}

export interface Capability {
  readonly routerId: Address;
  readonly flags: number;
  readonly subTlvs: readonly RawTlv[];
}

/** In the order of their codes (RFC 5303 section 3.1). */
export const HANDSHAKE_STATES = ['up', 'init', 'down'] as const;
export type HandshakeState = (typeof HANDSHAKE_STATES)[number];

export interface ThreeWay {
  readonly state: HandshakeState;
  readonly circuitId?: number;
  readonly neighbor?: SystemId;
  readonly neighborCircuitId?: number;
}

export interface Restart {
  readonly flags: number;
  readonly remainingSeconds?: number;
  readonly neighbor?: SystemId;
}

/** Its buffers are views of the PDU. */
export interface Tlvs {
  areas: Area[];
  /** MAC addresses. */
  lanNeighbors: string[];
  lspEntries: LspVersion[];
  protocols: number[];
  addresses: Address[];
  topologies: TopologyEntry[];
  capabilities: Capability[];
  neighbors: NeighborEntry[];
  prefixes: PrefixEntry[];
  /** With those that are known but malformed. */
  unknown: RawTlv[];
  hostname?: string;
  bufferSize?: number;
  ipv4RouterId?: Address;
  ipv6RouterId?: Address;
  purgers?: SystemId[];
  threeWay?: ThreeWay;
  restart?: Restart;
}

export const isNarrow = ({ tlv }: { readonly tlv: number }): boolean =>
  tlv === TLV.narrowNeighbors || tlv === TLV.internalPrefixes || tlv === TLV.externalPrefixes;
