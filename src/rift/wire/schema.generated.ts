// @generated from thrift/ by scripts/generate-thrift.ts. Do not edit: run `npm run generate`.

export const ILLEGAL_SYSTEM_ID = 0n;
export const EMPTY_SET_OF_NODEIDS: readonly bigint[] = [];
export const LEAF_LEVEL = 0;
export const DEFAULT_LEVEL = 0;
export const TOP_OF_FABRIC_LEVEL = 24;
export const DEFAULT_POD = 0;
export const DEFAULT_FABRIC_ID = 1;
export const UNDEFINED_LINKID = 0;
export const DEFAULT_MTU_SIZE = 1400;
export const DEFAULT_BANDWIDTH = 100;
export const DEFAULT_LIE_UDP_PORT = 914;
export const DEFAULT_TIE_UDP_FLOOD_PORT = 915;
export const OVERLOAD_DEFAULT = false;
export const FLOOD_REDUCTION_DEFAULT = true;
export const BFD_DEFAULT = true;
export const DEFAULT_NOT_A_ZTP_OFFER = false;
export const DEFAULT_YOU_ARE_FLOOD_REPEATER = true;
export const DEFAULT_LIE_TX_INTERVAL = 1;
export const DEFAULT_LIE_HOLDTIME = 3;
export const DEFAULT_ZTP_HOLDTIME = 1;
/** How many hold times a link rests after several neighbors were heard on it. */
export const MULTIPLE_NEIGHBORS_LIE_HOLDTIME_MULTIPLIER = 4;
export const DEFAULT_LIFETIME = 604800;
/** The lifetime of the empty TIE that withdraws another. */
export const PURGE_LIFETIME = 300;
/** A sender may round lifetimes down to a multiple of this, to sign less often. */
export const ROUNDDOWN_LIFETIME_INTERVAL = 60;
/** Copies of a TIE whose lifetimes are closer than this count as the same. */
export const LIFETIME_DIFF2IGNORE = 400;
export const UNDEFINED_PACKET_NUMBER = 0;
export const UNDEFINED_SECURITYKEY_ID = 0;
export const UNDEFINED_NONCE = 0;
export const NONCE_REGENERATION_INTERVAL = 300;
/** How far a reflected nonce may be from ours, ahead or behind. */
export const MAXIMUM_VALID_NONCE_DELTA = 5;
export const INVALID_DISTANCE = 0;
export const DEFAULT_DISTANCE = 1;
export const INFINITE_DISTANCE = 2147483647;
export const INVALID_KEY_VALUE_KEY = 0;
/** Every node. */
export const KEYVALUETARGET_DEFAULT = 0n;
export const KEYVALUETARGET_ALL_SOUTH_LEAVES = 18446744073709551615n;
export const PROTOCOL_MAJOR_VERSION = 8;
export const PROTOCOL_MINOR_VERSION = 0;

/** A place in the fabric that the operator fixed, and that ZTP must respect. */
export const HierarchyIndications = {
  leaf_only: 0,
  leaf_only_and_leaf_2_leaf_procedures: 1,
  top_of_fabric: 2,
} as const;

export const TieDirectionType = {
  Illegal: 0,
  South: 1,
  North: 2,
  DirectionMaxValue: 3,
} as const;

/** A later minor version may add types, which flood as prefix TIEs do. */
export const TIETypeType = {
  Illegal: 0,
  TIETypeMinValue: 1,
  NodeTIEType: 2,
  PrefixTIEType: 3,
  PositiveDisaggregationPrefixTIEType: 4,
  NegativeDisaggregationPrefixTIEType: 5,
  PGPrefixTIEType: 6,
  KeyValueTIEType: 7,
  ExternalPrefixTIEType: 8,
  PositiveExternalDisaggregationPrefixTIEType: 9,
  TIETypeMaxValue: 10,
} as const;

export const AddressFamilyType = {
  Illegal: 0,
  AddressFamilyMinValue: 1,
  IPv4: 2,
  IPv6: 3,
  AddressFamilyMaxValue: 4,
} as const;

/** Never sent. The lower value wins. */
export const RouteType = {
  Illegal: 0,
  RouteTypeMinValue: 1,
  Discard: 2,
  LocalPrefix: 3,
  SouthPGPPrefix: 4,
  NorthPGPPrefix: 5,
  NorthPrefix: 6,
  NorthExternalPrefix: 7,
  SouthPrefix: 8,
  SouthExternalPrefix: 9,
  NegativeSouthPrefix: 10,
  RouteTypeMaxValue: 11,
} as const;

export const KVTypes = {
  Experimental: 1,
  WellKnown: 2,
  OUI: 3,
} as const;

export interface IEEE802_1ASTimeStampType {
  AS_sec: bigint;
  AS_nsec?: number;
}

export interface IPAddressType {
  ipv4address?: number;
  ipv6address?: Uint8Array;
}

export interface IPv4PrefixType {
  address: number;
  prefixlen: number;
}

export interface IPv6PrefixType {
  /** May stop after the last byte that the prefix reaches into. */
  address: Uint8Array;
  prefixlen: number;
}

/** Host bits may be set, and must be cleared before the prefix becomes a route. */
export interface IPPrefixType {
  ipv4prefix?: IPv4PrefixType;
  ipv6prefix?: IPv6PrefixType;
}

/** Tells which advertisement of a prefix that moved is the latest. */
export interface PrefixSequenceType {
  timestamp: IEEE802_1ASTimeStampType;
  transactionid?: number;
}

export interface PacketHeader {
  major_version: number;
  minor_version: number;
  /** A TIE is reflooded unchanged, so there this need not be the neighbor that passed it on. */
  sender: bigint;
  /** Absent while ZTP has given the sender no level. */
  level?: number;
}

