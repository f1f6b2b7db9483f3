// @generated from thrift/ by scripts/generate-thrift.ts. Do not edit: run `npm run generate`.

import type {
  IEEE802_1ASTimeStampType,
  IPAddressType,
  IPv4PrefixType,
  IPv6PrefixType,
  IPPrefixType,
  PrefixSequenceType,
  PacketHeader,
  Community,
  Neighbor,
  NodeCapabilities,
  LinkCapabilities,
  LIEPacket,
  TIEID,
  TIEHeader,
  TIEHeaderWithLifeTime,
  TIDEPacket,
  TIREPacket,
  LinkIDPair,
  NodeNeighborsTIEElement,
  NodeFlags,
  NodeTIEElement,
  PrefixAttributes,
  PrefixTIEElement,
  KeyValueTIEElementContent,
  KeyValueTIEElement,
  GuidedPrefix,
  GuidedTIEElement,
  TIEElement,
  TIEPacket,
  PacketContent,
  ProtocolPacket,
} from './schema.generated.ts';
import { SKIPPED, type ThriftReader } from './thrift-reader.ts';
import type { ThriftWriter } from './thrift-writer.ts';
import { STOP } from './wire-type.ts';

export function readIEEE802_1ASTimeStampType(reader: ThriftReader): IEEE802_1ASTimeStampType {
  let AS_sec: bigint | undefined;
  let AS_nsec: number | undefined;
  const { view, end } = reader;
  let at = reader.offset;
  while (at === end || view.getUint8(at) !== 0) {
    if (at + 4 > end) reader.cutShort(at);
    const tag = view.getUint32(at) >>> 8;
    at += 3;
    switch (tag) {
      case 0x0a0001:
        if (at + 8 > end) reader.cutShort(at);
        AS_sec = view.getBigUint64(at);
        at += 8;
        break;
      case 0x080002:
        if (at + 4 > end) reader.cutShort(at);
        AS_nsec = view.getUint32(at);
        at += 4;
        break;
      default:
        reader.offset = at;
        reader.skipField(tag >> 16);
        at = reader.offset;
    }
  }
  reader.offset = at + 1;
  if (AS_sec === undefined) reader.fail('IEEE802_1ASTimeStampType lacks AS_sec');
  return { AS_sec, AS_nsec };
}

export function writeIEEE802_1ASTimeStampType(writer: ThriftWriter, value: IEEE802_1ASTimeStampType): void {
  writer.tag(0x0a0001);
  writer.u64(value.AS_sec);
  if (value.AS_nsec !== undefined) {
    writer.tag(0x080002);
    writer.u32(value.AS_nsec);
  }
  writer.u8(STOP);
}

export function readIPAddressType(reader: ThriftReader): IPAddressType {
  let ipv4address: number | undefined;
  let ipv6address: Uint8Array | undefined;
  const { view, end } = reader;
  let at = reader.offset;
  while (at === end || view.getUint8(at) !== 0) {
    if (at + 4 > end) reader.cutShort(at);
    const tag = view.getUint32(at) >>> 8;
    at += 3;
    switch (tag) {
      case 0x080001:
        if (at + 4 > end) reader.cutShort(at);
        ipv4address = view.getUint32(at);
        at += 4;
        break;
      case 0x0b0002:
        reader.offset = at;
        ipv6address = reader.binary();
        at = reader.offset;
        break;
      default:
        reader.offset = at;
        reader.skipField(tag >> 16);
        at = reader.offset;
    }
  }
  reader.offset = at + 1;
  if (+(ipv4address !== undefined) + +(ipv6address !== undefined) > 1) reader.fail('IPAddressType has several members');
  return { ipv4address, ipv6address };
}

export function writeIPAddressType(writer: ThriftWriter, value: IPAddressType): void {
  if (value.ipv4address !== undefined) {
    writer.tag(0x080001);
    writer.u32(value.ipv4address);
  }
  if (value.ipv6address !== undefined) {
    writer.tag(0x0b0002);
    writer.binary(value.ipv6address);
  }
  writer.u8(STOP);
}

export function readIPv4PrefixType(reader: ThriftReader): IPv4PrefixType {
  let address: number | undefined;
  let prefixlen: number | undefined;
  const { view, end } = reader;
  let at = reader.offset;
  while (at === end || view.getUint8(at) !== 0) {
    if (at + 4 > end) reader.cutShort(at);
    const tag = view.getUint32(at) >>> 8;
    at += 3;
    switch (tag) {
      case 0x080001:
        if (at + 4 > end) reader.cutShort(at);
        address = view.getUint32(at);
        at += 4;
        break;
      case 0x030002:
        prefixlen = view.getUint8(at);
        at += 1;
        break;
      default:
        reader.offset = at;
        reader.skipField(tag >> 16);
        at = reader.offset;
    }
  }
  reader.offset = at + 1;
  if (address === undefined) reader.fail('IPv4PrefixType lacks address');
  if (prefixlen === undefined) reader.fail('IPv4PrefixType lacks prefixlen');
  return { address, prefixlen };
}

export function writeIPv4PrefixType(writer: ThriftWriter, value: IPv4PrefixType): void {
  writer.tag(0x080001);
  writer.u32(value.address);
  writer.tag(0x030002);
  writer.u8(value.prefixlen);
  writer.u8(STOP);
}

export function readIPv6PrefixType(reader: ThriftReader): IPv6PrefixType {
  let address: Uint8Array | undefined;
  let prefixlen: number | undefined;
  const { view, end } = reader;
  let at = reader.offset;
  while (at === end || view.getUint8(at) !== 0) {
    if (at + 4 > end) reader.cutShort(at);
    const tag = view.getUint32(at) >>> 8;
    at += 3;
    switch (tag) {
      case 0x0b0001:
        reader.offset = at;
        address = reader.binary();
        at = reader.offset;
        break;
      case 0x030002:
        prefixlen = view.getUint8(at);
        at += 1;
        break;
      default:
        reader.offset = at;
        reader.skipField(tag >> 16);
        at = reader.offset;
    }
  }
  reader.offset = at + 1;
  if (address === undefined) reader.fail('IPv6PrefixType lacks address');
  if (prefixlen === undefined) reader.fail('IPv6PrefixType lacks prefixlen');
  return { address, prefixlen };
}

export function writeIPv6PrefixType(writer: ThriftWriter, value: IPv6PrefixType): void {
  writer.tag(0x0b0001);
  writer.binary(value.address);
  writer.tag(0x030002);
  writer.u8(value.prefixlen);
  writer.u8(STOP);
}

export function readIPPrefixType(reader: ThriftReader): IPPrefixType {
  let ipv4prefix: IPv4PrefixType | undefined;
  let ipv6prefix: IPv6PrefixType | undefined;
  const { view, end } = reader;
  let at = reader.offset;
  while (at === end || view.getUint8(at) !== 0) {
    if (at + 4 > end) reader.cutShort(at);
    const tag = view.getUint32(at) >>> 8;
    at += 3;
    switch (tag) {
      case 0x0c0001:
        reader.offset = at;
        ipv4prefix = readIPv4PrefixType(reader);
        at = reader.offset;
        break;
      case 0x0c0002:
        reader.offset = at;
        ipv6prefix = readIPv6PrefixType(reader);
        at = reader.offset;
        break;
      default:
        reader.offset = at;
        reader.skipField(tag >> 16);
        at = reader.offset;
    }
  }
  reader.offset = at + 1;
  if (+(ipv4prefix !== undefined) + +(ipv6prefix !== undefined) > 1) reader.fail('IPPrefixType has several members');
  return { ipv4prefix, ipv6prefix };
}

