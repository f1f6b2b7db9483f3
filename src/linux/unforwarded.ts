/** Which families the kernel does not forward from a link. */
import { FAMILIES, type Family } from '../net/address.ts';
import { readSysctl } from './interfaces/device.ts';
import type { MessageReader } from './netlink/codec.ts';

/** RTNLGRP_IPV4_NETCONF and RTNLGRP_IPV6_NETCONF, in which the kernel tells of a change of these sysctls. */
export const NETCONF_GROUPS = [24, 25];
export const RTM_NEWNETCONF = 80;
const NETCONFMSG_SIZE = 4;
const NETCONFA_IFINDEX = 1;

/** The index of the link that a change is about: -1 for all, and -2 for those yet to come. */
export function decodeNetconf(message: MessageReader): number | undefined {
  if (!message.skipFixed(NETCONFMSG_SIZE)) return undefined;
  for (let type; (type = message.nextAttribute()) >= 0;)
    if (type === NETCONFA_IFINDEX) return (message.value32() ?? 0) | 0;
  return undefined;
}

/** For IPv6, a link's own `forwarding` only makes it act as a router towards its neighbors. */
function isOff(family: Family, link: string): boolean {
  if (family === 4) return readSysctl(4, link, 'forwarding') === 0;
  return readSysctl(6, 'all', 'forwarding') === 0 && !readSysctl(6, link, 'force_forwarding');
}

/** What cannot be read counts as forwarded. */
export function unforwardedFrom(link: string): Family[] | undefined {
  const families = FAMILIES.filter((family) => isOff(family, link));
  return families.length > 0 ? families : undefined;
}
