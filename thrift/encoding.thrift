// The packets of RIFT schema 8.0 (RFC 9692 section 7.3).
// After a change here, run `npm run generate`.
//
// Two annotations tell our generator where a reader must be lenient:
//   (absent = "empty")     a required map that is missing reads as empty, since rift-python
//                          leaves it out of the TIEs that it purges
//   (members = "several")  a union may hold more than one member

include "common.thrift"

const common.VersionType      protocol_major_version = 8
const common.MinorVersionType protocol_minor_version = 0

struct PacketHeader {
  1: required common.VersionType      major_version = protocol_major_version;
  2: required common.MinorVersionType minor_version = protocol_minor_version;
  /** A TIE is reflooded unchanged, so there this need not be the neighbor that passed it on. */
  3: required common.SystemIDType     sender;
  /** Absent while ZTP has given the sender no level. */
  4: optional common.LevelType        level;
}

/** The halves of a 64-bit number. Only our guided prefixes carry one. */
struct Community {
  1: required i32 top;
  2: required i32 bottom;
}

// Adjacencies

/** The node and link that the sender of a LIE hears. */
struct Neighbor {
  1: required common.SystemIDType originator;
  2: required common.LinkIDType   remote_id;
}

struct NodeCapabilities {
  1: required common.MinorVersionType     protocol_minor_version = protocol_minor_version;
  2: optional bool                        flood_reduction = common.flood_reduction_default;
  3: optional common.HierarchyIndications hierarchy_indications;
}

struct LinkCapabilities {
  1: optional bool bfd = common.bfd_default;
  2: optional bool ipv4_forwarding_capable = true;
}

struct LIEPacket {
   1: optional string                         name;
   2: required common.LinkIDType              local_id;
  /** Where the sender listens for TIEs, TIDEs and TIREs. */
   3: required common.UDPPortType             flood_port = common.default_tie_udp_flood_port;
   4: optional common.MTUSizeType             link_mtu_size = common.default_mtu_size;
   5: optional common.BandwidthInMegaBitsType link_bandwidth = common.default_bandwidth;
   6: optional Neighbor                       neighbor;
   7: optional common.PodType                 pod = common.default_pod;
  10: required NodeCapabilities               node_capabilities;
  11: optional LinkCapabilities               link_capabilities;
  /** Seconds of silence after which the receiver should give the sender up. */
  12: required common.TimeIntervalInSecType   holdtime = common.default_lie_holdtime;
  13: optional common.LabelType               label;
  21: optional bool                           not_a_ztp_offer = common.default_not_a_ztp_offer;
  22: optional bool                           you_are_flood_repeater = common.default_you_are_flood_repeater;
  23: optional bool                           you_are_sending_too_quickly = false;
  24: optional string                         instance_name;
  35: optional common.FabricIDType            fabric_id = common.default_fabric_id;
}

// Keeping databases in step

/** TIEs sort by these fields, in this order. */
struct TIEID {
  1: required common.TieDirectionType direction;
  2: required common.SystemIDType     originator;
  3: required common.TIETypeType      tietype;
  4: required common.TIENrType        tie_nr;
}

struct TIEHeader {
   2: required TIEID                           tieid;
   3: required common.SeqNrType                seq_nr;
  10: optional common.IEEE802_1ASTimeStampType origination_time;
  12: optional common.LifeTimeInSecType        origination_lifetime;
}

struct TIEHeaderWithLifeTime {
  1: required TIEHeader                header;
  2: required common.LifeTimeInSecType remaining_lifetime;
}

/** Lists, in ascending order, what the sender holds within a range of TIE IDs. */
struct TIDEPacket {
  1: required TIEID                       start_range;
  2: required TIEID                       end_range;
  3: required list<TIEHeaderWithLifeTime> headers;
}

/** Requests and acknowledgements. */
struct TIREPacket {
  1: required set<TIEHeaderWithLifeTime> headers;
}

// Node TIEs

/** One link to a neighbor, by the ID that each end gave it. */
struct LinkIDPair {
   1: required common.LinkIDType             local_id;
   2: required common.LinkIDType             remote_id;
  10: optional common.PlatformInterfaceIndex platform_interface_index;
  11: optional string                        platform_interface_name;
  12: optional common.OuterSecurityKeyID     trusted_outer_security_key;
  13: optional bool                          bfd_up;
  14: optional set<common.AddressFamilyType> address_families;
}