export function writeIPPrefixType(writer: ThriftWriter, value: IPPrefixType): void {
  if (value.ipv4prefix !== undefined) {
    writer.tag(0x0c0001);
    writeIPv4PrefixType(writer, value.ipv4prefix);
  }
  if (value.ipv6prefix !== undefined) {
    writer.tag(0x0c0002);
    writeIPv6PrefixType(writer, value.ipv6prefix);
  }
  writer.u8(STOP);
}

export function readPrefixSequenceType(reader: ThriftReader): PrefixSequenceType {
  let timestamp: IEEE802_1ASTimeStampType | undefined;
  let transactionid: number | undefined;
  const { view, end } = reader;
  let at = reader.offset;
  while (at === end || view.getUint8(at) !== 0) {
    if (at + 4 > end) reader.cutShort(at);
    const tag = view.getUint32(at) >>> 8;
    at += 3;
    switch (tag) {
      case 0x0c0001:
        reader.offset = at;
        timestamp = readIEEE802_1ASTimeStampType(reader);
        at = reader.offset;
        break;
      case 0x030002:
        transactionid = view.getUint8(at);
        at += 1;
        break;
      default:
        reader.offset = at;
        reader.skipField(tag >> 16);
        at = reader.offset;
    }
  }
  reader.offset = at + 1;
  if (timestamp === undefined) reader.fail('PrefixSequenceType lacks timestamp');
  return { timestamp, transactionid };
}

export function writePrefixSequenceType(writer: ThriftWriter, value: PrefixSequenceType): void {
  writer.tag(0x0c0001);
  writeIEEE802_1ASTimeStampType(writer, value.timestamp);
  if (value.transactionid !== undefined) {
    writer.tag(0x030002);
    writer.u8(value.transactionid);
  }
  writer.u8(STOP);
}

export function readPacketHeader(reader: ThriftReader): PacketHeader {
  let major_version: number | undefined;
  let minor_version: number | undefined;
  let sender: bigint | undefined;
  let level: number | undefined;
  const { view, end } = reader;
  let at = reader.offset;
  while (at === end || view.getUint8(at) !== 0) {
    if (at + 4 > end) reader.cutShort(at);
    const tag = view.getUint32(at) >>> 8;
    at += 3;
    switch (tag) {
      case 0x030001:
        major_version = view.getUint8(at);
        at += 1;
        break;
      case 0x060002:
        if (at + 2 > end) reader.cutShort(at);
        minor_version = view.getUint16(at);
        at += 2;
        break;
      case 0x0a0003:
        if (at + 8 > end) reader.cutShort(at);
        sender = view.getBigUint64(at);
        at += 8;
        break;
      case 0x030004:
        level = view.getUint8(at);
        at += 1;
        break;
      default:
        reader.offset = at;
        reader.skipField(tag >> 16);
        at = reader.offset;
    }
  }
  reader.offset = at + 1;
  if (major_version === undefined) reader.fail('PacketHeader lacks major_version');
  if (minor_version === undefined) reader.fail('PacketHeader lacks minor_version');
  if (sender === undefined) reader.fail('PacketHeader lacks sender');
  return { major_version, minor_version, sender, level };
}

export function writePacketHeader(writer: ThriftWriter, value: PacketHeader): void {
  writer.tag(0x030001);
  writer.u8(value.major_version);
  writer.tag(0x060002);
  writer.u16(value.minor_version);
  writer.tag(0x0a0003);
  writer.u64(value.sender);
  if (value.level !== undefined) {
    writer.tag(0x030004);
    writer.u8(value.level);
  }
  writer.u8(STOP);
}

export function readCommunity(reader: ThriftReader): Community {
  let top: number | undefined;
  let bottom: number | undefined;
  const { view, end } = reader;
  let at = reader.offset;
  while (at === end || view.getUint8(at) !== 0) {
    if (at + 4 > end) reader.cutShort(at);
    const tag = view.getUint32(at) >>> 8;
    at += 3;
    switch (tag) {
      case 0x080001:
        if (at + 4 > end) reader.cutShort(at);
        top = view.getUint32(at);
        at += 4;
        break;
      case 0x080002:
        if (at + 4 > end) reader.cutShort(at);
        bottom = view.getUint32(at);
        at += 4;
        break;
      default:
        reader.offset = at;
        reader.skipField(tag >> 16);
        at = reader.offset;
    }
  }
  reader.offset = at + 1;
  if (top === undefined) reader.fail('Community lacks top');
  if (bottom === undefined) reader.fail('Community lacks bottom');
  return { top, bottom };
}

export function writeCommunity(writer: ThriftWriter, value: Community): void {
  writer.tag(0x080001);
  writer.u32(value.top);
  writer.tag(0x080002);
  writer.u32(value.bottom);
  writer.u8(STOP);
}

export function readNeighbor(reader: ThriftReader): Neighbor {
  let originator: bigint | undefined;
  let remote_id: number | undefined;
  const { view, end } = reader;
  let at = reader.offset;
  while (at === end || view.getUint8(at) !== 0) {
    if (at + 4 > end) reader.cutShort(at);
    const tag = view.getUint32(at) >>> 8;
    at += 3;
    switch (tag) {
      case 0x0a0001:
        if (at + 8 > end) reader.cutShort(at);
        originator = view.getBigUint64(at);
        at += 8;
        break;
      case 0x080002:
        if (at + 4 > end) reader.cutShort(at);
        remote_id = view.getUint32(at);
        at += 4;
        break;
      default:
        reader.offset = at;
        reader.skipField(tag >> 16);
        at = reader.offset;
    }
  }
  reader.offset = at + 1;
  if (originator === undefined) reader.fail('Neighbor lacks originator');
  if (remote_id === undefined) reader.fail('Neighbor lacks remote_id');
  return { originator, remote_id };
}

export function writeNeighbor(writer: ThriftWriter, value: Neighbor): void {
  writer.tag(0x0a0001);
  writer.u64(value.originator);
  writer.tag(0x080002);
  writer.u32(value.remote_id);
  writer.u8(STOP);
}

export function readNodeCapabilities(reader: ThriftReader): NodeCapabilities {
  let protocol_minor_version: number | undefined;
  let flood_reduction: boolean | undefined;
  let hierarchy_indications: number | undefined;
  const { view, end } = reader;
  let at = reader.offset;
  while (at === end || view.getUint8(at) !== 0) {
    if (at + 4 > end) reader.cutShort(at);
    const tag = view.getUint32(at) >>> 8;
    at += 3;
    switch (tag) {
      case 0x060001:
        if (at + 2 > end) reader.cutShort(at);
        protocol_minor_version = view.getUint16(at);
        at += 2;
        break;
      case 0x020002:
        flood_reduction = view.getUint8(at) !== 0;
        at += 1;
        break;
      case 0x080003:
        if (at + 4 > end) reader.cutShort(at);
        hierarchy_indications = view.getUint32(at);
        at += 4;
        break;
      default:
        reader.offset = at;
        reader.skipField(tag >> 16);
        at = reader.offset;
    }
  }
  reader.offset = at + 1;
  if (protocol_minor_version === undefined) reader.fail('NodeCapabilities lacks protocol_minor_version');
  return { protocol_minor_version, flood_reduction, hierarchy_indications };
}

export function writeNodeCapabilities(writer: ThriftWriter, value: NodeCapabilities): void {
  writer.tag(0x060001);
  writer.u16(value.protocol_minor_version);
  if (value.flood_reduction !== undefined) {
    writer.tag(0x020002);
    writer.bool(value.flood_reduction);
  }
  if (value.hierarchy_indications !== undefined) {
    writer.tag(0x080003);
    writer.u32(value.hierarchy_indications);
  }
  writer.u8(STOP);
}

