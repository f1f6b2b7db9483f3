/** A Host's packet sockets. Each of its LLC sockets is two, as frames beyond 1500 bytes have another type. */
import {
  hasOsiHeader,
  LLC_PROTOCOL,
  LONGEST_802_3,
  MAC_SIZE,
  macBytes,
  OSI_LLC_HEADER,
  readMac,
} from '../net/llc.ts';
import type { LlcOptions, LlcSocket } from '../protocol/host.ts';
import { Failure } from '../text/failure.ts';
import { addon, ERRNO, errnoText } from './addon.ts';
import { closeSocket, watchSocket } from './poller.ts';

const SLOT_SIZE = MAC_SIZE + 0xffff;
/** The frames that one socket may deliver in a turn. */
const READ_BUDGET = 16;
const HEADER = Buffer.from(OSI_LLC_HEADER);

export class LlcSockets {
  private readonly fds = new Set<number>();
  private inbox: Buffer | undefined;

  open(options: LlcOptions): LlcSocket {
    const own: number[] = [];
    const close = (): void => own.splice(0).forEach((fd) => this.fds.delete(fd) && closeSocket(fd));
    for (const protocol of Object.values(LLC_PROTOCOL)) {
      const fd = addon().openFrames(options.linkIndex, protocol, Buffer.concat(options.groups.map(macBytes)));
      if (fd < 0) {
        close();
        const cure = -fd === ERRNO.EPERM ? ' (run riftd as root, or give it CAP_NET_RAW)' : '';
        throw new Failure(`cannot open a packet socket: ${errnoText(-fd)}${cure}`);
      }
      watchSocket(fd, false, () => this.read(fd, options, () => own.length > 0));
      this.fds.add(fd);
      own.push(fd);
    }
    return {
      send(payload, destination) {
        if (own.length === 0) return;
        const protocol =
          HEADER.length + payload.length > LONGEST_802_3 ? LLC_PROTOCOL.jumbo : LLC_PROTOCOL.plain;
        addon().sendFrame(
          own[0]!,
          options.linkIndex,
          protocol,
          Buffer.concat([macBytes(destination), HEADER, payload]),
        );
      },
      close,
    };
  }

  closeAll(): void {
    for (const fd of this.fds) closeSocket(fd);
    this.fds.clear();
  }

  private read(fd: number, options: LlcOptions, isOpen: () => boolean): void {
    const inbox = (this.inbox ??= Buffer.allocUnsafeSlow(SLOT_SIZE));
    for (let count = 0; count < READ_BUDGET && isOpen(); count++) {
      const size = addon().receiveFrame(fd, inbox, options.linkIndex);
      if (size < 0) return;
      const payload = inbox.subarray(MAC_SIZE, MAC_SIZE + size);
      if (hasOsiHeader(payload)) options.receive(payload.subarray(HEADER.length), readMac(inbox, 0));
    }
  }
}
