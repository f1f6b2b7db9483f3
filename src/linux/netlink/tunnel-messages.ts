/** Tunnel devices: linux/if_tunnel.h and linux/if_link.h. */
import { type Address, addressFamily } from '../../net/address.ts';
import type { Tunnel } from '../../protocol/forwarding.ts';
import { bigEndian, octets } from './bytes.ts';
import { ADDRESS_FAMILY, type MessageReader, type MessageWriter, MODE_FLAGS } from './codec.ts';
import {
  beginLinkChange,
  IFF,
  IFINFOMSG_SIZE,
  IFLA,
  IFLA_INFO_KIND,
  RTM_DELLINK,
  RTM_GETLINK,
  RTM_NEWLINK,
} from './link-messages.ts';

export const VXLAN_PORT = 4789;

const IFLA_IFALIAS = 20;
const IFLA_INFO_DATA = 2;
const IPTUN = { link: 1, local: 2, remote: 3, ttl: 4, tos: 5, flowInfo: 7, flags: 8, protocol: 9 } as const;
const GRE = { link: 1, local: 6, remote: 7, ttl: 8, tos: 9, flowInfo: 12, flags: 13 } as const;
const GRE_KEYING = { inFlags: 2, outFlags: 3, inKey: 4, outKey: 5, keyPresent: 0x2000 } as const;
const VXLAN = { id: 1, local: 4, ttl: 5, tos: 6, learning: 7, port: 15, local6: 17, label: 26 } as const;
const IP6_TNL_F_IGN_ENCAP_LIMIT = 1;
const ANY_PROTOCOL = 0;
const INET = { conf: 1, rpFilter: 8 } as const;
const INET6 = { addressGeneration: 8, none: 1 } as const;
const DEFAULT_HOP_LIMIT = 64;

/** `sit` and not `ipip`, as only the former carries both families. */
const KINDS = {
  ip: { 4: 'sit', 6: 'ip6tnl' },
  gre: { 4: 'gre', 6: 'ip6gre' },
  nvgre: { 4: 'gretap', 6: 'ip6gretap' },
  vxlan: { 4: 'vxlan', 6: 'vxlan' },
} as const;

/** Either address may be the unspecified one. */
export interface DeviceSettings extends Tunnel {
  readonly source: Address;
  readonly linkIndex: number;
  readonly mac?: string;
}

export interface KernelDevice {
  readonly index: number;
  /** Differs once anything that matters to packets has been changed. */
  readonly fingerprint: string;
  readonly name: string;
  readonly group: number;
  readonly alias: string;
}

function writeOuterHeader(
  writer: MessageWriter,
  types: typeof IPTUN | typeof GRE,
  settings: DeviceSettings,
): void {
  const {
    source,
    destination,
    linkIndex,
    hopLimit = DEFAULT_HOP_LIMIT,
    trafficClass = 0,
    flowLabel = 0,
  } = settings;
  writer
    .attribute32(types.link, linkIndex)
    .attributeBytes(types.local, source)
    .attributeBytes(types.remote, destination)
    .attribute8(types.ttl, hopLimit);
  if (addressFamily(source) === 4) return void writer.attribute8(types.tos, trafficClass);
  writer
    .attributeBytes(types.flowInfo, bigEndian((trafficClass << 20) | flowLabel, 4))
    .attribute32(types.flags, IP6_TNL_F_IGN_ENCAP_LIMIT);
}

function writeGre(writer: MessageWriter, settings: DeviceSettings): void {
  writeOuterHeader(writer, GRE, settings);
  if (settings.id === undefined) return;
  // RFC 7637 section 3.2: the virtual subnet is the key's upper 24 bits.
  const key = bigEndian(settings.kind === 'nvgre' ? settings.id * 0x100 : settings.id, 4);
  const flags = bigEndian(GRE_KEYING.keyPresent, 2);
  writer
    .attributeBytes(GRE_KEYING.inFlags, flags)
    .attributeBytes(GRE_KEYING.outFlags, flags)
    .attributeBytes(GRE_KEYING.inKey, key)
    .attributeBytes(GRE_KEYING.outKey, key);
}