export function readLinkCapabilities(reader: ThriftReader): LinkCapabilities {
  let bfd: boolean | undefined;
  let ipv4_forwarding_capable: boolean | undefined;
  const { view, end } = reader;
  let at = reader.offset;
  while (at === end || view.getUint8(at) !== 0) {
    if (at + 4 > end) reader.cutShort(at);
    const tag = view.getUint32(at) >>> 8;
    at += 3;
    switch (tag) {
      case 0x020001:
        bfd = view.getUint8(at) !== 0;
        at += 1;
        break;
      case 0x020002:
        ipv4_forwarding_capable = view.getUint8(at) !== 0;
        at += 1;
        break;
      default:
        reader.offset = at;
        reader.skipField(tag >> 16);
        at = reader.offset;
    }
  }
  reader.offset = at + 1;
  return { bfd, ipv4_forwarding_capable };
}

export function writeLinkCapabilities(writer: ThriftWriter, value: LinkCapabilities): void {
  if (value.bfd !== undefined) {
    writer.tag(0x020001);
    writer.bool(value.bfd);
  }
  if (value.ipv4_forwarding_capable !== undefined) {
    writer.tag(0x020002);
    writer.bool(value.ipv4_forwarding_capable);
  }
  writer.u8(STOP);
}

export function readLIEPacket(reader: ThriftReader): LIEPacket {
  let name: string | undefined;
  let local_id: number | undefined;
  let flood_port: number | undefined;
  let link_mtu_size: number | undefined;
  let link_bandwidth: number | undefined;
  let neighbor: Neighbor | undefined;
  let pod: number | undefined;
  let node_capabilities: NodeCapabilities | undefined;
  let link_capabilities: LinkCapabilities | undefined;
  let holdtime: number | undefined;
  let label: number | undefined;
  let not_a_ztp_offer: boolean | undefined;
  let you_are_flood_repeater: boolean | undefined;
  let you_are_sending_too_quickly: boolean | undefined;
  let instance_name: string | undefined;
  let fabric_id: number | undefined;
  const { view, end } = reader;
  let at = reader.offset;
  while (at === end || view.getUint8(at) !== 0) {
    if (at + 4 > end) reader.cutShort(at);
    const tag = view.getUint32(at) >>> 8;
    at += 3;
    switch (tag) {
      case 0x0b0001:
        reader.offset = at;
        name = reader.string();
        at = reader.offset;
        break;
      case 0x080002:
        if (at + 4 > end) reader.cutShort(at);
        local_id = view.getUint32(at);
        at += 4;
        break;
      case 0x060003:
        if (at + 2 > end) reader.cutShort(at);
        flood_port = view.getUint16(at);
        at += 2;
        break;
      case 0x080004:
        if (at + 4 > end) reader.cutShort(at);
        link_mtu_size = view.getUint32(at);
        at += 4;
        break;
      case 0x080005:
        if (at + 4 > end) reader.cutShort(at);
        link_bandwidth = view.getUint32(at);
        at += 4;
        break;
      case 0x0c0006:
        reader.offset = at;
        neighbor = readNeighbor(reader);
        at = reader.offset;
        break;
      case 0x080007:
        if (at + 4 > end) reader.cutShort(at);
        pod = view.getUint32(at);
        at += 4;
        break;
      case 0x0c000a:
        reader.offset = at;
        node_capabilities = readNodeCapabilities(reader);
        at = reader.offset;
        break;
      case 0x0c000b:
        reader.offset = at;
        link_capabilities = readLinkCapabilities(reader);
        at = reader.offset;
        break;
      case 0x06000c:
        if (at + 2 > end) reader.cutShort(at);
        holdtime = view.getUint16(at);
        at += 2;
        break;
      case 0x08000d:
        if (at + 4 > end) reader.cutShort(at);
        label = view.getUint32(at);
        at += 4;
        break;
      case 0x020015:
        not_a_ztp_offer = view.getUint8(at) !== 0;
        at += 1;
        break;
      case 0x020016:
        you_are_flood_repeater = view.getUint8(at) !== 0;
        at += 1;
        break;
      case 0x020017:
        you_are_sending_too_quickly = view.getUint8(at) !== 0;
        at += 1;
        break;
      case 0x0b0018:
        reader.offset = at;
        instance_name = reader.string();
        at = reader.offset;
        break;
      case 0x060023:
        if (at + 2 > end) reader.cutShort(at);
        fabric_id = view.getUint16(at);
        at += 2;
        break;
      default:
        reader.offset = at;
        reader.skipField(tag >> 16);
        at = reader.offset;
    }
  }
  reader.offset = at + 1;
  if (local_id === undefined) reader.fail('LIEPacket lacks local_id');
  if (flood_port === undefined) reader.fail('LIEPacket lacks flood_port');
  if (node_capabilities === undefined) reader.fail('LIEPacket lacks node_capabilities');
  if (holdtime === undefined) reader.fail('LIEPacket lacks holdtime');
  return { name, local_id, flood_port, link_mtu_size, link_bandwidth, neighbor, pod, node_capabilities, link_capabilities, holdtime, label, not_a_ztp_offer, you_are_flood_repeater, you_are_sending_too_quickly, instance_name, fabric_id };
}

export function writeLIEPacket(writer: ThriftWriter, value: LIEPacket): void {
  if (value.name !== undefined) {
    writer.tag(0x0b0001);
    writer.string(value.name);
  }
  writer.tag(0x080002);
  writer.u32(value.local_id);
  writer.tag(0x060003);
  writer.u16(value.flood_port);
  if (value.link_mtu_size !== undefined) {
    writer.tag(0x080004);
    writer.u32(value.link_mtu_size);
  }
  if (value.link_bandwidth !== undefined) {
    writer.tag(0x080005);
    writer.u32(value.link_bandwidth);
  }
  if (value.neighbor !== undefined) {
    writer.tag(0x0c0006);
    writeNeighbor(writer, value.neighbor);
  }
  if (value.pod !== undefined) {
    writer.tag(0x080007);
    writer.u32(value.pod);
  }
  writer.tag(0x0c000a);
  writeNodeCapabilities(writer, value.node_capabilities);
  if (value.link_capabilities !== undefined) {
    writer.tag(0x0c000b);
    writeLinkCapabilities(writer, value.link_capabilities);
  }
  writer.tag(0x06000c);
  writer.u16(value.holdtime);
  if (value.label !== undefined) {
    writer.tag(0x08000d);
    writer.u32(value.label);
  }
  if (value.not_a_ztp_offer !== undefined) {
    writer.tag(0x020015);
    writer.bool(value.not_a_ztp_offer);
  }
  if (value.you_are_flood_repeater !== undefined) {
    writer.tag(0x020016);
    writer.bool(value.you_are_flood_repeater);
  }
  if (value.you_are_sending_too_quickly !== undefined) {
    writer.tag(0x020017);
    writer.bool(value.you_are_sending_too_quickly);
  }
  if (value.instance_name !== undefined) {
    writer.tag(0x0b0018);
    writer.string(value.instance_name);
  }
  if (value.fabric_id !== undefined) {
    writer.tag(0x060023);
    writer.u16(value.fabric_id);
  }
  writer.u8(STOP);
}

