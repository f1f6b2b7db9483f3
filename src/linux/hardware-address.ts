import { ARPHRD_ETHER, decodeLink, requestLinks } from './netlink/link-messages.ts';
import { NetlinkChannel } from './netlink/channel.ts';

/** Of every Ethernet link. Node's own list lacks the links that are down or have no IP address. */
export function hardwareAddresses(): { name: string; mac: string; isVirtual: boolean }[] {
  const channel = new NetlinkChannel();
  try {
    return channel
      .list(requestLinks, decodeLink)
      .flatMap(({ name, kind, hardwareType, hardwareAddress: mac }) =>
        mac && hardwareType === ARPHRD_ETHER
          ? [{ name, mac, isVirtual: kind !== undefined && kind !== 'dsa' }]
          : [],
      );
  } finally {
    channel.close();
  }
}