/** The destination is no setting of the device, but an entry of its forwarding database. */
function writeVxlan(writer: MessageWriter, settings: DeviceSettings): void {
  const { source, id = 0, hopLimit = DEFAULT_HOP_LIMIT, trafficClass = 0, flowLabel } = settings;
  writer
    .attribute32(VXLAN.id, id)
    .attributeBytes(addressFamily(source) === 4 ? VXLAN.local : VXLAN.local6, source)
    .attribute8(VXLAN.ttl, hopLimit)
    .attribute8(VXLAN.tos, trafficClass)
    .attribute8(VXLAN.learning, 0)
    .attributeBytes(VXLAN.port, bigEndian(VXLAN_PORT, 2));
  if (flowLabel) writer.attributeBytes(VXLAN.label, bigEndian(flowLabel, 4));
}

export function createDevice(
  writer: MessageWriter,
  name: string,
  group: number,
  settings: DeviceSettings,
): void {
  const { kind, source, mac } = settings;
  writer
    .begin(RTM_NEWLINK, MODE_FLAGS.create, IFINFOMSG_SIZE)
    .attributeText(IFLA.name, name)
    .attribute32(IFLA.group, group);
  if (mac) writer.attributeBytes(IFLA.address, octets(mac));
  writer.nest(IFLA.linkInfo, () =>
    writer.attributeText(IFLA_INFO_KIND, KINDS[kind][addressFamily(source)]).nest(IFLA_INFO_DATA, () => {
      if (kind === 'vxlan') writeVxlan(writer, settings);
      else if (kind === 'ip')
        writeOuterHeader(writer.attribute8(IPTUN.protocol, ANY_PROTOCOL), IPTUN, settings);
      else writeGre(writer, settings);
    }),
  );
}

/** No link-local address, and no `rp_filter`, which drops all that reaches a link without an address. */
export function makeUnnumbered(writer: MessageWriter, index: number): void {
  beginLinkChange(writer, index).nest(IFLA.familySpecific, () =>
    writer
      .nest(ADDRESS_FAMILY[4], () => writer.nest(INET.conf, () => writer.attribute32(INET.rpFilter, 0)))
      .nest(ADDRESS_FAMILY[6], () => writer.attribute8(INET6.addressGeneration, INET6.none)),
  );
}

export function setAlias(writer: MessageWriter, index: number, alias: string): void {
  beginLinkChange(writer, index).attributeBytes(IFLA_IFALIAS, alias);
}

export function deleteDevice(writer: MessageWriter, index: number): void {
  writer.begin(RTM_DELLINK, 0, IFINFOMSG_SIZE).fixed32(4, index);
}

export function requestDevice(writer: MessageWriter, name: string): void {
  writer.begin(RTM_GETLINK, 0, IFINFOMSG_SIZE).attributeText(IFLA.name, name);
}

export function decodeDevice(message: MessageReader): KernelDevice | undefined {
  if (!message.skipFixed(IFINFOMSG_SIZE)) return undefined;
  const telling: readonly number[] = [IFLA.name, IFLA.address, IFLA.group, IFLA.master, IFLA.linkInfo];
  let fingerprint = `${message.u32(message.body + 8) & IFF.up}`;
  let [name, group, alias] = ['', 0, ''];
  for (let type; (type = message.nextAttribute()) >= 0;) {
    if (telling.includes(type)) fingerprint += message.valueBytes();
    if (type === IFLA.name) name = message.valueText();
    else if (type === IFLA.group) group = message.value32();
    else if (type === IFLA_IFALIAS) alias = message.valueText();
  }
  return { index: message.u32(message.body + 4), fingerprint, name, group, alias };
}