export function readTIEID(reader: ThriftReader): TIEID {
  let direction: number | undefined;
  let originator: bigint | undefined;
  let tietype: number | undefined;
  let tie_nr: number | undefined;
  const { view, end } = reader;
  let at = reader.offset;
  while (at === end || view.getUint8(at) !== 0) {
    if (at + 4 > end) reader.cutShort(at);
    const tag = view.getUint32(at) >>> 8;
    at += 3;
    switch (tag) {
      case 0x080001:
        if (at + 4 > end) reader.cutShort(at);
        direction = view.getUint32(at);
        at += 4;
        break;
      case 0x0a0002:
        if (at + 8 > end) reader.cutShort(at);
        originator = view.getBigUint64(at);
        at += 8;
        break;
      case 0x080003:
        if (at + 4 > end) reader.cutShort(at);
        tietype = view.getUint32(at);
        at += 4;
        break;
      case 0x080004:
        if (at + 4 > end) reader.cutShort(at);
        tie_nr = view.getUint32(at);
        at += 4;
        break;
      default:
        reader.offset = at;
        reader.skipField(tag >> 16);
        at = reader.offset;
    }
  }
  reader.offset = at + 1;
  if (direction === undefined) reader.fail('TIEID lacks direction');
  if (originator === undefined) reader.fail('TIEID lacks originator');
  if (tietype === undefined) reader.fail('TIEID lacks tietype');
  if (tie_nr === undefined) reader.fail('TIEID lacks tie_nr');
  return { direction, originator, tietype, tie_nr };
}

export function writeTIEID(writer: ThriftWriter, value: TIEID): void {
  writer.tag(0x080001);
  writer.u32(value.direction);
  writer.tag(0x0a0002);
  writer.u64(value.originator);
  writer.tag(0x080003);
  writer.u32(value.tietype);
  writer.tag(0x080004);
  writer.u32(value.tie_nr);
  writer.u8(STOP);
}

export function readTIEHeader(reader: ThriftReader): TIEHeader {
  let tieid: TIEID | undefined;
  let seq_nr: bigint | undefined;
  let origination_time: IEEE802_1ASTimeStampType | undefined;
  let origination_lifetime: number | undefined;
  const { view, end } = reader;
  let at = reader.offset;
  while (at === end || view.getUint8(at) !== 0) {
    if (at + 4 > end) reader.cutShort(at);
    const tag = view.getUint32(at) >>> 8;
    at += 3;
    switch (tag) {
      case 0x0c0002:
        reader.offset = at;
        tieid = readTIEID(reader);
        at = reader.offset;
        break;
      case 0x0a0003:
        if (at + 8 > end) reader.cutShort(at);
        seq_nr = view.getBigUint64(at);
        at += 8;
        break;
      case 0x0c000a:
        reader.offset = at;
        origination_time = readIEEE802_1ASTimeStampType(reader);
        at = reader.offset;
        break;
      case 0x08000c:
        if (at + 4 > end) reader.cutShort(at);
        origination_lifetime = view.getUint32(at);
        at += 4;
        break;
      default:
        reader.offset = at;
        reader.skipField(tag >> 16);
        at = reader.offset;
    }
  }
  reader.offset = at + 1;
  if (tieid === undefined) reader.fail('TIEHeader lacks tieid');
  if (seq_nr === undefined) reader.fail('TIEHeader lacks seq_nr');
  return { tieid, seq_nr, origination_time, origination_lifetime };
}

export function writeTIEHeader(writer: ThriftWriter, value: TIEHeader): void {
  writer.tag(0x0c0002);
  writeTIEID(writer, value.tieid);
  writer.tag(0x0a0003);
  writer.u64(value.seq_nr);
  if (value.origination_time !== undefined) {
    writer.tag(0x0c000a);
    writeIEEE802_1ASTimeStampType(writer, value.origination_time);
  }
  if (value.origination_lifetime !== undefined) {
    writer.tag(0x08000c);
    writer.u32(value.origination_lifetime);
  }
  writer.u8(STOP);
}

export function readTIEHeaderWithLifeTime(reader: ThriftReader): TIEHeaderWithLifeTime {
  let header: TIEHeader | undefined;
  let remaining_lifetime: number | undefined;
  const { view, end } = reader;
  let at = reader.offset;
  while (at === end || view.getUint8(at) !== 0) {
    if (at + 4 > end) reader.cutShort(at);
    const tag = view.getUint32(at) >>> 8;
    at += 3;
    switch (tag) {
      case 0x0c0001:
        reader.offset = at;
        header = readTIEHeader(reader);
        at = reader.offset;
        break;
      case 0x080002:
        if (at + 4 > end) reader.cutShort(at);
        remaining_lifetime = view.getUint32(at);
        at += 4;
        break;
      default:
        reader.offset = at;
        reader.skipField(tag >> 16);
        at = reader.offset;
    }
  }
  reader.offset = at + 1;
  if (header === undefined) reader.fail('TIEHeaderWithLifeTime lacks header');
  if (remaining_lifetime === undefined) reader.fail('TIEHeaderWithLifeTime lacks remaining_lifetime');
  return { header, remaining_lifetime };
}

export function writeTIEHeaderWithLifeTime(writer: ThriftWriter, value: TIEHeaderWithLifeTime): void {
  writer.tag(0x0c0001);
  writeTIEHeader(writer, value.header);
  writer.tag(0x080002);
  writer.u32(value.remaining_lifetime);
  writer.u8(STOP);
}

export function readTIDEPacket(reader: ThriftReader): TIDEPacket {
  let start_range: TIEID | undefined;
  let end_range: TIEID | undefined;
  let headers: TIEHeaderWithLifeTime[] | undefined;
  const { view, end } = reader;
  let at = reader.offset;
  let count: number;
  while (at === end || view.getUint8(at) !== 0) {
    if (at + 4 > end) reader.cutShort(at);
    const tag = view.getUint32(at) >>> 8;
    at += 3;
    switch (tag) {
      case 0x0c0001:
        reader.offset = at;
        start_range = readTIEID(reader);
        at = reader.offset;
        break;
      case 0x0c0002:
        reader.offset = at;
        end_range = readTIEID(reader);
        at = reader.offset;
        break;
      case 0x0f0003:
        reader.offset = at;
        count = reader.list(12);
        if (count !== SKIPPED) {
          headers = new Array<TIEHeaderWithLifeTime>(count);
          for (let i = 0; i < count; i++) headers[i] = readTIEHeaderWithLifeTime(reader);
        }
        at = reader.offset;
        break;
      default:
        reader.offset = at;
        reader.skipField(tag >> 16);
        at = reader.offset;
    }
  }
  reader.offset = at + 1;
  if (start_range === undefined) reader.fail('TIDEPacket lacks start_range');
  if (end_range === undefined) reader.fail('TIDEPacket lacks end_range');
  if (headers === undefined) reader.fail('TIDEPacket lacks headers');
  return { start_range, end_range, headers };
}

export function writeTIDEPacket(writer: ThriftWriter, value: TIDEPacket): void {
  writer.tag(0x0c0001);
  writeTIEID(writer, value.start_range);
  writer.tag(0x0c0002);
  writeTIEID(writer, value.end_range);
  writer.tag(0x0f0003);
  writer.list(12, value.headers.length);
  for (const element of value.headers) writeTIEHeaderWithLifeTime(writer, element);
  writer.u8(STOP);
}

export function readTIREPacket(reader: ThriftReader): TIREPacket {
  let headers: TIEHeaderWithLifeTime[] | undefined;
  const { view, end } = reader;
  let at = reader.offset;
  let count: number;
  while (at === end || view.getUint8(at) !== 0) {
    if (at + 4 > end) reader.cutShort(at);
    const tag = view.getUint32(at) >>> 8;
    at += 3;
    switch (tag) {
      case 0x0e0001:
        reader.offset = at;
        count = reader.list(12);
        if (count !== SKIPPED) {
          headers = new Array<TIEHeaderWithLifeTime>(count);
          for (let i = 0; i < count; i++) headers[i] = readTIEHeaderWithLifeTime(reader);
        }
        at = reader.offset;
        break;
      default:
        reader.offset = at;
        reader.skipField(tag >> 16);
        at = reader.offset;
    }
  }
  reader.offset = at + 1;
  if (headers === undefined) reader.fail('TIREPacket lacks headers');
  return { headers };
}

