// The types and constants of RIFT schema 8.0 (RFC 9692 section 7.2).
// Thrift has only signed integers; RIFT reads every one of them as unsigned.
// After a change here, run `npm run generate`.

// Nodes and links

typedef i64 SystemIDType
typedef i8  LevelType
typedef i32 PodType
// The RFC uses this type and default_fabric_id without defining them. Both follow what peers send.
typedef i16 FabricIDType
typedef i32 LinkIDType
typedef i32 PlatformInterfaceIndex
typedef i32 MTUSizeType
typedef i32 BandwidthInMegaBitsType
typedef i16 UDPPortType
typedef i64 CounterType

const SystemIDType            IllegalSystemID            = 0
const set<SystemIDType>       empty_set_of_nodeids       = {}
const LevelType               leaf_level                 = 0
const LevelType               default_level              = leaf_level
const LevelType               top_of_fabric_level        = 24
const PodType                 default_pod                = 0
const FabricIDType            default_fabric_id          = 1
const LinkIDType              undefined_linkid           = 0
const MTUSizeType             default_mtu_size           = 1400
const BandwidthInMegaBitsType default_bandwidth          = 100
const UDPPortType             default_lie_udp_port       = 914
const UDPPortType             default_tie_udp_flood_port = 915

// What an absent flag means

const bool overload_default               = false
const bool flood_reduction_default        = true
const bool bfd_default                    = true
const bool default_not_a_ztp_offer        = false
const bool default_you_are_flood_repeater = true

/** A place in the fabric that the operator fixed, and that ZTP must respect. */
enum HierarchyIndications {
  leaf_only                            = 0,
  leaf_only_and_leaf_2_leaf_procedures = 1,
  top_of_fabric                        = 2,
}

// Time, in seconds

typedef i16 TimeIntervalInSecType
typedef i32 LifeTimeInSecType
typedef i64 TimestampInSecsType

const TimeIntervalInSecType default_lie_tx_interval = 1
const TimeIntervalInSecType default_lie_holdtime    = 3
const TimeIntervalInSecType default_ztp_holdtime    = 1
/** How many hold times a link rests after several neighbors were heard on it. */
const i8 multiple_neighbors_lie_holdtime_multiplier = 4

const LifeTimeInSecType default_lifetime = 604800
/** The lifetime of the empty TIE that withdraws another. */
const LifeTimeInSecType purge_lifetime = 300
/** A sender may round lifetimes down to a multiple of this, to sign less often. */
const LifeTimeInSecType rounddown_lifetime_interval = 60
/** Copies of a TIE whose lifetimes are closer than this count as the same. */
const LifeTimeInSecType lifetime_diff2ignore = 400

struct IEEE802_1ASTimeStampType {
  1: required i64 AS_sec;
  2: optional i32 AS_nsec;
}

// The security envelope

typedef i8  VersionType
typedef i16 MinorVersionType
typedef i16 PacketNumberType
typedef i16 NonceType
typedef i8  OuterSecurityKeyID
typedef i32 TIESecurityKeyID

const PacketNumberType      undefined_packet_number     = 0
const TIESecurityKeyID      undefined_securitykey_id    = 0
const NonceType             undefined_nonce             = 0
const TimeIntervalInSecType nonce_regeneration_interval = 300
/** How far a reflected nonce may be from ours, ahead or behind. */
const i16 maximum_valid_nonce_delta = 5

// TIEs

typedef i32 TIENrType
typedef i64 SeqNrType

enum TieDirectionType {
  Illegal           = 0,
  South             = 1,
  North             = 2,
  DirectionMaxValue = 3,
}

/** A later minor version may add types, which flood as prefix TIEs do. */
enum TIETypeType {
  Illegal                                     = 0,
  TIETypeMinValue                             = 1,
  NodeTIEType                                 = 2,
  PrefixTIEType                               = 3,
  PositiveDisaggregationPrefixTIEType         = 4,
  NegativeDisaggregationPrefixTIEType         = 5,
  PGPrefixTIEType                             = 6,
  KeyValueTIEType                             = 7,
  ExternalPrefixTIEType                       = 8,
  PositiveExternalDisaggregationPrefixTIEType = 9,
  TIETypeMaxValue                             = 10,
}

// Addresses and routes

typedef i32    IPv4Address
typedef binary IPv6Address
typedef i8     PrefixLenType
typedef i8     PrefixTransactionIDType
typedef i32    MetricType
typedef i64    RouteTagType
typedef i32    LabelType

const MetricType invalid_distance  = 0
const MetricType default_distance  = 1
const MetricType infinite_distance = 0x7FFFFFFF

enum AddressFamilyType {
  Illegal               = 0,
  AddressFamilyMinValue = 1,
  IPv4                  = 2,
  IPv6                  = 3,
  AddressFamilyMaxValue = 4,
}

union IPAddressType {
  1: optional IPv4Address ipv4address;
  2: optional IPv6Address ipv6address;
}

struct IPv4PrefixType {
  1: required IPv4Address   address;
  2: required PrefixLenType prefixlen;
}

struct IPv6PrefixType {
  /** May stop after the last byte that the prefix reaches into. */
  1: required IPv6Address   address;
  2: required PrefixLenType prefixlen;
}

/** Host bits may be set, and must be cleared before the prefix becomes a route. */
union IPPrefixType {
  1: optional IPv4PrefixType ipv4prefix;
  2: optional IPv6PrefixType ipv6prefix;
}

/** Tells which advertisement of a prefix that moved is the latest. */
struct PrefixSequenceType {
  1: required IEEE802_1ASTimeStampType timestamp;
  2: optional PrefixTransactionIDType  transactionid;
}

/** Never sent. The lower value wins. */
enum RouteType {
  Illegal             = 0,
  RouteTypeMinValue   = 1,
  Discard             = 2,
  LocalPrefix         = 3,
  SouthPGPPrefix      = 4,
  NorthPGPPrefix      = 5,
  NorthPrefix         = 6,
  NorthExternalPrefix = 7,
  SouthPrefix         = 8,
  SouthExternalPrefix = 9,
  NegativeSouthPrefix = 10,
  RouteTypeMaxValue   = 11,
}

// The key-value store

typedef i32 KeyIDType
typedef i64 KeyValueTargetType

const KeyIDType invalid_key_value_key = 0
/** Every node. */
const KeyValueTargetType keyvaluetarget_default = 0
const KeyValueTargetType keyvaluetarget_all_south_leaves = -1

enum KVTypes {
  Experimental = 1,
  WellKnown    = 2,
  OUI          = 3,
}
