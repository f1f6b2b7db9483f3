/** Linux's kinds of link as identities of `iana-if-type`. */
import { ARPHRD_ETHER, type KernelLink } from '../netlink/link-messages.ts';

const BY_KIND = new Map([
  ['bridge', 'bridge'],
  ['bond', 'ieee8023adLag'],
  ['team', 'ieee8023adLag'],
  ['vlan', 'l2vlan'],
  ['dummy', 'softwareLoopback'],
  ['vrf', 'propVirtual'],
  ['vxlan', 'tunnel'],
  ['geneve', 'tunnel'],
]);

/** ipip, ip6tnl, sit, gre, ip6gre, and those without a header, such as tun and WireGuard. */
const ARPHRD_TUNNELS = [768, 769, 776, 778, 823, 0xfffe];
const BY_HARDWARE = new Map<number, string>([
  [ARPHRD_ETHER, 'ethernetCsmacd'],
  [32, 'infiniband'],
  [512, 'ppp'],
  [772, 'softwareLoopback'],
  ...ARPHRD_TUNNELS.map((type) => [type, 'tunnel'] as const),
]);

/** All that are true of a link, the most telling first. A bridge is an Ethernet link too. */
export function typesOf({ kind = '', hardwareType }: KernelLink): string[] {
  return [BY_KIND.get(kind), BY_HARDWARE.get(hardwareType), 'other'].flatMap((type) =>
    type ? [`iana-if-type:${type}`] : [],
  );
}