export function writeTIREPacket(writer: ThriftWriter, value: TIREPacket): void {
  writer.tag(0x0e0001);
  writer.list(12, value.headers.length);
  for (const element of value.headers) writeTIEHeaderWithLifeTime(writer, element);
  writer.u8(STOP);
}

export function readLinkIDPair(reader: ThriftReader): LinkIDPair {
  let local_id: number | undefined;
  let remote_id: number | undefined;
  let platform_interface_index: number | undefined;
  let platform_interface_name: string | undefined;
  let trusted_outer_security_key: number | undefined;
  let bfd_up: boolean | undefined;
  let address_families: number[] | undefined;
  const { view, end } = reader;
  let at = reader.offset;
  let count: number;
  while (at === end || view.getUint8(at) !== 0) {
    if (at + 4 > end) reader.cutShort(at);
    const tag = view.getUint32(at) >>> 8;
    at += 3;
    switch (tag) {
      case 0x080001:
        if (at + 4 > end) reader.cutShort(at);
        local_id = view.getUint32(at);
        at += 4;
        break;
      case 0x080002:
        if (at + 4 > end) reader.cutShort(at);
        remote_id = view.getUint32(at);
        at += 4;
        break;
      case 0x08000a:
        if (at + 4 > end) reader.cutShort(at);
        platform_interface_index = view.getUint32(at);
        at += 4;
        break;
      case 0x0b000b:
        reader.offset = at;
        platform_interface_name = reader.string();
        at = reader.offset;
        break;
      case 0x03000c:
        trusted_outer_security_key = view.getUint8(at);
        at += 1;
        break;
      case 0x02000d:
        bfd_up = view.getUint8(at) !== 0;
        at += 1;
        break;
      case 0x0e000e:
        reader.offset = at;
        count = reader.list(8);
        if (count !== SKIPPED) {
          address_families = new Array<number>(count);
          for (let i = 0; i < count; i++) address_families[i] = reader.u32();
        }
        at = reader.offset;
        break;
      default:
        reader.offset = at;
        reader.skipField(tag >> 16);
        at = reader.offset;
    }
  }
  reader.offset = at + 1;
  if (local_id === undefined) reader.fail('LinkIDPair lacks local_id');
  if (remote_id === undefined) reader.fail('LinkIDPair lacks remote_id');
  return { local_id, remote_id, platform_interface_index, platform_interface_name, trusted_outer_security_key, bfd_up, address_families };
}

export function writeLinkIDPair(writer: ThriftWriter, value: LinkIDPair): void {
  writer.tag(0x080001);
  writer.u32(value.local_id);
  writer.tag(0x080002);
  writer.u32(value.remote_id);
  if (value.platform_interface_index !== undefined) {
    writer.tag(0x08000a);
    writer.u32(value.platform_interface_index);
  }
  if (value.platform_interface_name !== undefined) {
    writer.tag(0x0b000b);
    writer.string(value.platform_interface_name);
  }
  if (value.trusted_outer_security_key !== undefined) {
    writer.tag(0x03000c);
    writer.u8(value.trusted_outer_security_key);
  }
  if (value.bfd_up !== undefined) {
    writer.tag(0x02000d);
    writer.bool(value.bfd_up);
  }
  if (value.address_families !== undefined) {
    writer.tag(0x0e000e);
    writer.list(8, value.address_families.length);
    for (const element of value.address_families) writer.u32(element);
  }
  writer.u8(STOP);
}

export function readNodeNeighborsTIEElement(reader: ThriftReader): NodeNeighborsTIEElement {
  let level: number | undefined;
  let cost: number | undefined;
  let link_ids: LinkIDPair[] | undefined;
  let bandwidth: number | undefined;
  const { view, end } = reader;
  let at = reader.offset;
  let count: number;
  while (at === end || view.getUint8(at) !== 0) {
    if (at + 4 > end) reader.cutShort(at);
    const tag = view.getUint32(at) >>> 8;
    at += 3;
    switch (tag) {
      case 0x030001:
        level = view.getUint8(at);
        at += 1;
        break;
      case 0x080003:
        if (at + 4 > end) reader.cutShort(at);
        cost = view.getUint32(at);
        at += 4;
        break;
      case 0x0e0004:
        reader.offset = at;
        count = reader.list(12);
        if (count !== SKIPPED) {
          link_ids = new Array<LinkIDPair>(count);
          for (let i = 0; i < count; i++) link_ids[i] = readLinkIDPair(reader);
        }
        at = reader.offset;
        break;
      case 0x080005:
        if (at + 4 > end) reader.cutShort(at);
        bandwidth = view.getUint32(at);
        at += 4;
        break;
      default:
        reader.offset = at;
        reader.skipField(tag >> 16);
        at = reader.offset;
    }
  }
  reader.offset = at + 1;
  if (level === undefined) reader.fail('NodeNeighborsTIEElement lacks level');
  return { level, cost, link_ids, bandwidth };
}

export function writeNodeNeighborsTIEElement(writer: ThriftWriter, value: NodeNeighborsTIEElement): void {
  writer.tag(0x030001);
  writer.u8(value.level);
  if (value.cost !== undefined) {
    writer.tag(0x080003);
    writer.u32(value.cost);
  }
  if (value.link_ids !== undefined) {
    writer.tag(0x0e0004);
    writer.list(12, value.link_ids.length);
    for (const element of value.link_ids) writeLinkIDPair(writer, element);
  }
  if (value.bandwidth !== undefined) {
    writer.tag(0x080005);
    writer.u32(value.bandwidth);
  }
  writer.u8(STOP);
}

export function readNodeFlags(reader: ThriftReader): NodeFlags {
  let overload: boolean | undefined;
  const { view, end } = reader;
  let at = reader.offset;
  while (at === end || view.getUint8(at) !== 0) {
    if (at + 4 > end) reader.cutShort(at);
    const tag = view.getUint32(at) >>> 8;
    at += 3;
    switch (tag) {
      case 0x020001:
        overload = view.getUint8(at) !== 0;
        at += 1;
        break;
      default:
        reader.offset = at;
        reader.skipField(tag >> 16);
        at = reader.offset;
    }
  }
  reader.offset = at + 1;
  return { overload };
}

export function writeNodeFlags(writer: ThriftWriter, value: NodeFlags): void {
  if (value.overload !== undefined) {
    writer.tag(0x020001);
    writer.bool(value.overload);
  }
  writer.u8(STOP);
}