struct NodeNeighborsTIEElement {
  1: required common.LevelType               level;
  /** Usable only above invalid_distance and below infinite_distance. */
  3: optional common.MetricType              cost = common.default_distance;
  4: optional set<LinkIDPair>                link_ids;
  /** Of all the parallel links together. */
  5: optional common.BandwidthInMegaBitsType bandwidth = common.default_bandwidth;
}

struct NodeFlags {
  /** The node wants no transit traffic. */
  1: optional bool overload = common.overload_default;
}

/** A node may spread `neighbors` and `same_plane_tofs` over several TIEs. */
struct NodeTIEElement {
   1: required common.LevelType                                  level;
   2: required map<common.SystemIDType, NodeNeighborsTIEElement> neighbors (absent = "empty");
   3: required NodeCapabilities                                  capabilities;
   4: optional NodeFlags                                         flags;
   5: optional string                                            name;
   6: optional common.PodType                                    pod;
   7: optional common.TimestampInSecsType                        startup_time;
  10: optional set<common.LinkIDType>                            miscabled_links;
  12: optional set<common.SystemIDType>                          same_plane_tofs;
  20: optional common.FabricIDType                               fabric_id = common.default_fabric_id;
}

// Prefix TIEs

struct PrefixAttributes {
   2: required common.MetricType         metric = common.default_distance;
   3: optional set<common.RouteTagType>  tags;
   4: optional common.PrefixSequenceType monotonic_clock;
   6: optional bool                      loopback = false;
   7: optional bool                      directly_attached = true;
  10: optional common.LinkIDType         from_link;
  12: optional common.LabelType          label;
}

struct PrefixTIEElement {
  1: required map<common.IPPrefixType, PrefixAttributes> prefixes (absent = "empty");
}

// Key-value TIEs

struct KeyValueTIEElementContent {
  1: optional common.KeyValueTargetType targets = common.keyvaluetarget_default;
  2: optional binary                    value;
}

struct KeyValueTIEElement {
  1: required map<common.KeyIDType, KeyValueTIEElementContent> keyvalues (absent = "empty");
}

// Policy-guided TIEs. The RFC has a type for them but no element, so these are ours (docs/guided.md).

/** It has no binary field: Thrift for Python skips an unknown one as UTF-8, and then refuses the whole packet. */
struct GuidedPrefix {
  /** In 32-bit words: one for IPv4, and four for IPv6. */
  1: required list<i32>            address;
  2: required common.PrefixLenType prefixlen;
  /** The node that first advertised it. */
  3: required common.SystemIDType  originator;
  4: optional set<Community>       communities;
}

struct GuidedTIEElement {
  1: required list<GuidedPrefix> prefixes;
  /** Those of the node that issued the TIE. */
  2: optional set<Community>     node_communities;
}

// Whole packets

/** Only the member that matches the TIE's type counts (section 6.3.2). A future type has none that we know. */
union TIEElement {
  1: optional NodeTIEElement     node;
  2: optional PrefixTIEElement   prefixes;
  3: optional PrefixTIEElement   positive_disaggregation_prefixes;
  5: optional PrefixTIEElement   negative_disaggregation_prefixes;
  6: optional PrefixTIEElement   external_prefixes;
  7: optional PrefixTIEElement   positive_external_disaggregation_prefixes;
  9: optional KeyValueTIEElement keyvalues;
  /** Ours, added as section 7.1 allows, and numbered far from what a later RFC would take. */
  20106: optional GuidedTIEElement guided_prefixes;
} (members = "several")

struct TIEPacket {
  1: required TIEHeader  header;
  2: required TIEElement element;
}

union PacketContent {
  1: optional LIEPacket  lie;
  2: optional TIDEPacket tide;
  3: optional TIREPacket tire;
  4: optional TIEPacket  tie;
}

/** What follows the security envelope. */
struct ProtocolPacket {
  1: required PacketHeader  header;
  2: required PacketContent content;
}