/** The halves of a 64-bit number. Only our guided prefixes carry one. */
export interface Community {
  top: number;
  bottom: number;
}

/** The node and link that the sender of a LIE hears. */
export interface Neighbor {
  originator: bigint;
  remote_id: number;
}

export interface NodeCapabilities {
  protocol_minor_version: number;
  /** Absent means true. */
  flood_reduction?: boolean;
  hierarchy_indications?: number;
}

export interface LinkCapabilities {
  /** Absent means true. */
  bfd?: boolean;
  /** Absent means true. */
  ipv4_forwarding_capable?: boolean;
}

export interface LIEPacket {
  name?: string;
  local_id: number;
  /** Where the sender listens for TIEs, TIDEs and TIREs. */
  flood_port: number;
  /** Absent means 1400. */
  link_mtu_size?: number;
  /** Absent means 100. */
  link_bandwidth?: number;
  neighbor?: Neighbor;
  /** Absent means 0. */
  pod?: number;
  node_capabilities: NodeCapabilities;
  link_capabilities?: LinkCapabilities;
  /** Seconds of silence after which the receiver should give the sender up. */
  holdtime: number;
  label?: number;
  /** Absent means false. */
  not_a_ztp_offer?: boolean;
  /** Absent means true. */
  you_are_flood_repeater?: boolean;
  /** Absent means false. */
  you_are_sending_too_quickly?: boolean;
  instance_name?: string;
  /** Absent means 1. */
  fabric_id?: number;
}

/** TIEs sort by these fields, in this order. */
export interface TIEID {
  direction: number;
  originator: bigint;
  tietype: number;
  tie_nr: number;
}

export interface TIEHeader {
  tieid: TIEID;
  seq_nr: bigint;
  origination_time?: IEEE802_1ASTimeStampType;
  origination_lifetime?: number;
}

export interface TIEHeaderWithLifeTime {
  header: TIEHeader;
  remaining_lifetime: number;
}

/** Lists, in ascending order, what the sender holds within a range of TIE IDs. */
export interface TIDEPacket {
  start_range: TIEID;
  end_range: TIEID;
  headers: TIEHeaderWithLifeTime[];
}

/** Requests and acknowledgements. */
export interface TIREPacket {
  headers: TIEHeaderWithLifeTime[];
}

/** One link to a neighbor, by the ID that each end gave it. */
export interface LinkIDPair {
  local_id: number;
  remote_id: number;
  platform_interface_index?: number;
  platform_interface_name?: string;
  trusted_outer_security_key?: number;
  bfd_up?: boolean;
  address_families?: number[];
}

export interface NodeNeighborsTIEElement {
  level: number;
  /** Usable only above invalid_distance and below infinite_distance. Absent means 1. */
  cost?: number;
  link_ids?: LinkIDPair[];
  /** Of all the parallel links together. Absent means 100. */
  bandwidth?: number;
}

export interface NodeFlags {
  /** The node wants no transit traffic. Absent means false. */
  overload?: boolean;
}

/** A node may spread `neighbors` and `same_plane_tofs` over several TIEs. */
export interface NodeTIEElement {
  level: number;
  neighbors: [bigint, NodeNeighborsTIEElement][];
  capabilities: NodeCapabilities;
  flags?: NodeFlags;
  name?: string;
  pod?: number;
  startup_time?: bigint;
  miscabled_links?: number[];
  same_plane_tofs?: bigint[];
  /** Absent means 1. */
  fabric_id?: number;
}

export interface PrefixAttributes {
  metric: number;
  tags?: bigint[];
  monotonic_clock?: PrefixSequenceType;
  /** Absent means false. */
  loopback?: boolean;
  /** Absent means true. */
  directly_attached?: boolean;
  from_link?: number;
  label?: number;
}

export interface PrefixTIEElement {
  prefixes: [IPPrefixType, PrefixAttributes][];
}

export interface KeyValueTIEElementContent {
  /** Absent means 0n. */
  targets?: bigint;
  value?: Uint8Array;
}

export interface KeyValueTIEElement {
  keyvalues: [number, KeyValueTIEElementContent][];
}

/** It has no binary field: Thrift for Python skips an unknown one as UTF-8, and then refuses the whole packet. */
export interface GuidedPrefix {
  /** In 32-bit words: one for IPv4, and four for IPv6. */
  address: number[];
  prefixlen: number;
  /** The node that first advertised it. */
  originator: bigint;
  communities?: Community[];
}

export interface GuidedTIEElement {
  prefixes: GuidedPrefix[];
  /** Those of the node that issued the TIE. */
  node_communities?: Community[];
}

/** Only the member that matches the TIE's type counts (section 6.3.2). A future type has none that we know. */
export interface TIEElement {
  node?: NodeTIEElement;
  prefixes?: PrefixTIEElement;
  positive_disaggregation_prefixes?: PrefixTIEElement;
  negative_disaggregation_prefixes?: PrefixTIEElement;
  external_prefixes?: PrefixTIEElement;
  positive_external_disaggregation_prefixes?: PrefixTIEElement;
  keyvalues?: KeyValueTIEElement;
  /** Ours, added as section 7.1 allows, and numbered far from what a later RFC would take. */
  guided_prefixes?: GuidedTIEElement;
}

export interface TIEPacket {
  header: TIEHeader;
  element: TIEElement;
}

export interface PacketContent {
  lie?: LIEPacket;
  tide?: TIDEPacket;
  tire?: TIREPacket;
  tie?: TIEPacket;
}

/** What follows the security envelope. */
export interface ProtocolPacket {
  header: PacketHeader;
  content: PacketContent;
}