export function readNodeTIEElement(reader: ThriftReader): NodeTIEElement {
  let level: number | undefined;
  let neighbors: [bigint, NodeNeighborsTIEElement][] | undefined;
  let capabilities: NodeCapabilities | undefined;
  let flags: NodeFlags | undefined;
  let name: string | undefined;
  let pod: number | undefined;
  let startup_time: bigint | undefined;
  let miscabled_links: number[] | undefined;
  let same_plane_tofs: bigint[] | undefined;
  let fabric_id: number | undefined;
  const { view, end } = reader;
  let at = reader.offset;
  let count: number;
  while (at === end || view.getUint8(at) !== 0) {
    if (at + 4 > end) reader.cutShort(at);
    const tag = view.getUint32(at) >>> 8;
    at += 3;
    switch (tag) {
      case 0x030001:
        level = view.getUint8(at);
        at += 1;
        break;
      case 0x0d0002:
        reader.offset = at;
        count = reader.map(10, 12);
        if (count !== SKIPPED) {
          neighbors = new Array<[bigint, NodeNeighborsTIEElement]>(count);
          for (let i = 0; i < count; i++) neighbors[i] = [reader.u64(), readNodeNeighborsTIEElement(reader)];
        }
        at = reader.offset;
        break;
      case 0x0c0003:
        reader.offset = at;
        capabilities = readNodeCapabilities(reader);
        at = reader.offset;
        break;
      case 0x0c0004:
        reader.offset = at;
        flags = readNodeFlags(reader);
        at = reader.offset;
        break;
      case 0x0b0005:
        reader.offset = at;
        name = reader.string();
        at = reader.offset;
        break;
      case 0x080006:
        if (at + 4 > end) reader.cutShort(at);
        pod = view.getUint32(at);
        at += 4;
        break;
      case 0x0a0007:
        if (at + 8 > end) reader.cutShort(at);
        startup_time = view.getBigUint64(at);
        at += 8;
        break;
      case 0x0e000a:
        reader.offset = at;
        count = reader.list(8);
        if (count !== SKIPPED) {
          miscabled_links = new Array<number>(count);
          for (let i = 0; i < count; i++) miscabled_links[i] = reader.u32();
        }
        at = reader.offset;
        break;
      case 0x0e000c:
        reader.offset = at;
        count = reader.list(10);
        if (count !== SKIPPED) {
          same_plane_tofs = new Array<bigint>(count);
          for (let i = 0; i < count; i++) same_plane_tofs[i] = reader.u64();
        }
        at = reader.offset;
        break;
      case 0x060014:
        if (at + 2 > end) reader.cutShort(at);
        fabric_id = view.getUint16(at);
        at += 2;
        break;
      default:
        reader.offset = at;
        reader.skipField(tag >> 16);
        at = reader.offset;
    }
  }
  reader.offset = at + 1;
  if (level === undefined) reader.fail('NodeTIEElement lacks level');
  neighbors ??= [];
  if (capabilities === undefined) reader.fail('NodeTIEElement lacks capabilities');
  return { level, neighbors, capabilities, flags, name, pod, startup_time, miscabled_links, same_plane_tofs, fabric_id };
}

export function writeNodeTIEElement(writer: ThriftWriter, value: NodeTIEElement): void {
  writer.tag(0x030001);
  writer.u8(value.level);
  writer.tag(0x0d0002);
  writer.map(10, 12, value.neighbors.length);
  for (const entry of value.neighbors) {
    writer.u64(entry[0]);
    writeNodeNeighborsTIEElement(writer, entry[1]);
  }
  writer.tag(0x0c0003);
  writeNodeCapabilities(writer, value.capabilities);
  if (value.flags !== undefined) {
    writer.tag(0x0c0004);
    writeNodeFlags(writer, value.flags);
  }
  if (value.name !== undefined) {
    writer.tag(0x0b0005);
    writer.string(value.name);
  }
  if (value.pod !== undefined) {
    writer.tag(0x080006);
    writer.u32(value.pod);
  }
  if (value.startup_time !== undefined) {
    writer.tag(0x0a0007);
    writer.u64(value.startup_time);
  }
  if (value.miscabled_links !== undefined) {
    writer.tag(0x0e000a);
    writer.list(8, value.miscabled_links.length);
    for (const element of value.miscabled_links) writer.u32(element);
  }
  if (value.same_plane_tofs !== undefined) {
    writer.tag(0x0e000c);
    writer.list(10, value.same_plane_tofs.length);
    for (const element of value.same_plane_tofs) writer.u64(element);
  }
  if (value.fabric_id !== undefined) {
    writer.tag(0x060014);
    writer.u16(value.fabric_id);
  }
  writer.u8(STOP);
}

export function readPrefixAttributes(reader: ThriftReader): PrefixAttributes {
  let metric: number | undefined;
  let tags: bigint[] | undefined;
  let monotonic_clock: PrefixSequenceType | undefined;
  let loopback: boolean | undefined;
  let directly_attached: boolean | undefined;
  let from_link: number | undefined;
  let label: number | undefined;
  const { view, end } = reader;
  let at = reader.offset;
  let count: number;
  while (at === end || view.getUint8(at) !== 0) {
    if (at + 4 > end) reader.cutShort(at);
    const tag = view.getUint32(at) >>> 8;
    at += 3;
    switch (tag) {
      case 0x080002:
        if (at + 4 > end) reader.cutShort(at);
        metric = view.getUint32(at);
        at += 4;
        break;
      case 0x0e0003:
        reader.offset = at;
        count = reader.list(10);
        if (count !== SKIPPED) {
          tags = new Array<bigint>(count);
          for (let i = 0; i < count; i++) tags[i] = reader.u64();
        }
        at = reader.offset;
        break;
      case 0x0c0004:
        reader.offset = at;
        monotonic_clock = readPrefixSequenceType(reader);
        at = reader.offset;
        break;
      case 0x020006:
        loopback = view.getUint8(at) !== 0;
        at += 1;
        break;
      case 0x020007:
        directly_attached = view.getUint8(at) !== 0;
        at += 1;
        break;
      case 0x08000a:
        if (at + 4 > end) reader.cutShort(at);
        from_link = view.getUint32(at);
        at += 4;
        break;
      case 0x08000c:
        if (at + 4 > end) reader.cutShort(at);
        label = view.getUint32(at);
        at += 4;
        break;
      default:
        reader.offset = at;
        reader.skipField(tag >> 16);
        at = reader.offset;
    }
  }
  reader.offset = at + 1;
  if (metric === undefined) reader.fail('PrefixAttributes lacks metric');
  return { metric, tags, monotonic_clock, loopback, directly_attached, from_link, label };
}

export function writePrefixAttributes(writer: ThriftWriter, value: PrefixAttributes): void {
  writer.tag(0x080002);
  writer.u32(value.metric);
  if (value.tags !== undefined) {
    writer.tag(0x0e0003);
    writer.list(10, value.tags.length);
    for (const element of value.tags) writer.u64(element);
  }
  if (value.monotonic_clock !== undefined) {
    writer.tag(0x0c0004);
    writePrefixSequenceType(writer, value.monotonic_clock);
  }
  if (value.loopback !== undefined) {
    writer.tag(0x020006);
    writer.bool(value.loopback);
  }
  if (value.directly_attached !== undefined) {
    writer.tag(0x020007);
    writer.bool(value.directly_attached);
  }
  if (value.from_link !== undefined) {
    writer.tag(0x08000a);
    writer.u32(value.from_link);
  }
  if (value.label !== undefined) {
    writer.tag(0x08000c);
    writer.u32(value.label);
  }
  writer.u8(STOP);
}

export function readPrefixTIEElement(reader: ThriftReader): PrefixTIEElement {
  let prefixes: [IPPrefixType, PrefixAttributes][] | undefined;
  const { view, end } = reader;
  let at = reader.offset;
  let count: number;
  while (at === end || view.getUint8(at) !== 0) {
    if (at + 4 > end) reader.cutShort(at);
    const tag = view.getUint32(at) >>> 8;
    at += 3;
    switch (tag) {
      case 0x0d0001:
        reader.offset = at;
        count = reader.map(12, 12);
        if (count !== SKIPPED) {
          prefixes = new Array<[IPPrefixType, PrefixAttributes]>(count);
          for (let i = 0; i < count; i++) prefixes[i] = [readIPPrefixType(reader), readPrefixAttributes(reader)];
        }
        at = reader.offset;
        break;
      default:
        reader.offset = at;
        reader.skipField(tag >> 16);
        at = reader.offset;
    }
  }
  reader.offset = at + 1;
  prefixes ??= [];
  return { prefixes };
}

