import { type Address, address, addressFamily, type Family, isLinkLocal } from '../net/address.ts';
import type { Datagram, Link, LinkAddress, UdpSocket } from '../protocol/host.ts';
import { bestToSpeakFrom, inSubnet } from '../protocol/links.ts';
import type { Neighbor } from './adjacency.ts';
import type { InterfaceSettings } from './config.ts';
import type { LocalNode } from './local-node.ts';

export type Channel = 'lie' | 'flood';

/** An interface's two sockets in one address family. */
export interface SocketPair extends Readonly<Record<Channel, UdpSocket>> {
  readonly source: Address;
}

/** The addresses that LIEs could come from, best first. */
export function sourceAddresses(link: Link, settings: InterfaceSettings, family: Family): Address[] {
  const own = link.addresses.filter((each) => addressFamily(each.address) === family);
  const addresses = own.map(({ address }) => address);
  const chosen = settings.source[family];
  if (chosen) return addresses.filter((each) => each === chosen);
  // A neighbor takes the source as its gateway, and only a link-local one is sure to be on the link.
  return family === 6 ? addresses.filter(isLinkLocal) : bestToSpeakFrom(own).map(({ address }) => address);
}

/**
 * Any source of the neighbor's LIEs will do (RFC 9692 section 6.2). `rp_filter` may drop IPv4 from outside
 * the link's subnets, and rift-python hears no IPv6 at a link-local address when it has another one.
 */
export function floodAddress(link: Link, { addresses: { 4: ipv4, 6: ipv6 }, deniesIpv4 }: Neighbor): Address {
  return ipv4 && !deniesIpv4 && link.addresses.some((own) => inSubnet(own, ipv4)) ? ipv4 : (ipv6 ?? ipv4)!;
}

const ALL_IPV6_ROUTERS = address('ff02::2');
const BROADCASTS = [address('255.255.255.255'), ALL_IPV6_ROUTERS];

/** The addresses of RFC 9692 section 6.2 for platforms without multicast. */
export function isBroadcast(link: Link, destination: Address): boolean {
  const isOfSubnet = ({ address: own, prefixLength, subnet }: LinkAddress): boolean =>
    addressFamily(own) === 4 &&
    prefixLength < 31 &&
    inSubnet({ address: own, prefixLength, subnet }, destination) &&
    [...destination].reduce((bits, byte) => (bits << 8) | byte.charCodeAt(0), 0) << prefixLength ===
      -1 << prefixLength;
  return BROADCASTS.includes(destination) || link.addresses.some(isOfSubnet);
}

export function openSockets(
  { host, config }: LocalNode,
  link: Link,
  settings: InterfaceSettings,
  source: Address,
  receive: (channel: Channel, datagram: Datagram) => void,
): SocketPair {
  const family = addressFamily(source);
  const open = (channel: Channel, port: number, groups?: Address[]): UdpSocket =>
    host.openUdp({
      linkIndex: link.index,
      family,
      port,
      groups,
      source,
      hopLimit: config.hopLimit,
      urgent: channel === 'lie',
      owner: `RIFT instance ${config.name}`,
      receive: (datagram) => receive(channel, datagram),
    });
  const groups = new Set([config.receiveGroup[family]]);
  if (family === 6 && settings.acceptsBroadcast) groups.add(ALL_IPV6_ROUTERS);
  const lie = open('lie', config.liePort, [...groups]);
  try {
    return { source, lie, flood: open('flood', settings.floodPort) };
  } catch (error) {
    lie.close();
    throw error;
  }
}

export function closeSockets(sockets: SocketPair): void {
  sockets.lie.close();
  sockets.flood.close();
}
