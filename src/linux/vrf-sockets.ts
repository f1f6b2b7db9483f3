/** TCP sockets in a VRF, which Node cannot make. They serve the main thread's listeners. */
import { Failure, messageOf } from '../text/failure.ts';
import { addon, errnoText } from './addon.ts';
import { NetlinkChannel } from './netlink/channel.ts';
import { decodeLink, IFINFOMSG_SIZE, IFLA, type KernelLink, RTM_GETLINK } from './netlink/link-messages.ts';

/** As FRR and the switches' own tools call it. */
const DEFAULT_VRF = 'default';

function linkNamed(name: string): KernelLink | undefined {
  const channel = new NetlinkChannel();
  try {
    return channel.ask(
      (writer) => writer.begin(RTM_GETLINK, 0, IFINFOMSG_SIZE).attributeText(IFLA.name, name),
      decodeLink,
    );
  } finally {
    channel.close();
  }
}

export class VrfSockets {
  /** `own` is the VRF that riftd runs in. */
  constructor(private readonly own: string = DEFAULT_VRF) {}

  find(name: string = this.own): { index: number } | { fault: string } | undefined {
    if (name === DEFAULT_VRF) return undefined;
    try {
      const link = linkNamed(name);
      if (!link) return { fault: `there is no VRF ${name}` };
      if (link.kind !== 'vrf') return { fault: `the link ${name} is not a VRF` };
      return link.enabled ? { index: link.index } : { fault: `the VRF ${name} is down` };
    } catch (error) {
      return { fault: messageOf(error) };
    }
  }

  bind(address: string, port: number, vrfIndex: number): number {
    const fd = addon().bindTcp(Buffer.from(address), port, vrfIndex);
    if (fd < 0) throw new Failure(errnoText(-fd));
    return fd;
  }
}