export function writePrefixTIEElement(writer: ThriftWriter, value: PrefixTIEElement): void {
  writer.tag(0x0d0001);
  writer.map(12, 12, value.prefixes.length);
  for (const entry of value.prefixes) {
    writeIPPrefixType(writer, entry[0]);
    writePrefixAttributes(writer, entry[1]);
  }
  writer.u8(STOP);
}

export function readKeyValueTIEElementContent(reader: ThriftReader): KeyValueTIEElementContent {
  let targets: bigint | undefined;
  let value: Uint8Array | undefined;
  const { view, end } = reader;
  let at = reader.offset;
  while (at === end || view.getUint8(at) !== 0) {
    if (at + 4 > end) reader.cutShort(at);
    const tag = view.getUint32(at) >>> 8;
    at += 3;
    switch (tag) {
      case 0x0a0001:
        if (at + 8 > end) reader.cutShort(at);
        targets = view.getBigUint64(at);
        at += 8;
        break;
      case 0x0b0002:
        reader.offset = at;
        value = reader.binary();
        at = reader.offset;
        break;
      default:
        reader.offset = at;
        reader.skipField(tag >> 16);
        at = reader.offset;
    }
  }
  reader.offset = at + 1;
  return { targets, value };
}

export function writeKeyValueTIEElementContent(writer: ThriftWriter, value: KeyValueTIEElementContent): void {
  if (value.targets !== undefined) {
    writer.tag(0x0a0001);
    writer.u64(value.targets);
  }
  if (value.value !== undefined) {
    writer.tag(0x0b0002);
    writer.binary(value.value);
  }
  writer.u8(STOP);
}

export function readKeyValueTIEElement(reader: ThriftReader): KeyValueTIEElement {
  let keyvalues: [number, KeyValueTIEElementContent][] | undefined;
  const { view, end } = reader;
  let at = reader.offset;
  let count: number;
  while (at === end || view.getUint8(at) !== 0) {
    if (at + 4 > end) reader.cutShort(at);
    const tag = view.getUint32(at) >>> 8;
    at += 3;
    switch (tag) {
      case 0x0d0001:
        reader.offset = at;
        count = reader.map(8, 12);
        if (count !== SKIPPED) {
          keyvalues = new Array<[number, KeyValueTIEElementContent]>(count);
          for (let i = 0; i < count; i++) keyvalues[i] = [reader.u32(), readKeyValueTIEElementContent(reader)];
        }
        at = reader.offset;
        break;
      default:
        reader.offset = at;
        reader.skipField(tag >> 16);
        at = reader.offset;
    }
  }
  reader.offset = at + 1;
  keyvalues ??= [];
  return { keyvalues };
}

export function writeKeyValueTIEElement(writer: ThriftWriter, value: KeyValueTIEElement): void {
  writer.tag(0x0d0001);
  writer.map(8, 12, value.keyvalues.length);
  for (const entry of value.keyvalues) {
    writer.u32(entry[0]);
    writeKeyValueTIEElementContent(writer, entry[1]);
  }
  writer.u8(STOP);
}

export function readGuidedPrefix(reader: ThriftReader): GuidedPrefix {
  let address: number[] | undefined;
  let prefixlen: number | undefined;
  let originator: bigint | undefined;
  let communities: Community[] | undefined;
  const { view, end } = reader;
  let at = reader.offset;
  let count: number;
  while (at === end || view.getUint8(at) !== 0) {
    if (at + 4 > end) reader.cutShort(at);
    const tag = view.getUint32(at) >>> 8;
    at += 3;
    switch (tag) {
      case 0x0f0001:
        reader.offset = at;
        count = reader.list(8);
        if (count !== SKIPPED) {
          address = new Array<number>(count);
          for (let i = 0; i < count; i++) address[i] = reader.u32();
        }
        at = reader.offset;
        break;
      case 0x030002:
        prefixlen = view.getUint8(at);
        at += 1;
        break;
      case 0x0a0003:
        if (at + 8 > end) reader.cutShort(at);
        originator = view.getBigUint64(at);
        at += 8;
        break;
      case 0x0e0004:
        reader.offset = at;
        count = reader.list(12);
        if (count !== SKIPPED) {
          communities = new Array<Community>(count);
          for (let i = 0; i < count; i++) communities[i] = readCommunity(reader);
        }
        at = reader.offset;
        break;
      default:
        reader.offset = at;
        reader.skipField(tag >> 16);
        at = reader.offset;
    }
  }
  reader.offset = at + 1;
  if (address === undefined) reader.fail('GuidedPrefix lacks address');
  if (prefixlen === undefined) reader.fail('GuidedPrefix lacks prefixlen');
  if (originator === undefined) reader.fail('GuidedPrefix lacks originator');
  return { address, prefixlen, originator, communities };
}

export function writeGuidedPrefix(writer: ThriftWriter, value: GuidedPrefix): void {
  writer.tag(0x0f0001);
  writer.list(8, value.address.length);
  for (const element of value.address) writer.u32(element);
  writer.tag(0x030002);
  writer.u8(value.prefixlen);
  writer.tag(0x0a0003);
  writer.u64(value.originator);
  if (value.communities !== undefined) {
    writer.tag(0x0e0004);
    writer.list(12, value.communities.length);
    for (const element of value.communities) writeCommunity(writer, element);
  }
  writer.u8(STOP);
}

export function readGuidedTIEElement(reader: ThriftReader): GuidedTIEElement {
  let prefixes: GuidedPrefix[] | undefined;
  let node_communities: Community[] | undefined;
  const { view, end } = reader;
  let at = reader.offset;
  let count: number;
  while (at === end || view.getUint8(at) !== 0) {
    if (at + 4 > end) reader.cutShort(at);
    const tag = view.getUint32(at) >>> 8;
    at += 3;
    switch (tag) {
      case 0x0f0001:
        reader.offset = at;
        count = reader.list(12);
        if (count !== SKIPPED) {
          prefixes = new Array<GuidedPrefix>(count);
          for (let i = 0; i < count; i++) prefixes[i] = readGuidedPrefix(reader);
        }
        at = reader.offset;
        break;
      case 0x0e0002:
        reader.offset = at;
        count = reader.list(12);
        if (count !== SKIPPED) {
          node_communities = new Array<Community>(count);
          for (let i = 0; i < count; i++) node_communities[i] = readCommunity(reader);
        }
        at = reader.offset;
        break;
      default:
        reader.offset = at;
        reader.skipField(tag >> 16);
        at = reader.offset;
    }
  }
  reader.offset = at + 1;
  if (prefixes === undefined) reader.fail('GuidedTIEElement lacks prefixes');
  return { prefixes, node_communities };
}

export function writeGuidedTIEElement(writer: ThriftWriter, value: GuidedTIEElement): void {
  writer.tag(0x0f0001);
  writer.list(12, value.prefixes.length);
  for (const element of value.prefixes) writeGuidedPrefix(writer, element);
  if (value.node_communities !== undefined) {
    writer.tag(0x0e0002);
    writer.list(12, value.node_communities.length);
    for (const element of value.node_communities) writeCommunity(writer, element);
  }
  writer.u8(STOP);
}

export function readTIEElement(reader: ThriftReader): TIEElement {
  let node: NodeTIEElement | undefined;
  let prefixes: PrefixTIEElement | undefined;
  let positive_disaggregation_prefixes: PrefixTIEElement | undefined;
  let negative_disaggregation_prefixes: PrefixTIEElement | undefined;
  let external_prefixes: PrefixTIEElement | undefined;
  let positive_external_disaggregation_prefixes: PrefixTIEElement | undefined;
  let keyvalues: KeyValueTIEElement | undefined;
  let guided_prefixes: GuidedTIEElement | undefined;
  const { view, end } = reader;
  let at = reader.offset;
  while (at === end || view.getUint8(at) !== 0) {
    if (at + 4 > end) reader.cutShort(at);
    const tag = view.getUint32(at) >>> 8;
    at += 3;
    switch (tag) {
      case 0x0c0001:
        reader.offset = at;
        node = readNodeTIEElement(reader);
        at = reader.offset;
        break;
      case 0x0c0002:
        reader.offset = at;
        prefixes = readPrefixTIEElement(reader);
        at = reader.offset;
        break;
      case 0x0c0003:
        reader.offset = at;
        positive_disaggregation_prefixes = readPrefixTIEElement(reader);
        at = reader.offset;
        break;
      case 0x0c0005:
        reader.offset = at;
        negative_disaggregation_prefixes = readPrefixTIEElement(reader);
        at = reader.offset;
        break;
      case 0x0c0006:
        reader.offset = at;
        external_prefixes = readPrefixTIEElement(reader);
        at = reader.offset;
        break;
      case 0x0c0007:
        reader.offset = at;
        positive_external_disaggregation_prefixes = readPrefixTIEElement(reader);
        at = reader.offset;
        break;
      case 0x0c0009:
        reader.offset = at;
        keyvalues = readKeyValueTIEElement(reader);
        at = reader.offset;
        break;
      case 0x0c4e8a:
        reader.offset = at;
        guided_prefixes = readGuidedTIEElement(reader);
        at = reader.offset;
        break;
      default:
        reader.offset = at;
        reader.skipField(tag >> 16);
        at = reader.offset;
    }
  }
  reader.offset = at + 1;
  return { node, prefixes, positive_disaggregation_prefixes, negative_disaggregation_prefixes, external_prefixes, positive_external_disaggregation_prefixes, keyvalues, guided_prefixes };
}

export function writeTIEElement(writer: ThriftWriter, value: TIEElement): void {
  if (value.node !== undefined) {
    writer.tag(0x0c0001);
    writeNodeTIEElement(writer, value.node);
  }
  if (value.prefixes !== undefined) {
    writer.tag(0x0c0002);
    writePrefixTIEElement(writer, value.prefixes);
  }
  if (value.positive_disaggregation_prefixes !== undefined) {
    writer.tag(0x0c0003);
    writePrefixTIEElement(writer, value.positive_disaggregation_prefixes);
  }
  if (value.negative_disaggregation_prefixes !== undefined) {
    writer.tag(0x0c0005);
    writePrefixTIEElement(writer, value.negative_disaggregation_prefixes);
  }
  if (value.external_prefixes !== undefined) {
    writer.tag(0x0c0006);
    writePrefixTIEElement(writer, value.external_prefixes);
  }
  if (value.positive_external_disaggregation_prefixes !== undefined) {
    writer.tag(0x0c0007);
    writePrefixTIEElement(writer, value.positive_external_disaggregation_prefixes);
  }
  if (value.keyvalues !== undefined) {
    writer.tag(0x0c0009);
    writeKeyValueTIEElement(writer, value.keyvalues);
  }
  if (value.guided_prefixes !== undefined) {
    writer.tag(0x0c4e8a);
    writeGuidedTIEElement(writer, value.guided_prefixes);
  }
  writer.u8(STOP);
}

export function readTIEPacket(reader: ThriftReader): TIEPacket {
  let header: TIEHeader | undefined;
  let element: TIEElement | undefined;
  const { view, end } = reader;
  let at = reader.offset;
  while (at === end || view.getUint8(at) !== 0) {
    if (at + 4 > end) reader.cutShort(at);
    const tag = view.getUint32(at) >>> 8;
    at += 3;
    switch (tag) {
      case 0x0c0001:
        reader.offset = at;
        header = readTIEHeader(reader);
        at = reader.offset;
        break;
      case 0x0c0002:
        reader.offset = at;
        element = readTIEElement(reader);
        at = reader.offset;
        break;
      default:
        reader.offset = at;
        reader.skipField(tag >> 16);
        at = reader.offset;
    }
  }
  reader.offset = at + 1;
  if (header === undefined) reader.fail('TIEPacket lacks header');
  if (element === undefined) reader.fail('TIEPacket lacks element');
  return { header, element };
}

export function writeTIEPacket(writer: ThriftWriter, value: TIEPacket): void {
  writer.tag(0x0c0001);
  writeTIEHeader(writer, value.header);
  writer.tag(0x0c0002);
  writeTIEElement(writer, value.element);
  writer.u8(STOP);
}

export function readPacketContent(reader: ThriftReader): PacketContent {
  let lie: LIEPacket | undefined;
  let tide: TIDEPacket | undefined;
  let tire: TIREPacket | undefined;
  let tie: TIEPacket | undefined;
  const { view, end } = reader;
  let at = reader.offset;
  while (at === end || view.getUint8(at) !== 0) {
    if (at + 4 > end) reader.cutShort(at);
    const tag = view.getUint32(at) >>> 8;
    at += 3;
    switch (tag) {
      case 0x0c0001:
        reader.offset = at;
        lie = readLIEPacket(reader);
        at = reader.offset;
        break;
      case 0x0c0002:
        reader.offset = at;
        tide = readTIDEPacket(reader);
        at = reader.offset;
        break;
      case 0x0c0003:
        reader.offset = at;
        tire = readTIREPacket(reader);
        at = reader.offset;
        break;
      case 0x0c0004:
        reader.offset = at;
        tie = readTIEPacket(reader);
        at = reader.offset;
        break;
      default:
        reader.offset = at;
        reader.skipField(tag >> 16);
        at = reader.offset;
    }
  }
  reader.offset = at + 1;
  if (+(lie !== undefined) + +(tide !== undefined) + +(tire !== undefined) + +(tie !== undefined) > 1) reader.fail('PacketContent has several members');
  return { lie, tide, tire, tie };
}

export function writePacketContent(writer: ThriftWriter, value: PacketContent): void {
  if (value.lie !== undefined) {
    writer.tag(0x0c0001);
    writeLIEPacket(writer, value.lie);
  }
  if (value.tide !== undefined) {
    writer.tag(0x0c0002);
    writeTIDEPacket(writer, value.tide);
  }
  if (value.tire !== undefined) {
    writer.tag(0x0c0003);
    writeTIREPacket(writer, value.tire);
  }
  if (value.tie !== undefined) {
    writer.tag(0x0c0004);
    writeTIEPacket(writer, value.tie);
  }
  writer.u8(STOP);
}

export function readProtocolPacket(reader: ThriftReader): ProtocolPacket {
  let header: PacketHeader | undefined;
  let content: PacketContent | undefined;
  const { view, end } = reader;
  let at = reader.offset;
  while (at === end || view.getUint8(at) !== 0) {
    if (at + 4 > end) reader.cutShort(at);
    const tag = view.getUint32(at) >>> 8;
    at += 3;
    switch (tag) {
      case 0x0c0001:
        reader.offset = at;
        header = readPacketHeader(reader);
        at = reader.offset;
        break;
      case 0x0c0002:
        reader.offset = at;
        content = readPacketContent(reader);
        at = reader.offset;
        break;
      default:
        reader.offset = at;
        reader.skipField(tag >> 16);
        at = reader.offset;
    }
  }
  reader.offset = at + 1;
  if (header === undefined) reader.fail('ProtocolPacket lacks header');
  if (content === undefined) reader.fail('ProtocolPacket lacks content');
  return { header, content };
}

export function writeProtocolPacket(writer: ThriftWriter, value: ProtocolPacket): void {
  writer.tag(0x0c0001);
  writePacketHeader(writer, value.header);
  writer.tag(0x0c0002);
  writePacketContent(writer, value.content);
  writer.u8(STOP);
}
